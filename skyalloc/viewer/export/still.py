"""One frame's map as an array of pixels, with no window."""

from collections import Counter

import numpy as np
import pygame
from numpy.typing import NDArray

from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.scenario.model import Scenario
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.drawing import draw_scene
from skyalloc.viewer.map.scene import Layers, Links, Scene
from skyalloc.viewer.run.timeline import positions
from skyalloc.viewer.ui.painter import Painter


def map_pixels(scenario: Scenario, frame: Frame, size: tuple[int, int]) -> NDArray[np.uint8]:
    """Return (height, width, 3) pixels. The view holds the opening positions and the present ones."""
    pygame.font.init()
    painter = Painter(pygame.Surface(size), 1.0)
    camera = Camera(painter.rect)
    opening = [Fleet.from_side(side).position_km for side in scenario.sides.values()]
    camera.frame(np.vstack([*opening, positions(frame)]))
    links = [Links(Counter((intent.shooter, intent.target) for intent in frame.intents))]
    scene = Scene(scenario, frame, frame, frame.threat, recent=list(frame.events), links=links)
    draw_scene(painter, camera, scene, Layers())
    return pygame.surfarray.array3d(painter.surface).swapaxes(0, 1).copy()
