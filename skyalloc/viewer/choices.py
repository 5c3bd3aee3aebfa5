"""The allocators and policies that the window's menus offer."""

from collections.abc import Iterable
from dataclasses import replace

from allocation.allocator import ALLOCATORS, Allocator
from sim.scenario.model import POLICIES
from skyalloc.viewer.playback.session import Session
from skyalloc.viewer.playback.worker import Worker
from skyalloc.viewer.ui.wording import short_name

_OWN = "Your own"


class Choices:
    """The bundled ones, and those that the user has named. ``workers`` are where the latter will run."""

    def __init__(self, workers: Iterable[Worker]) -> None:
        self._workers = tuple(workers)
        self._allocators: dict[str, Allocator] = {}
        self._policies: dict[str, str] = {}

    def add(self, choice: object) -> None:
        """Keep an allocator with its settings, or the name of a policy, on offer."""
        if isinstance(choice, Allocator):
            self._allocators[choice.label] = choice
        elif isinstance(choice, str) and choice not in POLICIES:
            self._policies[choice] = _OWN
        for worker in self._workers:
            worker.runs_plugins = bool(self._policies or self._allocators.keys() - ALLOCATORS.keys())

    def own(self, session: Session) -> str:
        """Name the user's own allocator and policies that are in force, if any are."""
        chosen = session.allocator.label, session.chosen("policy"), session.chosen("red_policy")
        names = (name for name in chosen if isinstance(name, str) and name not in ALLOCATORS | POLICIES)
        return " or ".join(dict.fromkeys(map(short_name, names)))

    def allocators(self) -> dict[str, str]:
        """Return a line about each allocator."""
        return {name: _OWN for name in self._allocators if name not in ALLOCATORS} | ALLOCATORS

    def policies(self) -> dict[str, str]:
        """Return a line about each policy."""
        return self._policies | POLICIES

    def allocator(self, name: str, preset: str, budget_of: Allocator) -> Allocator:
        """Return an allocator on another's budget. One that the user has named keeps its settings."""
        named = self._allocators.get(name, Allocator(name))
        return replace(
            named, preset=preset, evaluations=budget_of.evaluations, time_limit=budget_of.time_limit
        )
