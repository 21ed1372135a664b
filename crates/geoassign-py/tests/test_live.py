"""The class for live tracking."""

import io

import geoassign
import pandas as pd
import polars as pl
import pytest
from conftest import cells, command, generated
from geoassign import GeoassignWarning


def test_changes_are_the_commands_however_the_feed_is_cut(tmp_path):
    fixes, state = generated("mixed --nodes 40 --samples 20"), tmp_path / "state"
    printed = command("live", "--range", 30, "--backup", stdin=fixes.to_csv(index=False))
    expected = pd.read_json(io.StringIO(printed), lines=True, precise_float=True)

    with geoassign.Live(range=30, backup=True, state=state) as live:
        parts = [live.update(fixes[:333]), live.update(fixes[:0]), live.update(fixes[333:500])]
    live = geoassign.Live(range=30, backup=True, state=state)
    changes = pd.concat([*parts, live.update(fixes[500:]), live.finish()])
    for name in ("time", "id", "role", "facility", "backup"):
        assert cells(changes[name]) == cells(expected[name]), name
    assert live.summary["fixes"] == len(fixes)
    assert set(live.present()["id"]) == set(fixes["id"])
    with pytest.raises(ValueError, match="`range` differs: it was saved with 30"):
        geoassign.Live(range=31, backup=True, state=state)


def test_single_fixes_with_dates_and_a_farewell():
    live, start = geoassign.Live(cost=10), pd.Timestamp("2025-01-01", tz="Europe/Oslo")
    assert live.update({"id": "a", "time": start, "lon": 4, "lat": 50}).empty
    assert live.finish().to_numpy().tolist() == [[start, "a", "facility", "a"]]
    live.update({"id": "a", "time": start + pd.Timedelta("1s"), "gone": True})
    last = live.finish()
    assert last["role"].tolist() == ["absent"] and last["time"].dt.tz == start.tz


def test_polars_gives_polars():
    live = geoassign.Live(cost=10)
    live.update(pl.DataFrame({"id": [1, 2], "time": 0, "x": [0, 1], "y": 0, "cost": [1, 9]}))
    assert live.finish().rows() == [(0, 1, "facility", 1), (0, 2, "client", 1)]


def test_bad_rows_are_skipped_with_few_warnings_but_a_missing_column_is_an_error():
    live = geoassign.Live(cost=10)
    with pytest.warns(GeoassignWarning) as caught:
        live.update({"id": [1, 1, *range(2, 12)], "time": 0, "x": [0, 0] + ["?"] * 10, "y": 0})
    messages = [str(it.message) for it in caught]
    assert messages[0].startswith("the feed, row 1: skipped the fix of 1 at 0, since that node")
    assert messages[1].startswith('skipped the feed, row 2: x "?" is not a number')
    assert len(messages) == 4 and caught[0].filename == __file__
    assert live.summary["skipped"] == {"malformed": 10, "late": 0, "repeated": 1, "ahead": 0}
    with pytest.raises(ValueError, match="the column time is missing"):
        live.update({"id": 1, "x": 0, "y": 0})
    with pytest.raises(ValueError, match="no opening cost"):
        geoassign.Live().update({"id": 1, "time": 0, "x": 0, "y": 0})
