"""Plans from prices: each target bids for the missiles that serve it best, and prices follow the demand.

This is an augmented Lagrangian heuristic. The stocks and the salvo are not enforced but priced, so a target
can trade two strong missiles for three weak ones without waiting for another target to do the opposite.
A surcharge on each missile taken grows from round to round, until demand about fits the stocks.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from allocation.heuristics.auction_kernel import Market, bid
from allocation.heuristics.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem, Plan

_LEAST_SIZE = 2000  # shots times targets. Below it, polishing needs no help, and nothing more is compiled
_BIDS_PER_MOVE = 4  # about how many bids take the time of one move of polishing
_BIDS_PER_PLACE = 25  # and how many the bookkeeping for one missile is worth
_SLICE = 10**6  # moves between looks at the clock
_SPARE_PLACES = 4
# Surcharges, as shares of what survives of a target that is fired at. The first auction has rough prices.
_OPENING, _REOPENING, _CLOSING = 0.003, 0.0005, 0.05


def _round_moves(problem: AllocationProblem) -> int:
    """Estimate the work of one round of bids, in moves of polishing."""
    shooters, targets = problem.kill_probability.shape
    bids = shooters + problem.shots // targets + _BIDS_PER_PLACE
    return (2 * problem.shots + targets) * bids // _BIDS_PER_MOVE


def worth_auctions(problem: AllocationProblem, rounds: int, moves: float) -> bool:
    """Tell whether a problem is large enough for auctions, and yet three of them fit into ``moves``."""
    large = problem.shots * len(problem.value) >= _LEAST_SIZE
    return large and 3 * rounds * _round_moves(problem) <= moves


@cache
def load_auctions() -> None:
    """Compile or load the loop. Call it before a clock starts."""
    Auctions(AllocationProblem.build([[0.5]], [1.0]), np.random.default_rng(0)).hold(1)


class Auctions:
    """The auctions of one problem. Each begins with the prices and bids that the last one left.

    The first begins from the greedy plan. ``moves`` counts the work of them all, and ``round_moves``
    is that of one round.
    """

    def __init__(self, problem: AllocationProblem, rng: np.random.Generator) -> None:
        self.moves, self.round_moves = 0, _round_moves(problem)
        self.problem, self._rng, self._opening = problem, rng, _OPENING
        plan = greedy_plan(problem)
        fired = np.flatnonzero(plan != HELD)
        fired = fired[np.argsort(plan[fired], kind="stable")]
        load = np.bincount(plan[fired], minlength=len(problem.value)).astype(np.int64)
        wanted = np.zeros((len(load) + 1, load.max() + _SPARE_PLACES), np.int64)
        wanted[:-1][np.arange(wanted.shape[1]) < load[:, None]] = problem.missile_shooter[fired]
        surviving = problem.value * problem.survival(plan)
        self._scale = surviving[load > 0].sum() / max(np.count_nonzero(load), 1)

        # A first price is what one more missile would gain. That of a missile to spare is the salvo's price.
        gain = problem.kill_probability * surviving - (0.0 if problem.cost is None else problem.cost)
        gain = gain.max(axis=1, initial=0.0, where=load < problem.ceiling)
        demand = np.bincount(problem.missile_shooter[fired], minlength=len(gain))
        capped = problem.shots < min(problem.missiles, problem.ceiling.sum())
        salvo_price = gain.max(initial=0.0, where=capped & (demand < problem.stock))
        self._market = Market(
            miss=np.ascontiguousarray(1.0 - problem.kill_probability.T),
            cost=np.empty((0, 0)) if problem.cost is None else problem.cost.T.copy(),
            value=problem.value.copy(),
            floor=problem.floor.copy(),
            ceiling=np.minimum(problem.ceiling, wanted.shape[1]),
            wanted=wanted,
            load=load,
            excess=np.append(
                demand - problem.stock, float(len(fired) - problem.shots if capped else -(2**40))
            ),
            price=np.append(np.maximum(gain - salvo_price, 0.0), salvo_price),
            asking=np.empty(len(gain) + 1),
        )

    def hold(self, rounds: int, stop: Callable[[], bool] = lambda: False) -> Plan | None:
        """Hold one auction.

        Args:
            rounds: How often each target bids.
            stop: Asked from time to time whether to give up.

        Returns:
            The last bids as far as the stocks meet them, which may need repair, or None if it gave up.
        """
        surcharges = self._scale * np.geomspace(self._opening, _CLOSING, rounds)
        self._opening, work = _REOPENING, self.round_moves
        for part in np.array_split(surcharges, min(1 + rounds * work // _SLICE, rounds)):
            if stop():
                return None
            bid(self._market, part, self._rng.random((len(part), len(self._market.load))))
            self.moves += len(part) * work
        wanted, load, stock = self._market.wanted[:-1], self._market.load, self.problem.stock
        targets, places = np.nonzero(np.arange(wanted.shape[1]) < load[:, None])
        order = np.argsort(wanted[targets, places], kind="stable")
        targets, shooters = targets[order], wanted[targets, places][order]
        rank = np.arange(len(shooters)) - np.searchsorted(shooters, shooters)
        met = rank < stock[shooters]
        plan = np.full(self.problem.missiles, HELD, dtype=np.int64)
        plan[((np.cumsum(stock) - stock)[shooters] + rank)[met]] = targets[met]
        return plan
