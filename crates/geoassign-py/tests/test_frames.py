"""What goes in as the caller has it, and comes out in the caller's own types."""

import datetime
import decimal
import uuid

import geoassign
import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely
from geoassign import GeoassignWarning

X = [0, 3, 4, 90]
SERVERS = [1, 1, 1, 3]
IDS = {
    "text": pd.Series(["007", " padded", "=1+1", "Zürich"]),
    "long": pd.Series([2**62 + at for at in range(4)]),
    "unsigned": pd.Series([2**63 + at for at in range(4)], dtype="uint64"),
    "small": pd.Series([4, 3, 2, 1], dtype="int8"),
    "nullable": pd.Series([4, 3, 2, 1], dtype="Int32"),
    "floats": pd.Series([1.0, 2.5, 1e20, -3.0]),
    "categories": pd.Series(list("dcba"), dtype="category"),
    "numbered categories": pd.Series([9, 8, 7, 6], dtype="category"),
    "objects": pd.Series([uuid.UUID(int=5), 2, "three", (4, 4)]),
}


def parting(times):
    """Two nodes, of which the second leaves the first's range 5/6 of the way between two times."""
    frame = pd.DataFrame({"id": [7, 7, 8, 8], "x": [0, 0, 0, 6], "y": 0, "cost": [1, 1, 99, 99]})
    return frame.assign(time=pd.Series(times).take([0, 1, 0, 1]).array)


@pytest.mark.parametrize("kind", IDS)
def test_ids_come_back_as_they_were(kind):
    ids = IDS[kind]
    result = geoassign.place(pd.DataFrame({"id": ids, "x": X, "y": 0}), facilities=2).assignment
    for name, rows in [("id", range(4)), ("facility", SERVERS)]:
        expected = ids.take(rows).reset_index(drop=True)
        pd.testing.assert_series_equal(result[name], expected, check_names=False)


def test_an_unserved_client_leaves_whole_ids_whole():
    frame = pd.DataFrame({"id": IDS["long"], "x": X, "y": 0})
    with pytest.warns(GeoassignWarning, match="unserved"):
        result = geoassign.place(frame, facilities=1, range=5)
    assert result.assignment["facility"].tolist() == [2**62 + 1] * 3 + [pd.NA]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(4),
        pd.Index([30, 10, 20, 0]),
        pd.Index(list("wxyz")),
        pd.Index([5, 6, 7, 8], name="tract"),
        pd.Index([5, 6, 7, 8], name="id"),
    ],
)
def test_the_index_names_rows_that_have_no_id(index):
    result = geoassign.place(pd.DataFrame({"x": X, "y": 0}, index=index), facilities=2)
    assert result.assignment["facility"].tolist() == index[SERVERS].tolist()


def test_rows_are_numbered_where_neither_names_nor_index_tell_them_apart():
    frame = pd.DataFrame({"name": list("aabc"), "x": X, "y": 0}, index=[1, 1, 2, 2])
    with pytest.warns(GeoassignWarning, match="names are missing or repeated"):
        assert geoassign.place(frame, facilities=2).assignment["facility"].tolist() == SERVERS


def test_numbers_are_taken_exactly():
    frame = pd.DataFrame({"x": [0.0, 1.234], "y": 0, "demand": ["1,5", "2,5"]})
    result = geoassign.place(frame, facilities=1, decimal="comma")
    assert result.summary["service_cost"] == 1.5 * 1.234
    frame = pd.DataFrame({"x": [decimal.Decimal(0), decimal.Decimal("0.1")], "y": np.float32(0)})
    assert geoassign.place(frame, facilities=1).summary["service_cost"] == 0.1


START = pd.Timestamp("2024-03-31 00:59:59")
DATES = pd.Series([START, START + pd.Timedelta(seconds=6)])


@pytest.mark.parametrize(
    "times",
    [
        pd.Series([0, 6]),
        pd.Series([0, 6], dtype="UInt8"),
        pd.Series([0.0, 6.0]),
        (DATES - START).dt.as_unit("ms"),
        *(DATES.dt.as_unit(unit) for unit in ("s", "ms", "us", "ns")),
        DATES.dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin"),
        DATES.dt.as_unit("s") - np.timedelta64(200_000, "D"),
    ],
)
def test_times_come_back_in_their_type(times):
    roles = geoassign.track(parting(times), range=5).roles
    opening = times[0] + (times[1] - times[0]) * 5 / 6
    assert roles["time"].dtype == times.dtype
    assert roles.to_numpy().tolist()[2] == [opening, 8, "facility"]


def test_a_type_too_coarse_for_the_times_gives_way():
    assert geoassign.track(parting([0, 6]), range=4.5).roles["time"][2] == 4.5
    time = geoassign.track(parting(DATES.dt.as_unit("s")), range=4.5).roles["time"]
    assert (time[2], time.dt.unit) == (START + pd.Timedelta(seconds=4.5), "us")


@pytest.mark.parametrize("index", ["time", ["id", "time"], None])
def test_ids_and_times_may_be_in_the_index(index):
    frame = parting(DATES)
    indexed = frame.set_index(index or "time").rename_axis(index)
    assert geoassign.track(indexed, range=5).links.equals(geoassign.track(frame, range=5).links)


def test_durations_dates_and_mappings_are_values_of_keywords():
    frame = parting(DATES).rename(columns={"id": "boat, name"})
    frame["trip"] = 1
    result = geoassign.track(
        frame,
        columns={"id": ["trip", "boat, name"]},
        from_=START + datetime.timedelta(seconds=2),
        max_gap=pd.Timedelta("1min"),
    )
    assert result.roles.loc[0].tolist() == [START + pd.Timedelta(seconds=2), "1:7", "facility"]


