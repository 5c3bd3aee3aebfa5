"""The tables of a study that was run under several threat models."""

from collections.abc import Callable

import numpy as np

from skyalloc.batch.judge.ranking import Ranking
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.threat_models import UnderModel
from skyalloc.batch.kinds import number
from skyalloc.batch.report.cells import EMPTY_CELL, ReportTable, mean_cell, named_table
from skyalloc.batch.report.tables import pairs_table
from skyalloc.batch.report.target_tables import sooner_table


def tables_by_model(judged: dict[str, UnderModel], ranking: Ranking) -> dict[str, ReportTable]:
    """Return the tables that keep several threat models apart, by name."""
    if len(judged) < 2:
        return {}
    tables = _threat_models(judged, ranking), _by_model(judged, pairs_table), _by_model(judged, sooner_table)
    return {table.name: table for table in tables if table.rows}


def _by_model(judged: dict[str, UnderModel], build: Callable[[Results, Ranking], ReportTable]) -> ReportTable:
    parts = {label: build(*each) for label, each in judged.items()}
    widest = max(parts.values(), key=lambda part: len(part.header))
    blank = dict.fromkeys(widest.header, EMPTY_CELL)
    rows = [
        {"Threat model": label, **blank, **dict(zip(part.header, row, strict=True))}
        for label, part in parts.items()
        for row in part.rows
    ]
    return named_table(
        widest.name, f"{widest.caption} Each threat model is tested alone.", rows, widest.text_columns + 1
    )


def _threat_models(judged: dict[str, UnderModel], ranking: Ranking) -> ReportTable:
    """Return each contender's score under each threat model, side by side."""

    def cell(results: Results, contender: int) -> str:
        if results.failed[contender].all():
            return "failed"
        if results.design.kind == "engagement":
            return mean_cell(results.score[contender])
        gap, objective = np.median(results.score[contender]), results.objective[contender].mean()
        return f"{results.kind.show(float(gap))} ({number(objective, 4)})"

    parts = [each.results for each in judged.values()]
    rows = [[s.label, *(cell(part, s.contender) for part in parts)] for s in ranking.standings]
    figure = (
        "The mean score under each threat model" + (", with its 95% interval" * (parts[0].design.seeds > 1))
        if parts[0].design.kind == "engagement"
        else "The median gap to each threat model's own bound, with the mean objective in brackets"
    )
    caption = f"{figure}. Lower is better. Compare down a column, since each column is another game."
    return ReportTable("threat-models", caption, [parts[0].kind.contender.title(), *judged], rows)
