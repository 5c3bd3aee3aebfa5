"""The closing summary's second page: blue's policy beside another, over many seeds."""

import math

import numpy as np
from pygame import Rect

from sim.policies.names import policy_label
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import paragraph
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import short_name
from skyalloc.viewer.views.watch.spread_steps import SEEDS, Spreads, spread_steps
from solvers.core.problem import Indices
from userfiles.wording import counted

_COLOURS = (theme.BLUE, theme.PINK)
_FEWEST_TO_JUDGE = 10


class PolicySpreads:
    """Plays blue's policy and its rival from the start, under the choices in force when it is made."""

    def __init__(self, session: Session, dialogs: Dialogs, jobs: Jobs) -> None:
        own = session.chosen("policy")
        policies = own, "instant" if own == "lookahead" else "lookahead"
        choices = {name: session.chosen(name) for name in ("allocator", "red_policy", "threat_model")}
        self.names = [short_name(policy_label(policy)) for policy in policies]
        self.found = Spreads((), done=False)
        self._dialogs, self._jobs = dialogs, jobs
        self._question = session.scenario, policies, choices | {"threat": session.threat}, SEEDS

    @property
    def title(self) -> str:
        """How far it has got."""
        return f"Scores on {len(self.found.scores)} of {SEEDS} seeds"

    def update(self) -> None:
        """Take in the scores that have come, and ask for more."""
        if not self.found.done:
            with self._dialogs.reporting("The policies could not be compared"):
                self.found = self._jobs.trials.answer(self, spread_steps, *self._question) or self.found

    def draw(self, ui: Ui, column: Column) -> None:
        """Draw each policy's scores as bars on one scale, with its mean and what the difference shows."""
        if not self.found.scores:
            paragraph(ui, column, f"Playing {' and '.join(self.names)} on the same luck…")
            return
        scores = np.array(self.found.scores)
        ui.text(verdict(self.names, scores), column.take_last(18, 2), style=theme.Style(12))
        low, span = int(scores.min()), int(np.ptp(scores)) + 1
        counts = np.array([np.bincount(own - low, minlength=span) for own in scores.T])
        words, axis = cells(column.take_last(14, 0), 1, 3)
        ui.text("Score (lower is better)", words, theme.MUTED, theme.SMALL)
        width, height = min(axis.width / span, 70), column.rest.height // 2 - 3
        for step in range(0, span, math.ceil(30 / width)):
            place = Rect(axis.left + (step + 0.5) * width - 15, axis.top, 30, 14)
            ui.text(str(low + step), place, theme.MUTED, theme.SMALL, "centre")
        for index, (name, colour) in enumerate(zip(self.names, _COLOURS, strict=True)):
            label, plot = cells(column.take(height, 3), 1, 3)
            ui.explain(f"spread.{index}", label, f"The mean final score of {name}. Lower is better.")
            lines = Column(label.inflate(0, 34 - label.height))
            ui.text(name, lines.take(17, 0), colour, theme.STRONG)
            ui.text(f"mean {scores[:, index].mean():.2f}", lines.take(17), colour)
            ui.box(Rect(plot.left, plot.bottom, width * span, 1), theme.BORDER)
            for step in np.flatnonzero(counts[index]).tolist():
                count = int(counts[index, step])
                tall = math.ceil((height - 13) * count / counts.max())
                bar = Rect(plot.left + step * width + 1, plot.bottom - tall, max(width - 2, 1), tall)
                ui.box(bar, colour)
                tip = f"{name} scored {low + step} on {counted(count, 'seed')}"
                ui.area(f"spread.{index}.{step}", Rect(bar.left, plot.top, bar.width, height), tip)
                if width >= 20:
                    above = Rect(bar.left, bar.top - 13, bar.width, 13)
                    ui.text(str(count), above, colour, theme.SMALL, "centre")


def verdict(names: list[str], scores: Indices) -> str:
    """Say which of two policies did better, if their paired scores differ by over two standard errors."""
    if len(scores) < _FEWEST_TO_JUDGE:
        return "Each bar counts seeds. There are too few yet to tell the policies apart."
    ahead = scores[:, 1] - scores[:, 0]
    mean, margin = ahead.mean(), 2 * ahead.std(ddof=1) / math.sqrt(len(ahead))
    size = f"{abs(mean):.2f} ± {margin:.2f} fighters a run"
    if abs(mean) <= margin:
        return f"Each bar counts seeds. The means differ by {size}, which may be luck."
    return f"Each bar counts seeds. On the same luck, {names[int(mean < 0)]} is better by {size}."
