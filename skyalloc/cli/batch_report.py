"""Show a batch on the terminal or as JSON."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import typer

from skyalloc.cli.output import console, print_json, print_table

if TYPE_CHECKING:
    from skyalloc.batch.report.result import BatchResult

_PAGE_ONLY = ("Mean rank", "95% interval")
_LISTED_INSTANCES = 12


def print_result(result: "BatchResult", *, as_json: bool, extra: Mapping[str, object] | None = None) -> None:
    """Print the outcome, and exit with status 1 if a run failed or none was feasible.

    ``extra`` holds further keys for the JSON object.
    """
    if as_json:
        _print_json(result, extra or {})
    else:
        _print_summary(result)
    standings = result.report.ranking.standings
    feasible = not standings or any(standing.feasible for standing in standings)
    if any(standing.failed for standing in standings) or not feasible:
        raise typer.Exit(1)


def _print_summary(result: "BatchResult") -> None:
    verdict, _, tables = result.report
    screen = console()
    if read := list({each.name: each for each in result.design.instances if each.read}.values()):
        for instance in read[:_LISTED_INSTANCES]:
            screen.print(
                instance.read if len(read) == 1 else f"{instance.name}: {instance.read}", soft_wrap=True
            )
        if read[_LISTED_INSTANCES:]:
            screen.print(f"The report says what was read from the other {len(read) - _LISTED_INSTANCES:,}.")
        screen.print()
    screen.print(verdict.headline, style="bold")
    if "\n" in verdict.headline:
        screen.print()
    for sentence in (*verdict.evidence, *verdict.cautions):
        words, _, command = sentence.partition("\n")
        screen.print(words)
        if command:  # on one line, so that it can be copied
            screen.print(f"  {command}", soft_wrap=True)
    for table in (
        tables[name] for name in ("threat-models", "summary", "missiles", "failures") if name in tables
    ):
        # The page has room for more columns than a terminal does.
        shown = [index for index, title in enumerate(table.header) if title not in _PAGE_ONLY]
        header, *rows = ([row[index] for index in shown] for row in (table.header, *table.rows))
        screen.print()
        if "threat-models" in tables and table.name in ("threat-models", "summary"):
            screen.print("All threat models together:" if table.name == "summary" else table.caption)
        print_table("", header, rows)
        if "ERT" in header:
            screen.print("ERT is the expected running time, in evaluations to the target.")
    if result.replays:
        screen.print(f"\nThe report names each {result.design.wording.contender}'s median and worst run.")
    screen.print(f"\nReport: {result.path / 'report.html'}", soft_wrap=True)


def _print_json(result: "BatchResult", extra: Mapping[str, object]) -> None:
    verdict, ranking, _ = result.report
    by_model = {
        f"{table}_by_threat_model": result.rows(table, by_threat_model=True)
        for table in ("standings", "comparisons", "sooner")
        if result.design.threat_models
    }
    print_json(
        {
            "out": str(result.path),
            "runs_csv": str(result.path / "runs.csv"),
            "report": str(result.path / "report.html"),
            "kind": result.design.kind,
            "runs": result.runs,
            "planned_runs": result.design.runs,
            "partial": result.partial,
            "resumed": result.resumed,
            "failed": sum(standing.failed for standing in ranking.standings),
            "verdict": verdict.headline,
            "evidence": verdict.evidence,
            "cautions": verdict.cautions,
            "standings": result.rows("standings"),
            "comparisons": result.rows("comparisons"),
            "sooner": result.rows("sooner"),
            "sooner_in_seconds": result.rows("sooner_in_seconds"),
            "replays": [replay._asdict() for replay in result.replays],
            **by_model,
            **extra,
        }
    )
