"""Local search by cyclic exchanges, of which swaps and moves are the shortest.

A better plan is a negative cycle in a graph of shooters, which label correcting finds. A sweep lists the
places, visits the shooters in turn, and makes each better exchange found whose slots no earlier one has
changed. The labels of one sweep start the next. Any starting labels leave the costs of cycles as they are,
and these ones keep the search near to what has changed.

Quick sweeps try each shooter's neighbours only, and make few visits. When one finds nothing, a plan that
is the best so far gets a thorough sweep, and any other is finished.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from allocation.heuristics.additions import NEIGHBOURS
from allocation.heuristics.ejection_chains import (
    LINK,
    PLACE,
    SHOOTER,
    SLOT,
    Record,
    Records,
    exchange,
    extend,
    list_places,
    mark,
    unmark,
)
from allocation.heuristics.pricing import Tables
from solvers.core.jit import compiled_in_place, kernel_part, record_of
from solvers.core.problem import Array, Indices

_QUICK_VISITS, _THOROUGH_VISITS = 4, 16  # for each shooter, in one sweep
_LINKS_PER_SHOOTER = 100
_NOISE = 1e-13
_SLICE = 2 * 10**6
_UNLIMITED = 2**62
_CELLS_AT_ONCE = 2 * 10**5
_LEAST_SAVING = 5  # neighbour lists are used only if they are this many times shorter than a row
_MOST_MISSED = 0.3  # and are dropped if thorough sweeps gain this much of what quick ones do

_SWEEP = record_of(
    [
        ("known", "f8"),  # the objective of the best local optimum so far
        ("noise", "f8"),  # a gain below this is rounding
        ("quick_gain", "f8"),
        ("thorough_gain", "f8"),
        ("row", "i8"),  # the plan in hand
        ("fresh", "i8"),  # whether it has yet to be swept
        ("number", "i8"),
        ("thorough", "i8"),
        ("everywhere", "i8"),  # whether shooters try all slots, or only their neighbours
        ("places", "i8"),
        ("links", "i8"),
        ("current", "i8"),  # the shooter being visited
        ("visits", "i8"),  # those left in this sweep
        ("made", "i8"),  # exchanges in this sweep
        ("moves", "i8"),  # places priced for this batch
    ]
)


class Descent:
    """Improves plans of one problem, with the work space and neighbour lists that all of them share.

    Between plans, ``tables`` may be replaced by ones with other limits.
    """

    def __init__(self, tables: Tables, neighbours: int = NEIGHBOURS) -> None:
        shooters, slots = tables.miss.shape
        places = len(tables.shooter) + slots
        self.tables = tables
        self._width = neighbours * math.ceil(len(tables.shooter) / max(shooters - 1, 1))
        if self._width * _LEAST_SAVING > slots:
            self._width = 0
        self._near = np.empty((shooters, self._width), np.int64)
        self._listed = 0 if self._near.size else shooters
        self._work = (
            np.zeros(1, _SWEEP),
            np.empty(slots, SLOT),
            np.empty(places, PLACE),
            np.zeros(shooters, SHOOTER),
            np.empty(_LINKS_PER_SHOOTER * shooters + 2 * places, LINK),
        )

    def improve(
        self,
        batch: Indices,
        stop: Callable[[int], bool] = lambda _: False,
        *,
        known: float = math.inf,
        allowance: int = _UNLIMITED,
    ) -> tuple[int, list[float]]:
        """Improve feasible rows in place, each until no better exchange is found.

        Return the places priced, and the objectives of the rows that were finished. No row is begun once
        ``allowance`` is spent. A row also ends if it comes to the best local optimum so far, or to one
        whose objective is ``known``. Compiled code sees neither Ctrl-C nor the clock, so it runs in
        slices, and ``stop`` gets the count of places after each.
        """
        while self._listed < len(self._near):
            if stop(0):
                return 0, []
            self._list_neighbours()
        objectives, moves = np.empty(len(batch)), 0
        while True:
            rows, moves, ended = _descend(
                self.tables,
                self._near,
                batch,
                objectives,
                known,
                min(allowance, _UNLIMITED),
                moves,
                *self._work,
            )
            state = self._work[0]
            if self._near.size and state["thorough_gain"] > _MOST_MISSED * state["quick_gain"]:
                self._near = np.empty((len(self._near), 0), np.int64)
            if ended or stop(moves):
                return moves, objectives[:rows].tolist()

    def _list_neighbours(self) -> None:
        """List, for some more shooters, the slots where each misses least against a sample of the others."""
        miss, value, cost = self.tables.miss, self.tables.value, self.tables.cost
        rows = slice(self._listed, self._listed + 1 + _CELLS_AT_ONCE // miss.shape[1])
        advantage = miss[rows] - miss[: -1 : 1 + len(miss) // 200].mean(axis=0)
        if len(cost):
            with np.errstate(over="ignore"):
                advantage += cost[rows] / np.maximum(value, np.finfo(float).tiny)
        if not value[-1]:
            advantage[:, -1] = -np.inf  # the rail, where a displaced missile can always go
        self._near[rows] = np.sort(np.argpartition(advantage, self._width, axis=1)[:, : self._width], axis=1)
        self._listed = rows.stop


@compiled_in_place
def _descend(
    tables: Tables,
    near: Indices,
    batch: Indices,
    objectives: Array,
    known: float,
    allowance: int,
    moves: int,
    state: Records,
    slots: Records,
    places: Records,
    shooters: Records,
    links: Records,
) -> tuple[int, int, bool]:
    """Sweep for a slice of work after ``moves``. Return the rows finished, all moves, and whether to end."""
    sweep = state[0]
    if not moves:
        sweep.known, sweep.row, sweep.fresh, sweep.visits, sweep.moves = known, 0, 1, 0, 0
    while sweep.row < len(batch) and (sweep.moves < allowance or not sweep.fresh):
        if sweep.moves > moves + _SLICE:
            return sweep.row, sweep.moves, False
        genes = batch[sweep.row]
        if sweep.visits:
            _visit(tables, near, genes, sweep, slots, places, shooters, links)
            continue
        stalled, objective = not sweep.fresh and not sweep.made, objectives[sweep.row]
        if stalled and (sweep.thorough or objective > sweep.known):
            sweep.known = objective if objective < sweep.known else sweep.known
            sweep.row, sweep.fresh = sweep.row + 1, 1
            continue
        sweep.places, objectives[sweep.row] = list_places(tables, genes, slots, places)
        sweep.moves += sweep.places
        gain = 0.0 if sweep.fresh else objective - objectives[sweep.row]
        sweep.thorough_gain += gain * sweep.thorough
        sweep.quick_gain += gain * (1 - sweep.thorough)
        if objectives[sweep.row] == sweep.known:
            sweep.row, sweep.fresh = sweep.row + 1, 1
        else:
            sweep.noise = _NOISE * objectives[sweep.row]
            sweep.thorough, sweep.everywhere = stalled, stalled or not near.shape[1]
            _begin_sweep(sweep, shooters, links)
    return sweep.row, sweep.moves, True


@kernel_part
def _begin_sweep(sweep: Record, shooters: Records, links: Records) -> None:
    """Make each shooter the root of a chain, at the cost of its last label."""
    base = shooters[len(shooters) - 1].limit
    for index in range(len(shooters)):
        shooter, root = shooters[index], links[index]
        root.cost, root.previous, root.shooter = 0.0 if sweep.fresh else shooter.limit - base, -1, index
        shooter.limit, shooter.link, shooter.marked, shooter.waiting = root.cost - sweep.noise, index, -1, 1
    sweep.number, sweep.fresh = sweep.number + 1, 0
    sweep.current = sweep.number * 7919 % len(shooters)
    sweep.links, sweep.made = len(shooters), 0
    sweep.visits = (_THOROUGH_VISITS if sweep.thorough else _QUICK_VISITS) * len(shooters)


@kernel_part
def _visit(
    tables: Tables,
    near: Indices,
    genes: Indices,
    sweep: Record,
    slots: Records,
    places: Records,
    shooters: Records,
    links: Records,
) -> None:
    """Extend the chain of the next waiting shooter, and make the best exchange that closes it."""
    current = sweep.current
    for _ in range(len(shooters)):
        current = current + 1 if current + 1 < len(shooters) else 0
        if shooters[current].waiting:
            break
    shooter = shooters[current]
    if not shooter.waiting or sweep.links + sweep.places >= len(links):
        sweep.visits = 0
        return
    sweep.current, sweep.visits, shooter.waiting = current, sweep.visits - 1, 0
    first: Any = np.int32(-1)  # of the type of the links' numbers, so that each part is compiled once
    last = shooter.link
    closing = -1
    if math.isnan(mark(tables, first, last, slots, places, shooters, links)):
        links[current].cost = links[last].cost  # out of date, so only its cost is kept
        shooter.link, shooter.waiting = current, 1
    else:
        closing = extend(tables, near, sweep, slots, places, shooters, links)
        if closing >= 0:
            first = shooters[places[closing].holder].marked
    sweep.moves += unmark(last, sweep.noise, slots, places, shooters, links)
    if closing >= 0:
        # The chain's cost counted on its start, which the cycle leaves out, so the cycle is priced alone.
        end: Any = np.int32(sweep.links)
        links[end].previous, links[end].place, links[end].shooter = last, closing, places[closing].holder
        cost = mark(tables, first, end, slots, places, shooters, links)
        unmark(end, sweep.noise, slots, places, shooters, links)
        if cost < -sweep.noise:
            exchange(genes, first, end, slots, places, links)
            sweep.made += 1
