"""Read, generate and name the instances of a study."""

import hashlib
import os
import pickle
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from allocation.heuristic import DEFAULT_EVALUATIONS as ALLOCATION_EVALUATIONS
from allocation.problem import AllocationProblem
from sim.generate import generate_scenario
from sim.scenario import Scenario
from sim.scenario_file import dump_scenario, scenario_path
from skyalloc.batch.kinds import KindName, counted
from skyalloc.batch.read.study import Study, bundled_names, bundled_studies, is_study
from skyalloc.batch.store.records import Instance
from skyalloc.sources import load_problem, load_source
from solvers.core.solve import DEFAULT_EVALUATIONS
from solvers.multiobjective.fda import FDA
from solvers.problems import PROBLEMS, find_problem
from userfiles.errors import Fault, InputError, suggestion

_ENDINGS = ("", ".yaml", ".yml", ".json", ".csv", ".tsv", ".txt")
_NOT_DATA = ("readme", "license", "licence", "copying")
_NOUNS: dict[KindName, str] = {
    "allocation": "allocation instances",
    "optimization": "optimisation problems",
    "tracking": "FDA problems",
}


class LoadedInstance(NamedTuple):
    """An instance with its default budget. ``content`` is pickled: that is small, and ready to send."""

    instance: Instance
    kind: KindName
    content: bytes


def load_instances(study: Study) -> list[LoadedInstance]:
    """Return the instances in order, or every fault in all of them."""
    loaded: list[LoadedInstance] = []
    faults: list[Fault] = []
    for source in _sources(study, faults):
        try:
            loaded.append(_load(source, study))
        except InputError as error:
            faults += error.faults
    for index, family in enumerate(study.generate):
        try:
            for seed in range(family.first_seed, family.first_seed + family.count):
                layout = family.blue, family.red, family.formation, seed, family.missiles, family.red_missiles
                scenario = generate_scenario(*layout)
                name = f"{family.formation}-{family.blue}v{family.red}-{seed}"
                source = f"{name}-{family.missiles}v{family.red_missiles}-missiles"
                loaded.append(_of_allocation(name, source, dump_scenario(scenario).encode(), scenario, study))
        except InputError as error:
            faults += [study.fault(("generate", index), fault.cause) for fault in error.faults]
    kinds = {_NOUNS.get(each.kind, "scenarios") for each in loaded}
    if len(kinds) > 1:
        faults.append(study.fault(("instances",), f"one study cannot mix {' and '.join(sorted(kinds))}"))
    if not loaded and not faults:
        faults.append(study.fault(("instances",), "the study has no instances"))
    if faults:
        raise InputError(*faults)
    return _with_distinct_names(loaded)


def _sources(study: Study, faults: list[Fault]) -> Iterator[str]:
    for source in study.instances:
        path = Path(source)
        if not path.is_dir() or source.lower() in bundled_names():
            yield source
            continue
        files = [str(file) for file in sorted(path.iterdir(), key=_natural_order) if _is_data(file)]
        if not files:
            faults.append(Fault("this folder holds no scenario or instance files", source))
        yield from files


def _natural_order(path: Path) -> tuple[str, str]:
    """Put WTA2 before WTA10."""
    stem = path.stem.rstrip("0123456789")
    return stem + path.stem[len(stem) :].zfill(20), path.name


def _is_data(file: Path) -> bool:
    wanted = file.suffix.lower() in _ENDINGS and not file.name.lower().startswith((".", "~$", *_NOT_DATA))
    return wanted and file.is_file() and not is_study(file)


def _load(source: str, study: Study) -> LoadedInstance:
    name = source.lower()
    if name in (*PROBLEMS, *FDA) and not Path(source).is_file():
        if study.kind:
            raise InputError(
                Fault(f"this is an optimisation problem, so the kind cannot be {study.kind}", source)
            )
        summary = FDA[name].summary if name in FDA else find_problem(name).summary
        instance = Instance(name=name, source=name, description=summary, evaluations=DEFAULT_EVALUATIONS)
        return LoadedInstance(instance, "tracking" if name in FDA else "optimization", pickle.dumps(name))
    if is_study(source):
        raise InputError(Fault("this is a study, which must be the only FILE", source))
    if name not in bundled_names() and not Path(source).exists():
        hint = suggestion(name, [*bundled_names(), *bundled_studies()])
        raise InputError(Fault(f"no such file, folder or bundled name{hint}", source))
    subject, path = load_source(source), scenario_path(source)
    # A file's name may hold bytes that are no text, and it is about to be written into reports.
    stem, shown = ("".join(c if c.isprintable() else "?" for c in text) for text in (path.stem, source))
    return _of_allocation(stem, shown, path.read_bytes(), subject, study)


def _of_allocation(
    name: str, source: str, content: bytes, subject: Scenario | AllocationProblem, study: Study
) -> LoadedInstance:
    kind, evaluations = study.kind or "allocation", None
    title = (
        f"{subject.name}: " if isinstance(subject, Scenario) and "name" in subject.model_fields_set else ""
    )
    problem = load_problem(subject)
    if kind == "allocation":
        subject, evaluations = problem, ALLOCATION_EVALUATIONS
    elif not isinstance(subject, Scenario):
        raise InputError(Fault("an engagement needs a scenario, and this is a matrix", source))
    size = f"{counted(problem.missiles, 'missile')}, {counted(len(problem.value), 'target')}"
    instance = Instance(
        name=name,
        source=source,
        description=title + size,
        sha256=hashlib.sha256(content).hexdigest(),
        evaluations=evaluations,
    )
    return LoadedInstance(instance, kind, pickle.dumps(subject))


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
