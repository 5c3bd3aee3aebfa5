"""Read, generate and name the instances of a study."""

import hashlib
import os
import pickle
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from allocation.generate import generate_matrix
from allocation.heuristics.run import DEFAULT_EVALUATIONS as ALLOCATION_EVALUATIONS
from allocation.problem import AllocationProblem
from sim.scenario.file import dump_scenario, scenario_path
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Scenario
from skyalloc.batch.kinds import KindName
from skyalloc.batch.read.study import Study, bundled_names, bundled_studies, is_study
from skyalloc.batch.read.study_model import (
    NUMBER_KEYS,
    OBJECT_PREFIX,
    InstanceEntry,
    MatrixFamily,
    ScenarioFamily,
)
from skyalloc.batch.store.records import Instance
from skyalloc.sources import MATRIX_ENDINGS, describe, is_scenario_file, load_problem, load_source
from solvers.core.solve import DEFAULT_EVALUATIONS
from solvers.problems import PROBLEMS, find_problem
from solvers.problems.fda import FDA
from userfiles.errors import Fault, InputError, suggestion
from userfiles.wording import counted

_ENDINGS = ("", ".yaml", ".yml", ".json", *MATRIX_ENDINGS)
_NOT_DATA = ("readme", "license", "licence", "copying")
_NOUNS: dict[KindName, str] = {
    "allocation": "allocation instances",
    "optimization": "optimization problems",
    "tracking": "FDA problems",
}


Family = ScenarioFamily | MatrixFamily


class LoadedInstance(NamedTuple):
    """An instance with its default budget. ``content`` is pickled: that is small, and ready to send."""

    instance: Instance
    kind: KindName
    content: bytes
    is_table: bool = False


def load_instances(study: Study) -> list[LoadedInstance]:
    """Return the instances in order, or every fault in all of them."""
    loaded: list[LoadedInstance] = []
    faults: list[Fault] = []
    for entry in file_entries(study, faults):
        try:
            loaded.append(_load(entry, study))
        except InputError as error:
            faults += error.faults
    generated: dict[str, Sequence[Family]] = {"generate": study.generate, "matrices": study.matrices}
    for key, families in generated.items():
        for index, family in enumerate(families):
            try:
                seeds = range(family.first_seed, family.first_seed + family.count)
                loaded += [_generate(family, seed, study) for seed in seeds]
            except InputError as error:
                faults += [study.fault((key, index), fault.cause) for fault in error.faults]
    kinds = {_NOUNS.get(each.kind, "scenarios") for each in loaded}
    if len(kinds) > 1:
        faults.append(study.fault(("instances",), f"one study cannot mix {' and '.join(sorted(kinds))}"))
    if not loaded and not faults:
        faults.append(study.fault(("instances",), "the study has no instances"))
    if (options := study.table.options()) and not faults and not any(each.is_table for each in loaded):
        cause = f"'{next(iter(options))}' says how to read a matrix, and the study has none"
        faults.append(study.fault(("table",), cause))
    if faults:
        raise InputError(*faults)
    return _with_distinct_names(loaded)


def _generate(family: Family, seed: int, study: Study) -> LoadedInstance:
    if isinstance(family, MatrixFamily):
        terms = family.model_dump(include={"cost", "allowed"}, exclude_defaults=True)
        shape = family.shooters, family.targets
        problem = generate_matrix(*shape, family.family, seed, family.missiles, **terms)
        variant = "".join(f"-{key}{amount:g}" for key, amount in terms.items())
        name = f"{family.family}-{family.shooters}x{family.targets}{variant}-{seed}"
        loaded = _of_allocation(name, f"{name}-{family.missiles}-missiles", _numbers(problem), problem, study)
    else:
        layout = family.blue, family.red, family.formation, seed, family.missiles, family.red_missiles
        scenario = generate_scenario(*layout)
        name = f"{family.formation}-{family.blue}v{family.red}-{seed}"
        source = f"{name}-{family.missiles}v{family.red_missiles}-missiles"
        loaded = _of_allocation(name, source, dump_scenario(scenario).encode(), scenario, study)
    return loaded._replace(instance=loaded.instance.model_copy(update={"read": ""}), is_table=False)


def file_entries(study: Study, faults: list[Fault]) -> Iterator[InstanceEntry]:
    """Yield the study's entries, with each folder replaced by its files."""
    options = [keys.options() for keys in (study.table, *study.instances)]
    named = (each[key] for each in options for key in NUMBER_KEYS if key in each)
    companions = {os.path.realpath(text) for text in named}
    for entry in study.instances:
        path = Path(entry.file)
        if entry.file in study.objects or entry.file.lower() in bundled_names() or not path.is_dir():
            yield entry
            continue
        files = [
            file for file in path.iterdir() if _is_data(file) and os.path.realpath(file) not in companions
        ]
        if not files:
            faults.append(Fault("this folder holds no scenario or instance files", entry.file))
        yield from (
            entry.model_copy(update={"file": str(file)}) for file in sorted(files, key=_natural_order)
        )


def _natural_order(path: Path) -> tuple[str, str]:
    """Put WTA2 before WTA10."""
    stem = path.stem.rstrip("0123456789")
    return stem + path.stem[len(stem) :].zfill(20), path.name


