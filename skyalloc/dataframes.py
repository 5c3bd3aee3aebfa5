"""Results as tables: plain columns, and from those a pandas DataFrame. Only ``to_pandas`` needs pandas."""

from collections.abc import Sequence
from functools import singledispatch
from types import ModuleType
from typing import Any

import numpy as np

from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.engine.frame import Event, Frame
from sim.engine.summary import Summary
from sim.scenario.model import Scenario
from skyalloc.threat_matrices import Threats
from skyalloc.tradeoffs import TradeOff

Columns = dict[str, Sequence[Any]]


def require_pandas() -> ModuleType:
    """Import pandas, or say how to get it."""
    try:
        import pandas
    except ImportError:
        raise ImportError("this needs pandas, which Skyalloc does not install: pip install pandas") from None
    return pandas


def to_pandas(result: Any) -> Any:
    """Return a result as a pandas DataFrame.

    Args:
        result: A problem, allocation, scenario, frame, summary, trade-off, batch result or threats. The table
            of a problem holds its kill probabilities, with NaN for a forbidden pair.

    Raises:
        ImportError: pandas is not installed.
        TypeError: ``result`` is none of these.
    """
    pandas = require_pandas()
    if hasattr(result, "to_pandas"):
        return result.to_pandas()
    if isinstance(result, AllocationProblem):
        chances = np.where(result.allowed, result.kill_probability, np.nan)
        return pandas.DataFrame(chances, list(result.shooters), list(result.targets))
    return pandas.DataFrame(columns(result))


@singledispatch
def columns(result: object) -> Columns:
    """Return a result as named columns of equal length."""
    raise TypeError(f"expected a problem, a scenario or a result, not {type(result).__name__}")


@columns.register
def _shots(found: Allocation) -> Columns:
    problem, fired = found.problem, found.plan != HELD
    shooters, targets = problem.missile_shooter[fired], found.plan[fired]
    return {
        "shooter": [problem.shooters[index] for index in shooters],
        "target": [problem.targets[index] for index in targets],
        "kill_probability": problem.kill_probability[shooters, targets].tolist(),
    } | ({} if problem.cost is None else {"cost": problem.cost[shooters, targets].tolist()})


@columns.register
def _pairs(found: Threats) -> Columns:
    return {
        "blue": [name for name in found.blue for _ in found.red],
        "red": list(found.red) * len(found.blue),
        "blue_to_red": found.blue_to_red.ravel().tolist(),
        "red_to_blue": found.red_to_blue.T.ravel().tolist(),
    }


@columns.register
def _salvos(found: TradeOff) -> Columns:
    rows = [(moment, salvo) for moment in found.moments for salvo in range(moment.problem.shots + 1)]
    optima = [moment.fronts.exact.get(salvo) for moment, salvo in rows]
    return {
        "time_s": [moment.time_s for moment, _ in rows],
        "missiles": [salvo for _, salvo in rows],
        "qicca": [moment.within(salvo).objective for moment, salvo in rows],
        "exact": [np.nan if best is None else best.objective for best in optima],
        "proven_optimal": [best is not None and best.proven_optimal for best in optima],
    }


@columns.register
def _events(summary: Summary) -> Columns:
    return {name: [getattr(event, name) for event in summary.events] for name in Event._fields}


@columns.register
def _opening(scenario: Scenario) -> Columns:
    return _fighters(Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red))


@columns.register
def _moment(frame: Frame) -> Columns:
    return _fighters(frame.blue, frame.red)


def _fighters(blue: Fleet, red: Fleet) -> Columns:
    x, y = np.concatenate([blue.position_km, red.position_km]).T.tolist()
    sides = ["blue"] * len(blue) + ["red"] * len(red)
    traits = ("heading_deg", "speed_mps", "missiles", "alive")
    return {"side": sides, "id": blue.ids + red.ids, "x_km": x, "y_km": y} | {
        name: getattr(blue, name).tolist() + getattr(red, name).tolist() for name in traits
    }
