"""Find what keeps an experiment from telling methods apart: an early solution, or no feasible one."""

from collections import Counter
from typing import NamedTuple

from skyalloc.batch.judge.advice import suggest, suggest_search
from skyalloc.batch.judge.ranking import Ranking, Standing
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.wording import ADDITIONS, listed, show_target
from skyalloc.batch.kinds import share

_HARDER_SCENARIOS = "10v32:5"
_MORE_EVALUATIONS = 10


class Obstacle(NamedTuple):
    """The contenders that cannot be told apart, a clause that says why, and what to run instead, if any."""

    labels: list[str]
    cause: str
    advice: str | None


def solved_at_start(results: Results, ranking: Ranking) -> Obstacle | None:
    """Explain a tie for first place between contenders whose runs mostly met the target at once."""
    leader, *others = ranking.standings
    tied = [leader, *(other for other in others if not ranking.beats(leader.label, other.label))]
    labels, rows = [each.label for each in tied], [each.contender for each in tied]
    early = results.at_start[rows]
    differ = any(
        pair.significant and pair.better in labels and pair.worse in labels
        for pair in (*ranking.comparisons, *ranking.sooner)
    )
    searches = [results.design.contenders[row] for row in rows if results.searches(row)]
    if len(tied) < 2 or not searches or differ or early.mean(axis=(1, 2)).min() <= 0.5:
        return None
    design, target = results.design, show_target(results.design)
    runs = "every run" if early.all() else f"{share(early.mean())} of the runs"
    helps = [
        ADDITIONS[key] for key in ("greedy_start", "polish") if any(s.parameters.get(key) for s in searches)
    ]
    if helps and design.kind == "allocation":
        reach = "reach" if helps[1:] else "reaches"
        cause = f"{listed(helps)} {reach} {target} at the start of {runs}, before the search does any work"
        return Obstacle(labels, cause, suggest_search(design, searches, "To compare the searches alone"))
    cause = f"the problem is so easy that {runs} reached {target} at the start, with the first points tried"
    harder = suggest(design, "To try harder instances", generate=_HARDER_SCENARIOS)
    return Obstacle(labels, cause, harder if design.kind == "allocation" else "Choose harder problems.")


def never_feasible(results: Results, ranking: Ranking) -> Obstacle | None:
    """Explain why some contenders have no feasible run."""
    lost = [each for each in ranking.standings if not each.feasible]
    return Obstacle([each.label for each in lost], *_why_infeasible(results, lost)) if lost else None


def _why_infeasible(results: Results, lost: list[Standing]) -> tuple[str, str | None]:
    design = results.design
    finished = [each.contender for each in lost if not results.failed[each.contender].all()]
    if not finished:
        errors = sum((results.errors[each.contender] for each in lost), Counter[str]())
        return f"every run failed ({errors.most_common(1)[0][0].splitlines()[0][:200]})", None
    searches = [design.contenders[row] for row in finished if results.searches(row)]
    if design.kind != "optimization":
        if unrepaired := [each for each in searches if each.parameters.get("repair") is False]:
            cause = "without repair, the plans break the limits on shots"
            return cause, suggest_search(design, unrepaired, "To compare the searches with repair")
        return "the plans or launches break the limits", None
    cause = "no point that was tried keeps the constraints"
    if any(each.preset == "paper" for each in searches):
        return cause, suggest(design, "To compare them with their additions", presets="tuned")
    spent = max(results.typical("evaluations", row) or 1 for row in finished)
    return cause, suggest(design, "To give them more time", evaluations=int(_MORE_EVALUATIONS * spent))
