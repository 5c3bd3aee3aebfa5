"""Fly: the student's plan played out, and its results over many seeds beside the optimum's."""

from dataclasses import dataclass, field
from functools import partial

from pygame import Rect

from skyalloc.course.practice.flight import SEEDS, Comparison, PlanPolicy, compare_plans
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.panels.engagement import EngagementView
from skyalloc.viewer.routes import FlyPlan
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.chart import Chart
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, heading, legend, paragraph, passage, table_row
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.view import Need
from userfiles.wording import counted

_SHARES = (5.5, 2, 2.3)


@dataclass
class Memory:
    """The plan that is being flown, and blue's policy to go back to afterwards."""

    pairs: list[tuple[str, str]] = field(default_factory=list)
    policy_before: object = None


@dataclass(eq=False)
class FlyView(EngagementView):
    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    navigation: Navigation
    memory: Memory = field(default_factory=Memory)

    id, caption = "fly", "Fly"
    needs = Need.PROBLEM | Need.SCENARIO | Need.LIVE_RUN | Need.NO_TEST
    parent = "practice"
    shows_restart = True
    tallest_drawer = 300

    def __post_init__(self) -> None:
        self.results: Comparison | None = None

    def take(self, request: FlyPlan) -> None:
        self.memory.pairs, self.memory.policy_before = request.pairs, self.session.chosen("policy")
        self.run.start_over(PlanPolicy(request.pairs))
        self.run.session.play()
        self.camera.following = True

    def leave(self) -> None:
        self.run.session.start_over(self.memory.policy_before)

    def update(self, seconds: float) -> None:
        question = self.session.scenario, self.memory.pairs, None, SEEDS, self.threat_model
        with self.dialogs.reporting("The plans could not be compared"):
            self.results = self.jobs.trials.answer(question, compare_plans, *question)

    def keys(self) -> dict[str, Action]:
        return {"escape": partial(self.navigation.show, "practice"), "n": self._next_seed}

    def draw_side(self, ui: Ui, column: Column) -> None:
        back, again = cells(column.take(28), 3, 2)
        ui.button("fly.back", back, "‹ Back to my plan", self.keys()["escape"], kind="primary", tip="Esc")
        ui.button("fly.seed", again, "Next seed", self._next_seed, tip="Watch it again with other luck (N)")
        results = self.results
        so_far = f"{results.seeds} of " if results and results.seeds < SEEDS else ""
        heading(ui, column, f"Over {so_far}{SEEDS} seeds, on the same luck")
        if results is None:
            paragraph(ui, column, "Flying both plans…")
        else:
            table_row(
                ui, column.take(16, 2), ("Mean", "Your plan", "Optimum"), _SHARES, theme.MUTED, theme.SMALL
            )
            for row in results.rows:
                table_row(ui, column.take(20, 0), row, _SHARES)
            column.take(0)
            passage(
                ui,
                "verdict",
                column,
                f"{results.verdict}\n{results.note}",
                column.rest.height - 190,
                theme.GOLD,
            )
        ending = f": {self.session.timeline.summary().ending}" if self.session.at_end else ""
        heading(ui, column, f"Seed {self.session.seed}{ending}")
        self.draw_forces(ui, column)
        self.draw_log(ui, column)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        row = drawer_title(ui, column, "Red fighters left, by per cent of seeds")
        legend(ui, row, [("your plan", theme.BLUE), ("optimum", theme.GOOD)])
        if self.results is None:
            ui.text("Flying both plans…", column.rest, theme.MUTED, align="centre")
            return
        bars = self.results.histogram
        tallest = 100 * max(max(shares) for _, *shares in bars)
        chart = Chart(ui, column.rest, (bars[0][0] - 0.5, bars[-1][0] + 0.5), (0, 1.15 * tallest))
        width = max(1, min(60, round(0.36 * chart.rect.width / len(bars))))
        for left, *shares in bars:
            for share, colour, offset in zip(shares, (theme.BLUE, theme.GOOD), (-width - 1, 1), strict=True):
                across, top = chart.points(left, 100 * share)[0].round().tolist()
                bar = Rect(across + offset, top, width, chart.rect.bottom - top)
                ui.box(bar, colour)
                ui.area(
                    f"bar.{left}.{offset}",
                    bar,
                    f"{counted(left, 'red fighter')} left on {share:.1%} of seeds",
                )
                if width >= 34:
                    ui.text(
                        f"{share:.0%}", Rect(bar.left, top - 15, width, 14), colour, theme.SMALL, "centre"
                    )

    def _next_seed(self) -> None:
        self.navigation.restart(self.session.seed + 1)
