"""``skyalloc tradeoff``: threat left against missiles spent, by QICCA and by the exact solver."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from skyalloc.cli import options
from skyalloc.cli.output import console, note, print_json, print_table
from userfiles.errors import Fault, InputError

if TYPE_CHECKING:
    from allocation.problem import AllocationProblem
    from allocation.result import Allocation

_FOLLOW_EVERY_S = 10.0
_CLOCK_SLACK_S = 1e-9
_MANY_SALVOS = 100


class _Fronts(NamedTuple):
    """One moment. ``exact`` has a plan for every salvo, or is empty when it was not asked for."""

    time_s: float
    problem: "AllocationProblem"
    found: list["Allocation"]
    exact: list["Allocation"]

    @property
    def share(self) -> float | None:
        from allocation.tradeoff import hypervolume_share

        return hypervolume_share(self.found, self.exact) if self.exact else None

    def within(self, missiles: int) -> "Allocation":
        """QICCA's best plan that spends no more than ``missiles``."""
        return [each for each in self.found if each.problem.shots <= missiles][-1]


def command(
    file: Annotated[str, typer.Argument(help="A scenario, a bundled scenario's name or a matrix file.")],
    pick: Annotated[
        int | None, typer.Option(min=0, metavar="MISSILES", help="Show the best plan within this many.")
    ] = None,
    at: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="Play the engagement up to this time.")
    ] = None,
    follow: Annotated[bool, typer.Option("--follow", help="Track the front through the engagement.")] = False,
    every: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="Follow at this interval (10).")
    ] = None,
    exact: Annotated[bool, typer.Option(help="Solve every salvo exactly too.")] = True,
    time_limit: Annotated[
        float, typer.Option(help="Seconds that the exact solver has for each salvo.")
    ] = 2.0,
    preset: options.Preset = None,
    seed: options.Seed = 0,
    evaluations: options.Evaluations = None,
    changes: options.Set = None,
    json: options.Json = False,
) -> None:
    """Show the threat left for each number of missiles spent, beside the exact front."""
    from allocation.exact import exact_front
    from allocation.tradeoff import TradeOffTracker

    if not all(math.isfinite(seconds or 0) for seconds in (at, every)):
        raise InputError("--at and --every need a finite number of seconds")
    preset = preset or "tuned"
    settings = options.parse_settings(changes)
    tracker = TradeOffTracker(seed, preset=preset, settings=settings, evaluations=evaluations)
    if follow and every is None:
        every = _FOLLOW_EVERY_S
    moments: list[_Fronts] = []
    for time_s, problem in _problems(file, seed, at, every):
        if not moments and problem.shots > _MANY_SALVOS:
            note(f"note: {problem.shots} salvos may take minutes; try --no-exact or --set polish=false")
        best = exact_front(problem, time_limit=time_limit) if exact else []
        moments.append(_Fronts(time_s, problem, tracker.update(problem), best))
    last = moments[-1]
    if json:
        followed = {} if every is None else {"moments": [_report(moment, pick) for moment in moments]}
        print_json({"preset": preset, "seed": seed, **_report(last, pick), **followed})
    elif every is not None:
        _print_moments(moments, pick)
    else:
        _print_front(last, preset)
        if pick is not None:
            _print_plan(last.within(pick), pick)


