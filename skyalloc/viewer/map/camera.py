"""The one mapping between kilometres and points on the screen."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from pygame import Rect

from solvers.core.problem import Array

_ZOOM_LIMITS = (1e-3, 200.0)
_MARGIN = (130, 104)
_HEADROOM = 10
"""The subject sits this much below the middle, clear of the switches along the top."""


@dataclass
class Camera:
    """North is up and ``zoom`` is points per kilometre. It frames its subject until the user moves it."""

    rect: Rect = field(default_factory=lambda: Rect(0, 0, 1, 1))
    centre_km: Array = field(default_factory=lambda: np.zeros(2))
    zoom: float = 1.0
    following: bool = True

    def to_screen(self, km: ArrayLike) -> Array:
        """Return the screen positions of one point or many."""
        return (np.asarray(km) - self.centre_km) * (self.zoom, -self.zoom) + self.rect.center

    def to_world(self, points: ArrayLike) -> Array:
        """Return the kilometres east and north of one screen position or many."""
        return (np.asarray(points) - np.array(self.rect.center)) / (self.zoom, -self.zoom) + self.centre_km

    def frame(self, km: Array, covered: int = 0) -> None:
        """Take the closest view that holds the (n, 2) points, below any ``covered`` points at the top."""
        low, high = km.min(axis=0), km.max(axis=0)
        room = np.maximum(np.subtract(self.rect.size, _MARGIN) - (0, covered), 40)
        self.zoom = float(np.clip((room / np.maximum(high - low, 30.0)).min(), *_ZOOM_LIMITS))
        self.centre_km = (low + high) / 2 + (0, (_HEADROOM + covered / 2) / self.zoom)

    def pan(self, across: float, down: float) -> None:
        """Slide the map by a distance on the screen."""
        self.following = False
        self.centre_km = self.centre_km - np.array([across, -down]) / self.zoom

    def zoom_by(self, factor: float, about: ArrayLike | None = None) -> None:
        """Zoom, keeping the ground under the screen position ``about`` where it is."""
        self.following = False
        pivot = self.rect.center if about is None else about
        before = self.to_world(pivot)
        self.zoom = float(np.clip(self.zoom * factor, *_ZOOM_LIMITS))
        self.centre_km = self.centre_km + before - self.to_world(pivot)
