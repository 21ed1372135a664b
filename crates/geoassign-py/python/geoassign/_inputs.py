"""Paths, frames and arrays on their way to the library."""

import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native, _polars

Column: TypeAlias = tuple[str, str, NDArray[Any], int | list[str] | None]
Part: TypeAlias = tuple[str, int]
"""A frame's name, and the number of a column or one of the two below."""
INDEX, NAMES = -1, -2

TICKS_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
EXACT_IN_FLOATS = 2**53


@dataclass
class Inputs:
    """The frames of one call, by name. Results take their ids and types from them."""

    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    polars_types: dict[Part, Any] = field(default_factory=dict)

    def add(self, name: str, data: Any) -> _native.Input:
        if isinstance(data, str | os.PathLike):
            os.stat(data)
            return _native.Input.path(os.path.join(".", data) if data == "-" else data)
        if _polars.is_frame(data):
            data, types = _polars.to_pandas(data)
            self.polars_types.update({(name, at): dtype for at, dtype in enumerate(types)})
        frame, geometry = without_geometry(as_frame(name, data))
        if frame.index.nlevels > 1 or not frame.index.is_unique:
            frame = with_index_as_columns(frame)
        self.frames[name] = frame
        columns = [column(label, cells) for label, cells in frame.items()]
        index = column(frame.index.name, pd.Series(frame.index))
        is_array = bool(columns) and frame.columns.equals(pd.RangeIndex(len(columns)))
        is_array = is_array and frame.index.equals(pd.RangeIndex(len(frame)))
        return _native.Input.frame(name, columns, index, geometry, is_array)

    def cells(self, part: Part) -> "pd.Series[Any]":
        frame = self.frames[part[0]]
        if part[1] in (INDEX, NAMES):
            return pd.Series(frame.index if part[1] == INDEX else frame.columns.to_flat_index())
        return frame.iloc[:, part[1]]


def as_frame(name: str, data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame()
    if isinstance(data, np.ndarray) and data.ndim not in (1, 2):
        raise ValueError(
            f"{name}: the array has {data.ndim} dimensions; give it a row for each node"
        )
    if isinstance(data, np.ndarray | Mapping | list | tuple):
        return pd.DataFrame(data, copy=False)
    kind = type(data).__name__
    raise TypeError(f"{name}: give a path, a pandas or Polars frame or a NumPy array, not {kind}")


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """For an index that cannot name the rows. Its levels may still be ids or times."""
    levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
    frame = frame.reset_index(drop=True)
    for level in levels:
        if level.name not in frame.columns and (level.name is not None or level.dtype.kind == "M"):
            frame.insert(frame.shape[1], level.name or "", level, allow_duplicates=True)
    return frame


def without_geometry(
    frame: pd.DataFrame,
) -> tuple[pd.DataFrame, tuple[str | None, NDArray[Any], list[tuple[int, str]]] | None]:
    """Splits off the active geometry: its reference system, its points, and its other shapes."""
    geopandas = sys.modules.get("geopandas")
    shapes = getattr(frame, "geometry", None) if geopandas else None
    if geopandas is None or not isinstance(shapes, geopandas.GeoSeries):
        return frame, None
    shapely, each = sys.modules["shapely"], np.asarray(shapes)
    is_point = shapely.get_type_id(each) == shapely.GeometryType.POINT
    coordinates, rows = shapely.get_coordinates(each[is_point], include_z=True, return_index=True)
    points = np.full((len(each), 3), np.nan)
    points[np.flatnonzero(is_point)[rows]] = coordinates
    others = np.flatnonzero(~is_point & ~shapely.is_missing(each))
    texts = shapely.to_wkt(each[others], rounding_precision=-1)
    geometry = (crs_name(shapes.crs), points, list(zip(others.tolist(), texts, strict=True)))
    return pd.DataFrame(frame).drop(columns=shapes.name), geometry


def crs_name(crs: Any) -> str | None:
    if crs is None:
        return None
    if code := crs.to_epsg():
        return f"EPSG:{code}"
    # It warns that a PROJ string loses details, which the library does not use.
    with warnings.catch_warnings(action="ignore"):
        return str(crs.to_proj4() or crs.name)


def column(label: Any, cells: "pd.Series[Any]") -> Column:
    name = "" if label is None else str(label)
    if isinstance(cells.dtype, pd.CategoricalDtype):
        if cells.dtype.categories.dtype.kind not in "iufmM":
            texts = [text(value) for value in cells.dtype.categories.tolist()]
            return name, "texts", cells.cat.codes.to_numpy(np.int64), texts
        cells = pd.Series(np.asarray(cells.astype(object)), dtype=object)
    if cells.dtype == object:
        cells = cells.infer_objects()
    kind = cells.dtype.kind
    if kind == "M":
        dates = pd.DatetimeIndex(cells)
        ticks = (dates.tz_convert(None) if dates.tz else dates).to_numpy().view(np.int64)
        return name, "dates", ticks, TICKS_A_SECOND[dates.unit]
    if kind == "m":
        cells, kind = pd.Series(pd.TimedeltaIndex(cells) / pd.Timedelta(seconds=1)), "f"
    if kind in "iu" and not cells.hasnans and (kind == "i" or not (cells >= 2**63).any()):
        return name, "integers", cells.to_numpy(np.int64), None
    if kind == "f" or (kind in "iu" and not (cells.abs() > EXACT_IN_FLOATS).any()):
        return name, "numbers", cells.to_numpy(np.float64, na_value=np.nan), None
    try:
        codes, values = pd.factorize(cells)
    except (TypeError, NotImplementedError):
        codes, values = pd.factorize(cells.astype(object).map(str, na_action="ignore"))
    return name, "texts", codes.astype(np.int64), [text(value) for value in values.tolist()]


def text(value: Any) -> str:
    written = str(value)
    # A lone surrogate has no UTF-8.
    return written if written.isascii() else written.encode(errors="replace").decode()
