"""Turn a batch folder into ``runs.csv``, one self-contained page, SVG figures and LaTeX tables."""

from collections.abc import Sequence
from typing import NamedTuple

from skyalloc.batch.judge.ranking import Ranking, rank_contenders
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.selection import select_runs
from skyalloc.batch.judge.statistics import RESAMPLES
from skyalloc.batch.judge.threat_models import judge_each_model, verdict_by_model
from skyalloc.batch.judge.verdict import Verdict, mark_partial, reach_verdict
from skyalloc.batch.report.cells import ReportTable
from skyalloc.batch.report.figures import draw_figures
from skyalloc.batch.report.latex import latex_table
from skyalloc.batch.report.output_kinds import OUTPUTS
from skyalloc.batch.report.pages import page_templates
from skyalloc.batch.report.replay import Replay
from skyalloc.batch.report.runs_csv import write_convergence_csv, write_runs_csv
from skyalloc.batch.report.tables import build_tables, stored_table
from skyalloc.batch.report.threat_model_tables import tables_by_model
from skyalloc.batch.store.folder import Folder
from userfiles.atomic import write_text


class Report(NamedTuple):
    """What the page says, for the terminal and for programs."""

    verdict: Verdict
    ranking: Ranking
    tables: dict[str, ReportTable]


def write_report(folder: Folder, replays: Sequence[Replay] = ()) -> Report:
    """Write every output afresh from the stored runs. That of an unfinished study is marked as partial."""
    write_runs_csv(folder)
    if folder.design.wording.hit:
        write_convergence_csv(folder)
    selection = select_runs(folder)
    report = Report(Verdict("There are no runs to compare yet.", [], []), Ranking([], []), {})
    figures = {}
    if selection.numbers.size:
        results = Results(folder, selection)
        ranking = rank_contenders(results)
        judged = judge_each_model(folder, selection)
        verdict = verdict_by_model(reach_verdict(results, ranking), judged)
        report = Report(verdict, ranking, build_tables(results, ranking) | tables_by_model(judged, ranking))
        figures = draw_figures(results, ranking.standings)
    if not folder.complete:
        tables = {name: it._replace(caption=f"Partial. {it.caption}") for name, it in report.tables.items()}
        tables["stored"] = stored_table(folder)
        report = Report(mark_partial(report.verdict, folder, selection), report.ranking, tables)
    elif OUTPUTS["tables/stored.tex"].describes(outdated := folder.path / "tables" / "stored.tex"):
        outdated.unlink()
    for figure in figures.values():
        write_text(folder.path / "figures" / f"{figure.name}.svg", figure.svg)
    for table in report.tables.values():
        write_text(folder.path / "tables" / f"{table.name}.tex", latex_table(table))
    page = (
        page_templates()
        .get_template("report.html.j2")
        .render(
            design=folder.design,
            compared=selection.design,
            stored=len(folder.runs),
            partial=not folder.complete,
            kind=folder.design.wording,
            figures=figures,
            replays=replays,
            resamples=RESAMPLES,
            **report._asdict(),
        )
    )
    write_text(folder.path / "report.html", page)
    return report
