"""Errors, warnings, signals, threads and processes."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys

import geoassign
import numpy as np
import pandas as pd
import pytest
from geoassign import GeoassignWarning

POINTS = pd.DataFrame({"id": list("abcd"), "x": [0, 3, 4, 90], "y": 0})


@pytest.mark.parametrize(
    "change, message",
    [
        ({"x": [0, 3, "far", 90]}, 'frame, row 2: x "far" is not a number'),
        ({"x": [0, np.inf, 4, 90]}, 'frame, row 1: x "inf" is beyond ±1e100'),
        ({"demand": [-2, 1, 1, 1]}, "frame, row 0: demand -2 is negative"),
        ({"y": pd.Timestamp("2020-01-01")}, 'frame, row 0: y "2020-01-01" is not a number'),
        ({"cost": [1, 1, 1, "--x line 9"]}, 'frame, row 3: cost "--x line 9" is not a number'),
    ],
)
def test_a_bad_row_is_named_with_its_cause_and_remedy(change, message):
    with pytest.raises(ValueError) as caught:
        geoassign.place(POINTS.assign(**change))
    assert str(caught.value) == f"{message}. Fix the row, or try `skip_bad_rows=True`."


@pytest.mark.parametrize(
    "data, keywords, message",
    [
        (POINTS.drop(columns="y"), {}, r'^frame: the column y is missing .* `columns="y=2"`, or'),
        (POINTS[:0], {}, "^frame: there are no rows"),
        (pd.DataFrame(), {}, "^frame: there are no rows"),
        (pd.DataFrame(index=range(3)), {}, "^frame: there are no rows"),
        (np.zeros((2, 2, 2)), {}, "3 dimensions"),
        (np.array([[0, np.nan], [1, 0]]), {"format": "matrix"}, 'row 0: the cell in column "1" is'),
        (POINTS, {"format": "gpx"}, "one of files"),
        (POINTS, {"method": "best"}, """`method` is 'best'; give one of "search","""),
        (POINTS, {"facilities": -1}, "`facilities` is -1; give a whole number"),
        (POINTS, {"facilities": 2, "cost": 1}, "give `cost` or `facilities`, not both"),
        (POINTS, {"range": "far"}, "`range` is 'far'; give a number"),
        (POINTS, {"time_limit": -1}, "`time_limit` is -1"),
        (POINTS, {"backup": True}, "`backup` needs `range`"),
        (None, {"sites": POINTS}, "Add `customers`"),
    ],
)
def test_bad_input_and_settings_are_value_errors(data, keywords, message):
    with pytest.raises(ValueError, match=message):
        geoassign.place(data, **keywords)


def test_other_mistakes_raise_what_python_does(tmp_path):
    with pytest.raises(TypeError, match="unexpected keyword argument 'facilites'"):
        geoassign.place(POINTS, facilites=2)
    with pytest.raises(TypeError, match="not int"):
        geoassign.place(5)
    with pytest.raises(FileNotFoundError):
        geoassign.place(tmp_path / "none.csv")


def test_a_file_keeps_its_lines(tmp_path):
    POINTS.assign(demand=[1, 1, -1, 1]).to_csv(tmp_path / "in.csv", index=False)
    with pytest.raises(ValueError, match="in.csv, line 4: demand -1 is negative"):
        geoassign.place(tmp_path / "in.csv")


def test_warnings_point_at_the_call_and_are_in_the_summary():
    frame = POINTS.assign(population=5, x=[0, 3, "far", 90])
    with pytest.warns(GeoassignWarning) as caught:
        result = geoassign.place(frame, skip_bad_rows=True)
    assert [str(it.message) for it in caught] == result.summary["warnings"]
    assert result.summary["warnings"] == [
        'frame, row 2: skipped 1 malformed row; on this row, x "far" is not a number',
        (
            'frame: the column "population" is not used; to use it as demand, add '
            '`columns="demand=population"`'
        ),
    ]
    assert {it.filename for it in caught} == {__file__}
    assert geoassign.place(frame, skip_bad_rows=True, quiet=True).summary["warnings"]


def test_a_notebook_shows_the_report_and_ids_stay_text_in_it():
    result = geoassign.place(POINTS.assign(id=['"><b>', "b", "c", "d"]), facilities=2)
    shown = result._repr_html_()
    assert shown == result.report._repr_html_() and shown.count("<") == 2
    assert result.report.lower().startswith("<!doctype html>")
    assert repr(result).startswith("4 nodes served by 2 facilities")
    assert geoassign.place(POINTS, no_report=True)._repr_html_() is None


def test_a_result_can_be_pickled():
    result = geoassign.place(POINTS, facilities=2)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.assignment.equals(result.assignment)
    assert (copy.summary, copy.report, repr(copy)) == (result.summary, result.report, repr(result))


def service_cost(seed):
    points = np.random.default_rng(seed).random((3000, 2))
    return geoassign.place(points, cost=1).summary["service_cost"]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_a_forked_process_can_solve_too():
    expected = service_cost(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(service_cost, [1]).get(timeout=300) == expected


# A job of hours. A second thread reports once the job has threads, which it can only without the GIL.
ENDLESS = """
import os, signal, threading, time, numpy, geoassign
signal.signal(signal.SIGINT, signal.default_int_handler)
def threads():
    return len(os.listdir("/proc/self/task"))
def watch():
    while threads() <= before + 1:
        time.sleep(0.01)
    print("solving", flush=True)
random = numpy.random.default_rng(1)
side = lambda name: {"x": random.random(900), "y": random.random(900), name: random.integers(1, 9, 900)}
lists, before = {"robots": side("strength"), "treasures": side("weight")}, threads()
threading.Thread(target=watch).start()
try:
    geoassign.unearth(**lists, range=0.05, method="exact", time_limit=9000)
except KeyboardInterrupt:
    while threads() > before:
        time.sleep(0.01)
    print("stopped")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_a_job_leaves_the_gil_and_ends_on_ctrl_c():
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline() == b"solving\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=300)[0] == b"stopped\n"
        finally:
            child.kill()
