"""The tables that only a study of engagements has. For any other study they have no rows."""

from skyalloc.batch.judge.ranking import Ranking, Standing
from skyalloc.batch.judge.results import OUTCOMES, Results
from skyalloc.batch.kinds import share
from skyalloc.batch.report.cells import EMPTY_CELL, ReportTable, mean_cell, named_table


def combinations_table(results: Results, _: Ranking) -> ReportTable:
    """Return the mean score of each policy with each allocator, if the study has several of both."""
    rows: dict[str, dict[str, str]] = {}
    played = [(index, each.policy) for index, each in enumerate(results.design.contenders) if each.policy]
    allocators = list(dict.fromkeys(policy.allocator_label for _, policy in played))
    for index, policy in played:
        rows.setdefault(policy.label, {})[policy.allocator_label] = mean_cell(results.score[index])
    cells = [[name, *(row.get(each, EMPTY_CELL) for each in allocators)] for name, row in rows.items()]
    caption = (
        "The mean score of each policy with each allocator. Read down a column for what the policy adds, "
        "and along a row for what the allocator adds."
    )
    crossed = len(rows) > 1 and len(allocators) > 1
    return ReportTable("combinations", caption, ["Policy", *allocators], cells if crossed else [])


def outcomes_table(results: Results, ranking: Ranking) -> ReportTable:
    """Return how the engagements ended for each contender."""
    happened = [outcome for outcome in OUTCOMES if any(counts[outcome] for counts in results.outcomes)]
    rows = [
        {
            results.kind.contender.title(): s.label,
            **{o.title(): share(results.outcomes[s.contender][o] / results.score[0].size) for o in happened},
            "Red lost": _mean_of(results, "red_lost", s),
            "Blue lost": _mean_of(results, "blue_lost", s),
        }
        for s in (ranking.standings if results.design.kind == "engagement" else ())
    ]
    caption = "How the engagements end for blue, and the mean losses with their 95% intervals."
    if not results.feasible.all():
        caption += " A row with failed or infeasible runs has no means, as those would flatter it."
    return named_table("outcomes", caption, rows)


def missiles_table(results: Results, ranking: Ranking) -> ReportTable:
    """Return what became of blue's missiles under each contender."""
    columns = {
        "Fired": "missiles_fired",
        "Expected kills": "expected_kills",
        "Kills": "red_lost",
        "Wasted": "missiles_wasted",
    }
    rows = [
        {
            results.kind.contender.title(): standing.label,
            "Score": mean_cell(results.score[standing.contender], interval=False),
            **{title: _mean_of(results, name, standing, interval=False) for title, name in columns.items()},
        }
        for standing in (ranking.standings if results.design.kind == "engagement" else ())
    ]
    caption = (
        "Blue's missiles in the mean engagement. Expected kills add up the kill probabilities of those that "
        "reached a living target, so kills above that figure are luck. A missile is wasted when another "
        "destroys its target first."
    )
    return named_table("missiles", caption, rows)


def _mean_of(results: Results, measure: str, standing: Standing, *, interval: bool = True) -> str:
    return (
        mean_cell(results.measures[measure][standing.contender], interval=interval)
        if standing.feasible == 1
        else "n/a"
    )
