"""Open whatever FILE names: a scenario file, a bundled scenario, a benchmark instance or a matrix."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, Unpack

from allocation.formats import labels
from allocation.formats.blocks.tree import holds_tree
from allocation.formats.options import TableOptions, checked
from allocation.formats.rules import PER_SHOT, first_and_last
from allocation.problem import AllocationProblem
from sim.engine.problem import opening_problem
from sim.scenario.file import MAX_FILE_BYTES, load_scenario, parse_scenario, scenario_path
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice, ThreatModel, find_threat_model
from userfiles.errors import Fault, InputError
from userfiles.tables.data_files import TABLE_ENDINGS, read_data
from userfiles.text import read_text
from userfiles.wording import counted

MATRIX_ENDINGS = (*TABLE_ENDINGS, ".txt", ".dat")
"""The endings by which to pick matrices out of a folder, besides those of JSON and YAML."""

_FIGHTERS = re.compile(r"\bfighters[\"']? *:", re.IGNORECASE)
_KEY = re.compile(r"(?<![\w-])([^\W\d][\w -]{0,40})[\"']? *:")
_SCENARIO_KEYS = frozenset({"blue", "red", "x_km", "zones", "engagement"})
_ROW_OF_CHANCES = re.compile(r"\b[01]\.\d+[\"']?\s*[,\]}]|- [01]\.\d|\[\s*\[")
_SAMPLE = 200_000


class _ArrayLike(Protocol):
    def __array__(self) -> Any: ...


Source = str | Path | Scenario | AllocationProblem | _ArrayLike | Sequence[Any] | Mapping[str, Any]


def load_source(source: Source, **table: Unpack[TableOptions]) -> Scenario | AllocationProblem:
    """Return the scenario or the problem in ``source``, which is as for ``load_problem``."""
    options, file = checked(table), None
    if isinstance(source, str | Path):
        file = str(scenario_path(source))
        data = read_data(file, str(options.get("sheet")), with_hidden=True)
        if not isinstance(data, str) or not _is_scenario(data, file):
            from allocation.formats.instance_file import parse_instance  # a scenario need not wait for it

            return parse_instance(data, file, **options)
        # Only the scenario's own loader words the refusal of a file that is too large.
        source = parse_scenario(data, file) if len(data) <= MAX_FILE_BYTES else load_scenario(file)
    if isinstance(source, Scenario | AllocationProblem):
        for key in options:
            hint = "; give it where the matrix is read, or to AllocationProblem.build" * (key in PER_SHOT)
            raise InputError(Fault(f"--{key} goes only with a matrix{hint}", file))
        return source
    if isinstance(source, Mapping | list | tuple) or hasattr(source, "shape"):
        from allocation.formats.instance_file import instance_from

        return instance_from(source, **options)
    raise InputError(
        f"expected a path, a name, a problem, a DataFrame or an array, not {type(source).__name__}"
    )


def load_problem(
    source: Source, *, threat_model: ThreatChoice = None, **table: Unpack[TableOptions]
) -> AllocationProblem:
    """Return the problem in a source. That of a scenario is blue's, at the opening positions.

    Args:
        source: A file, a bundled scenario's name, a scenario, a DataFrame, an array, a list or a mapping.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. None is Kong's.
        **table: For a matrix, ``values``, ``stock``, ``cost`` and ``allowed`` are each a file, a label in
            the source, or the numbers. ``sheet``, ``rows``, ``header``, ``index``, ``percent``,
            ``survival``, ``blank``, ``skip`` and ``keep`` settle what the source leaves open: see
            docs/reference/matrices.md. A masked array's masked pairs are forbidden.

    Raises:
        InputError: The source is faulty, is a matrix and comes with a threat model, or is none and comes
            with one of ``table``.
        SettingError: The threat model cannot be loaded.
        SolverError: The threat model failed on a pair.
    """
    loaded = load_source(source, **table)
    if isinstance(loaded, Scenario):
        model = find_threat_model(threat_model)
        return replace(opening_problem(loaded, model), origin=scenario_origin(loaded, model))
    if threat_model is not None:
        raise InputError(
            "--threat-model goes only with a scenario: a matrix has its kill probabilities already"
        )
    return loaded


def describe(source: Scenario | AllocationProblem, *, threat_model: ThreatChoice = None) -> str:
    """Return one line that says what was read: the shooters, targets, costs and forbidden pairs.

    Args:
        source: A scenario or a problem that has been loaded.
        threat_model: For a scenario, the threat model to name, as for ``load_problem``.

    Raises:
        SettingError: The threat model cannot be loaded.
    """
    problem = load_problem(source, threat_model=threat_model)
    shooters, targets = _listed(problem.shooters, "shooter"), _listed(problem.targets, "target")
    text = f"Read {shooters}, {counted(int(problem.stock.sum()), 'missile')}, {targets}"
    if problem.cost is not None:
        costs, forbidden = problem.cost[problem.allowed], int((~problem.allowed).sum())
        if costs.any():
            span = " to ".join(f"{each:g}" for each in sorted({costs.min(), costs.max()}))
            text += f", a cost of {span} a shot"
        text += f", {counted(forbidden, 'forbidden pair')}" if forbidden else ""
    text += f" from {problem.origin}" if problem.origin else ""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def is_scenario_file(path: str | Path) -> bool:
    """Return whether a path or a bundled name is a scenario's, even a faulty one's, and no matrix's."""
    try:
        file = scenario_path(path)
        return _is_scenario(read_text(file, limit=MAX_FILE_BYTES), str(file))
    except InputError:
        return False


def scenario_origin(scenario: Scenario, model: ThreatModel) -> str:
    """Return the words that say where the numbers of a scenario's problem came from."""
    under = "" if model.built_in else f", under the threat model '{model.label}'"
    return f"the scenario '{scenario.name}'; values from each target's threat to blue{under}"


def _listed(names: tuple[str, ...], noun: str) -> str:
    return counted(len(names), noun) + (f" ({first_and_last(names)})" if names else "")


def _is_scenario(text: str, file: str) -> bool:
    """A scenario has fighters. Other JSON or YAML is a faulty scenario, unless it is plainly a matrix."""
    if file.lower().endswith((".csv", ".tsv")):
        return False
    sample = re.sub(r"(?m)^\s*#.*", "", text[:_SAMPLE])
    keys = {key.strip().lower() for key in _KEY.findall(sample)}
    has_matrix = any(map(labels.names_probability, keys))
    if _FIGHTERS.search(text[:MAX_FILE_BYTES]):
        return bool(keys & _SCENARIO_KEYS) or not has_matrix
    if not holds_tree(text, file) or sample.lstrip().startswith("["):
        return False
    if keys & _SCENARIO_KEYS:
        return not keys & {"kill_probability", "kill_probabilities", "probability", "probabilities", "matrix"}
    return not (
        has_matrix
        or keys & {"value", "values"}
        or _ROW_OF_CHANCES.search(sample)
        or "value" in map(labels.quantity_of, keys)
    )
