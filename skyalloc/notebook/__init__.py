"""Show results in a notebook. The lower layers draw nothing, so their classes get the display from here."""

from allocation.problem import AllocationProblem
from allocation.result import Allocation
from sim.engine.frame import Frame
from sim.engine.summary import Summary
from sim.recording import Recording
from sim.scenario.model import Scenario
from skyalloc.threat_matrices import Threats
from skyalloc.tradeoffs import TradeOff


def _repr_html_(self: object) -> str:
    from skyalloc.notebook.views import view

    return view(self)


def add_displays() -> None:
    """Give each class the method that Jupyter and other notebooks look for."""
    for kind in (Scenario, AllocationProblem, Allocation, Frame, Recording, Summary, Threats, TradeOff):
        kind._repr_html_ = _repr_html_  # type: ignore[union-attr, attr-defined]
