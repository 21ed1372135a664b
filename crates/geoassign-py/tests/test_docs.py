"""The examples in the manual, the README and the docstrings run, and the table of models is right."""

import doctest
import itertools
import re

import geoassign
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

MANUAL = (ROOT / "docs/python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_the_blocks_of_a_page_run(page, monkeypatch):
    blocks = re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"))
    assert blocks
    monkeypatch.chdir(ROOT)
    exec("\n".join(blocks), {})  # noqa: S102


@pytest.mark.parametrize("module", [geoassign, geoassign._live])
def test_docstrings(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


RANDOM = np.random.default_rng(3)
COSTS, DEMANDS = RANDOM.integers(1, 100, (9, 6)), RANDOM.integers(1, 9, 9)
P, RADIUS = 2, 40


def nearest(sites):
    return COSTS[:, sites].min(axis=1)


def sets(sizes):
    return [list(it) for size in sizes for it in itertools.combinations(range(6), size)]


def covering(times):
    return min(
        len(it) for it in sets(range(1, 7)) if ((COSTS[:, it] <= RADIUS).sum(1) >= times).all()
    )


@pytest.mark.parametrize(
    "model, optimum",
    [
        ("PMedian", lambda: min(DEMANDS @ nearest(it) for it in sets([P]))),
        ("PCenter", lambda: min(nearest(it).max() for it in sets([P]))),
        ("LSCP", lambda: covering(1)),
        ("MCLP", lambda: max(DEMANDS @ (nearest(it) <= RADIUS) for it in sets([P]))),
    ],
)
def test_a_row_of_the_table_gives_the_optimum_of_its_model(model, optimum):
    keywords, field = re.search(rf"\| `{model}` \| `(.*?)` \| `(\w+)`", MANUAL).groups()
    result = geoassign.place(
        COSTS,
        format="cost-matrix",
        customers=pd.DataFrame({"demand": DEMANDS}),
        quiet=True,
        **eval(f"dict({keywords})", {"p": P, "r": RADIUS}),
    )
    assert result.summary[field] == optimum()
