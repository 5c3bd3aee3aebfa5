"""``skyalloc optimize``: run a solver on a bundled test problem."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, print_json, print_table
from solvers.core.errors import SettingError


def command(
    problem: Annotated[str, typer.Argument(help="A problem from 'skyalloc list', such as g09 or fda1.")],
    solver: Annotated[
        str | None,
        typer.Option(help="A name, file.py:name or module:name. The default is adcqga, or qicca for fda1-5."),
    ] = None,
    preset: options.Preset = None,
    seed: options.Seed = 0,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    moments: Annotated[
        int | None, typer.Option(min=1, help="For fda1-5: how many moments share the budget (10).")
    ] = None,
    changes: options.Set = None,
    json: options.Json = False,
) -> None:
    """Run a solver on a test problem. Exit 1 if it finds no feasible point."""
    from solvers.core.solve import DEFAULT_EVALUATIONS
    from solvers.problems import PROBLEMS
    from solvers.problems.fda import FDA

    name, settings = problem.lower(), options.parse_settings(changes)
    preset = preset or "tuned"
    if name in FDA:
        if solver not in (None, "qicca"):
            raise SettingError(f"{name} has several objectives, so its solver is qicca, not '{solver}'")
        if time_limit is not None:
            raise SettingError(f"{name} changes by the count of evaluations, so it takes no --time-limit")
        _track(name, preset, settings, seed, evaluations or DEFAULT_EVALUATIONS, moments, json)
    elif name not in PROBLEMS:
        raise SettingError.unknown("problem", problem, [*PROBLEMS, *FDA])
    elif solver == "qicca" or moments is not None:
        raise SettingError(f"qicca and --moments are for {', '.join(FDA)}; {name} has one fixed objective")
    else:
        _solve(name, solver or "adcqga", preset, settings, seed, evaluations, time_limit, json)


@contextmanager
def _until_interrupted() -> Iterator[list[KeyboardInterrupt]]:
    """End the block on Ctrl-C, and keep that to be raised once the best so far is printed."""
    interrupts: list[KeyboardInterrupt] = []
    try:
        yield interrupts
    except KeyboardInterrupt as interrupt:
        interrupts.append(interrupt)


def _solve(
    name: str,
    solver: str,
    preset: str,
    settings: dict[str, object],
    seed: int,
    evaluations: int | None,
    time_limit: float | None,
    json: bool,
) -> None:
    from skyalloc.cli.progress import progress_line
    from solvers.core.driver import Result
    from solvers.core.solve import DEFAULT_EVALUATIONS, solve
    from solvers.problems import find_problem

    benchmark = find_problem(name)
    result: Result | None = None
    budget = evaluations or (inf if time_limit or "generations" in settings else DEFAULT_EVALUATIONS)

    def show(so_far: Result) -> None:
        nonlocal result
        result, share = so_far, max(so_far.evaluations / budget, so_far.seconds / (time_limit or inf))
        best = so_far.objective if so_far.feasible else None
        line.update("Searching", share=share or None, best=best, bound=benchmark.best_known)

    with _until_interrupted() as interrupts, progress_line("Searching") as line, chatter_to_stderr():
        result = solve(
            benchmark.problem,
            solver,
            preset=preset,
            settings=settings,
            seed=seed,
            evaluations=evaluations,
            time_limit=time_limit,
            callback=show,
        )
    if result is None:
        raise interrupts[0]
    best = benchmark.best_known
    if json:
        print_json(
            {
                "problem": name,
                "solver": solver,
                "preset": preset,
                "seed": seed,
                "objective": result.objective,
                "violation": result.violation,
                "feasible": result.feasible,
                "x": result.x.tolist(),
                "evaluations": result.evaluations,
                "seconds": result.seconds,
                "best_known": best,
                "success": None if best is None else benchmark.succeeds(result.objective, result.feasible),
                "interrupted": bool(interrupts),
            }
        )
    else:
        rows = [("feasible", "yes" if result.feasible else f"NO: the violation is {result.violation:.3g}")]
        if best is not None:
            distance = f" (this run: {result.objective - best:+.2g})" if result.feasible else ""
            rows.append(("best known", f"{best:.10g}{distance}"))
        rows.append(("evaluations", f"{result.evaluations:,} in {result.seconds:.2f} s"))
        rows.append(("x", " ".join(f"{value:.10g}" for value in result.x)))
        title = f"{name} by {solver} ({preset}), seed {seed}" + (": the best so far" if interrupts else "")
        print_table(title, ("objective", f"{result.objective:.10g}"), rows)
    if interrupts:
        raise interrupts[0]
    if not result.feasible:
        raise typer.Exit(1)


def _track(
    name: str,
    preset: str,
    settings: dict[str, object],
    seed: int,
    evaluations: int,
    moments: int | None,
    json: bool,
) -> None:
    from skyalloc.cli.progress import progress_line
    from solvers.tracking import DEFAULT_MOMENTS, Tracking, track

    run: Tracking | None = None

    def show(so_far: Tracking) -> None:
        nonlocal run
        run = so_far
        line.update("Following the front", share=so_far.evaluations / evaluations)

    with _until_interrupted() as interrupts, progress_line("Following the front") as line:
        run = track(
            name,
            preset=preset,
            settings=settings,
            seed=seed,
            evaluations=evaluations,
            moments=moments or DEFAULT_MOMENTS,
            callback=show,
        )
    if run is None:
        raise interrupts[0]
    means = {metric: run.mean(metric) for metric in run.moments[0].scores}
    if json:
        print_json(
            {
                "problem": name,
                "solver": "qicca",
                "preset": preset,
                "seed": seed,
                "objective": run.igd,
                "violation": 0.0,
                "feasible": True,
                "x": run.moments[-1].front.x.tolist(),
                "evaluations": run.evaluations,
                "seconds": run.seconds,
                "interrupted": bool(interrupts),
                **means,
                "moments": [
                    {"time": each.time, **each.scores, "front": each.front.objectives.tolist()}
                    for each in run.moments
                ],
            }
        )
    else:
        rows = [(f"{each.time:.1f}", len(each.front.x), each.scores) for each in run.moments]
        print_table(
            f"{name} by qicca ({preset}), seed {seed}: "
            f"{run.evaluations:,} evaluations in {run.seconds:.2f} s",
            ("t", "points", "IGD", "GD", "S", "MS", "hypervolume"),
            [
                (when, points, *(f"{score:.4g}" for score in scores.values()))
                for when, points, scores in [*rows, ("mean", "", means)]
            ],
        )
    if interrupts:
        raise interrupts[0]
