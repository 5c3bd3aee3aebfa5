"""Compare the methods within each preset, and say what each preset adds to the one before."""

import itertools
from collections.abc import Iterator

from skyalloc.batch.judge.findings import Finding, compare, unequal_budgets
from skyalloc.batch.judge.presets import PRESET_TITLES, method_labels
from skyalloc.batch.judge.ranking import Ranking, among
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.sooner import describe_running_times
from skyalloc.batch.judge.wording import ADDITIONS, figures_for, listed


def compare_by_preset(results: Results, ranking: Ranking, groups: dict[str, list[int]]) -> Finding:
    """Return a finding whose headline has a line for each preset."""
    design = results.design
    names = {preset: method_labels(design, members) for preset, members in groups.items()}
    lines, evidence, advice = [], [], {}
    for preset, labels in names.items():
        within = among(results, ranking, labels)
        finding = compare(results, within, "")
        changed = any(design.contenders[index].settings.keys() - {"generations"} for index in labels)
        title = f"Under {preset}" if changed else f"{PRESET_TITLES[preset].capitalize()} ({preset})"
        budgets = unequal_budgets(results, within) if any(p.significant for p in within.comparisons) else ()
        lines.append(" ".join((f"{title}: {finding.headline}", *budgets)))
        evidence.append(
            " ".join((_scores(results, within, preset), *describe_running_times(results, within)))
        )
        advice[preset] = finding.advice
    for before, after in itertools.pairwise(names):
        evidence += _what_it_adds(results, ranking, names, before, after)
    # Another command is needed only if no preset gave a fair comparison, or that of the searches is missing.
    if "search" in groups or (design.kind == "optimization" and not all(advice.values())):
        return Finding("\n".join(lines), evidence, advice.get("search"))
    return Finding("\n".join(lines), evidence, next(filter(None, reversed(advice.values())), None))


def _scores(results: Results, within: Ranking, preset: str) -> str:
    kind, by_mean = results.kind, results.design.kind == "engagement"
    standings = sorted(within.standings, key=lambda each: each.mean if by_mean else each.median)
    scores = {each.label: kind.show(each.mean if by_mean else each.median) for each in standings}
    figures = figures_for(
        {label: text.replace("∞", "∞ (no feasible result)") for label, text in scores.items()}
    )
    return f"Under {preset}, the {'mean' if by_mean else 'median'} {kind.score} is {figures}."


def _what_it_adds(
    results: Results, ranking: Ranking, names: dict[str, dict[int, str]], before: str, after: str
) -> Iterator[str]:
    contenders = results.design.contenders
    earlier = {label: contenders[index] for index, label in names[before].items()}
    pairs = {x: (earlier[x], contenders[index]) for index, x in names[after].items() if x in earlier}
    if not pairs:
        return
    added = [
        words
        for key, words in ADDITIONS.items()
        if any(new.parameters.get(key) and not old.parameters.get(key) for old, new in pairs.values())
    ]
    if any(
        old.parameters.get(key) != value
        for old, new in pairs.values()
        for key, value in new.parameters.items()
        if key not in ADDITIONS
    ):
        added.append("other settings")
    effects: dict[str, list[str]] = {}
    for tests, gain, loss in (
        (ranking.comparisons, "better", "worse"),
        (ranking.sooner, "sooner", "later"),
    ):
        won = {(pair.better, pair.worse) for pair in tests if pair.significant}
        gained = [name for name, (old, new) in pairs.items() if (new.label, old.label) in won]
        lost = [name for name, (old, new) in pairs.items() if (old.label, new.label) in won]
        for word, methods in ((gain, gained), (loss, lost)):
            if methods:
                effects.setdefault(listed(methods), []).append(word)
    changes = (f"{methods} significantly {listed(words)}" for methods, words in effects.items())
    outcome = f"makes {', and '.join(changes)}" if effects else "makes no significant difference"
    yield f"Going from {before} to {after} adds {listed(added or ['nothing'])}. That {outcome}."