@pytest.mark.parametrize("width", [1, 2, 3])
def test_an_array_of_points(width):
    points = np.asfortranarray(np.pad(np.array(X)[:, None], [(0, 0), (width - 1, 0)]))
    result = geoassign.place(points, facilities=2)
    assert result.assignment["facility"].tolist() == SERVERS
    assert result.summary["service_cost"] == 4


def test_an_array_of_degrees():
    result = geoassign.place(np.array([[50.0, 4.0], [50.0, 4.1]]), columns="lat,lon", facilities=1)
    assert result.summary["service_cost"] == pytest.approx(7170, rel=1e-3)


def test_arrays_of_distances_and_costs():
    apart = np.abs(np.subtract.outer(X, X))
    assert geoassign.place(apart, facilities=2).assignment["facility"].tolist() == SERVERS
    assert geoassign.place(apart[:3, :3], facilities=1).summary["service_cost"] == 4
    costs = geoassign.place(apart[:, [3, 1]], format="cost-matrix", facilities=2)
    assert costs.assignment["facility"].tolist() == [1, 1, 1, 0]
    with pytest.warns(GeoassignWarning, match="each row is taken as a customer"):
        assert geoassign.place(apart[:2], facilities=1).summary["service_cost"] == 3


def test_lists_are_joined_to_an_array_in_order_and_to_labels_by_id():
    costs = np.array([[1.0, 9], [9, 1], [1, 9]])
    customers = pd.DataFrame({"id": [2, 1, 0], "demand": [1, 10, 1]})
    sites = pd.DataFrame({"cost": [0, 0]}, index=["west", "east"])
    keywords = {"format": "cost-matrix", "customers": customers, "sites": sites, "facilities": 1}
    result = geoassign.place(costs, quiet=True, **keywords).assignment
    assert result.to_numpy().tolist() == [[2, "east", 9], [1, "east", 1], [0, "east", 9]]
    labelled = pd.DataFrame(costs, index=[1, 2, 0], columns=["east", "west"])
    result = geoassign.place(labelled, quiet=True, **keywords).assignment
    assert result.to_numpy().tolist() == [[2, "east", 9], [1, "east", 1], [0, "east", 1]]
    with pytest.raises(ValueError, match="customers: it has 3 rows, but the matrix has 2"):
        geoassign.place(costs[:2], **keywords)


def harbours():
    points = geopandas.points_from_xy([4.0, 4.1], [50.0, 50.0])
    return geopandas.GeoDataFrame({"x": [0, 1], "y": [0, 0]}, geometry=points, crs=4326)


@pytest.mark.parametrize(
    "crs", [4326, 3857, 32631, "+proj=aeqd +lat_0=50 +lon_0=4 +datum=WGS84", "OGC:CRS84"]
)
def test_a_geodataframe_is_measured_in_metres_whatever_its_crs(crs):
    result = geoassign.place(harbours().to_crs(crs), facilities=1)
    assert result.summary["service_cost"] == pytest.approx(7170, rel=1e-3)


def test_chosen_columns_come_before_the_geometry():
    result = geoassign.place(harbours(), facilities=1, columns={"x": "x", "y": "y"})
    assert result.summary["service_cost"] == 1


def test_polygons_count_by_their_centres_and_lines_are_refused():
    shapes = [shapely.box(0, 0, 200, 200), shapely.Point(100, 500), None, shapely.Point()]
    frame = geopandas.GeoDataFrame(geometry=shapes)
    with pytest.warns(GeoassignWarning) as caught:
        assert geoassign.place(frame, facilities=1).summary["service_cost"] == 400
    assert "frame, row 2: skipped 2 rows with no position" in str(caught[0].message)
    assert "took each polygon as the point at its centre" in str(caught[1].message)
    frame.loc[2, "geometry"] = shapely.LineString([(0, 0), (1, 1)])
    with pytest.raises(ValueError, match='frame, row 2: the geometry "LINESTRING'):
        geoassign.place(frame, facilities=1)


@pytest.mark.parametrize(
    "ids",
    [
        pl.Series(list("abcd")),
        pl.Series(list("abcd"), dtype=pl.Categorical),
        pl.Series(list("abcd"), dtype=pl.Enum(list("dcba"))),
        pl.Series([4, 3, 2, 1], dtype=pl.UInt16),
        pl.Series([2**100 + at for at in range(4)], dtype=pl.Int128),
    ],
)
def test_polars_gives_polars(ids):
    others = {"notes": [[1], [2], None, []], "seen": [True, None, False, True], "none": None}
    frame = pl.DataFrame({"id": ids, "x": X, "y": 0, **others})
    result = geoassign.place(frame.lazy(), facilities=1, range=5, quiet=True).assignment
    assert result["id"].equals(ids, check_dtypes=True)
    assert result["facility"].equals(ids.gather([1, 1, 1, None]), check_dtypes=True)


@pytest.mark.parametrize(
    "dtype",
    [pl.Datetime("ms"), pl.Datetime("ns", "Asia/Tokyo"), pl.Duration("us"), pl.Date, pl.Int32],
)
def test_polars_times_come_back_in_their_type(dtype):
    unit = 1 if dtype in (pl.Date, pl.Int32) else 10**9
    times = (unit * pl.Series([0, 6, 0, 6, 5])).cast(dtype)
    frame = pl.DataFrame(parting([0, 6]).to_dict("list")).with_columns(time=times[:4])
    links = geoassign.track(frame, range=5).links
    assert links["time"].dtype == dtype
    assert links.row(2) == (times[4], 8, 8) and links["facility"].null_count() == 2
