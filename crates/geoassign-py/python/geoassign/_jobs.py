"""The three jobs."""

import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, Unpack

from . import _keywords, _native
from ._calls import as_flags, warned
from ._inputs import Inputs
from ._keywords import Data
from ._results import Crews, Placement, Result, Tracking

AnyResult = TypeVar("AnyResult", bound=Result)
Job = Callable[[list[_native.Input], dict[str, Any], list[str]], _native.Outcome]

LISTS = ("customers", "sites", "robots", "treasures")


def place(data: Data = None, **keywords: Unpack[_keywords.Place]) -> Placement:
    """Chooses facilities among nodes that do not move, and proves how near the optimum they are.

    Args:
        data: Points, distances, costs or links: a path, a frame, an array, or a list of paths or
            frames that are read as one. An array of up to three columns is points, and a wider one
            a matrix with a row for each customer and a column for each site.
        customers, sites: Nodes with demand, and nodes that may open. They are joined to any matrix.
        cost: What a facility costs, in distance times demand; in metres for lon/lat.
        facilities: Open exactly so many, in place of a cost.
        range, capacity, max_facilities, backup: Hard limits. `capacity="file"` takes a column.
        minimise: "cost", "facilities" or "farthest".
        columns: Names columns, as in `{"demand": "population"}`. Others are found by their names.
        **keywords: Any other flag of `geoassign place`, such as `method`, `time_limit` or `out`.

    Raises:
        ValueError: If the input or a setting is bad. It names the row, counted from 0.
    """
    return run(_native.place, Placement, data, keywords)


def track(data: Data, **keywords: Unpack[_keywords.Track]) -> Tracking:
    """Keeps near-optimal facilities among moving nodes at every instant, with few role changes.

    Args:
        data: Fixes, each with an id, a time and a position: a path, a frame, or a list of those.
        cost: What a facility costs, in distance times demand; in metres for lon/lat.
        facilities: Find the cost at which about so many open.
        range, capacity, max_facilities, backup: Hard limits, which hold at every instant.
        links: Also give who serves whom, as any limit does.
        switch_cost: The price of a role change, as a share of the cost.
        max_gap: A node is absent between fixes that are further apart.
        from_, until: Use only this part of the recording.
        columns: Names columns, as in `{"id": "MMSI"}`. Others are found by their names.
        **keywords: Any other flag of `geoassign track`, such as `method="plan"` or `out`.

    Raises:
        ValueError: If the input or a setting is bad. It names the row, counted from 0.
    """
    return run(_native.track, Tracking, data, keywords)


def unearth(data: Data = None, **keywords: Unpack[_keywords.Unearth]) -> Crews:
    """Sends robots to treasures: the most treasures or value, and then little travel.

    Args:
        data: Robots and treasures, with a column `kind`: a path, a frame, or a list of those.
        robots, treasures: The two kinds apart, in place of `data`.
        range: How far a robot reaches, or "file" for each robot's own.
        columns: Names columns, as in `{"value": "reward"}`. Others are found by their names.
        **keywords: Any other flag of `geoassign unearth`, such as `method`, `time_limit` or `out`.

    Raises:
        ValueError: If the input or a setting is bad. It names the row, counted from 0.
    """
    return run(_native.unearth, Crews, data, keywords)


def run(job: Job, result: type[AnyResult], data: Data, keywords: Mapping[str, Any]) -> AnyResult:
    inputs, flags = Inputs(), as_flags(keywords)
    sources = [inputs.add(name, each) for name, each in named(data).items()]
    flags |= {name: inputs.add(name, flags[name]) for name in LISTS if flags.get(name) is not None}
    with warned(flags.pop("quiet", False), depth=1) as warnings:
        return result(job(sources, flags, warnings), inputs)


def named(data: Data) -> dict[str, Data]:
    """Each source of `data`, with its name in messages."""
    if data is None:
        return {}
    if isinstance(data, list | tuple) and data and all(map(is_source, data)):
        return {f"frame {number}": each for number, each in enumerate(data)}
    return {"frame": data}


def is_source(data: Data) -> bool:
    return isinstance(data, str | os.PathLike) or hasattr(data, "columns")
