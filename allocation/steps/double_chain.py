"""The steps of DCQGA and ADCQGA, in words. Angles are given in degrees."""

import math
from typing import Any

import numpy as np

from allocation.heuristics.encoding import angle_targets, has_rail
from allocation.problem import Plan
from allocation.steps.step import Dial, Row, target_name, worded
from allocation.steps.telling import Telling, score
from solvers.core.problem import Array
from userfiles.figures import apart

_MOST_DOTS = 100
_CHAINS = ("cosine", "sine")


class DoubleChainTelling(Telling):
    """Follows one Q-bit of one individual: by default, one that the last change of angles moved."""

    _start: Array | None = None

    def fields(self) -> dict[str, Any]:
        if self.moment.turned is not None:
            before, after = (each[self.who] for each in self.moment.turned[1:])
            old, new = np.array(self._chains(before)), np.array(self._chains(after))
            moved = np.abs(_wrapped(after - before)) > 1e-12
            turned = moved & (after != self.moment.leader[0])  # as opposed to copied from the best
            self.follow(turned & (old != new)[0], (old != new).any(axis=0), moved)
        fields, moment = super().fields(), self.moment
        angles, slots = moment.angles[self.who], range(len(self.problem.targets) + has_rail(self.problem))
        cosine, sine = (int(chain[self.missile]) % len(slots) for chain in self._chains(angles))
        dial = Dial(
            float((angles if self._start is None else self._start)[self.missile]),
            float(angles[self.missile]),
            None if moment.leader is None else float(moment.leader[0, self.missile]),
            tuple(moment.angles[:_MOST_DOTS, self.missile].tolist()),
            tuple(target_name(self.problem, slot) for slot in slots),
            (cosine, sine),
        )
        return fields | {"dial": dial}

    def owner(self, row: int) -> tuple[int, str]:
        who = int(np.concatenate((self.moment.rows, self.moment.sines))[row])
        return who, f"individual {who + 1}'s {_CHAINS[row >= len(self.moment.rows)]} plan"

    def draw(self) -> str:
        self._show_angles()
        start = "set from the greedy plan" if self.moment.warm else "drawn at random"
        if self.moment.warm and not (self.moment.angles == self.moment.angles[0]).all():
            start = "drawn at random, but for the first, which is the greedy plan"
        return (
            f"The {self.population} individuals are {start}: each is a row of {self.problem.missiles} "
            f"angles, one Q-bit for each missile, and {self._qbit} is {_degrees(self._angle)}."
        )

    def decode(self) -> str:
        cosine, sine = self._show_angles()
        if not self._batch_rows():
            return self._not_scored()
        angle, slots = self._angle, len(self.problem.targets) + has_rail(self.problem)
        skipped = "" if len(self._batch_rows()) == 2 else ", though this sine plan is not scored"
        return (
            f"One angle gives two targets: −1 to 1 is cut into {slots} equal parts, so for {self._qbit}, "
            f"at {_degrees(angle)}, the cosine {math.cos(angle):.3f} picks {self.name(cosine)} and "
            f"the sine {math.sin(angle):.3f} picks {self.name(sine)}{skipped}."
        )

    def choose(self) -> str:
        moment, rows = self.moment, self._batch_rows()
        if not rows:
            self._show_angles()
            return self._not_scored()
        winner = int(moment.chosen[rows[0]])
        for chain, row in zip(("cos", "sin"), rows, strict=False):
            self.add_row(f"{chain} plan{' ✓' * (row == winner)}", self.plan(moment.genes[row]))
        self.show(self.owner(winner)[1].capitalize(), self.plan(moment.genes[winner]))
        scores = [score(moment.batch_scores[row]) for row in rows]
        both = " and ".join(f"{worded(s)} by its {c} plan" for c, s in zip(_CHAINS, scores, strict=False))
        broken = any(violation for _, violation in scores)
        key = "G counts missiles over or under a limit" if broken else "f is the score, and lower is better"
        return f"Individual {self.who + 1} scores {both}, so the {_CHAINS[winner != rows[0]]} counts ({key})."

    def rank(self) -> str:
        moment, who = self.moment, self.who
        self._show_angles(moment.earlier["angles"][who])
        self.show(f"Individual {who + 1}'s plan", self.plan(moment.plans[who]))
        if who in moment.rows and who not in moment.rows[moment.kept]:
            fate = "came out worse, and takes back its old angles (added), with"
        elif self.settings["write_back"] and self.rows[0].changed:
            fate = "writes its better plan into its cosines (added), with"
        else:
            fate = "has"
        news = "a new best to turn toward" if moment.bettered else "no new best"
        if moment.turned is not None and moment.turned[0] == "rotate" and "max_rotations" in self.settings:
            again = not moment.bettered and moment.rotations < self.settings["max_rotations"]
            ended = ", so the rotations end" if moment.bettered else ", but no rotation is left"
            news += ", so all rotate again" if again else ended
        return (
            f"Individual {who + 1} {fate} {worded(score(moment.scores[who]))}: it ranks "
            f"{moment.order.tolist().index(who) + 1} of {self.population}, and there is {news}."
        )

    def rotate(self) -> str:
        moment, earlier = self.moment, self.moment.earlier["angles"]
        effect = self._show_change()
        before, best = earlier[self.who, self.missile], moment.leader[0, self.missile]
        turn, step = self._angle - before, math.degrees(self.settings["step"])
        factor = moment.factor[self.who, self.missile % moment.factor.shape[1]]
        gap = abs(_wrapped(before - best))
        aim = f"toward the best's {_degrees(best)}" + " and beyond" * bool(abs(turn) > gap + 1e-9)
        if gap < 1e-9:
            aim = "either way, as it is on the best's angle"
        if not turn:
            how = "does not turn this time"
        elif self.settings["steps"] == "fixed":
            how = f"turns θ₀ × {factor:.3f} = {step * factor:.3f}° {aim}"
        elif self.settings["steps"] == "difference":
            how = f"turns by a difference between individuals, {math.degrees(turn):.2f}°"
        elif self._angle == best:
            how = "lands on the best's angle"
        else:
            how = f"turns {abs(math.degrees(turn)):.2f}° (at random, up to {step * factor:.1f}°) {aim}"
        moved = (np.array(self._chains(earlier)) != self._chains(moment.angles)).any(axis=0)
        return f"{self._qbit} {how}, {effect}; {moved.sum():,} of all {moved.size:,} Q-bits change a target."

    def mutate(self) -> str:
        moment, effect = self.moment, self._show_change()
        chance = f"{np.broadcast_to(moment.chance, self.population)[self.who]:.1%}"
        if "max_rotations" in self.settings:
            rotations = f"{moment.rotations} of {self.settings['max_rotations']} rotations"
            chance += f" after {rotations}, more for worse plans"
        opening = f"Mutation strikes {moment.picked.sum()} of {self.population}"
        if not moment.picked[self.who]:
            return f"{opening}, but not individual {self.who + 1}, whose chance was {chance}."
        if moment.earlier["angles"][self.who, self.missile] == self._angle:
            return f"{opening}, and individual {self.who + 1} (chance {chance}) in another Q-bit than this."
        return f"{opening} (here the chance was {chance}): {self._qbit} swaps cos and sin, {effect}."

    def replace(self) -> str:
        moment, who = self.moment, self.who
        self._show_change()
        broken = np.count_nonzero(moment.scores[:, 1])
        if not broken:
            return f"All {self.population} individuals keep the limits, so none is replaced."
        fate = "becomes one" if moment.picked[who] else "stays"
        return (
            f"Of the {broken} individuals that break a limit, copies of the best replace "
            f"{moment.picked.sum()}: individual {who + 1}, with {worded(score(moment.scores[who]))} and a "
            f"chance of {moment.chance[who]:.1%}, {fate}."
        )

    @property
    def _angle(self) -> float:
        return float(self.moment.angles[self.who, self.missile])

    @property
    def _qbit(self) -> str:
        return f"Q-bit {self.missile + 1} of individual {self.who + 1}"

    def _chains(self, angles: Array) -> tuple[Plan, Plan]:
        return angle_targets(self.problem, angles)

    def _batch_rows(self) -> list[int]:
        owners = np.concatenate((self.moment.rows, self.moment.sines))[: len(self.moment.genes)]
        return np.flatnonzero(owners == self.who).tolist()

    def _not_scored(self) -> str:
        return (
            f"This batch has {len(self.moment.genes)} plans, and none of them is individual {self.who + 1}'s."
        )

    def _show_angles(self, before: Array | None = None) -> tuple[Plan, Plan]:
        """List the followed individual's angles and chains, and put its cosine plan on the map."""
        angles, self._start = self.moment.angles[self.who], before
        before = angles if before is None else before
        new, old = self._chains(angles), self._chains(before)
        turned = frozenset(np.flatnonzero(np.abs(_wrapped(angles - before)) > 1e-9).tolist())
        self.rows.append(Row("angle", tuple(_degrees(angle, 0) for angle in angles), turned))
        self.add_row("cos plan", new[0], old[0])
        self.add_row("sin plan", new[1], old[1])
        self.show(f"Individual {self.who + 1}'s cosine plan", new[0], old[0])
        return new

    def _show_change(self) -> str:
        """Show what an operator did to the angles, and word it for the followed Q-bit."""
        before = self.moment.earlier["angles"][self.who]
        old, new = (
            [self.name(c) for c in chains] for chains in (self._chains(before), self._show_angles(before))
        )
        moves = [f"its {c} from {a} to {b}" for c, a, b in zip(_CHAINS, old, new, strict=True) if a != b]
        effect = (
            f"which moves {' and '.join(moves)}" if moves else f"still on {' and '.join(dict.fromkeys(new))}"
        )
        was, now = apart(math.degrees(before[self.missile]) % 360, math.degrees(self._angle) % 360, 2)
        return f"at {now}°, {effect}" if was == now else f"from {was}° to {now}°, {effect}"


def _wrapped(angles: Any) -> Any:
    return (angles + math.pi) % math.tau - math.pi


def _degrees(angle: float, digits: int = 2) -> str:
    return f"{math.degrees(angle) % 360:.{digits}f}°"
