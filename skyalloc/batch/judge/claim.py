"""Test the claim that a study sets out with, such as a paper's ranking of its methods."""

import itertools

from skyalloc.batch.judge.findings import Finding
from skyalloc.batch.judge.presets import method_label
from skyalloc.batch.judge.ranking import Ranking, among
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.wording import listed
from skyalloc.batch.store.records import Claim, Contender


def judge_claim(results: Results, ranking: Ranking, claim: Claim) -> Finding | None:
    """Say whether the claimed order holds, or return None if the study lacks one of its allocators.

    It holds if each is significantly better than the next, and fails if any pair is significantly reversed.
    """
    labels = {}
    for name in claim.order:
        matches = [
            index
            for index, each in enumerate(results.design.contenders)
            if each.preset in (claim.preset, "") and name.lower() in _names(each)
        ]
        if len(matches) != 1 or matches[0] in labels:
            return None
        labels[matches[0]] = name
    within = among(results, ranking, labels)
    reversals = [
        f"{name} is significantly better than {listed(beaten)}"
        for place, name in reversed(list(enumerate(claim.order)))
        if (beaten := [other for other in claim.order[:place] if within.beats(name, other)])
    ]
    unproven = [f"{a} over {b}" for a, b in itertools.pairwise(claim.order) if not within.beats(a, b)]
    if reversals:
        outcome = f"does not hold here: under {claim.preset}, {', and '.join(reversals)}"
    elif unproven:
        leads = listed(unproven, "or of")
        outcome = f"is not confirmed here: under {claim.preset}, there is no significant lead of {leads}"
    else:
        outcome = f"holds here: under {claim.preset}, each is significantly better than the next"
    kind = results.kind
    bests = [
        f"{kind.show(each.best) if each.feasible else 'none feasible'} for {each.label}"
        for each in sorted(within.standings, key=lambda each: each.best)
    ]
    evidence = f"The {kind.score} of the best run under {claim.preset}: {', '.join(bests)}."
    return Finding(f"The claim: {claim.text}\nIt {outcome}.", [evidence], None)


def _names(contender: Contender) -> set[str]:
    """Return what a claim may call a contender: its name, or its label with or without a policy."""
    label = method_label(contender).lower()
    policy = f"{contender.policy.label.lower()} + " if contender.policy else ""
    return {contender.name.lower(), label, label.removeprefix(policy)}
