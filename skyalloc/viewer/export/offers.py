"""The files that each view of one moment can be exported as."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pygame import Surface

from sim.threat.matrices import frame_threats
from skyalloc.viewer.export.clip import picture_of
from skyalloc.viewer.export.study import MATRIX, STUDY, matrix_text, write_study
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.views.explain import ExplainView
from skyalloc.viewer.views.race import RaceView
from skyalloc.viewer.views.search import SearchView
from skyalloc.viewer.views.tradeoff import TradeOffView
from skyalloc.viewer.views.view import View
from userfiles.atomic import replacing, write_text
from userfiles.csv_writer import write_rows
from userfiles.overwrite import PNG, FileKind, csv_kind

_PICTURE_SIZE, _PICTURE_SCALE = (1600, 900), 1.6
_RESULTS = (
    "label allocator preset settings seed objective feasible gap reference hit evaluations moves seconds"
)
_PLAN = "shooter", "target"
_HEAT_MAP = FileKind("an exported heat map", rb"shooter,[^\n]*,missiles\r?\n")

Rows = Callable[[], Iterable[Iterable[object]]]


class Offer(NamedTuple):
    """One file that can be saved. ``write`` takes what the view holds at the time of saving."""

    name: str
    about: str
    ending: str
    kind: FileKind
    write: Callable[[Path], object]


def offers_of(view: View) -> list[Offer]:
    """Return what a view has to export by now. A view of the whole run has nothing of its own."""
    problem = view.session.problem() if isinstance(view, ExplainView | RaceView) else None
    if problem is not None and not problem.kill_probability.size:
        return []
    if isinstance(view, RaceView):
        return list(_race(view))
    if isinstance(view, SearchView):
        return list(_search(view))
    if isinstance(view, TradeOffView):
        return list(_trade_off(view))
    return list(_explain(view)) if isinstance(view, ExplainView) else []


def _table(name: str, about: str, header: Sequence[str], rows: Rows, kind: FileKind | None = None) -> Offer:
    kind = kind or csv_kind(f"a file that Export wrote as {name}", header)
    return Offer(name, about, ".csv", kind, lambda path: write_rows(path, header, rows(), mark=True))


def _picture(name: str, draw: Callable[[Ui, Column], object]) -> Offer:
    def write(path: Path) -> None:
        ui = Ui(Surface(_PICTURE_SIZE), _PICTURE_SCALE)
        ui.surface.fill(theme.PANEL)
        draw(ui, Column(ui.rect.inflate(-40, -32)))
        with replacing(path) as scratch:
            picture_of(ui.surface).save(scratch, "PNG")

    return Offer(name, "A picture of the chart", ".png", PNG, write)


def _race(view: RaceView) -> Iterator[Offer]:
    def curves() -> Iterator[Iterable[object]]:
        for index, spread in view.spreads.items():
            for evaluations, *levels in zip(*spread, strict=True):
                feasible = (level if level < float("inf") else None for level in levels)
                yield view.name(index), len(view.finishes[index]), int(evaluations), *feasible

    if view.finishes:
        so_far = "" if view.done else " so far"
        yield _table("Results", f"A row for each allocator and seed{so_far}", _RESULTS.split(), view.results)
        header = "label", "seeds", "evaluations", "lower_quartile", "median", "upper_quartile"
        yield _table("Curves", f"Each allocator's median and band{so_far}", header, curves)
        yield _picture("Chart", view.draw_picture)
    entrants = {view.name(index): allocator for index, allocator in enumerate(view.entrants)}
    problem = view.session.problem()
    save = partial(write_study, problem=problem, entrants=entrants, seeds=view.seeds, evaluations=view.budget)
    yield Offer("Study", "This race for 'skyalloc batch', with its matrix beside it", ".yaml", STUDY, save)


def _search(view: SearchView) -> Iterator[Offer]:
    if view.stepping and (shown := view.stepper.step):
        yield _table("Plan", "The plan that this step shows", _PLAN, lambda: shown.shots)
    if view.stepping or view.progress is None:
        return
    best = view.progress.best
    steps = [(step.evaluations, step.objective, not step.violation) for step in best.history]
    if not steps or steps[-1][0] < best.evaluations:
        steps.append((best.evaluations, best.objective, best.feasible))
    so_far = "" if view.progress.done else " so far"
    header = "evaluations", "objective", "feasible"
    yield _table("Curve", f"The score of each better plan{so_far}", header, lambda: steps)
    about = f"The best plan{so_far}, for 'skyalloc score'"
    yield _table("Plan", about, _PLAN, lambda: best.problem.pairs(best.plan))
    yield _picture("Chart", view.draw_drawer)


def _trade_off(view: TradeOffView) -> Iterator[Offer]:
    if view.fronts is not None:
        header = "missiles", "qicca", "exact", "proven"
        yield _table(
            "Front", "The threat left by each number of missiles", header, partial(view.rows, view.fronts)
        )
        yield _picture("Chart", view.draw_drawer)


def _explain(view: ExplainView) -> Iterator[Offer]:
    problem, frame = view.session.problem(), view.session.frame
    rows: list[Sequence[object]]
    if view.attacker == "blue":
        header, about = problem.targets, "Blue's kill probabilities, with the values and limits"
        pairs = zip(problem.shooters, problem.kill_probability, problem.stock, strict=True)
        rows = [(name, *chances, stock) for name, chances, stock in pairs]
        rows += [(key, *getattr(problem, key), None) for key in ("value", "min_shots", "max_shots")]
    else:
        header, about = problem.shooters, "The threat of each red fighter to each blue one"
        threats = frame_threats(frame, view.session.threat)[1][frame.red.alive][:, frame.blue.alive]
        pairs = zip(problem.targets, threats, frame.red.missiles[frame.red.alive], strict=True)
        rows = [(name, *chances, stock) for name, chances, stock in pairs]
    yield _table("Matrix", about, ("shooter", *header, "missiles"), lambda: rows, _HEAT_MAP)
    about = "Blue's whole problem, for 'skyalloc allocate'"
    yield Offer("Problem", about, ".json", MATRIX, partial(write_text, text=matrix_text(problem)))