def _problems(
    file: str, seed: int, at: float | None, every: float | None
) -> Iterator[tuple[float, "AllocationProblem"]]:
    """Yield blue's problem at ``at``, or at every interval up to it or to the end."""
    from sim.engagement import Engagement
    from sim.scenario import Scenario
    from sim.situation import frame_problem
    from skyalloc.sources import load_problem, load_source

    source = load_source(file)
    if at is None and every is None:
        yield 0.0, load_problem(source)
        return
    if not isinstance(source, Scenario):
        raise InputError(Fault("only a scenario moves, so --at, --follow and --every need one", file))
    due = 0.0
    for frame in Engagement(source, seed=seed):
        now = frame.time_s + _CLOCK_SLACK_S
        arrived = at is not None and now >= at
        if arrived or frame.finished or (every is not None and now >= due):
            yield frame.time_s, frame_problem(frame, source.limits)
            due = (now // every + 1) * every if every else 0.0
        if arrived:
            return
    if at is not None:
        note(f"note: the engagement ends at {frame.time_s:g} s, before --at {at:g}")


def _point(allocation: "Allocation") -> dict[str, object]:
    return {
        "missiles": allocation.problem.shots,
        "objective": allocation.objective,
        "assignment": allocation.assignment,
    }


def _report(moment: _Fronts, pick: int | None) -> dict[str, object]:
    work = moment.found[0]
    return {
        "time_s": moment.time_s,
        "front": [_point(each) for each in moment.found],
        "exact": [{**_point(each), "proven_optimal": each.proven_optimal} for each in moment.exact],
        "hypervolume_share": moment.share,
        "picked": None if pick is None else _point(moment.within(pick)),
        "evaluations": work.evaluations,
        "moves": work.moves,
        "seconds": work.seconds,
    }


def _print_front(moment: _Fronts, preset: str) -> None:
    from allocation.result import relative_gap

    rows, whole = [], moment.found[0].objective
    for salvo in range(moment.problem.shots + 1):
        found = moment.within(salvo)
        row = [
            str(salvo),
            f"{found.objective:.6f}"
            + ("" if found.problem.shots == salvo else f" (with {found.problem.shots})"),
            f"{1 - found.objective / whole:.1%}" if whole else "-",
        ]
        if moment.exact:
            best = moment.exact[salvo]
            row.append(f"{best.objective:.6f}" + ("" if best.proven_optimal else " (unproven)"))
            row.append(f"{relative_gap(found.objective, best.lower_bound or 0.0):.2%}")
        rows.append(row)
    header = ["missiles", "QICCA", "removed", *(["exact", "gap"] if moment.exact else [])]
    print_table(f"Threat left at {moment.time_s:g} s", header, rows)
    work = moment.found[0]
    summary = f"QICCA ({preset}): {work.evaluations:,} evaluations, {work.moves:,} local-search moves"
    if moment.share is not None:
        summary += f", {moment.share:.2%} of the exact front's hypervolume"
    console().print(summary, soft_wrap=True)


def _print_plan(picked: "Allocation", missiles: int) -> None:
    title = f"\nBest plan within {missiles}: spends {picked.problem.shots}, leaves {picked.objective:.6f}"
    problem = picked.problem
    rows = [
        (shooter, target, f"{chance:.3f}")
        for shooter, target in problem.pairs(picked.plan)
        for chance in [
            problem.kill_probability[problem.shooters.index(shooter), problem.targets.index(target)]
        ]
    ]
    print_table(title, ("shooter", "target", "kill probability"), rows)


def _print_moments(moments: list[_Fronts], pick: int | None) -> None:
    rows = []
    for moment in moments:
        chosen = moment.within(moment.problem.shots if pick is None else pick)
        row = [f"{moment.time_s:g}", len(moment.problem.targets), f"{moment.found[0].objective:.4f}"]
        row += [chosen.problem.shots, f"{chosen.objective:.4f}"]
        if moment.exact:
            row += [f"{moment.exact[chosen.problem.shots].objective:.4f}", f"{moment.share:.2%}"]
        if pick is not None:
            row.append(
                " ".join(f"{shooter}>{target}" for shooter, target in chosen.problem.pairs(chosen.plan))
            )
        rows.append(row)
    header = ["time (s)", "targets", "threat", "missiles", "QICCA"]
    header += ["exact", "hypervolume"] if moments[0].exact else []
    header += [] if pick is None else ["plan"]
    print_table(
        "Threat left by " + ("the largest salvo" if pick is None else f"up to {pick} missiles"), header, rows
    )
