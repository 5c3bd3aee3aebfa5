"""The pictures of a clip: the map under a caption with the clock and the score."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pygame
from PIL import Image
from pygame import Rect, Surface

from sim.engine.frame import Frame
from sim.engine.summary import ending
from sim.threat.model import BUILT_IN
from skyalloc.viewer.jobs.computations import optimum
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.drawing import draw_scene
from skyalloc.viewer.map.scene import Layers, Scene
from skyalloc.viewer.panels.figures import NONE, optimum_figure
from skyalloc.viewer.run.timeline import Timeline, positions
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.wording import amount, short_name
from userfiles.errors import InputError
from userfiles.wording import clock


@dataclass(frozen=True)
class ClipSettings:
    """What a clip shows. ``speed`` is simulated seconds to a second of the clip."""

    size: tuple[int, int] = (960, 540)
    speed: float = 10.0
    start_s: float = 0.0
    end_s: float | None = None
    layers: Layers = field(default_factory=Layers)


def picture_of(surface: Surface) -> Image.Image:
    """Return a surface as a Pillow image."""
    return Image.frombytes("RGB", surface.size, pygame.image.tobytes(surface, "RGB"))


class Clip:
    """Draws a timeline with a camera that stands still and holds the whole run."""

    def __init__(self, timeline: Timeline, settings: ClipSettings) -> None:
        pygame.font.init()
        self._timeline, self._settings = timeline, settings
        self._painter = Painter(Surface(settings.size), min(settings.size[0] / 860, settings.size[1] / 480))
        self._optimum = lru_cache(maxsize=1)(optimum)
        last = len(timeline) - 1
        self.end_s = min(timeline[last].time_s, np.inf if settings.end_s is None else settings.end_s)
        if settings.start_s > self.end_s:
            raise InputError(
                f"there is nothing to show from {settings.start_s:g} s: the end is at {self.end_s:g} s"
            )
        rect = self._painter.rect
        self._camera = Camera(Rect(0, 52, rect.width, rect.height - 52))
        self._camera.frame(np.vstack([positions(timeline[last * n // 8]) for n in range(9)]))

    def count(self, rate: int) -> int:
        """Return how many pictures make the clip last as long as its speed says."""
        return max(1, round((self.end_s - self._settings.start_s) / self._settings.speed * rate))

    def pictures(self, rate: int) -> Iterator[Image.Image]:
        """Yield ``rate`` pictures for each second. The last always shows the end."""
        times = self._settings.start_s + np.arange(self.count(rate) - 1) * self._settings.speed / rate
        for time_s in (*times.tolist(), self.end_s):
            yield self.picture(time_s, f"{self._settings.speed:g}× real time")

    def picture(self, time_s: float, note: str = "") -> Image.Image:
        """Draw one moment."""
        painter, timeline = self._painter, self._timeline
        scene = Scene.at(timeline, min(round(time_s / timeline.scenario.tick_s, 6), len(timeline) - 1))
        draw_scene(painter, self._camera, scene, self._settings.layers)
        band = Rect(0, 0, painter.rect.width, 52)
        painter.box(band, theme.PANEL)
        frame = scene.frame
        note = ending(frame.outcome) if frame.finished else note
        names = f"{short_name(frame.policy)} · {short_name(frame.allocator)} {frame.preset}"
        model = "" if frame.threat_model == BUILT_IN else short_name(frame.threat_model).rpartition(":")[2]
        entries = [
            (" · ".join(filter(None, (model, names, note))), timeline.scenario.name, theme.TEXT),
            ("Time", clock(scene.time_s), theme.TEXT),
            *(
                (side.title(), f"{f.survivors}/{len(f)}", theme.SIDES[side])
                for side, f in frame.fleets.items()
            ),
            *self._scores(frame),
        ]
        for cell, (name, value, colour) in zip(
            cells(band.inflate(-28, -14), 11.5, 2.1, 2.4, 2.8, 3, 4.2), entries, strict=True
        ):
            lines = Column(cell)
            painter.text(name, lines.take(15, 1), theme.MUTED, theme.SMALL)
            painter.text(value, lines.rest, colour, theme.TITLE)
        return picture_of(painter.surface)

    def _scores(self, frame: Frame) -> list[tuple[str, str, theme.Colour]]:
        """Return the threat left and the optimum, which is named by the matrix that it is about."""
        plan, matrix = frame.allocation, (frame.matrix or "instant").title()
        if not (frame.blue.survivors and frame.red.survivors):
            left = NONE if frame.red.survivors else amount(0)
            return [("Threat left", left, theme.TEXT), (f"{matrix} optimum", NONE, theme.FAINT)]
        name, value, colour = optimum_figure(self._optimum(plan.problem))
        own = (
            ("Plan", "infeasible", theme.RED)
            if frame.broke_limits
            else ("Threat left", amount(plan.objective), theme.TEXT)
        )
        return [own, (f"{matrix} {name.split()[-1]}", value, colour)]
