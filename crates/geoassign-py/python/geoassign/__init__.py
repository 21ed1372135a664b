"""Facility location on fixed and moving nodes, and sending robots to jobs, on data frames.

>>> import geoassign, pandas
>>> towns = pandas.DataFrame({"id": list("ABCD"), "x": [0, 3, 4, 90], "y": 0})
>>> result = geoassign.place(towns, facilities=2)
>>> result.assignment["facility"].tolist()
['B', 'B', 'B', 'D']
>>> result.summary["service_cost"]
4.0

Keywords are the flags of the `geoassign` command, with `_` for `-`, and the results are the same.
"""

from ._calls import GeoassignWarning
from ._jobs import place, track, unearth
from ._live import Live
from ._native import VERSION as __version__
from ._results import Crews, Placement, Report, Result, Tracking

__all__ = [
    "Crews",
    "GeoassignWarning",
    "Live",
    "Placement",
    "Report",
    "Result",
    "Tracking",
    "__version__",
    "place",
    "track",
    "unearth",
]
