"""The library's tables as frames, with the caller's own ids and types of time."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _polars
from ._inputs import TICKS_A_SECOND, Inputs

Sent: TypeAlias = dict[str, Any]
"""A column as `tables.rs` sends it."""
Table: TypeAlias = list[tuple[str, Sent]]

BILLION = 10**9


def as_frame(table: Table, inputs: Inputs) -> Any:
    columns, types = {}, {}
    for name, sent in table:
        parts = [part for part, _ in sent.get("cells", [])] or [sent.get("part")]
        if "cells" in sent:
            found = [inputs.cells(part).take(integers(rows)) for part, rows in sent["cells"]]
            columns[name] = picked(pd.concat(found), sent["codes"])
        else:
            columns[name] = as_series(sent, inputs.cells(parts[0]).dtype if parts[0] else None)
        if len({inputs.polars_types.get(part) for part in parts}) == 1:
            types[name] = inputs.polars_types.get(parts[0])
    frame = pd.DataFrame(columns)
    return _polars.from_pandas(frame, types) if inputs.polars_types else frame


def as_series(sent: Sent, time_type: Any) -> "pd.Series[Any]":
    if "texts" in sent:
        return picked(pd.Series(sent["texts"], dtype=str), sent["codes"])
    if "numbers" in sent:
        return pd.Series(np.frombuffer(sent["numbers"]), copy=True)
    if "times" in sent:
        return numbers_like(np.frombuffer(sent["times"]), time_type)
    return dates_like(integers(sent["seconds"]), integers(sent["nanoseconds"]), time_type)


def integers(buffer: bytes) -> NDArray[np.int64]:
    return np.frombuffer(buffer, np.int64)


def picked(values: "pd.Series[Any]", buffer: bytes) -> "pd.Series[Any]":
    """The value that each code numbers. Where some are missing, integers do not become floats."""
    codes = integers(buffer)
    if values.dtype.kind in "iub" and (codes < 0).any():
        values = values.convert_dtypes()
    return pd.Series(values.array.take(codes, allow_fill=True), dtype=values.dtype)


def numbers_like(times: NDArray[np.float64], dtype: Any) -> "pd.Series[Any]":
    """Durations, or whole numbers, if the input had those and they can hold the times."""
    kind = getattr(dtype, "kind", None)
    if kind == "m":
        whole = np.floor(times)
        nanoseconds = np.round((times - whole) * BILLION).astype(np.int64)
        ticks, unit = in_ticks(whole.astype(np.int64), nanoseconds, unit_of(dtype))
        return pd.Series(ticks.view(f"m8[{unit}]"))
    cells = pd.Series(times, copy=True)
    is_whole = kind in ("i", "u") and bool(((times % 1 == 0) & (abs(times) < 2**63)).all())
    return cells.astype(dtype) if is_whole else cells


def dates_like(
    seconds: NDArray[np.int64], nanoseconds: NDArray[np.int64], dtype: Any
) -> "pd.Series[Any]":
    """In the input's unit and time zone, or in UTC if it had its dates as text."""
    if getattr(dtype, "kind", None) != "M":
        dtype = pd.DatetimeTZDtype("us", "UTC")
    ticks, unit = in_ticks(seconds, nanoseconds, unit_of(dtype))
    dates, zone = pd.Series(ticks.view(f"M8[{unit}]")), pd.DatetimeIndex(pd.array([], dtype)).tz
    return dates.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else dates


def unit_of(dtype: Any) -> str:
    empty = pd.array([], dtype)
    return (pd.DatetimeIndex(empty) if dtype.kind == "M" else pd.TimedeltaIndex(empty)).unit


def in_ticks(
    seconds: NDArray[np.int64], nanoseconds: NDArray[np.int64], unit: str
) -> tuple[NDArray[np.int64], str]:
    """A unit too coarse for the times gives way to microseconds. What is finer still is rounded up,
    so that a change is never seen before it happens."""
    if unit != "ns" and (nanoseconds % (BILLION // TICKS_A_SECOND[unit])).any():
        unit = "us"
    per_second = TICKS_A_SECOND[unit]
    return seconds * per_second - (-nanoseconds // (BILLION // per_second)), unit
