"""The keywords of each call, for type checkers and editors. `None` keeps the default."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

Path: TypeAlias = str | PathLike[str]
Data: TypeAlias = Any
"""A path, a pandas or Polars frame, a GeoDataFrame or a NumPy array."""
Duration: TypeAlias = float | timedelta | None
Time: TypeAlias = float | str | date | None


class Cells(TypedDict, total=False):
    columns: str | Mapping[str, str | int | Sequence[str] | None] | None
    time_format: str | None
    decimal: Literal["point", "comma"] | None
    quiet: bool


class Job(Cells, total=False):
    method: str | None
    format: str | None
    encoding: str | None
    sheet: str | None
    skip_bad_rows: bool
    time_limit: Duration
    seed: int | None
    out: Path | None
    no_report: bool
    tiles: str | None
    attribution: str | None


class Facilities(TypedDict, total=False):
    cost: float | None
    rate: float | None
    switch_cost: float | None
    range: float | None
    capacity: float | Literal["file"] | None
    max_facilities: int | None
    backup: bool


class Radios(TypedDict, total=False):
    activation: str | None
    loss: float | None
    delay: int | None
    one_way: float | None
    ranging_error: float | None
    burst: int | None
    fade: float | None


class Place(Job, Facilities, Radios, total=False):
    facilities: int | None
    minimise: Literal["cost", "facilities", "farthest"] | None
    minimize: Literal["cost", "facilities", "farthest"] | None
    customers: Data
    sites: Data


class Track(Job, Facilities, Radios, total=False):
    facilities: int | None
    links: bool
    look_ahead: float | None
    step: Duration
    max_gap: Duration
    max_speed: float | None
    linger: Duration
    from_: Time
    until: Time


class Unearth(Job, total=False):
    range: float | Literal["file"] | None
    rule: str | None
    effort: float | None
    robots: Data
    treasures: Data


class Live(Cells, Facilities, total=False):
    look_ahead: float | None
    max_gap: Duration
    max_lag: Duration
