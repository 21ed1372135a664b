import io
import json
import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[3]
COMMAND = os.environ.get("GEOASSIGN", ROOT / "target/debug/geoassign")
TIMINGS = {"seconds", "total_seconds"}


def command(*words, stdin=None):
    run = subprocess.run(
        [COMMAND, *map(str, words)], capture_output=True, text=True, input=stdin, check=False
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def generated(words):
    text = command("generate", *words.split())
    return pd.read_csv(io.StringIO(text))


def as_flags(keywords):
    for name, value in keywords.items():
        yield "--" + name.rstrip("_").replace("_", "-")
        if value is not True:
            yield value


@pytest.fixture
def same_as_command(tmp_path):
    """Holds a result against the files that the command writes for the same frames as CSV."""

    def check(result, job, data=None, index=False, **keywords):
        def saved(name, frame):
            frame.to_csv(tmp_path / f"{name}.csv", index=index and name == "data")
            return tmp_path / f"{name}.csv"

        flags = {
            name: saved(name, value) if isinstance(value, pd.DataFrame) else value
            for name, value in keywords.items()
        }
        files = [] if data is None else [saved("data", data)]
        command(job, *files, *as_flags(flags), "--out", tmp_path / "out")
        summary = json.loads((tmp_path / "out/summary.json").read_text())
        assert summary.keys() == result.summary.keys()
        assert len(summary["warnings"]) == len(result.summary["warnings"])
        for field in summary.keys() - TIMINGS - {"warnings"}:
            assert result.summary[field] == summary[field], field
        tables = list((tmp_path / "out").glob("*.csv"))
        assert tables
        for path in tables:
            ours = getattr(result, path.stem)
            theirs = pd.read_csv(path, dtype=str, keep_default_na=False)
            assert list(ours.columns) == list(theirs.columns)
            for name in theirs:
                assert cells(ours[name]) == like(theirs[name], ours[name]), (path.stem, name)

    return check


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column.tolist()]


def like(texts, ours):
    if ours.dtype.kind == "M":
        dates = pd.to_datetime(texts).dt.ceil(ours.dt.unit)
        return dates.dt.tz_convert(ours.dt.tz).tolist()
    convert = {"i": int, "f": float}.get(ours.dtype.kind, str)
    return [convert(text) if text else None for text in texts]
