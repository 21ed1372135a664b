"""What every call does with its keywords and its warnings."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

SPELLINGS = {"from_": "from", "minimize": "minimise"}


class GeoassignWarning(UserWarning):
    """Something was skipped, assumed or cut short. The summary lists it too."""


@contextmanager
def warned(quiet: bool, depth: int = 0) -> Iterator[list[str]]:
    """Gives a list to fill, and then warns of each entry, `depth` calls above the caller's caller."""
    messages: list[str] = []
    try:
        yield messages
    finally:
        for message in [] if quiet else messages:
            warnings.warn(message, GeoassignWarning, stacklevel=4 + depth)


def as_flags(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords with the names and plain values that flags have."""
    return {SPELLINGS.get(name, name): plain(name, value) for name, value in keywords.items()}


def plain(name: str, value: Any) -> Any:
    if isinstance(value, timedelta | np.timedelta64):
        return pd.Timedelta(value) / pd.Timedelta(seconds=1)
    if isinstance(value, date | np.datetime64):
        return pd.Timestamp(value).isoformat()
    if name == "columns" and isinstance(value, Mapping):
        return ",".join(f"{field}={column_name(column)}" for field, column in value.items())
    if name == "columns" and isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return value


def column_name(column: Any) -> str:
    if isinstance(column, list | tuple):
        return "+".join(map(column_name, column))
    # Names are matched without their punctuation, and a comma would end the entry.
    return "none" if column is None else str(column).replace(",", " ")
