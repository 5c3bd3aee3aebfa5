"""The allocators, policies and threat models that the window's menus offer."""

from collections.abc import Iterable
from dataclasses import replace

from allocation.allocator import ALLOCATORS, Allocator
from sim.scenario.model import POLICIES
from sim.threat.model import BUILT_IN, KONG, ThreatModel
from skyalloc.viewer.jobs.worker import Worker
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui.wording import short_name

_OWN = "Your own"


class Choices:
    """The bundled ones, and those that the user has named. ``workers`` are where the latter will run."""

    def __init__(self, workers: Iterable[Worker]) -> None:
        self._workers = tuple(workers)
        self._allocators: dict[str, Allocator] = {}
        self._policies: dict[str, str] = {}
        self._threat_models: dict[str, ThreatModel] = {}

    def add(self, choice: object) -> None:
        """Keep an allocator with its settings, the name of a policy, or a threat model, on offer."""
        if isinstance(choice, Allocator):
            self._allocators[choice.label] = choice
        elif isinstance(choice, ThreatModel) and not choice.built_in:
            self._threat_models[choice.label] = choice
        elif isinstance(choice, str) and choice not in POLICIES:
            self._policies[choice] = _OWN
        own = self._policies or self._threat_models or self._allocators.keys() - ALLOCATORS.keys()
        for worker in self._workers:
            worker.runs_plugins = bool(own)

    def own(self, session: Session) -> str:
        """Name the user's own allocator, policies and threat model that are in force, if any are."""
        chosen = session.allocator.label, session.chosen("policy"), session.chosen("red_policy")
        names = [name for name in chosen if isinstance(name, str) and name not in ALLOCATORS | POLICIES]
        if not (model := session.chosen("threat_model")).built_in:
            names.append(model.label)
        return " or ".join(dict.fromkeys(map(short_name, names)))

    def allocators(self) -> dict[str, str]:
        """Return a line about each allocator."""
        return {name: _OWN for name in self._allocators if name not in ALLOCATORS} | ALLOCATORS

    def policies(self) -> dict[str, str]:
        """Return a line about each policy."""
        return self._policies | POLICIES

    def threat_models(self) -> dict[str, str]:
        """Return a line about each threat model."""
        return dict.fromkeys(self._threat_models, _OWN) | {BUILT_IN: "Eq. 20 of Kong 2015"}

    def threat_model(self, name: str) -> ThreatModel:
        """Return the threat model that a menu names. Its code is not loaded."""
        return KONG if name == BUILT_IN else self._threat_models.get(name, ThreatModel(name))

    def allocator(self, name: str, preset: str, budget_of: Allocator) -> Allocator:
        """Return an allocator on another's budget. One that the user has named keeps its settings."""
        named = self._allocators.get(name, Allocator(name))
        return replace(
            named, preset=preset, evaluations=budget_of.evaluations, time_limit=budget_of.time_limit
        )
