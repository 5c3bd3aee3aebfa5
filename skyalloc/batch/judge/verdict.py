"""Say in plain words which contender is better, by how much, and how sure that is."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from skyalloc.batch.judge.ranking import Comparison, Ranking, Standing
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.selection import Selection
from skyalloc.batch.judge.statistics import effect_size
from skyalloc.batch.kinds import number, share
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import CHANGED_MEANWHILE
from userfiles.wording import counted

_NAMED = 4
_FEW_RUNS = 10
_FEW_SEEDS = 5


class Verdict(NamedTuple):
    """What a batch shows, in words.

    Attributes:
        headline: The finding, in one sentence.
        evidence: The sentences that support it.
        cautions: What to bear in mind.
    """

    headline: str
    evidence: list[str]
    cautions: list[str]


def reach_verdict(results: Results, ranking: Ranking) -> Verdict:
    """Claim no more than the corrected tests show."""
    if not results.feasible.any():
        return Verdict("No run gave a feasible result.", [], list(_cautions(results, ranking)))
    return Verdict(
        _headline(results, ranking), list(_evidence(results, ranking)), list(_cautions(results, ranking))
    )


def mark_partial(verdict: Verdict, folder: Folder, selection: Selection) -> Verdict:
    """Say that a study is unfinished, and which of its runs the verdict rests on."""
    design, compared = folder.design, selection.design
    kind = design.wording
    caution = (
        f"This batch is unfinished: it holds {len(folder.runs):,} of {counted(design.runs, 'run')}. "
        "Its own command resumes it, with the release of Skyalloc that began it."
    )
    if compared.runs:
        caution += (
            f" The comparison uses {compared.runs:,} of them, so that each {kind.contender} has the same: "
            f"{counted(compared.seeds, 'seed')} "
            f"on {counted(len(compared.instances), kind.instance)}. runs.csv has them all."
        )
    return Verdict(f"Partial: {verdict.headline}", verdict.evidence, [caution, *verdict.cautions])


def show_p(p_value: float) -> str:
    """Format a p-value, with enough digits to show which side of the level it is on."""
    return "< 0.001" if p_value < 0.001 else f"{math.floor(p_value * 1000 + 1e-6) / 1000:.3f}"


def _listed(names: Sequence[str], word: str = "and") -> str:
    if len(names) > _NAMED + 1:
        names = [*names[:_NAMED], f"{len(names) - _NAMED} others"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {word} {names[-1]}"


def _headline(results: Results, ranking: Ranking) -> str:
    kind, instances = results.kind, results.design.instances
    leader, *others = (standing.label for standing in ranking.standings)
    where = (
        f"on {instances[0].name}" if len(instances) == 1 else f"on these {len(instances)} {kind.instance}s"
    )
    if not others:
        return f"Only {leader} ran {where}, so there is nothing to compare it with."
    if not any(pair.significant for pair in ranking.comparisons):
        if len(others) == 1:
            return f"The difference between {leader} and {others[0]} is not significant {where}."
        compared = counted(len(others) + 1, kind.contender)
        return f"The differences between the {compared} are not significant {where}."
    unbeaten = [other for other in others if not ranking.beats(leader, other)]
    if not unbeaten:
        beaten = others[0] if len(others) == 1 else f"every other {kind.contender}"
        return f"{leader} is significantly better than {beaten} {where}."
    ranks = {standing.label: round(standing.mean_rank, 9) for standing in ranking.standings}
    tied = [other for other in unbeaten if ranks[other] == ranks[leader]]
    first = f"{_listed([leader, *tied])} {'tie for first place' if tied else 'ranks first'} {where}"
    if stronger := [other for other in unbeaten if ranking.beats(other, leader)]:
        return f"{first}, but {f'{leader} ' if tied else ''}loses head to head against {_listed(stronger)}."
    if behind := [other for other in unbeaten if other not in tied]:
        return f"{first}, but {'their' if tied else 'its'} lead over {_listed(behind)} is not significant."
    return f"{first}, with no significant difference."


def _evidence(results: Results, ranking: Ranking) -> Iterator[str]:
    leader, *others = ranking.standings
    yield from _policy_findings(results, ranking)
    yield describe_scores(results, leader)
    # Contenders with the very same results, as when all reach the optimum, need no sentence each.
    same = [s for s in others if (results.merit[s.contender] == results.merit[leader.contender]).all()]
    if same:
        yield f"The scores of {_listed([s.label for s in same])} equal those of {leader.label}, run for run."
    beaten = [other for other in others if ranking.beats(leader.label, other.label)]
    unbeaten = [other for other in others if other not in (*beaten, *same)]
    for rival in (*unbeaten[:1], *beaten[:1]):
        yield f"{describe_scores(results, rival)} {_head_to_head(ranking.between(leader.label, rival.label))}"
    if (unbeaten or same) and beaten[1:]:
        yield f"{leader.label} is also significantly better than {_listed([s.label for s in beaten[1:]])}."


def _policy_findings(results: Results, ranking: Ranking) -> Iterator[str]:
    """Where policies are crossed with allocators, name those that the leader's policy beats with each."""
    contenders = results.design.contenders
    labels = {(p.label, p.allocator_label): each.label for each in contenders if (p := each.policy)}
    best, allocators = contenders[ranking.standings[0].contender].policy, {name for _, name in labels}
    if best is None or len(allocators) < 2:
        return

    def beaten(policy: str) -> bool:
        pairs = [(labels.get((best.label, name)), labels.get((policy, name))) for name in allocators]
        return all(ours and theirs and ranking.beats(ours, theirs) for ours, theirs in pairs)

    others = dict.fromkeys(policy for policy, _ in labels if policy != best.label)
    if worse := list(filter(beaten, others)):
        yield f"With every allocator, the policy {best.label} is significantly better than {_listed(worse)}."


