"""Run a population method with an observer, and keep what it reported around one step."""

from array import array
from collections import deque
from types import SimpleNamespace
from typing import Any

import numpy as np

from allocation.allocator import Allocator
from allocation.heuristics.run import HeuristicRun
from allocation.problem import AllocationProblem
from solvers.core.problem import Mask

MOST_BYTES = 32_000_000
"""What the kept moments may hold. A step that has been dropped is reached by running again from the seed."""

_MOST_MOMENTS = 2000
_BOOKKEEPING = ("start", "rows", "chains", "score")
_ADDITIONS = ("auction", "repair", "polish")
_PROPOSALS = ("draw", "rotate", "mutate", "replace", "select", "cross", "redraw")


class Moment(SimpleNamespace):
    """The newest of every fact that the solver has reported, just after one ``operator``.

    ``earlier`` has the facts that this operator replaced. ``rows`` are the individuals whose cosine chains
    head the batch of ``genes``, ``sines`` those whose sine chains follow, and ``plans`` has each
    individual's plan as it was scored. ``focus`` is an individual that the operator acts on.
    """


class Record:
    """One run from its seed, which only goes forward. ``starts`` has each generation's first step."""

    def __init__(self, problem: AllocationProblem, allocator: Allocator, seed: int) -> None:
        run = allocator.start(problem, seed)
        if not isinstance(run, HeuristicRun):
            raise TypeError(f"{allocator.label} does not report its operators")
        self.run, self.count, self.starts = run, 0, array("q")
        self.moments: deque[Moment] = deque()
        self._genetic, self._bytes, self._wanted = allocator.label == "ga", 0, 0
        self._facts: dict[str, Any] = dict.fromkeys(("best", "leader", "scores", "plans", "angles", "turned"))
        self._facts |= {"focus": 0, "rotations": 0, "warm": False}
        run.report_to(self._observe)

    def reach(self, number: int) -> int:
        """Run until a step has been reported. Return its number, or ``count`` if the run ends first."""
        self._wanted = number
        while not self.run.done and self.count <= number:
            self.run.step()
        return min(number, self.count)

    def start_of(self, generation: int) -> int:
        """Run until a generation has begun. Return its first step's number, or ``count`` if it never does."""
        while not self.run.done and len(self.starts) <= generation:
            self.reach(self.count)
        return self.starts[max(generation, 0)] if generation < len(self.starts) else self.count

    def moment(self, number: int) -> Moment | None:
        """Return a step's moment, if it is still kept."""
        return next((moment for moment in self.moments if moment.number == number), None)

    def _observe(self, operator: str, **told: Any) -> None:
        facts = self._facts
        if operator in _PROPOSALS and self.run.done:  # what it proposes will never be scored
            return
        if operator in _ADDITIONS and np.array_equal(told["genes"], facts["genes"]):
            return
        told = {name: each.copy() if isinstance(each, np.ndarray) else each for name, each in told.items()}
        if self._genetic and operator == "decode":
            told["rows"], told["sines"] = np.arange(len(told["genes"])), np.arange(0)
            operator = "genes" if self.count else "draw"
        else:
            told |= self._derived(operator, told)
        earlier = {name: facts.get(name) for name in told}
        facts |= told
        if operator not in (*_BOOKKEEPING, "genes"):
            self._keep(operator, earlier)

    def _derived(self, operator: str, told: dict[str, Any]) -> dict[str, Any]:
        """Return what follows from a report: whose rows a batch has, and each individual's plan."""
        facts = self._facts
        match operator:
            case "start":
                return {"warm": True}
            case "draw":
                fresh = dict.fromkeys(("leader", "scores", "plans", "turned"))
                return fresh | {"rows": np.arange(len(told["angles"])), "focus": 0, "rotations": 0}
            case "chains":
                return {
                    "sines": facts["rows"] if told["owners"] is None else facts["rows"][told["owners"][0]]
                }
            case "score":
                return {"batch_scores": np.column_stack((told["scored"].objective, told["scored"].violation))}
            case "rotate":
                count = facts["rotations"] + 1 if facts["turned"] and facts["turned"][0] == "rotate" else 1
                # An individual that is the best has nothing to turn toward.
                focus = _focus(facts["focus"], (facts["angles"] != facts["leader"]).any(axis=1))
                turned = operator, facts["angles"], told["angles"]
                return {"rotations": count, "focus": focus, "turned": turned}
            case "mutate" | "replace":
                focus = _focus(facts["focus"], told["picked"])
                before = facts["angles"] if operator == "mutate" else facts["turned"][1]
                return {"focus": focus, "turned": (operator, before, told["angles"])}
            case "rank":
                taken = facts["genes"][facts["chosen"][told["kept"]]]
                plans = taken if facts["plans"] is None else facts["plans"].copy()
                plans[facts["rows"][told["kept"]]] = taken
                return {"plans": plans}
            case "survive":
                parents = facts["genes"][:0] if facts["plans"] is None else facts["plans"][: told["elite"]]
                plans = np.vstack((parents, facts["genes"]))[told["survivors"]]
                return {"plans": plans, "parents": len(parents), "order": np.arange(len(plans))}
        return {}

    def _keep(self, operator: str, earlier: dict[str, Any]) -> None:
        opens = operator == "select" or (operator == "rotate" and self._facts["rotations"] == 1)
        if opens or not self.starts:
            self.starts.append(self.count)
        generation = len(self.starts) - 1  # the first population is generation 0
        size = sum(getattr(each, "nbytes", 0) for each in (*self._facts.values(), *earlier.values()))
        place = {"operator": operator, "number": self.count, "generation": generation, "size": size}
        self.moments.append(Moment(**self._facts, **place, earlier=earlier))
        self._bytes, self.count = self._bytes + size, self.count + 1
        while len(self.moments) > 1 and (self._bytes > MOST_BYTES or len(self.moments) > _MOST_MOMENTS):
            oldest_first = self.moments[0].number < self._wanted
            self._bytes -= (self.moments.popleft() if oldest_first else self.moments.pop()).size


def _focus(followed: int, fitting: Mask) -> int:
    """Keep to the followed individual, unless only others are ``fitting``."""
    return followed if fitting[followed] or not fitting.any() else int(fitting.argmax())
