"""Divide a study's instances into those to train on and those to hold back for the result."""

import pickle
from typing import Any, NamedTuple

from sim.scenario.model import Scenario
from skyalloc.batch.read.instances import LoadedInstance, file_entries
from skyalloc.batch.read.study_model import MatrixFamily, ScenarioFamily, Study, TableKeys
from skyalloc.sources import load_problem
from userfiles.errors import InputError
from userfiles.wording import counted

ENOUGH = 4
"""With fewer instances than this on either side, the result carries a caution."""

_STAND_INS = 6


class Split(NamedTuple):
    """Two studies that differ only in their instances, and what the reader should know about them."""

    training: Study
    held_out: Study
    cautions: list[str]


def split_instances(study: Study, loaded: list[LoadedInstance]) -> Split:
    """Deal the files to the two sides in turn, and give the first half of each family's seeds to training.

    A single instance is held out, and generated ones of its size are trained on.
    """
    if len(loaded) == 1:
        stand_ins = {"instances": (), "generate": (), "matrices": ()} | _like(study, loaded[0])
        caution = (
            f"One instance is too few to divide. The settings were tuned on {_STAND_INS} generated instances "
            f"of its size, and the result holds only for {loaded[0].instance.name}. "
            f"For a general one, give {2 * ENOUGH} or more instances."
        )
        return Split(_side(study, stand_ins, loaded), study, [caution])
    files = list(file_entries(study, []))
    training: dict[str, Any] = {"instances": tuple(files[::2]), "generate": (), "matrices": ()}
    held_out: dict[str, Any] = {"instances": tuple(files[1::2]), "generate": (), "matrices": ()}
    dealt = len(files)
    for key in ("generate", "matrices"):
        for family in getattr(study, key):
            half = (family.count + 1 - dealt % 2) // 2
            training[key] += _part(family, 0, half)
            held_out[key] += _part(family, half, family.count - half)
            dealt += family.count
    cautions = []
    if dealt // 2 < ENOUGH:
        cautions.append(
            f"Too few instances for a general result: {counted(dealt - dealt // 2, 'instance')} to train on, "
            f"and {dealt // 2} held out. Give {2 * ENOUGH} or more."
        )
    return Split(_side(study, training, loaded), _side(study, held_out, loaded), cautions)


def _side(study: Study, instances: dict[str, Any], loaded: list[LoadedInstance]) -> Study:
    """Return the study with other instances. Options for reading a matrix are refused where there is none."""
    tables = {each.instance.source for each in loaded if each.is_table}
    has_table = any(entry.file in tables for entry in instances["instances"])
    return study.model_copy(update=instances if has_table else instances | {"table": TableKeys()})


def _part(family: ScenarioFamily | MatrixFamily, skipped: int, count: int) -> tuple[Any, ...]:
    changes = {"first_seed": family.first_seed + skipped, "count": count}
    return (family.model_copy(update=changes),) if count else ()


def _like(study: Study, only: LoadedInstance) -> dict[str, Any]:
    """Return a study's key for generated instances that resemble its only one."""
    for key in ("generate", "matrices"):
        for family in getattr(study, key):
            return {key: _part(family, 1, _STAND_INS)}
    if only.kind != "allocation":
        raise InputError("one problem is too few: tuning needs some to train on, and others for the result")
    subject = pickle.loads(only.content)
    problem = load_problem(subject) if isinstance(subject, Scenario) else subject
    shooters, targets = (max(1, size) for size in problem.kill_probability.shape)
    # Seeds that people seldom choose, in case the instance is itself a generated one.
    shared: dict[str, Any] = {
        "missiles": min(max(1, round(problem.missiles / shooters)), 100),
        "first_seed": 900_000,
    }
    if only.is_table:
        return {"matrices": (MatrixFamily(shooters=shooters, targets=targets, count=_STAND_INS, **shared),)}
    return {"generate": (ScenarioFamily(blue=shooters, red=targets, count=_STAND_INS, **shared),)}
