"""Show a finished batch on the terminal or as JSON."""

from typing import TYPE_CHECKING

import typer

from skyalloc.cli.output import console, print_json, print_table

if TYPE_CHECKING:
    from skyalloc.batch.session import BatchResult

_PAGE_ONLY = ("Mean rank", "95% interval")


def print_result(finished: "BatchResult", *, as_json: bool) -> None:
    """Print the outcome, and exit with status 1 if a run failed or none was feasible."""
    (_print_json if as_json else _print_summary)(finished)
    standings = finished.report.ranking.standings
    if any(standing.failed for standing in standings) or not any(standing.feasible for standing in standings):
        raise typer.Exit(1)


def _print_summary(finished: "BatchResult") -> None:
    verdict, _, tables = finished.report
    screen = console()
    screen.print(verdict.headline, style="bold")
    for sentence in (*verdict.evidence, *verdict.cautions):
        screen.print(sentence)
    for table in (tables[name] for name in ("summary", "failures") if name in tables):
        # The page has room for more columns than a terminal does.
        shown = [index for index, title in enumerate(table.header) if title not in _PAGE_ONLY]
        header, *rows = ([row[index] for index in shown] for row in (table.header, *table.rows))
        screen.print()
        print_table("", header, rows)
    screen.print(f"\nReport: {finished.path / 'report.html'}", soft_wrap=True)


def _print_json(finished: "BatchResult") -> None:
    verdict, ranking, _ = finished.report
    print_json(
        {
            "out": str(finished.path),
            "runs_csv": str(finished.path / "runs.csv"),
            "report": str(finished.path / "report.html"),
            "kind": finished.design.kind,
            "runs": finished.design.runs,
            "resumed": finished.resumed,
            "failed": sum(standing.failed for standing in ranking.standings),
            "verdict": verdict.headline,
            "cautions": verdict.cautions,
            "standings": [
                {key: value for key, value in standing._asdict().items() if key != "contender"}
                for standing in ranking.standings
            ],
            "comparisons": [
                {**pair._asdict(), "significant": pair.significant} for pair in ranking.comparisons
            ],
        }
    )
