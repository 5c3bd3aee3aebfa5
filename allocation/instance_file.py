"""Load a problem from a public benchmark file, or from a user's own matrix in CSV or JSON."""

from pathlib import Path

from allocation.formats import benchmark_text, matrix_csv, matrix_json, values_csv
from allocation.formats.rules import MAX_BYTES, Findings
from allocation.formats.tree import is_tree, open_tree
from allocation.problem import AllocationProblem
from solvers.core.problem import Array
from userfiles.csv_reader import parse_table
from userfiles.errors import InputError
from userfiles.text import read_text


def parse_instance(text: str, file: str, *, values: str | Path | None = None) -> AllocationProblem:
    """Read a problem from the text of ``file``. Its ending, or else its first lines, give the format.

    ``values`` is a second file of target values, which replace any in the first.
    """
    findings = Findings(file)
    if is_tree(text, file):
        tree, findings = open_tree(text, file)
        matrix = matrix_json.parse_matrix(tree, findings)
    elif benchmark_text.is_benchmark(text) and not file.lower().endswith((".csv", ".tsv")):
        matrix = benchmark_text.parse_matrix(text, findings)
    else:
        matrix = matrix_csv.parse_matrix(parse_table(text, file), findings)
    if values is not None:
        try:
            matrix.numbers["value"] = _load_values(values, matrix.target_names)
        except InputError as error:
            raise InputError(*findings.faults, *error.faults) from None
    return matrix.problem(findings)


def _load_values(path: str | Path, targets: tuple[str, ...]) -> Array:
    text, file = read_text(path, limit=MAX_BYTES), str(path)
    if is_tree(text, file):
        tree, findings = open_tree(text, file)
        values = matrix_json.parse_values(tree, targets, findings)
    else:
        findings = Findings(file)
        values = values_csv.parse_values(parse_table(text, file), targets, findings)
    findings.settle()
    return values
