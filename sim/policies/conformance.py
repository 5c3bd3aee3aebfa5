"""The rules that every policy must keep, as checks that a plug-in's author can run too."""

from collections.abc import Iterator

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.frame import Event, Frame
from sim.policies.names import find_policy
from sim.policies.protocol import Policy
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Limits, Scenario, SideName
from solvers.core.conformance import ConformanceError
from solvers.core.errors import SolverError

__all__ = ["check_policy"]


def check_policy(policy: Policy) -> None:
    """Test a policy in small engagements of several kinds.

    On either side, it must ask only for launches that are allowed, repeat from a seed, and fire when it
    can.

    Args:
        policy: A name, a function or a class.

    Raises:
        ConformanceError: The policy failed. This is an ``AssertionError``, and lists every failure.
    """
    find_policy(policy)
    failures, fired = [], False
    for name, scenario, side in _trials():
        try:
            first, _, again = (_play(policy, scenario, side, seed) for seed in (7, 8, 7))
        except SolverError as error:
            failures.append(f"{name}: {error}")
            continue
        refusals = [(frame.tick, each) for frame in first for each in frame.refused if each.side == side]
        if refusals:
            failures.append(
                f"{name}: asked for a launch that is not allowed, on tick {refusals[0][0]}: {refusals[0][1]}"
            )
        if _events(first) != _events(again):
            failures.append(
                f"{name}: two runs from one seed differ; draw from rng, and keep state in a class"
            )
        fired |= any(event.side == side for event in _events(first))
    if not fired and not failures:
        failures.append("it never launched a missile")
    if failures:
        raise ConformanceError("\n".join(failures))


def _trials() -> Iterator[tuple[str, Scenario, SideName]]:
    def changed(scenario: Scenario, limits: Limits, **blue: object) -> Scenario:
        keys = {"blue": scenario.blue.model_copy(update=blue), "limits": limits, "tick_s": 4.0}
        return scenario.model_copy(update=keys | {"duration_s": 160.0})

    line, usual = generate_scenario(2, 3, "line", missiles=3), Limits()
    yield "two against three", changed(line, usual), "blue"
    yield "firing_rule: wait", changed(line, usual, firing_rule="wait"), "blue"
    yield "no launch interval", changed(line, Limits(max_per_target=1), launch_interval_s=0.0), "blue"
    yield "one against one", changed(generate_scenario(1, 1, "line", missiles=1), usual), "blue"
    yield "an armed enemy", changed(generate_scenario(3, 4, "waves", missiles=1), usual), "blue"
    yield "playing red", changed(generate_scenario(2, 3, "line", missiles=1, red_missiles=2), usual), "red"


def _play(policy: Policy, scenario: Scenario, side: SideName, seed: int) -> list[Frame]:
    red = scenario.red.model_copy(update={"allocator": "greedy"})
    policies = (policy, "instant") if side == "blue" else ("instant", policy)
    return list(Engagement(scenario.model_copy(update={"red": red}), Allocator("greedy"), seed, *policies))


def _events(frames: list[Frame]) -> list[Event]:
    return [event for frame in frames for event in frame.events]
