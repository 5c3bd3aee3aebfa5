"""What ``run_batch`` returns, and how it shows in a notebook and as a pandas frame."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from skyalloc.batch.judge.ranking import Comparison, Standing
from skyalloc.batch.judge.verdict import Verdict
from skyalloc.batch.report.outputs import Report
from skyalloc.batch.report.runs_csv import run_columns, run_rows
from skyalloc.batch.store.folder import open_folder
from skyalloc.batch.store.records import Design
from solvers.core.errors import SettingError


@dataclass(frozen=True, repr=False)
class BatchResult:
    """A batch in its folder. It holds ``runs`` runs, of which ``resumed`` were there already."""

    path: Path
    design: Design
    runs: int
    resumed: int
    partial: bool
    report: Report

    @property
    def verdict(self) -> Verdict:
        """The ``headline``, its ``evidence`` and the ``cautions``."""
        return self.report.verdict

    @property
    def standings(self) -> list[Standing]:
        """The scores of each contender, best first."""
        return self.report.ranking.standings

    @property
    def comparisons(self) -> list[Comparison]:
        """The test of each pair."""
        return self.report.ranking.comparisons

    def rows(self, table: str = "runs") -> list[dict[str, Any]]:
        """Return the ``runs``, with the columns of ``runs.csv``, the ``standings`` or the ``comparisons``."""
        if table == "standings":
            return [{k: v for k, v in each._asdict().items() if k != "contender"} for each in self.standings]
        if table == "comparisons":
            return [{**pair._asdict(), "significant": pair.significant} for pair in self.comparisons]
        if table != "runs":
            raise SettingError.unknown("table", table, ("runs", "standings", "comparisons"))
        with open_folder(self.path, self.design) as folder:
            return list(run_rows(folder))

    def to_pandas(self, table: str = "runs") -> Any:
        """Return ``rows(table)`` as a DataFrame. Only this needs pandas."""
        from skyalloc.dataframes import require_pandas

        columns = run_columns(self.design) if table == "runs" else None
        return require_pandas().DataFrame(self.rows(table), columns=columns)

    def __repr__(self) -> str:
        return f"<BatchResult of {self.runs:,} runs in {self.path}: {self.verdict.headline}>"

    def _repr_html_(self) -> str:
        from skyalloc.notebook import html

        tables = (self.report.tables.get(name) for name in ("summary", "missiles", "failures"))
        return html.page(
            self.verdict.headline,
            html.lines(*self.verdict.evidence, *self.verdict.cautions),
            *(html.table(table.header, table.rows) for table in tables if table),
            html.lines(f"Report: {self.path / 'report.html'}"),
        )
