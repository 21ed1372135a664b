"""Facilities on a live feed."""

import json
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, Unpack

import pandas as pd

from . import _keywords, _native, _polars, _tables
from ._calls import as_flags, warned
from ._inputs import Inputs

IDS = ("id", "facility", "backup")


class Live:
    """Says who is a facility, and who serves whom, as fixes come in.

    >>> live = Live(cost=10)
    >>> _ = live.update({"id": [1, 2], "time": 0, "x": [0, 1], "y": 0})
    >>> _ = live.update({"id": [1, 2], "time": 1, "x": [0, 50], "y": 0})
    >>> live.present()["role"].tolist()
    ['facility', 'facility']

    Changes depend only on the fixes so far. Limits hold for the estimated positions.

    Args:
        state: A file to resume from, if it exists. `save` writes it, and so does the end of a
            `with` block. It is the command's state file.
        cost: What a facility costs, unless the fixes say.
        max_gap: A node leaves once it has been silent for so long.
        **keywords: Any other flag of `geoassign live`, but for `out` and `save_every`.

    Raises:
        ValueError: If a setting is bad, or the state is damaged or from other settings.
    """

    def __init__(
        self, *, state: _keywords.Path | None = None, **keywords: Unpack[_keywords.Live]
    ) -> None:
        flags = as_flags(keywords)
        self._quiet, self._state, self._lock = flags.pop("quiet", False), state, threading.RLock()
        saved = Path(state).read_bytes() if state is not None and Path(state).exists() else None
        self._live = _native.Live(flags, saved)
        # The types of the latest ids and times, in pandas and, if the fixes were of it, in Polars.
        self._types: list[Any] = [None, None]
        self._polars_types: list[Any] | None = None

    def update(self, fixes: _keywords.Data) -> Any:
        """Takes fixes in time order, and returns the changes of the instants that are now settled.

        An instant is settled once every node has reported for it, or a later fix has come. A bad,
        late or repeated row is counted and skipped, with at most three warnings for each reason.

        Args:
            fixes: A frame, a dict of columns, a dict for one fix, or a list of those. A fix has an
                id, a time and a position, and may have a cost and a demand, or say `gone`.

        Returns:
            A frame of `time`, `id`, `role`, `facility`, and with `backup` that too.

        Raises:
            ValueError: If a column is missing, or the first fix has no cost and none is set.
        """
        if isinstance(fixes, Mapping) and all(map(pd.api.types.is_scalar, fixes.values())):
            fixes = [fixes]
        inputs = Inputs()
        source = inputs.add("the feed", fixes)
        with self._lock, warned(self._quiet) as warnings:
            if any(len(frame) for frame in inputs.frames.values()) or not inputs.frames:
                parts = self._live.report(source, warnings)
                self._types = [inputs.cells(part).dtype if part else None for part in parts]
                own = [inputs.polars_types.get(part) if part else None for part in parts]
                self._polars_types = own if inputs.polars_types else None
            return self._frame(self._live.take_changes())

    def finish(self) -> Any:
        """Settles the last instant, as at the end of a feed, and returns its changes."""
        with self._lock, warned(self._quiet) as warnings:
            self._live.finish(warnings)
            return self._frame(self._live.take_changes())

    def present(self) -> Any:
        """Every node that is present at the last settled instant, in the columns of `update`."""
        with self._lock, warned(self._quiet) as warnings:
            return self._frame(self._live.present(warnings))

    @property
    def summary(self) -> dict[str, Any]:
        """The totals so far, as summary.json has them."""
        with self._lock, warned(self._quiet) as warnings:
            return dict(json.loads(self._live.json(warnings)))

    def save(self, path: _keywords.Path | None = None) -> None:
        """Writes the state to `path`, or else to `state`, atomically."""
        path = self._state if path is None else path
        if path is None:
            raise ValueError("there is no file to save to; give a path, or `state`")
        with self._lock, warned(self._quiet) as warnings:
            self._live.save(path, warnings)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._state is not None:
            self.save()

    def _frame(self, table: _tables.Table) -> Any:
        id_type, time_type = self._types
        if isinstance(id_type, pd.CategoricalDtype):
            id_type = id_type.categories.dtype
        columns = {name: _tables.as_series(sent, time_type) for name, sent in table}
        if getattr(id_type, "kind", None) in ("i", "u", "f"):
            ids = {name: sent for name, sent in table if name in IDS}
            try:
                columns |= {name: as_numbers(sent, id_type) for name, sent in ids.items()}
            except (ValueError, OverflowError):
                pass  # Earlier fixes had ids of another type, so all stay text.
        frame = pd.DataFrame(columns)
        if self._polars_types is None:
            return frame
        return _polars.from_pandas(frame, {"time": self._polars_types[1]})


def as_numbers(sent: _tables.Sent, dtype: Any) -> "pd.Series[Any]":
    number = float if dtype.kind == "f" else int
    return _tables.picked(pd.Series(map(number, sent["texts"]), dtype=dtype), sent["codes"])
