"""Save a race as a study for ``batch``, with its problem in a matrix file beside it."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import yaml

from allocation.allocator import Allocator
from allocation.formats.blocks.tree import MATRIX_VERSION
from allocation.problem import AllocationProblem
from skyalloc.batch.read.study import plugin_file
from skyalloc.batch.read.study_model import VERSION
from userfiles.atomic import replacing
from userfiles.errors import Fault, InputError
from userfiles.overwrite import FileKind, holds_other_kind

_REMARK = "Saved from the Skyalloc window"
STUDY = FileKind("a study saved from Race", f"# {_REMARK}".encode())
MATRIX = FileKind(
    "a matrix saved from the window", rf'\{{\s*"version": \d+,\s*"description": "{_REMARK}'.encode()
)


def matrix_text(problem: AllocationProblem) -> str:
    """Return a problem as a JSON matrix with every digit, in the earliest version that can hold it."""
    keys: dict[str, object] = {
        "version": 1 if problem.cost is None else MATRIX_VERSION,
        "description": _REMARK,
        "shooters": problem.shooters,
        "targets": problem.targets,
        "kill_probability": problem.kill_probability.tolist(),
        "value": problem.value.tolist(),
        "missiles": problem.stock.tolist(),
        "min_shots": problem.min_shots.tolist(),
        "max_shots": problem.max_shots.tolist(),
    }
    if problem.salvo is not None:
        keys["salvo"] = problem.salvo
    if problem.cost is not None:
        keys |= {
            "cost": np.where(problem.allowed, problem.cost, 0).tolist(),
            "allowed": problem.allowed.tolist(),
        }
    lines = (f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in keys.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_study(
    path: Path, problem: AllocationProblem, entrants: Mapping[str, Allocator], seeds: range, evaluations: int
) -> None:
    """Write a study of the allocators, by their labels, and ``NAME.matrix.json`` beside it.

    Raises:
        InputError: An allocator has no name that a study could give, or the matrix's name is taken.
        OSError: A file cannot be written.
    """
    beside, matrix = path.with_suffix(".matrix.json"), matrix_text(problem)
    # The user has agreed to replace a study, and so its matrix, but not a matrix that another study may name.
    taken = beside.is_file() and not path.exists() and beside.read_bytes() != matrix.encode()
    if taken or holds_other_kind(beside, MATRIX):
        raise InputError(
            Fault("already exists, and the matrix would go there; choose another name", str(beside))
        )
    study = {
        "version": VERSION,
        "instances": [beside.name],
        "allocators": [_entry(label, allocator, path.parent) for label, allocator in entrants.items()],
        "evaluations": evaluations,
        "seeds": len(seeds),
        "first_seed": seeds[0],
    }
    text = f"# {_REMARK}. Run it with 'skyalloc batch'.\n"
    text += yaml.safe_dump(study, sort_keys=False, allow_unicode=True)
    with replacing(path) as study_scratch, replacing(beside) as matrix_scratch:
        study_scratch.write_bytes(text.encode())
        matrix_scratch.write_bytes(matrix.encode())


def _entry(label: str, allocator: Allocator, folder: Path) -> dict[str, object]:
    if not isinstance(name := allocator.name, str):
        raise InputError(f"A study cannot name {label}, which is a Python object. Load it as file.py:name.")
    if file := plugin_file(name):
        file = file.expanduser().resolve()
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            file = Path(os.path.relpath(file, folder.resolve()))
        name = f"{file.as_posix()}:{name.rpartition(':')[2]}"
    settings = {"set": dict(allocator.settings)} if allocator.settings else {}
    return {"name": name, "label": label, "preset": allocator.preset, **settings}
