"""Compare a set of contenders in plain words: who is better, who is sooner, and how sure that is."""

from collections.abc import Iterator
from typing import NamedTuple

from skyalloc.batch.judge.obstacles import never_feasible, solved_at_start
from skyalloc.batch.judge.ranking import Comparison, Ranking, Standing
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.sooner import describe_running_times, soonest, soonest_in_seconds
from skyalloc.batch.judge.statistics import effect_size
from skyalloc.batch.judge.wording import figures_for, listed, show_p, show_target
from skyalloc.batch.kinds import number, share
from userfiles.wording import counted


class Finding(NamedTuple):
    """``advice`` says what to run, if this experiment cannot tell some of the contenders apart."""

    headline: str
    evidence: list[str]
    advice: str | None


def compare(results: Results, ranking: Ranking, where: str) -> Finding:
    """Compare the contenders of ``ranking``. ``where`` is empty, or words such as " on pincer"."""
    count, lost = len(ranking.standings), never_feasible(results, ranking)
    if lost and len(lost.labels) == count:
        tail = ", so this experiment cannot tell the methods apart" if count > 1 else ""
        return Finding(f"No run gave a feasible result. The cause: {lost.cause}{tail}.", [], lost.advice)
    evidence = [*_evidence(results, ranking), *describe_running_times(results, ranking)]
    if early := solved_at_start(results, ranking):
        names = listed(early.labels)
        tie = f"{names} tie{'' if len(early.labels) == count else ' for first place'}{where}"
        return Finding(
            f"{tie}, and this experiment cannot tell them apart: {early.cause}.", evidence, early.advice
        )
    headline = _who_is_better(results, ranking, where)
    if lost:
        headline += f" No run of {listed(lost.labels, 'or')} is feasible: {lost.cause}."
    if not lost or count - len(lost.labels) > 1:
        headline = _with_who_is_sooner(headline, results, ranking, where)
    return Finding(headline, evidence, lost.advice if lost else None)


def unequal_budgets(results: Results, ranking: Ranking) -> Iterator[str]:
    """Say what each search spent, if a limit on generations gave some more evaluations than others."""
    standings, contenders = ranking.standings, results.design.contenders
    if any(contenders[each.contender].parameters.get("generations") for each in standings):
        medians = sorted((results.typical("evaluations", s.contender) or 0, s.label) for s in standings)
        spent = {label: number(count) for count, label in medians if count > 1}
        if len(set(spent.values())) > 1:
            yield f"A limit on generations makes the budgets unequal, in evaluations: {figures_for(spent)}."


def _with_who_is_sooner(headline: str, results: Results, ranking: Ranking, where: str) -> str:
    if not (found := soonest(results, ranking)):
        return headline
    (leader, behind), target = found, show_target(results.design)
    fastest, slower = soonest_in_seconds(ranking) or (leader, [])
    clock = f" In seconds, {fastest} is sooner than {listed(slower)}." if slower and fastest != leader else ""
    if not behind:
        fewest = f"{leader} needs the fewest evaluations to reach {target}, but not significantly so."
        return f"{headline} {fewest}{clock}"
    rivals = (s.label for s in ranking.standings if s.ert_evaluations and results.searches(s.contender))
    close = [label for label in rivals if label not in (leader, *behind)]
    rest = f"; its lead over {listed(close)} is not significant" if close else ""
    sooner = f"In evaluations, {leader} reaches {target} significantly sooner than {listed(behind)}"
    if any(pair.significant for pair in ranking.comparisons):
        return f"{headline} {sooner}{rest}.{clock}"
    return f"{sooner}{where}{rest}.{clock} The final gaps do not differ significantly."


def _who_is_better(results: Results, ranking: Ranking, where: str) -> str:
    kind = results.kind
    leader, *others = (standing.label for standing in ranking.standings)
    if not others:
        return f"Only {leader} ran{where}, so there is nothing to compare it with."
    if not any(pair.significant for pair in ranking.comparisons):
        if len(others) == 1:
            return f"The difference between {leader} and {others[0]} is not significant{where}."
        compared = counted(len(others) + 1, kind.contender)
        return f"The differences between the {compared} are not significant{where}."
    unbeaten = [other for other in others if not ranking.beats(leader, other)]
    if not unbeaten:
        beaten = others[0] if len(others) == 1 else f"every other {kind.contender}"
        return f"{leader} is significantly better than {beaten}{where}."
    ranks = {standing.label: round(standing.mean_rank, 9) for standing in ranking.standings}
    tied = [other for other in unbeaten if ranks[other] == ranks[leader]]
    first = f"{listed([leader, *tied])} {'tie for first place' if tied else 'ranks first'}{where}"
    if stronger := [other for other in unbeaten if ranking.beats(other, leader)]:
        return f"{first}, but {f'{leader} ' if tied else ''}loses head to head against {listed(stronger)}."
    if behind := [other for other in unbeaten if other not in tied]:
        return f"{first}, but {'their' if tied else 'its'} lead over {listed(behind)} is not significant."
    return f"{first}, with no significant difference."


def _evidence(results: Results, ranking: Ranking) -> Iterator[str]:
    leader, *others = ranking.standings
    yield describe_scores(results, leader)
    # Contenders with the very same results, as when all reach the optimum, need no sentence each.
    same = [s for s in others if (results.merit[s.contender] == results.merit[leader.contender]).all()]
    if same:
        yield f"The scores of {listed([s.label for s in same])} equal those of {leader.label}, run for run."
    beaten = [other for other in others if ranking.beats(leader.label, other.label)]
    unbeaten = [other for other in others if other not in (*beaten, *same)]
    for rival in (*unbeaten[:1], *beaten[:1]):
        yield f"{describe_scores(results, rival)} {_head_to_head(ranking.between(leader.label, rival.label))}"
    if (unbeaten or same) and beaten[1:]:
        yield f"{leader.label} is also significantly better than {listed([s.label for s in beaten[1:]])}."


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
