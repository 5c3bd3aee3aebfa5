"""Put a study's findings together as its verdict, with what to bear in mind."""

from collections.abc import Iterator
from typing import NamedTuple

from skyalloc.batch.judge.claim import judge_claim
from skyalloc.batch.judge.findings import compare, unequal_budgets
from skyalloc.batch.judge.preset_findings import compare_by_preset
from skyalloc.batch.judge.presets import preset_groups
from skyalloc.batch.judge.ranking import Ranking
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.selection import Selection
from skyalloc.batch.judge.wording import listed
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import CHANGED_MEANWHILE
from userfiles.wording import counted

_FEW_RUNS = 10
_FEW_SEEDS = 5


class Verdict(NamedTuple):
    """What a batch shows, in words.

    Attributes:
        headline: The finding. It has a line for each preset, if the study compares methods in several.
        evidence: The sentences that support it.
        cautions: What to bear in mind. One that suggests a command has that command on a second line.
    """

    headline: str
    evidence: list[str]
    cautions: list[str]


def reach_verdict(results: Results, ranking: Ranking) -> Verdict:
    """Claim no more than the corrected tests show."""
    design, instances = results.design, results.design.instances
    if groups := preset_groups(design):
        headline, evidence, advice = compare_by_preset(results, ranking, groups)
    else:
        where = f"these {len(instances)} {results.kind.instance}s" if instances[1:] else instances[0].name
        headline, evidence, advice = compare(results, ranking, f" on {where}")
    evidence = [*_policy_findings(results, ranking), *evidence]
    cautions = [*([advice] if advice else []), *_cautions(results, ranking, advised=bool(advice))]
    if claim := design.claim:
        if tested := judge_claim(results, ranking, claim):
            headline, evidence = tested.headline, [*headline.splitlines(), *tested.evidence, *evidence]
        else:
            cautions.append(
                f"The study's claim is not tested. It needs {listed(claim.order)}, "
                f"once each, under {claim.preset}."
            )
    return Verdict(headline, evidence, cautions)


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
        yield f"With every allocator, the policy {best.label} is significantly better than {listed(worse)}."


def _cautions(results: Results, ranking: Ranking, *, advised: bool) -> Iterator[str]:
    design, runs = results.design, results.score[0].size
    failed = [f"{s.failed:,} of {s.label}" for s in ranking.standings if s.failed]
    broken = (~results.feasible & ~results.failed).sum(axis=(1, 2))
    infeasible = [f"{broken[s.contender]:,} of {s.label}" for s in ranking.standings if broken[s.contender]]
    if failed:
        yield (
            f"Of {counted(runs, 'run')} each, these failed and rank worst: {listed(failed)}. "
            "Add --retry-failed to make them again."
        )
    if infeasible:
        yield f"Of {counted(runs, 'run')} each, these ended infeasible and rank worst: {listed(infeasible)}."
    if not (advised and (results.merit == results.merit[0]).all()):  # or else more seeds would not help
        yield from _too_few_seeds(results, ranking)
    unproven = sum(not reference.proven and reference.error is None for reference in results.references)
    if design.kind == "allocation" and unproven:
        yield (
            f"The optimum was not proven in time on {counted(unproven, 'instance')}. "
            "There the gaps may be too high, and the share of optimal runs too low."
        )
    yield from unequal_budgets(results, ranking)
    for role, read in design.files_read.items():
        if changed := [path for path, sha256 in read.sha256.items() if sha256 == CHANGED_MEANWHILE]:
            yield (
                f"{listed(changed)} changed while the {role} was running, so its scores may mix the old "
                "and the new. The same command makes its runs again."
            )
    if design.time_limit:
        yield "Runs that a time limit ends depend on the computer's speed, and do not repeat exactly."
    if len(design.environments) > 1:
        yield "The runs were made with more than one set of software versions."


def _too_few_seeds(results: Results, ranking: Ranking) -> Iterator[str]:
    design, runs = results.design, results.score[0].size
    if runs < _FEW_RUNS and not all(pair.significant for pair in ranking.comparisons):
        yield f"With {counted(runs, 'run')} each, even a large difference can go undetected. Use more seeds."
    elif 1 < design.seeds < _FEW_SEEDS and design.kind != "engagement":
        yield f"With only {design.seeds} seeds, the intervals are narrower than they should be."
