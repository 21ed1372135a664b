"""Polars frames as pandas frames and back, without pyarrow. Polars is imported only by its users."""

import sys
from typing import Any

import numpy as np
import pandas as pd


def is_frame(data: Any) -> bool:
    pl = sys.modules.get("polars")
    return pl is not None and isinstance(data, pl.DataFrame | pl.LazyFrame)


def to_pandas(frame: Any) -> tuple[pd.DataFrame, list[Any]]:
    """The frame, and the Polars type of each column."""
    frame = frame.lazy().collect()
    return pd.DataFrame({cells.name: as_array(cells) for cells in frame}, copy=False), frame.dtypes


def as_array(cells: Any) -> Any:
    pl, dtype = sys.modules["polars"], cells.dtype
    if dtype == pl.Datetime and dtype.time_zone:
        return pd.DatetimeIndex(cells.to_numpy()).tz_localize("UTC")
    if dtype.is_float() or dtype.is_decimal():
        return cells.cast(pl.Float64).to_numpy()
    if dtype in (pl.Datetime, pl.Date, pl.Duration):
        return cells.to_numpy()
    if dtype.is_integer() and not str(dtype).endswith("128"):
        numbers = cells.fill_null(0).to_numpy()
        missing = cells.is_null().to_numpy()
        return pd.arrays.IntegerArray(numbers, missing) if missing.any() else numbers
    if dtype.is_nested() or dtype in (pl.Object, pl.Binary):
        return pd.Series(cells.to_list(), dtype=object)
    texts = cells.cast(pl.String)
    different = texts.drop_nulls().unique(maintain_order=True)
    codes = texts.cast(pl.Enum(different)).to_physical().cast(pl.Int64).fill_null(-1)
    return pd.Categorical.from_codes(codes.to_numpy(), different.to_list())


def from_pandas(frame: pd.DataFrame, types: dict[str, Any]) -> Any:
    """`types` has the Polars type that some columns' cells had in the input."""
    pl = sys.modules["polars"]
    return pl.DataFrame({name: as_series(frame[name], types.get(name)) for name in frame.columns})


def as_series(cells: "pd.Series[Any]", dtype: Any) -> Any:
    pl = sys.modules["polars"]
    if cells.dtype.kind in "mM":
        zone = getattr(cells.dtype, "tz", None)
        cells = cells.dt.tz_convert(None) if zone else cells
        # Polars has no unit of seconds.
        is_coarse = np.datetime_data(cells.to_numpy().dtype)[0] == "s"
        times = pl.Series((cells.dt.as_unit("ms") if is_coarse else cells).to_numpy())
        if zone:
            own = getattr(dtype, "time_zone", None)
            return times.dt.replace_time_zone("UTC").dt.convert_time_zone(own or "UTC")
        is_days = dtype == pl.Date and (times.dt.truncate("1d") == times).all()
        return times.cast(pl.Date) if is_days else times
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
        return pl.Series(cells.to_numpy(), nan_to_null=True)
    codes, different = pd.factorize(cells)
    values = pl.Series(
        different.tolist(), dtype=None if len(different) else pl.String, strict=False
    )
    values = values.cast(dtype) if dtype is not None else values
    return values.gather(pl.Series(codes).replace(-1, None))
