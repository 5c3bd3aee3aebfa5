"""Take a tuning from start to end: hold instances back, run the trials, and compare before with after."""

import hashlib
import math
import re
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Unpack

from allocation.formats.options import TableOptions, checked
from skyalloc.batch.kinds import KINDS, KindName
from skyalloc.batch.read.arguments import build_study
from skyalloc.batch.read.instances import load_instances
from skyalloc.batch.read.study import oversize_faults
from skyalloc.batch.read.study_model import MAX_DESCRIPTION, OBJECT_PREFIX, AllocatorEntry, Study
from skyalloc.batch.run.preparation import PreparedStudy, prepare_study
from skyalloc.batch.run.runner import Advance
from skyalloc.batch.session import run_batch
from skyalloc.batch.store.records import Design
from skyalloc.batch.store.rewriting import DESIGN
from skyalloc.batch.tuning import DEFAULT_TRIALS
from skyalloc.batch.tuning.ranges import tunable_ranges
from skyalloc.batch.tuning.result import TuningResult
from skyalloc.batch.tuning.split import split_instances
from skyalloc.batch.tuning.study_file import write_study
from skyalloc.batch.tuning.trials import Candidate, Trials, require_optuna
from skyalloc.batch.workers.local import LocalWorkers
from skyalloc.batch.workers.sandbox import Request, Sandboxes
from solvers.core.tunable import Range
from userfiles.errors import Fault, InputError
from userfiles.wording import counted

_DEFAULT_ALLOCATORS = ("adcqga", "dcqga", "ga")
_DEFAULT_STUDY = {
    "generate": [{"blue": 5, "red": 16, "count": 8}, {"blue": 10, "red": 32, "count": 8}],
    "evaluations": 500,
}
_RUNS_IN_A_TRIAL = 12  # with fewer training instances than this, each gets several seeds


