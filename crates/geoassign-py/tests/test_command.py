"""Results equal the command's, and keywords are its flags."""

import json
import re

import geoassign
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, command, generated
from geoassign import _keywords

FLEET = ROOT / "crates/geoassign/samples/fleet.csv"


def towns(count=80, seed=1):
    random = np.random.default_rng(seed)
    centres = random.uniform(0, 300, (5, 2))
    x, y = (centres[random.integers(5, size=count)] + random.normal(0, 12, (count, 2))).T
    demand = random.lognormal(0, 1, count)
    return pd.DataFrame({"id": 3 * np.arange(count) + 1, "x": x, "y": y, "demand": demand})


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"facilities": 7, "seed": 5},
        {"cost": 90, "method": "exact", "rate": 2},
        {"range": 20, "max_facilities": 3, "cost": 50},
        {"range": 40, "backup": True, "capacity": 25, "cost": 100},
        {"range": 25, "minimise": "facilities"},
        {"method": "local-steady", "cost": 100, "loss": 0.2, "one_way": 0.1, "switch_cost": 0.3},
        {"columns": "demand=none", "no_report": True},
    ],
)
def test_place(same_as_command, keywords):
    result = geoassign.place(towns(), quiet=True, **keywords)
    same_as_command(result, "place", towns(), **keywords)


def test_place_on_two_lists_whose_ids_overlap(same_as_command):
    sites = towns(12, seed=1).drop(columns="demand").assign(cost=70.5, capacity=40)
    keywords = {"customers": towns(), "sites": sites, "capacity": "file"}
    same_as_command(geoassign.place(**keywords), "place", **keywords)


def test_place_on_pairs_links_and_matrices(same_as_command):
    points = towns(12)
    apart = np.hypot(*(points[axis].to_numpy()[:, None] - points[axis].to_numpy() for axis in "xy"))
    names = [f"n{at}" for at in range(12)]
    matrix = pd.DataFrame(apart, index=names, columns=names)
    same_as_command(geoassign.place(matrix, cost=60), "place", matrix, index=True, cost=60)

    costs, keywords = matrix.iloc[:, :4].add_prefix("site "), {"format": "cost-matrix", "cost": 60}
    same_as_command(geoassign.place(costs, **keywords), "place", costs, index=True, **keywords)

    pairs = costs.stack().rename_axis(["origin", "destination"]).reset_index(name="minutes")
    pairs.loc[[1, 2], "minutes"] = [np.nan, np.inf]
    keywords = {"format": "pairs", "cost": 60}
    same_as_command(geoassign.place(pairs, quiet=True, **keywords), "place", pairs, **keywords)

    links = pd.DataFrame({"from": range(11), "to": range(1, 12), "length": apart[0, 1:]})
    same_as_command(geoassign.place(links, cost=300), "place", links, cost=300)


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"range": 30, "backup": True},
        {"links": True, "look_ahead": 0, "from_": 3, "until": 15.5, "linger": 1},
        {"method": "plan", "step": 2},
        {"method": "resolve", "max_gap": 4, "max_speed": 1.2},
    ],
)
def test_track(same_as_command, keywords):
    fixes = generated("mixed --nodes 60 --samples 25").sample(frac=0.8, random_state=1)
    same_as_command(geoassign.track(fixes, quiet=True, **keywords), "track", fixes, **keywords)


@pytest.mark.parametrize("zone", [None, "Asia/Kathmandu"])
def test_track_on_dates(same_as_command, zone):
    fixes = pd.read_csv(FLEET)
    time = next(name for name in fixes if "time" in name.lower())
    fixes[time] = pd.to_datetime(fixes[time], utc=True).dt.tz_convert(zone)
    result = geoassign.track(fixes, range=8000, quiet=True)
    assert result.roles["time"].dtype == result.links["time"].dtype == fixes[time].dtype
    same_as_command(result, "track", fixes, range=8000)


@pytest.mark.parametrize("keywords", [{"range": 1}, {"range": 1, "method": "local-greedy"}])
def test_unearth(same_as_command, keywords):
    dig = generated("dig-mixed --nodes 60")
    same_as_command(geoassign.unearth(dig, **keywords), "unearth", dig, **keywords)


def test_unearth_on_two_lists_with_decimal_strengths(same_as_command):
    robots = pd.DataFrame({"id": [1, 2], "x": 0, "y": 0, "strength": [0.1, 0.7], "range": [5, 5]})
    jobs = pd.DataFrame({"id": ["a", "b"], "x": [1, 9], "y": 0, "weight": [0.8, 0.1]})
    keywords = {"robots": robots, "treasures": jobs, "range": "file"}
    result = geoassign.unearth(**keywords)
    assert result.assignment.to_numpy().tolist() == [[1, "a"], [2, "a"]]
    same_as_command(result, "unearth", **keywords)


def test_out_writes_the_files_of_the_command(tmp_path):
    result = geoassign.track([FLEET], out=tmp_path / "ours", links=True, quiet=True)
    command("track", FLEET, "--links", "--out", tmp_path / "theirs")
    ours, theirs = (sorted((tmp_path / name).iterdir()) for name in ("ours", "theirs"))
    assert [path.name for path in ours] == [path.name for path in theirs]
    for one, other in zip(ours, theirs, strict=True):
        assert one.stem in ("summary", "report") or one.read_bytes() == other.read_bytes()
    assert json.loads((tmp_path / "ours/summary.json").read_text()) == result.summary
    assert (tmp_path / "ours/report.html").read_text(encoding="utf-8") == result.report
    with pytest.raises(ValueError, match="is an input"):
        geoassign.track(tmp_path / "ours/roles.csv", out=tmp_path / "ours")


INPUT_OF = {
    "place": {"customers", "sites"},
    "track": {"max_speed", "from", "until", "linger"},
    "unearth": {"robots", "treasures"},
}


@pytest.mark.parametrize("job", ["place", "track", "unearth", "live"])
def test_keywords_are_the_flags(job):
    help_text = command(job, "--help")
    flags = {it.replace("-", "_") for it in re.findall(r"(?m)^ +(?:-\w, )?--([\w-]+)", help_text)}
    flags -= {"help", "json"}.union(*(own for other, own in INPUT_OF.items() if other != job))
    flags -= {"state", "save_every", "out", "seed"} if job == "live" else set()
    typed = getattr(_keywords, job.title()).__annotations__.keys()
    assert {name.rstrip("_") for name in typed} - {"minimize"} == flags

    nothing = dict.fromkeys(typed)
    if job == "live":
        assert geoassign.Live(**nothing).summary["nodes"] == 0
    else:
        with pytest.raises(ValueError, match="no input was named"):
            getattr(geoassign, job)(None, **nothing)
