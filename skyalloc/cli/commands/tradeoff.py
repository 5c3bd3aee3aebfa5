"""``skyalloc tradeoff``: threat left against missiles spent, by QICCA and by the exact solver."""

from typing import Annotated

import typer

from allocation.formats.options import TableOptions
from allocation.result import Allocation, format_gap, relative_gap
from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, console, note, print_json, print_table
from skyalloc.cli.progress import progress_line
from skyalloc.cli.table_flags import with_table_flags
from skyalloc.dataframes import columns
from skyalloc.sources import describe
from skyalloc.tradeoffs import TradeOff, tradeoff

_FOLLOW_EVERY_S = 10.0


@with_table_flags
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
    as_json: options.Json = False,
    threat_model: options.ThreatModelName = None,
    *,
    table: TableOptions,
) -> None:
    """Show the threat left for each number of missiles spent, beside the exact front."""
    preset = preset or "tuned"
    if follow and every is None:
        every = _FOLLOW_EVERY_S
    latest: TradeOff | None = None

    def keep(found: TradeOff) -> None:
        nonlocal latest
        latest = found
        solved, salvos = found.fronts.exact, found.problem.shots
        line.update(
            f"{'Exact front' if solved else 'QICCA'} at {found.time_s:g} s, up to {salvos} missiles",
            share=len(solved) / (salvos + 1) if solved else None,
            best=found.within(salvos).objective,
            bound=solved[salvos].lower_bound if salvos in solved else None,
        )

    def show(found: TradeOff, *, interrupted: bool) -> None:
        read = describe(found.moments[0].problem)
        if as_json:
            head = {"preset": preset, "seed": seed, "read": read, "interrupted": interrupted}
            followed = {} if every is None else {"moments": [_report(each, pick) for each in found.moments]}
            print_json({**head, "threat_model": threat_model, **_report(found, pick), **followed})
            return
        print(read)
        if every is not None:
            _print_moments(found.moments, pick)
            return
        _print_front(found, preset)
        if pick is not None:
            _print_plan(found.within(pick), pick)

    try:
        with progress_line("Tracing the trade-off") as line, chatter_to_stderr():
            found = tradeoff(
                file,
                at=at,
                every=every,
                exact=exact,
                time_limit=time_limit,
                preset=preset,
                seed=seed,
                evaluations=evaluations,
                settings=options.parse_settings(changes),
                progress=keep,
                threat_model=threat_model,
                **table,
            )
    except KeyboardInterrupt:
        if latest is not None:
            show(latest, interrupted=True)
        raise
    if at is not None and round(found.time_s - at, 6) < 0:
        note(f"note: the engagement ends at {found.time_s:g} s, before --at {at:g}")
    show(found, interrupted=False)


def _point(allocation: Allocation) -> dict[str, object]:
    return {
        "missiles": allocation.problem.shots,
        "objective": allocation.objective,
        "assignment": allocation.assignment,
    }


def _report(moment: TradeOff, pick: int | None) -> dict[str, object]:
    work = moment.front[0]
    return {
        "time_s": moment.time_s,
        "front": [_point(each) for each in moment.front],
        "exact": [{**_point(each), "proven_optimal": each.proven_optimal} for each in moment.exact],
        "hypervolume_share": moment.hypervolume_share,
        "picked": None if pick is None else _point(moment.within(pick)),
        "evaluations": work.evaluations,
        "moves": work.moves,
        "seconds": work.seconds,
    }


def _print_front(moment: TradeOff, preset: str) -> None:
    rows, whole = [], moment.front[0].objective
    for salvo in range(moment.problem.shots + 1):
        found = moment.within(salvo)
        row = [
            str(salvo),
            f"{found.objective:.6f}"
            + ("" if found.problem.shots == salvo else f" (with {found.problem.shots})"),
            f"{1 - found.objective / whole:.1%}" if whole else "-",
        ]
        if best := moment.fronts.exact.get(salvo):
            row.append(f"{best.objective:.6f}" + ("" if best.proven_optimal else " (unproven)"))
            row.append(format_gap(relative_gap(found.objective, best.lower_bound or 0.0), ".2f"))
        rows.append(row)
    header = ["missiles", "QICCA", "removed", *(["exact", "gap"] if moment.exact else [])]
    print_table(f"Threat left by one salvo at {moment.time_s:g} s", header, rows)
    work = moment.front[0]
    summary = f"QICCA ({preset}): {work.evaluations:,} evaluations, {work.moves:,} local-search moves"
    if (share := moment.hypervolume_share) is not None:
        summary += f", {share:.2%} of the exact front's hypervolume"
    console().print(summary, soft_wrap=True)


def _print_plan(picked: Allocation, missiles: int) -> None:
    title = f"\nBest plan within {missiles}: spends {picked.problem.shots}, leaves {picked.objective:.6f}"
    shots = zip(*columns(picked).values(), strict=True)
    rows = [(shooter, target, f"{chance:.3f}") for shooter, target, chance in shots]
    print_table(title, ("shooter", "target", "kill probability"), rows)


def _print_moments(moments: tuple[TradeOff, ...], pick: int | None) -> None:
    rows = []
    for moment in moments:
        chosen = moment.within(moment.problem.shots if pick is None else pick)
        row = [f"{moment.time_s:g}", len(moment.problem.targets), f"{moment.front[0].objective:.4f}"]
        row += [chosen.problem.shots, f"{chosen.objective:.4f}"]
        if moments[0].fronts.exact:
            best, share = moment.fronts.exact.get(chosen.problem.shots), moment.hypervolume_share
            row += [f"{best.objective:.4f}" if best else "-", "-" if share is None else f"{share:.2%}"]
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