def _is_data(file: Path) -> bool:
    wanted = file.suffix.lower() in _ENDINGS and not file.name.lower().startswith((".", "~$", *_NOT_DATA))
    return wanted and file.is_file() and not is_study(file)


def _load(entry: InstanceEntry, study: Study) -> LoadedInstance:
    source, name = entry.file, entry.file.lower()
    if source in study.objects:
        given = study.objects[source]
        table = {} if isinstance(given, Scenario | AllocationProblem) else _shared_options(study)
        subject = load_source(given, **table)
        content = dump_scenario(subject).encode() if isinstance(subject, Scenario) else _numbers(subject)
        return _of_allocation(source.removeprefix(OBJECT_PREFIX), source, content, subject, study)
    if name in (*PROBLEMS, *FDA) and not Path(source).is_file():
        if study.run_kind:
            raise InputError(
                Fault(f"this is an optimization problem, so the kind cannot be {study.run_kind}", source)
            )
        if study.threat_models:
            raise InputError(Fault("a threat model needs a scenario, and this is a test problem", source))
        summary = FDA[name].summary if name in FDA else find_problem(name).summary
        instance = Instance(name=name, source=name, description=summary, evaluations=DEFAULT_EVALUATIONS)
        return LoadedInstance(instance, "tracking" if name in FDA else "optimization", pickle.dumps(name))
    if is_study(source):
        raise InputError(Fault("this is a study, which must be the only FILE", source))
    if name not in bundled_names() and not Path(source).exists():
        hint = suggestion(name, [*bundled_names(), *bundled_studies()])
        raise InputError(Fault(f"no such file, folder or bundled name{hint}", source))
    path = scenario_path(source)
    # The study's options are for its matrices, so that scenarios can stand beside them.
    shared = {} if study.table.options() and is_scenario_file(path) else _shared_options(study)
    table = shared | entry.options()
    subject = load_source(source, **table)
    content = path.read_bytes()
    # An earlier release read a file's costs as something else, so its runs must not be resumed.
    if isinstance(subject, AllocationProblem) and (table or subject.cost is not None):
        content += _numbers(subject)
    return _of_allocation(_printable(path.stem), _printable(source), content, subject, study)


def _shared_options(study: Study) -> dict[str, Any]:
    options = study.table.options()
    return options | {key: study.objects[text] for key, text in options.items() if text in study.objects}


def _printable(text: str) -> str:
    """A file's name may hold bytes that are no text, and it is about to be written into reports."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _numbers(problem: AllocationProblem) -> bytes:
    """Return all that defines a problem, for the hash of one that its file alone does not define."""
    arrays = problem.kill_probability, problem.value, problem.stock, problem.min_shots, problem.max_shots
    return f"{problem.kill_probability.shape} {problem.salvo}".encode() + b"".join(
        a.tobytes() for a in (*arrays, problem.cost) if a is not None
    )


def _of_allocation(
    name: str, source: str, content: bytes, subject: Scenario | AllocationProblem, study: Study
) -> LoadedInstance:
    is_table = not isinstance(subject, Scenario)
    kind, evaluations = study.run_kind or "allocation", None
    title = (
        f"{subject.name}: " if isinstance(subject, Scenario) and "name" in subject.model_fields_set else ""
    )
    problem, read = load_problem(subject), _printable(describe(subject))
    if is_table and study.threat_models:
        cause = "a threat model needs a scenario, and this is a matrix, which has its probabilities already"
        raise InputError(Fault(cause, source))
    if kind == "allocation":
        # A threat model is a user's code, so it is a worker that makes the problem under it.
        subject, evaluations = subject if study.threat_models else problem, ALLOCATION_EVALUATIONS
    elif not isinstance(subject, Scenario):
        raise InputError(Fault("an engagement needs a scenario, and this is a matrix", source))
    size = f"{counted(problem.missiles, 'missile')}, {counted(len(problem.value), 'target')}"
    if problem.charges:
        size += ", with costs"
    if forbidden := int((~problem.allowed).sum()):
        size += f", {counted(forbidden, 'forbidden pair')}"
    instance = Instance(
        name=name,
        source=source,
        description=title + size,
        read=read,
        sha256=hashlib.sha256(content).hexdigest(),
        evaluations=evaluations,
    )
    if isinstance(subject, Scenario):
        own = {"policy": subject.blue.policy, "red_policy": subject.red.policy}
        instance = instance.model_copy(update=own)
    return LoadedInstance(instance, kind, pickle.dumps(subject), is_table)


def _with_distinct_names(loaded: list[LoadedInstance]) -> list[LoadedInstance]:
    """Name instances that share a name by their sources. One given twice would count its runs twice."""
    sources = Counter(os.path.realpath(each.instance.source) for each in loaded)
    twice = [each.instance.source for each in loaded if sources[os.path.realpath(each.instance.source)] > 1]
    if twice:
        raise InputError(*(Fault("is given more than once", source) for source in dict.fromkeys(twice)))
    names = Counter(each.instance.name for each in loaded)
    return [
        each._replace(instance=each.instance.model_copy(update={"name": each.instance.source}))
        if names[each.instance.name] > 1
        else each
        for each in loaded
    ]
