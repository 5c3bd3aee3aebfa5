"""What ``run_batch`` returns, and how it shows in a notebook and as a pandas frame."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from skyalloc.batch.judge.ranking import Comparison, Ranking, Standing
from skyalloc.batch.judge.selection import select_runs
from skyalloc.batch.judge.threat_models import judge_each_model
from skyalloc.batch.judge.verdict import Verdict
from skyalloc.batch.report.outputs import Report
from skyalloc.batch.report.replay import Replay
from skyalloc.batch.report.runs_csv import run_columns, run_rows
from skyalloc.batch.store.folder import open_folder
from skyalloc.batch.store.records import Design
from solvers.core.errors import SettingError

_TABLES = ("runs", "standings", "comparisons", "sooner", "sooner_in_seconds")


@dataclass(frozen=True, repr=False)
class BatchResult:
    """The runs of a batch, and what they show.

    Attributes:
        path: The batch's folder.
        design: What was to be run: the instances, contenders, seeds and budgets.
        runs: How many runs the folder holds.
        resumed: How many of those were there before this call.
        partial: Whether any run is still missing.
        report: Everything that the report's page is made from.
        replays: Each contender's median and worst engagement, with the ``commands`` that play it again, or
            the ``obstacle`` to that.
    """

    path: Path
    design: Design
    runs: int
    resumed: int
    partial: bool
    report: Report
    replays: tuple[Replay, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """The ``headline``, its ``evidence`` and the ``cautions``."""
        return self.report.verdict

    @property
    def standings(self) -> list[Standing]:
        """The results of each contender, best first."""
        return self.report.ranking.standings

    @property
    def comparisons(self) -> list[Comparison]:
        """The test of each pair."""
        return self.report.ranking.comparisons

    @property
    def sooner(self) -> list[Comparison]:
        """The test of each pair on evaluations to the target. Engagements and tracking have no target."""
        return list(self.report.ranking.sooner)

    def rows(self, table: str = "runs", *, by_threat_model: bool = False) -> list[dict[str, Any]]:
        """Return a table as a list of dicts.

        Args:
            table: ``runs``, with the columns of ``runs.csv``, or ``standings``, ``comparisons``, ``sooner``
                or ``sooner_in_seconds``.
            by_threat_model: Give the standings or tests under each threat model that the study names,
                with a column ``threat_model``, in place of those over all runs.

        Raises:
            SettingError: There is no such table.
        """
        if table not in _TABLES:
            raise SettingError.unknown("table", table, _TABLES)
        if table != "runs" and not (by_threat_model and self.design.threat_models and self.standings):
            return _ranking_rows(self.report.ranking, table)
        with open_folder(self.path, self.design) as folder:
            if table == "runs":
                return list(run_rows(folder))
            return [
                {"threat_model": label, **row}
                for label, judged in judge_each_model(folder, select_runs(folder)).items()
                for row in _ranking_rows(judged.ranking, table)
            ]

    def to_pandas(self, table: str = "runs", *, by_threat_model: bool = False) -> Any:
        """Return a table as a pandas DataFrame.

        Args:
            table: As for ``rows``.
            by_threat_model: As for ``rows``.

        Raises:
            SettingError: There is no such table.
            ImportError: pandas is not installed.
        """
        from skyalloc.dataframes import require_pandas

        columns = run_columns(self.design) if table == "runs" else None
        return require_pandas().DataFrame(self.rows(table, by_threat_model=by_threat_model), columns=columns)

    def __repr__(self) -> str:
        return f"<BatchResult of {self.runs:,} runs in {self.path}: {self.verdict.headline}>"

    def _repr_html_(self) -> str:
        from skyalloc.notebook import html

        tables = (
            self.report.tables.get(name) for name in ("threat-models", "summary", "missiles", "failures")
        )
        return html.page(
            self.verdict.headline,
            html.lines(*self.verdict.evidence, *self.verdict.cautions),
            *(html.table(table.header, table.rows) for table in tables if table),
            html.lines(f"Report: {self.path / 'report.html'}"),
        )


def _ranking_rows(ranking: Ranking, table: str) -> list[dict[str, Any]]:
    if table == "standings":
        return [{k: v for k, v in each._asdict().items() if k != "contender"} for each in ranking.standings]
    return [{**pair._asdict(), "significant": pair.significant} for pair in getattr(ranking, table)]
