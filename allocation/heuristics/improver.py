"""Repair and polish a solver's plans before they are scored, within an allowance of work."""

import math
from collections.abc import Callable

import numpy as np

from allocation.heuristics.additions import Additions
from allocation.heuristics.auction import Auctions
from allocation.heuristics.encoding import Tables, genes_of, score_all
from allocation.heuristics.exchange import Descent
from allocation.heuristics.repair import repair_all
from allocation.result import betters
from solvers.core.problem import Indices
from solvers.core.protocol import Observer

_REMEMBERED = 100_000
_LONGEST_DESCENT = 10  # in allowances of the whole run
_SHORTEST_RUN = 200  # evaluations: a smaller budget still finishes a descent
_PATIENCE = 4  # after this many auctions in vain, the solver has half of the work


class Improver:
    """Each evaluation earns ``polish_effort`` moves. A descent may overspend, and later batches repay it.

    So a large problem polishes few plans, but polishes them well. ``late`` ends all work, and ``watch``
    sees the plans in hand from time to time during a long descent. The plan of one of the ``auctions``
    takes the place of a batch's worst.
    """

    observer: Observer | None = None

    def __init__(
        self,
        tables: Tables,
        additions: Additions,
        evaluations: int,
        late: Callable[[], bool],
        watch: Callable[[Indices], None],
        auctions: Auctions | None = None,
    ) -> None:
        self.moves = 0
        self._tables, self._additions, self._late, self._watch = tables, additions, late, watch
        self._descent = Descent(tables, additions.polish_neighbours)
        self._longest = _LONGEST_DESCENT * additions.polish_effort * max(evaluations, _SHORTEST_RUN)
        self._earned = 0
        self._settled: set[float] = set()  # the objectives of local optima, which need no second polish
        self._best = math.inf
        self._auctions = auctions
        # Among near ties one descent can take the whole budget, so the first ones make way for auctions.
        self._longest_yet = auctions.round_moves * additions.auction_rounds if auctions else math.inf
        self._batches = self._next_auction = self._in_vain = 0

    def __call__(self, batch: Indices) -> None:
        """Improve a batch of genes in place."""
        self._earned += self._additions.polish_effort * len(batch)
        self._batches += 1
        if self._additions.polish and self.moves >= self._earned:
            return
        # Polishing the solver's own plans may use up the allowance, so a due auction comes first.
        # The first batch is the start, which must stand.
        if self._auctions and self._batches > 1 and self.moves >= self._next_auction:
            self._auction(self._auctions, batch)
            if self.observer:
                self.observer("auction", genes=batch)
        if self._additions.repair:
            self.moves += repair_all(self._tables, batch, self._stop_repair)
            if self.observer:
                self.observer("repair", genes=batch)
        if self._additions.polish and (self._auctions is None or self.moves < self._earned):
            self._polish(batch)
            if self.observer:
                self.observer("polish", genes=batch)

    def _auction(self, auctions: Auctions, batch: Indices) -> None:
        """Hold an auction. Each that fails to better the best plan doubles the wait for the next."""
        began, before, best = self.moves, auctions.moves, self._best
        plan = auctions.hold(self._additions.auction_rounds, self._late)
        self.moves += auctions.moves - before
        if plan is None:
            return
        won = genes_of(auctions.problem, plan)[None]
        self.moves += repair_all(self._tables, won)
        if self._additions.polish:
            self._polish(won)
        batch[np.lexsort(score_all(self._tables, batch))[-1]] = won[0]
        self._longest_yet *= 2
        self._in_vain = 0 if best == math.inf or betters(self._best, best) else self._in_vain + 1
        self._next_auction = self.moves + (self.moves - began) * 2**self._in_vain // 2**_PATIENCE

    def _stop_repair(self, moves: int) -> bool:
        return self._late() or (self._additions.polish and self.moves + moves >= self._earned)

    def _polish(self, batch: Indices) -> None:
        scores = score_all(self._tables, batch)
        share = math.ceil(self._additions.polish_share * len(batch))
        objective, violation = scores.tolist()
        best_first = np.lexsort(scores)[:share].tolist()
        rows = [row for row in best_first if not violation[row] and objective[row] not in self._settled]
        if not rows or self._late():
            return
        chosen = batch[rows]

        def stop(moves: int) -> bool:
            self._watch(chosen)
            return moves > min(self._longest, self._longest_yet) or self._late()

        allowance = max(self._earned - self.moves, 1)
        moves, optima = self._descent.improve(chosen, stop, known=self._best, allowance=allowance)
        batch[rows] = chosen
        self.moves += moves + batch.size
        self._best = min([self._best, *optima])
        if len(self._settled) < _REMEMBERED:
            self._settled.update(optima)
