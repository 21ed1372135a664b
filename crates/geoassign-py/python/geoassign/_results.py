"""What the three jobs return."""

import html
import json
from functools import cached_property
from typing import Any

from . import _native, _tables
from ._inputs import Inputs


class Report(str):
    """The text of report.html. A notebook shows it inline."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 900px; border: 0"
        return (
            f'<iframe title="geoassign report" sandbox="allow-scripts" style="{style}" '
            f'srcdoc="{html.escape(self)}"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<Report of {len(self):,} characters>"


class Result:
    """What any job gives. Printing it gives the command's summary, and a notebook shows the report.

    Its frames are of Polars if any input was, and otherwise of pandas. It can be pickled.
    """

    summary: dict[str, Any]
    """The fields of summary.json."""

    def __init__(self, outcome: _native.Outcome, inputs: Inputs) -> None:
        self._outcome, self._text = outcome, outcome.text()
        self.summary = json.loads(outcome.json())
        for name, table in outcome.tables():
            setattr(self, name, _tables.as_frame(table, inputs))

    @cached_property
    def report(self) -> Report | None:
        """The interactive report, drawn when it is first asked for; `None` with `no_report`."""
        page = self._outcome.html()
        return None if page is None else Report(page)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str | None:
        return None if self.report is None else self.report._repr_html_()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "report": self.report, "_outcome": None}


class Placement(Result):
    """The result of `place`."""

    assignment: Any
    """A row for each client: `id`, `facility`, `distance`, and with `backup` that too. The facility
    of an unserved client is missing."""


class Tracking(Result):
    """The result of `track`."""

    roles: Any
    """A row for each change of role, in time order: `time`, `id`, and `role`, which is `facility`,
    `client` or `absent`."""
    links: Any = None
    """With `links=True` or any limit, a row for each change of link: `time`, `id`, `facility`, and
    with `backup` that too. Otherwise `None`."""


class Crews(Result):
    """The result of `unearth`."""

    assignment: Any
    """A row for each robot that is sent: `robot`, `treasure`."""
    buried: Any
    """A row for each treasure that is left: `treasure`, `reason`."""
