"""Trade-off: threat left against missiles spent, with a point to pick as the engagement's cap."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from allocation.result import Allocation
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.export.offers import Offer, picture_offer, table_offer
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Links, Scene, shots_of
from skyalloc.viewer.panels.figures import PENDING, draw_score
from skyalloc.viewer.panels.moment import draw_moment
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.chart import Chart
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, heading, legend, paragraph
from skyalloc.viewer.ui.widgets import Position, Ui
from skyalloc.viewer.ui.wording import amount
from skyalloc.viewer.view import View
from skyalloc.viewer.views.tradeoff.fronts import Fronts, front_steps
from userfiles.wording import counted


@dataclass(eq=False)
class TradeOffView(View):
    dialogs: Dialogs
    jobs: Jobs

    id, caption, key = "tradeoff", "Trade-off", "5"
    tip = "Threat left against missiles spent"

    def __post_init__(self) -> None:
        self.fronts: Fronts | None = None
        self._asked: object = None

    def enter(self) -> None:
        self.session.studied.begin()
        self._asked = None

    def leave(self) -> None:
        self.session.studied.end()

    def update(self, seconds: float) -> None:
        computation, session = self.jobs.search, self.session
        if self._asked is not None and computation.failed:
            return
        moment = session.tick, session.threat, session.frame.threat_model
        if self._asked is None:
            computation.start(front_steps, session.problem(capped=False), session.seed)
            self._asked = moment
        elif not computation.busy and moment != self._asked:
            computation.advance(session.problem(capped=False))
            self._asked = moment
        elif not computation.busy and self.fronts is not None and not self.fronts.complete:
            computation.advance()
        with self.dialogs.reporting("The trade-off could not be worked out"):
            self.fronts = computation.collect() or self.fronts

    def scene(self) -> Scene:
        scene = super().scene()
        scene.links = [Links(shots_of(self._picked(self.fronts)), theme.BLUE)] if self.fronts else []
        return scene

    def offers(self) -> Iterator[Offer]:
        if self.fronts is not None:
            header = "missiles", "qicca", "exact", "proven"
            yield table_offer(
                "Front", "The threat left by each number of missiles", header, partial(self.rows, self.fronts)
            )
            yield picture_offer("Chart", self.draw_drawer)

    def draw_side(self, ui: Ui, column: Column) -> None:
        fronts, cap = self.fronts, self.session.salvo
        draw_moment(ui, column, self.session, self.dialogs)
        if fronts is None:
            draw_score(ui, column, "One salvo", None, None)
            failed = self.jobs.search.failed
            paragraph(ui, column, "There is no trade-off to show." if failed else "Preparing QICCA…")
            return
        salvo, change = self._salvo(fronts), partial(self.session.change, "salvo")
        about = f"One salvo of {counted(salvo, 'missile')}"
        draw_score(ui, column, about, self._picked(fronts), fronts.exact.get(salvo))
        heading(ui, column, "Missiles to spend")
        fewer, count, more, lift = cells(column.take(28), 1, 3, 1, 3)
        ui.button("cap.fewer", fewer, "−", partial(change, salvo - 1), enabled=salvo > 0)
        ui.text(f"{salvo} of {fronts.problem.shots}", count, style=theme.STRONG, align="centre")
        ui.button("cap.more", more, "+", partial(change, salvo + 1), enabled=salvo < fronts.problem.shots)
        ui.button("cap.lift", lift, "Lift the cap", partial(change, None), enabled=cap is not None)
        if cap is None:
            advice = "Pick a point on the chart to cap the missiles that blue spends from this moment on."
        elif self.session.still:
            advice = "The map shows the plan for this cap, which the other views now keep to."
        elif self.session.live:
            advice = f"From this moment on, blue spends at most {counted(cap, 'more missile')}."
        else:
            advice = "The map shows the plan for this cap. The recording itself does not change."
        paragraph(ui, Column(column.take(38, 0)), advice, theme.MUTED if cap is None else theme.GOLD)
        share = PENDING if fronts.share is None else f"{np.floor(fronts.share * 1e4) / 1e4:.2%}"
        ui.text(
            f"QICCA reaches {share} of the exact hypervolume.", column.take_last(16), theme.MUTED, theme.SMALL
        )
        heading(ui, column, "What each missile buys")
        self._draw_table(ui, column, fronts)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        row = drawer_title(ui, column, "Threat left, against missiles spent")
        legend(ui, row, [("QICCA", theme.BLUE), ("exact front", theme.GOOD), ("picked", theme.GOLD)])
        if (fronts := self.fronts) is None:
            return
        most = fronts.problem.shots
        chart = Chart(ui, column.rest, (-0.5, most + 0.5), (0, max(1.1 * fronts.problem.value.sum(), 1e-3)))

        def salvo_at(pointer: Position) -> int:
            return min(max(round(chart.x_at(pointer[0])), 0), most)

        def pick(pointer: Position) -> None:
            if salvo_at(pointer) != self.session.salvo:
                self.session.change("salvo", salvo_at(pointer))

        def places(front: dict[int, Allocation]) -> np.ndarray:
            return chart.points(list(front), [plan.objective for plan in front.values()])

        tip = f"Cap blue at {counted(salvo_at(ui.pointer), 'missile')}"
        ui.area("front", chart.rect, tip, press=pick, drag=pick)
        picked = chart.points(self._salvo(fronts), self._picked(fronts).objective)[0]
        ui.line(theme.mix(theme.GOLD, 0.5), (picked[0], chart.rect.top), (picked[0], chart.rect.bottom))
        if fronts.complete:
            ui.path(theme.GOOD, places(fronts.exact), 2)
        else:  # a line across unsolved salvos would pass above QICCA's points, as if they beat the optimum
            for place in places(fronts.exact):
                ui.circle(theme.GOOD, place, 3)
        for place in places(fronts.found):
            ui.circle(theme.BLUE, place, min(max(0.25 * chart.rect.width / (most + 1), 1.5), 4))
        ui.circle(theme.GOLD, picked, 8, 2)

    def rows(self, fronts: Fronts) -> Iterator[tuple[int, float, float | None, bool | None]]:
        """Yield each salvo, QICCA's threat left, the exact solver's if known, and whether that is proven."""
        for salvo in range(fronts.problem.shots + 1):
            exact = fronts.exact.get(salvo)
            found = self._picked(fronts, salvo).objective
            yield (
                (salvo, found, exact.objective, exact.proven_optimal) if exact else (salvo, found, None, None)
            )

    def _salvo(self, fronts: Fronts) -> int:
        cap = self.session.salvo
        return fronts.problem.shots if cap is None else min(cap, fronts.problem.shots)

    def _picked(self, fronts: Fronts, salvo: int | None = None) -> Allocation:
        """Return QICCA's best plan within a salvo. The front leaves out those that gain nothing."""
        most = self._salvo(fronts) if salvo is None else salvo
        return fronts.found[max(spent for spent in fronts.found if spent <= most)]

    def _draw_table(self, ui: Ui, column: Column, fronts: Fronts) -> None:
        header = column.take(16, 2)
        rows = ui.scrolled("salvos", column.rest, fronts.problem.shots + 1, 20)
        header.width = rows[0][1].width if rows else header.width
        for cell, title in zip(
            cells(header.inflate(-12, 0), 1, 1, 1, 1), ("Missiles", "QICCA", "Exact", "Last one"), strict=True
        ):
            ui.text(title, cell, theme.MUTED, theme.SMALL, "right")
        for salvo, row in rows:
            pointed = ui.area(
                f"salvo.{salvo}", row, release=lambda _, n=salvo: self.session.change("salvo", n)
            )
            if pointed or salvo == self._salvo(fronts):
                ui.box(row, theme.CARD if pointed else theme.CONTROL, radius=4)
            left, exact = self._picked(fronts, salvo).objective, fronts.exact.get(salvo)
            gain = f"−{amount(self._picked(fronts, salvo - 1).objective - left)}" if salvo else ""
            words = str(salvo), amount(left), PENDING if exact is None else amount(exact.objective), gain
            colours = theme.TEXT, theme.BLUE, theme.GOOD, theme.MUTED
            for cell, word, colour in zip(
                cells(row.inflate(-12, 0), 1, 1, 1, 1), words, colours, strict=True
            ):
                ui.text(word, cell, colour, align="right")
