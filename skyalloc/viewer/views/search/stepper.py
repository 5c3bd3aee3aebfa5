"""Step through a method one operator at a time, beside its pseudo-code."""

from dataclasses import dataclass
from functools import partial

from pygame import Rect

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem
from allocation.steps.step import LAST, PURPOSES, Step, Wanted, worded
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Links, Shots
from skyalloc.viewer.panels.dial import draw_dial
from skyalloc.viewer.panels.matrix import Matrix
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, legend, line_height, paragraph
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.views.search.step_panels import draw_code, draw_genes, draw_offers, draw_ranking
from skyalloc.viewer.views.search.stepping import operator_steps

_PLAY_SECONDS = 1.5
_SCORES = (
    "A plan that keeps its limits is judged by f, the threat left with any cost. One that does not is judged "
    "by G, the missiles by which it misses them. Lower is better."
)
_SENTENCE_LINES = 5
_ROOMY = 480  # points of the side panel, from which the type is of full size


@dataclass(eq=False)
class Stepper:
    """Asks the worker for the ``wanted`` step, and shows the newest ``step`` that has come."""

    session: Session
    dialogs: Dialogs
    jobs: Jobs

    def __post_init__(self) -> None:
        self.step: Step | None = None
        self.wanted = Wanted()
        self.playing = False
        self._question: object = None
        self._run: object = None
        self._asked: Wanted | None = None
        self._matrix: Matrix | None = None
        self._shown_for = 0.0

    def resume(self) -> None:
        """Ask afresh for the step on show, since another view may have used the worker."""
        self._asked = None

    def update(self, seconds: float, problem: AllocationProblem, allocator: Allocator, seed: int) -> None:
        """Follow a run, from its first step whenever the moment, the allocator or the seed changes."""
        computation, question = self.jobs.search, (problem, allocator, seed)
        if (run := (self.session.tick, allocator, seed)) != self._run:
            self._run, self._question, self.step, self.wanted = run, None, None, Wanted()
        # The opening problem is posed again when the first tick comes, which must not lose the place.
        if question != self._question:
            self._question, self._asked = question, None
            self._matrix = Matrix(
                problem.shooters, problem.targets, problem.kill_probability, problem.value, problem.cost
            )
        self._shown_for += seconds
        if self.playing and self.step and self._shown_for >= _PLAY_SECONDS and not computation.busy:
            self.move(1)
            self.playing = self.step.plan is None
        if self._asked is None:
            self._asked = self.wanted
            computation.start(operator_steps, *question, self.wanted)
        elif self.step is not None and self.wanted != self._asked and not computation.busy:
            self._asked = self.wanted
            computation.advance(self.wanted)
        with self.dialogs.reporting("The search has stopped"):
            # Cleared first, so that a search that fails is not asked to go on.
            before, self.step = self.step, None
            step = computation.collect()
            self.step = step or before
            if step is not None and self.wanted == self._asked:
                self.wanted = self._asked = self.wanted._replace(number=step.number, generation=None)
                self._shown_for = 0.0

    def move(self, steps: int) -> None:
        """Go forward or back by some operators."""
        self.go_to(self.wanted.number + steps, self.wanted.generation)

    def go_to(self, number: int, generation: int | None = None) -> None:
        """Go to a step by its number from 0, counted from the start or from that of a generation."""
        self.playing = False
        self.wanted = self.wanted._replace(
            number=number if generation else max(number, 0), generation=generation
        )

    def follow(self, **chosen: int | None) -> None:
        """Keep to an ``individual`` or a ``missile``. None lets each step choose."""
        self.wanted = self.wanted._replace(**chosen)  # type: ignore[arg-type]

    def toggle(self) -> None:
        """Take the steps unaided, or stop. At the end it begins again."""
        if self.step is not None and self.step.plan is not None:
            self.go_to(0)
        self.playing, self._shown_for = not self.playing, _PLAY_SECONDS / 2

    def links(self) -> list[Links]:
        """Return the plan in hand, with the shots that this step has made and dropped."""
        if self.step is None:
            return []
        now, before = Shots(self.step.shots), Shots(self.step.before)
        made = now - before
        followed = Shots([self.step.pair] if self.step.pair else [])  # type: ignore[list-item]
        return [
            Links(before - now, theme.FAINT, dashed=True),
            Links((now & before) - (followed - made)),
            Links(made - followed, theme.GOOD, 2),
            Links(followed, theme.GOLD, 2, dashed=not followed & now),
        ]

    def keys(self) -> dict[str, Action]:
        """Return the shortcuts."""
        return {
            "left": partial(self.move, -1),
            "right": partial(self.move, 1),
            "shift+left": partial(self._leap, -1),
            "shift+right": partial(self._leap, 1),
            "n": partial(self._leap, 1),
            "home": partial(self.go_to, 0),
            "end": partial(self.go_to, LAST),
            "up": partial(self._shift, "missile", -1),
            "down": partial(self._shift, "missile", 1),
            "page up": partial(self._shift, "individual", -1),
            "page down": partial(self._shift, "individual", 1),
            "escape": partial(self.follow, individual=None, missile=None),
        }

    def draw_side(self, ui: Ui, column: Column) -> None:
        """Draw the buttons, the pseudo-code, the sentence and a picture of the step."""
        step, roomy = self.step, column.rest.height >= _ROOMY
        self.draw_buttons(ui, column.take(28, 4))
        row = column.take(16, 4)
        if step is None:
            ui.text("Preparing…", row, theme.MUTED, theme.SMALL)
            return
        working = self.wanted.number == LAST and self.jobs.search.busy
        ui.text("Running to the end…" if working else self.place(step), row, theme.MUTED, theme.SMALL)
        if step.best is not None:
            used = ui.text(f"best so far: {worded(step.best)}", row, theme.GOOD, theme.SMALL, "right")
            ui.area("steps.best", used, _SCORES)
        draw_code(ui, column, step, 16 if roomy else 14)
        style = theme.BODY if roomy else theme.SMALL
        lines = ui.wrap(step.sentence, column.rest.width, style)
        words = Column(column.take(max(len(lines), _SENTENCE_LINES) * line_height(style)))
        for line in lines:
            ui.text(line, words.take(line_height(style), 0), theme.TEXT, style)
        if step.dial is not None:
            draw_dial(ui, column.rest, step.dial)
            return
        if step.offers:
            draw_offers(ui, column, step)
        for note in (PURPOSES[step.operator], *[_SCORES] * (step.best is not None)):
            if len(ui.wrap(note, column.rest.width, style)) * line_height(style) <= column.rest.height:
                paragraph(ui, column, note, style=style)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        """Draw the followed individual's genes, the population's ranking and the table."""
        step = self.step
        if step is None or self._matrix is None:
            return
        keys = [("followed", theme.GOLD), ("new", theme.GOOD), ("dropped", theme.FAINT)]
        row = drawer_title(ui, column, step.caption)
        if (self.wanted.individual, self.wanted.missile) != (None, None):
            chip = Rect(row.topleft, (64, 20))
            tip = "Let each step pick the individual and the missile that it acts on (Esc)"
            ui.button("steps.let_go", chip, "Let go", self.keys()["escape"], tip=tip, kind="chip")
        if row.width > 320:
            legend(ui, row, keys)
        if step.rows:
            genes, ranking = cells(column.take(60, 4), 3.4, 1, gap=14)
            draw_genes(ui, genes, step, lambda missile: self.follow(missile=missile))
            draw_ranking(ui, ranking, step, lambda individual: self.follow(individual=individual))
        totals = {"Left": step.left} if column.rest.height >= 80 + 15 * len(self._matrix.blue) else None
        self._matrix.draw(ui, column.rest, Shots(step.shots), step.pair, _ignore, _ignore, totals)

    def place(self, step: Step) -> str:
        """Say how far into the search a step is."""
        unit = "generation" if step.best or step.population else "shot"
        return f"Step {step.number + 1:,}" + f"  ·  {unit} {step.generation:,}" * bool(step.generation)

    def draw_buttons(self, ui: Ui, row: Rect) -> None:
        """Draw the buttons that go back and on."""
        keys, step = self.keys(), self.step
        begun, going = step is not None and step.number > 0, step is not None and step.plan is None
        buttons = (
            ("first", "|‹", "home", begun, "The first step (Home)"),
            ("earlier", "«", "shift+left", begun, "A generation back (Shift+←)"),
            ("back", "‹ Back", "left", begun, "One operator back (←)"),
            ("next", "Next ›", "right", going, "One operator on (→)"),
            ("later", "»", "shift+right", going, "The next generation (Shift+→)"),
            ("last", "›|", "end", going, "The end of the search (End)"),
        )
        *places, play = cells(row, 1, 1, 2.1, 2.1, 1, 1, 1.9, gap=4)
        for (name, text, key, enabled, tip), rect in zip(buttons, places, strict=True):
            kind = "primary" if name == "next" else "plain"
            ui.button(f"steps.{name}", rect, text, keys[key], enabled=enabled, tip=tip, kind=kind)
        ui.button("steps.play", play, "Pause" if self.playing else "Play", self.toggle, tip="Space")

    def _leap(self, generations: int) -> None:
        if self.step is not None:
            now = self.step.generation if self.wanted.generation is None else self.wanted.generation
            self.go_to(0, max(now + generations, 0))

    def _shift(self, what: str, by: int) -> None:
        if self.step is not None and self.step.rows:
            count = self.step.population if what == "individual" else len(self.step.rows[0].words)
            now = getattr(self.wanted, what)
            self.follow(**{what: ((getattr(self.step, what) if now is None else now) + by) % count})


def _ignore(shooter: str, target: str) -> None:
    """Take a click on the table, which only shows the plan."""