def tune(
    source: Any = None,
    *,
    allocators: Any = None,
    trials: int = DEFAULT_TRIALS,
    preset: str | None = None,
    generate: Any = None,
    matrices: Any = None,
    settings: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    seeds: int | None = None,
    seed: int = 0,
    out: str | Path | None = None,
    jobs: int | None = None,
    progress: Advance = lambda *_: None,
    notify: Callable[[str], None] = lambda _: None,
    **table: Unpack[TableOptions],
) -> TuningResult:
    """Tune allocators with equal effort on half of the instances, and compare them on the other half.

    This is ``skyalloc tune``, and needs Optuna. A keyword that you leave out has the value in the study.

    Args:
        source: A study or the instances, as for ``run_batch``. With no instances at all, 16 line-ups are
            generated, and the budget is 500 evaluations.
        allocators: As for ``run_batch``. The default is ``adcqga``, ``dcqga`` and ``ga``. One that has
            nothing to tune joins the comparison as it is.
        trials: How many proposals each allocator gets.
        preset: The preset to start from. The default is ``search``, or ``tuned`` for test problems.
        generate: Scenarios to generate, such as ``"5v16:12"``.
        matrices: Matrices to generate, such as ``"20x40:wide:12"``.
        settings: Settings to hold at a value, for every allocator that has them. These are not tuned.
        evaluations: The budget of each search.
        seeds: How many seeds each contender gets on each held-out instance. A trial uses no more of them
            than make 12 runs.
        seed: The seed of the proposals. One seed gives one result, on any number of workers.
        out: The folder for the trials and the result, by default one under ``results``. The same call
            resumes, and one with more trials goes on.
        jobs: How many worker processes to use. The default is one for each core.
        progress: Called as ``progress(stage, done, total)`` after each trial, and each run of the result.
        notify: Called with each line of news, such as the scores after a trial.
        **table: How to read a matrix, as for ``load_problem``.

    Returns:
        The best settings, and the batch that compares each allocator before and after.

    Raises:
        InputError: Optuna is missing, an input is bad, nothing can be tuned, or ``out`` holds something else.
    """
    require_optuna()
    for name, value, least in (("trials", trials, 1), ("seed", seed, 0), ("jobs", jobs, 1)):
        if value is not None and value < least:
            raise InputError(f"{name} must be {least} or more, not {value}")
    keys = {
        "allocators": allocators,
        "presets": preset,
        "generate": generate,
        "matrices": matrices,
        "set": settings or None,
        "evaluations": evaluations,
        "seeds": seeds,
        "table": checked(table) or None,
    }
    no_instances = source is None and generate is None and matrices is None
    study = build_study(_DEFAULT_STUDY if no_instances else source, keys)
    if faults := oversize_faults(study):
        raise InputError(*faults)
    loaded = load_instances(study)
    study = _checked(study, loaded[0].kind)
    training, held_out, cautions = split_instances(study, loaded)

    with closing(Sandboxes()) as sandboxes:
        prepared, tested = (prepare_study(side, sandboxes) for side in (training, held_out))
        _refuse_copies(prepared.design, tested.design)
        repeats = min(study.seeds, math.ceil(_RUNS_IN_A_TRIAL / len(prepared.design.instances)))
        prepared = prepare_study(training.model_copy(update={"seeds": repeats}), sandboxes)
        everyone = _candidates(study, prepared, sandboxes)
        candidates = [each for each in everyone if each.ranges]
        path, trials_path = _folders(out, prepared.design, everyone, seed)
        names = list(dict.fromkeys(each.name for each in prepared.design.instances))
        plan = f"{counted(trials, 'trial')} each on {counted(len(names), 'instance')}"
        notify(f"Tuning {', '.join(each.entry.label for each in candidates)}: {plan}, in {path}")
        runner = Trials(training, prepared, trials_path, sandboxes, LocalWorkers(jobs, sandboxes))
        progress("Trials", 0, trials)
        for number in runner.run(candidates, trials, seed):
            progress("Trials", number, trials)
            notify(_news(number, trials, candidates, prepared.design))

    cautions += [text for each in everyone for text in _cautions(each)]
    result = _comparison(held_out, everyone, trials, names, cautions)
    extend = (path / DESIGN).exists()  # more trials may have found other settings than it holds
    batch = run_batch(result, out=path, jobs=jobs, extend=extend, progress=progress, notify=notify)
    presets = {each.label: each.parameters for each in prepared.design.contenders}
    best = {
        each.entry.label: {key: presets[each.entry.label][key] for key in each.ranges}
        | each.history[each.best_trial][0]
        for each in candidates
    }
    return TuningResult(best, batch, write_study(result, path / "study.yaml"), trials, names, cautions)


def _checked(study: Study, kind: KindName) -> Study:
    """Refuse what cannot be tuned, and give each allocator its own label and preset."""
    sweeps = study.sweep or any(entry.sweep for entry in study.allocators)
    refused = {
        "kind": not KINDS[kind].hit and f"tuning needs a gap to score, and {kind} runs have none",
        "time_limit_s": study.time_limit_s
        and "tuning counts evaluations, so that it repeats: set no time limit",
        "presets": len(study.presets) > 1 and "tuning starts from one preset: choose it with --preset",
        "sweep": sweeps and "tuning chooses the settings itself, so the study cannot have a sweep",
    }
    if faults := [study.fault((key,), cause) for key, cause in refused.items() if cause]:
        raise InputError(*faults)
    preset = (
        "search" if kind == "allocation" and "presets" not in study.model_fields_set else study.presets[0]
    )
    entries = tuple(
        entry.model_copy(
            update={"label": entry.label or _short(entry.name), "preset": entry.preset or preset}
        )
        for entry in study.allocators or [AllocatorEntry(name=name) for name in _DEFAULT_ALLOCATORS]
    )
    return study.model_copy(update={"allocators": entries})


def _short(name: str) -> str:
    return re.split(r"[/\\]", name.removeprefix(OBJECT_PREFIX))[-1]


