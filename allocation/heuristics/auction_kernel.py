"""The compiled rounds of an auction, in which each target in turn revises the missiles that it wants."""

from typing import NamedTuple

import numpy as np

from allocation.heuristics.pricing import price, shot_cost
from solvers.core.jit import compiled_in_place, kernel_part
from solvers.core.problem import Array, Indices


class Market(NamedTuple):
    """The problem, with a row for each target, and the state of its auction.

    A target wants a missile from each of the first ``load`` shooters in its row of ``wanted``, whose last
    row is for trials. The last three arrays have an entry for each shooter, and then one for the salvo.
    """

    miss: Array
    cost: Array
    value: Array
    floor: Indices
    ceiling: Indices
    wanted: Indices
    load: Indices
    excess: Array  # demand less supply
    price: Array
    asking: Array  # the price of one more missile, with the surcharge for the excess


@compiled_in_place
def bid(market: Market, surcharges: Array, draws: Array) -> None:
    """Play a round for each surcharge. ``draws`` has a uniform number for each round and target."""
    trial = market.wanted[len(market.load)]
    for number in range(len(surcharges)):
        surcharge = surcharges[number]
        for seller in range(len(market.price)):
            _demand(market, seller, 0, surcharge)
        for target in range(len(market.load)):
            wanted, load = market.wanted[target], market.load[target]
            for place in range(load):
                _take(market, wanted[place], -1, surcharge)
                trial[place] = wanted[place]

            # The trial has one missile more or fewer, at random. Both are revised, and the better stays.
            draw, other = 2 * draws[number, target], load
            if load < market.ceiling[target] and (draw < 1 or load <= market.floor[target]):
                trial[load], other = int(draw % 1 * market.miss.shape[1]), load + 1
            elif load > market.floor[target]:
                trial[int(draw % 1 * load)], other = trial[load - 1], load - 1
            total = _revise(market, target, wanted, load, surcharge)
            if other != load and _revise(market, target, trial, other, surcharge) < total:
                market.load[target] = other
                for place in range(other):
                    wanted[place] = trial[place]
            for place in range(market.load[target]):
                _take(market, wanted[place], 1, surcharge)
        for seller in range(len(market.price)):
            market.price[seller] = max(market.price[seller] + surcharge * market.excess[seller], 0.0)


@kernel_part
def _demand(market: Market, seller: int, change: int, surcharge: float) -> None:
    market.excess[seller] += change
    market.asking[seller] = max(market.price[seller] + surcharge * (market.excess[seller] + 0.5), 0.0)


@kernel_part
def _take(market: Market, shooter: int, change: int, surcharge: float) -> None:
    """Take a missile from a shooter and from the salvo, or with a ``change`` of -1 give it back."""
    _demand(market, shooter, change, surcharge)
    _demand(market, len(market.price) - 1, change, surcharge)


@kernel_part
def _revise(market: Market, target: int, wanted: Indices, load: int, surcharge: float) -> float:
    """Fill each place in turn with the best buy. Return what survives plus what is paid, and take nothing."""
    miss, asking = market.miss[target], market.asking
    total, surviving = 0.0, market.value[target]
    for place in range(load):
        exposed = surviving
        for later in range(place + 1, load):
            exposed *= miss[wanted[later]]
        least, chosen = np.inf, wanted[place]
        for shooter in range(len(miss)):
            offer = price(exposed, miss[shooter], asking[shooter], 0.0, 0.0)
            offer += shot_cost(market.cost, target, shooter)
            if offer < least:
                least, chosen = offer, shooter
        wanted[place], surviving = chosen, surviving * miss[chosen]
        total += asking[chosen] + asking[len(miss)] + shot_cost(market.cost, target, chosen)
        _take(market, chosen, 1, surcharge)
    for place in range(load):
        _take(market, wanted[place], -1, surcharge)
    return total + surviving