def describe_scores(results: Results, standing: Standing) -> str:
    """Sum up one contender's scores in a sentence."""
    kind = results.kind
    if standing.feasible <= 0.5:
        return f"{standing.label} gives a feasible result in {share(standing.feasible)} of its runs."
    by_mean = results.design.kind == "engagement" and standing.feasible == 1
    show = "{:.2f}".format if by_mean else kind.show
    name, value, interval = (
        ("mean", standing.mean, standing.mean_interval)
        if by_mean
        else ("median", standing.median, standing.interval)
    )
    text = f"{standing.label} has a {name} {kind.score} of {show(value)}"
    if interval:
        low, high = map(show, interval)
        text += f" (95% interval {low} to {high})" if low != high else ""
    if results.design.kind == "engagement":
        wins = results.outcomes[standing.contender]["win"] / results.score[0].size
        return f"{text} and wins {share(wins)} of its engagements."
    if kind.hit:
        reaches = "finds a proven optimum" if results.design.kind == "allocation" else "succeeds"
        if not standing.hit:
            return f"{text} and never {reaches}."
        return f"{text} and {reaches} in {share(standing.hit)} of its runs."
    return f"{text}."


def _head_to_head(pair: Comparison) -> str:
    p_value = "p " + show_p(pair.p_holm) if pair.p_holm < 0.001 else f"p = {show_p(pair.p_holm)}"
    if round(pair.effect, 9) == 0.5:
        return "Run against run, the two are level: the difference is not significant."
    finding = f"a {effect_size(pair.effect)} effect" if pair.significant else "which is not significant"
    return (
        f"Run against run, {pair.better} wins {share(pair.effect)} of the time with ties as half, "
        f"{finding} ({p_value})."
    )


def _cautions(results: Results, ranking: Ranking) -> Iterator[str]:
    design, runs = results.design, results.score[0].size
    failed = [f"{s.failed:,} of {s.label}" for s in ranking.standings if s.failed]
    broken = (~results.feasible & ~results.failed).sum(axis=(1, 2))
    infeasible = [f"{broken[s.contender]:,} of {s.label}" for s in ranking.standings if broken[s.contender]]
    if failed:
        yield f"Of {counted(runs, 'run')} each, these failed and rank worst: {_listed(failed)}."
    if infeasible:
        yield f"Of {counted(runs, 'run')} each, these ended infeasible and rank worst: {_listed(infeasible)}."
    if runs < _FEW_RUNS and not all(pair.significant for pair in ranking.comparisons):
        yield f"With {counted(runs, 'run')} each, even a large difference can go undetected. Use more seeds."
    elif 1 < design.seeds < _FEW_SEEDS and design.kind != "engagement":
        yield f"With only {design.seeds} seeds, the intervals are narrower than they should be."
    unproven = sum(not reference.proven and reference.error is None for reference in results.references)
    if design.kind == "allocation" and unproven:
        yield (
            f"The optimum was not proven in time on {counted(unproven, 'instance')}. "
            "There the gaps may be too high, and the share of optimal runs too low."
        )
    if any(contender.parameters.get("generations") for contender in design.contenders):
        spent = [results.typical("evaluations", index) or 0 for index in range(len(results.labels))]
        searches = [count for count in spent if count > 1]
        if searches and min(searches) < max(searches):
            yield (
                "A limit on generations makes the budgets unequal: the median run takes from "
                f"{number(min(searches))} to {number(max(searches))} evaluations."
            )
    for role, read in design.files_read.items():
        if changed := [path for path, sha256 in read.sha256.items() if sha256 == CHANGED_MEANWHILE]:
            yield (
                f"{_listed(changed)} changed while the {role} was running, so its scores may mix the old "
                "and the new. The same command makes its runs again."
            )
    if design.time_limit:
        yield "Runs that a time limit ends depend on the computer's speed, and do not repeat exactly."
    if len(design.environments) > 1:
        yield "The runs were made with more than one set of software versions."
