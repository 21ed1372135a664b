"""Times the package on data frames, and the command on the same fixes as CSV.

Usage: frames.py COMMAND FOLDER RUNS. Prints a row of median seconds for each kind of frame.
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import geoassign
import pandas as pd
import polars as pl


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(
    command: str, path: Path, frame: Any, cost: float, runs: int
) -> list[float]:
    """Taking turns, so that noise hits both alike. Each gives its tables and the report."""
    words = [
        command,
        "track",
        str(path),
        "--cost",
        str(cost),
        "--out",
        str(path.with_name("out")),
    ]
    theirs = partial(subprocess.run, words, check=True, capture_output=True)
    results = []

    def ours() -> None:
        results.append(geoassign.track(frame, cost=cost, quiet=True))
        assert results[-1].report

    times = [(seconds(ours), seconds(theirs)) for _ in range(runs)]
    summary = json.loads(path.with_name("out").joinpath("summary.json").read_text())
    assert summary["role_changes"] == results[0].summary["role_changes"]
    return [statistics.median(side) for side in zip(*times, strict=True)]


def main() -> None:
    command, path, runs = sys.argv[1], Path(sys.argv[2], "fixes.csv"), int(sys.argv[3])
    with path.open("w") as file:
        words = ["generate", "waypoint", "--nodes", "10000", "--samples", "100"]
        subprocess.run([command, *words], stdout=file, check=True)
    plain = pd.read_csv(path)[["id", "time", "x", "y"]]
    ships = pd.DataFrame(
        {
            "id": "ship " + plain["id"].astype(str),
            "time": pd.to_datetime(
                1_700_000_000 + 60 * plain["time"], unit="s", utc=True
            ),
            "lon": (4 + plain["x"] / 7000).round(6),
            "lat": (50 + plain["y"] / 11000).round(6),
        }
    )
    rows = []
    for kind, frame, cost in [
        ("Numbers", plain, 200),
        ("Text ids, dates, lon/lat", ships, 2000),
    ]:
        frame.to_csv(path, index=False)
        for library, held in [
            ("pandas", frame),
            ("Polars", pl.read_csv(path, try_parse_dates=True)),
        ]:
            rows.append([kind, library, *compare(command, path, held, cost, runs)])
    print(json.dumps(rows))


if __name__ == "__main__":
    main()
