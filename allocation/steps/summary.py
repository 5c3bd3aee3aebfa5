"""Say what a step shows in one short sentence, and name the one panel that shows it."""

import math
from dataclasses import replace

from allocation.steps.step import Dial, Panel, Score, Step

_UNMOVED = 1e-9
_ADDITIONS = {
    "auction": "An auction of missiles to targets replaces this plan",
    "repair": "Repair mends this plan",
    "polish": "Local search improves this plan",
}


def summarised(step: Step) -> Step:
    """Return the step with ``short`` and ``panel``. Both are read from what the step has on show."""
    if step.operator == "end":
        panel: Panel = "map"
        short = f"The search ends, and its best plan {_leaves(step.best)}." if step.best else step.sentence
    elif step.operator in _ADDITIONS:
        panel, short = "genes", f"{_ADDITIONS[step.operator]}, moving {_changed(step)} of its missiles."
    elif step.dial is not None:
        panel, short = _double_chain(step, step.dial)
    else:
        panel, short = _genetic(step) if step.population else _greedy(step)
    return replace(step, short=short, panel=panel)


def _greedy(step: Step) -> tuple[Panel, str]:
    if step.operator == "start":
        return "map", "No missile is aimed yet, and greedy will aim one at a time."
    shooter, target = step.pair
    if step.operator == "take":
        return "map", f"{shooter} aims at {target}, and the threat left is now {sum(step.left):.2f}."
    if dict(step.offers)[f"{shooter} at {target}"] < step.offers[0][1] - _UNMOVED:
        return "offers", f"{target} still needs a missile, so {shooter} at {target} comes next."
    return "offers", f"Of the shots that are left, {shooter} at {target} gains most."


def _genetic(step: Step) -> tuple[Panel, str]:
    who, name = step.individual + 1, step.caption.lower()
    match step.operator:
        case "draw":
            return (
                "genes",
                f"The search starts from {step.population} plans, each a target for every missile.",
            )
        case "select":
            return "ranking", f"Child {who} gets two parents, each the better of two plans picked at random."
        case "cross" if _changed(step):
            taken = f"{_changed(step)} of its targets"
            return "genes", f"Child {who} copies its first parent, but takes {taken} from the second."
        case "cross":
            return "genes", f"Child {who} mixes its parents' targets, and comes out the same as the first."
        case "redraw" if step.missile in step.rows[-1].changed:
            target = step.rows[-1].words[step.missile]
            return "genes", f"Mutation sends {_shooter(step)}'s missile in child {who} to {_place(target)}."
        case "redraw":
            return "genes", f"Mutation changes a few targets at random, but not {_shooter(step)}'s this time."
    fate = f"is number {step.marked[0] + 1}" if step.marked else "is dropped"
    return "ranking", f"The plans are ranked, best first, and {name} {fate}."


def _double_chain(step: Step, dial: Dial) -> tuple[Panel, str]:
    who, shooter = step.individual + 1, _shooter(step)
    qbit, turn = f"{who}'s Q-bit for {shooter}", math.remainder(dial.after - dial.before, math.tau)
    moved = abs(turn) > _UNMOVED
    match step.operator:
        case "draw":
            guesses = f"Each of {step.population} individuals is a guess at the plan"
            return "dial", f"{guesses}, with one arrow, called a Q-bit, for each missile."
        case "decode":
            across, up = (_place(dial.slots[slot]) for slot in dial.picked)
            picks = f"{across} read across (cosine), {up} read upward (sine)"
            return "dial", f"Where the arrow points picks {shooter}'s target: {picks}."
        case "choose":
            won = next((row.label for row in step.rows if row.label.endswith("✓")), None)
            if won is None:
                return "genes", f"Individual {who} is not scored this time."
            chain = "cosine" if won.startswith("cos") else "sine"
            return (
                "genes",
                f"Individual {who}'s arrows spell two plans, and it keeps the better: the {chain} plan.",
            )
        case "rank" if step.best and step.ranking and step.ranking[0][1][::-1] > step.best[::-1]:
            kept = f"so the best plan so far is remembered: it {_leaves(step.best)}"
            return "ranking", f"Changes can make even the best individual worse, {kept}."
        case "rank":
            place = f"Individual {who} is ranked among the others"
            if len(step.ranking) == step.population:
                rank = [each for each, _ in step.ranking].index(step.individual) + 1
                place = f"Individual {who} ranks number {rank}"
            return "ranking", place + (
                f", and the best plan so far {_leaves(step.best)}." if step.best else "."
            )
        case "rotate" if moved:
            gap = 0.0 if dial.best is None else math.remainder(dial.best - dial.before, math.tau)
            toward = " toward the best individual's" * (abs(gap) > _UNMOVED and gap * turn > 0)
            return "dial", f"Individual {qbit} turns{toward}, {_effect(step)}."
        case "rotate":
            return "dial", f"Individual {qbit} does not turn this time."
        case "mutate" if moved:
            return "dial", f"Mutation flips individual {qbit}, {_effect(step)}."
        case "mutate":
            return (
                "dial",
                "Mutation flips a few Q-bits at random to keep the guesses varied, but not this one.",
            )
    if step.rows[1].changed:
        return "genes", f"Individual {who} breaks a limit, so a copy of the best replaces it."
    limit = "breaks a limit, such as too many missiles on one target"
    return "ranking", f"An individual that {limit}, may be replaced, but individual {who} stays."


def _effect(step: Step) -> str:
    """Say what a change of angle does to the followed missile."""
    for chain, row in zip(("cosine", "sine"), step.rows[-2:], strict=True):
        if step.missile in row.changed:
            return f"so its {chain} now picks {_place(row.words[step.missile])}"
    return "but it picks the same targets"


def _leaves(score: Score) -> str:
    return "still breaks a limit" if score[1] else f"scores {score[0]:.3f} (lower is better)"


def _shooter(step: Step) -> str:
    return step.rows[0].words[step.missile]


def _place(target: str) -> str:
    return "the rail" if target == "rail" else target


def _changed(step: Step) -> int:
    return len(step.rows[-1].changed)