def _refuse_copies(training: Design, held_out: Design) -> None:
    trained = {each.sha256: each.name for each in training.instances if each.sha256}
    for each in held_out.instances:
        if each.sha256 in trained:
            cause = f"is a copy of {trained[each.sha256]}, so it could not be held out: give only one of them"
            raise InputError(Fault(cause, each.source))


def _candidates(study: Study, prepared: PreparedStudy, sandboxes: Sandboxes) -> list[Candidate]:
    """Return each allocator with its ranges, and with the study's shared settings as its own."""
    found = []
    for entry, spec in zip(study.allocators, prepared.specs, strict=True):
        arguments = prepared.design.kind, spec
        reply = sandboxes.call(Request(0, tunable_ranges, arguments, study.timeout_s, watch_files=True))
        if reply.error is not None:
            raise InputError(f"{entry.name}: {reply.error}")
        ranges = {key: Range(*fields) for key, fields in reply.value.items()}
        found.append(Candidate(entry.model_copy(update={"set": spec.settings}), ranges))
    if not any(each.ranges for each in found):
        raise InputError(
            f"nothing to tune in {', '.join(each.entry.label for each in found)}: tuning needs a setting "
            "that has a range, and that --set does not hold. Declare one in a Method's Parameters class, "
            "as in 'size: Annotated[int, skyalloc.Tunable(2, 100)] = 20'"
        )
    return found


def _folders(
    out: str | Path | None, design: Design, everyone: list[Candidate], seed: int
) -> tuple[Path, Path]:
    """Return the result's folder, and the one within it for the trials, which is named for their inputs."""
    inputs = design.fingerprint(), [each.ranges for each in everyone], seed
    name = f"tuning-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:8]}"
    path = Path(out) if out else Path("results") / name
    in_use = path.is_file() or any(not item.name.startswith(".") for item in path.glob("*"))
    if in_use and not (path / name).is_dir():
        cause = "this holds something other than this tuning; choose another folder with --out"
        raise InputError(Fault(cause, str(path)))
    return path, path / name


def _news(number: int, trials: int, candidates: list[Candidate], design: Design) -> str:
    show = KINDS[design.kind].show
    best = ", ".join(
        f"{each.entry.label} {show(10 ** each.history[each.best_trial][1])}" for each in candidates
    )
    if number == 0:
        return f"Mean gap along the search, on the training instances, before tuning: {best}"
    return f"Trial {number} of {trials}, best so far: {best}"


def _cautions(candidate: Candidate) -> list[str]:
    label, found = candidate.entry.label, []
    if not candidate.ranges:
        return [f"{label} has no setting with a range to tune, so it is compared as it is."]
    if len({score for _, score in candidate.history}) == 1:
        found.append(
            f"Every trial of {label} scored the same, so it keeps its preset's settings. That happens when "
            "every run is solved at once, as under 'tuned' on small instances, or none is feasible."
        )
    elif candidate.best_trial == 0:
        found.append(f"No trial of {label} beat its preset, so it is the same before and after.")
    for cause, count in candidate.errors.most_common(1):
        found.append(f"{label} failed in some trials, which count as the worst. In {count} of them: {cause}")
    return found


def _comparison(
    held_out: Study, everyone: list[Candidate], trials: int, training: list[str], cautions: list[str]
) -> Study:
    """Return the study of each allocator before and after tuning."""
    entries = []
    for each in everyone:
        if each.ranges:
            best = each.history[each.best_trial][0]
            entries += [each.entry_with({}, " before"), each.entry_with(best, " after")]
        else:
            entries.append(each.entry_with({}))
    method = (
        f"Each allocator before and after {counted(trials, 'trial')} of tuning on "
        f"{counted(len(training), 'other instance')}. None of the instances here was trained on."
    )
    changes = {
        "name": held_out.name or "Before and after tuning",
        "description": " ".join([method, *cautions])[:MAX_DESCRIPTION],
    }
    kept = held_out.model_dump(exclude_defaults=True, exclude={"claim", "set", "presets"})
    return Study.model_validate({**kept, **changes, "allocators": entries}).with_objects(held_out.objects)
