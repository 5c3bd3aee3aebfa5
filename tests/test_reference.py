"""The reference is up to date with the code, and everything public is documented."""

import inspect
import pkgutil
import re
import runpy
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

import skyalloc

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "docs" / "reference"))
import docstrings  # noqa: E402
import generate  # noqa: E402

sys.path.pop(0)

PUBLIC = [pkgutil.resolve_name(path) for paths in docstrings.public().values() for path in paths]


def function_gaps(function, described_in):
    if not described_in.docstring:
        return [f"{described_in.name}: no docstring"]
    meanings = docstrings.arguments(function, described_in)
    named = {entry.name.lstrip("*") for entry in docstrings.section(described_in, "parameters")}
    gaps = [name for name, meaning in meanings.items() if not meaning]
    gaps += [f"{name} is not a parameter" for name in named - meanings.keys()]
    gaps += sorted(unlisted_errors(function, described_in))
    says_result = docstrings.returns(function) or described_in.docstring.value.startswith(("Return", "Yield"))
    if str(function.returns) != "None" and not says_result:
        gaps.append("its result")
    return [f"{described_in.name}: {gap}" for gap in gaps]


def unlisted_errors(function, described_in):
    """Return the errors that a function's own lines raise and its docstring does not name."""
    lines = function.filepath.read_text(encoding="utf-8").splitlines()[function.lineno : function.endlineno]
    raised = set(re.findall(r"^ +raise (?:[a-z_]+\.)*([A-Z]\w+)", "\n".join(lines), re.M))
    return raised - {str(entry.annotation) for entry in docstrings.section(described_in, "raises")}


def undocumented(thing):
    written = docstrings.source(thing)
    if not inspect.isclass(thing):
        return function_gaps(written, written)
    gaps = [name for name, meaning in docstrings.attributes(thing).items() if not meaning]
    if constructor := docstrings.constructor(thing):
        gaps += function_gaps(constructor, written)
    return gaps + [gap for method in docstrings.methods(thing) for gap in function_gaps(method, method)]


def test_every_public_parameter_field_and_result_is_documented():
    assert {thing.__name__: gaps for thing in PUBLIC if (gaps := undocumented(thing))} == {}


@dataclass
class HalfDone:
    """A class.

    Attributes:
        said: It is described.
    """

    said: int
    unsaid: int

    def method(self, first, second) -> int:
        """Add.

        Args:
            first: It is described.
            third: It is gone.
        """
        if first < 0:
            raise ValueError(first)
        return first + second


def test_a_gap_in_a_docstring_is_found(monkeypatch):
    monkeypatch.setattr(docstrings, "_PACKAGES", (__name__.split(".")[0],))
    in_method = ["second", "third is not a parameter", "ValueError", "its result"]
    assert undocumented(HalfDone) == ["unsaid", *(f"method: {gap}" for gap in in_method)]


def test_the_reference_holds_all_that_releases_promise():
    promised = runpy.run_path(str(ROOT / "tests" / "released" / "describe.py"))["reachable"]()
    assert [name for name, thing in promised.items() if callable(thing) and thing not in PUBLIC] == []


def test_the_generated_pages_are_up_to_date():
    assert [path.name for path in generate.outdated()] == [], "run: python docs/reference/generate.py"


def test_a_stale_page_is_found(tmp_path, monkeypatch):
    (tmp_path / "scenario.schema.json").write_text("{}", encoding="utf-8")
    page = tmp_path / "reference" / "page.md"
    page.parent.mkdir()
    page.write_text("Kept\n<!-- generated: threat -->\nstale\n<!-- end generated -->\n", encoding="utf-8")
    monkeypatch.setattr(generate, "FOLDER", page.parent)
    texts = generate.outdated()
    assert len(texts) == 2
    assert texts[page].startswith("Kept\n") and "stale" not in texts[page]
    assert "| `w1` | 0.8 | at least 0, at most 1 |" in texts[page]


def test_every_flag_and_key_in_the_tables_has_a_meaning():
    rows = [row for part in generate.PARTS.values() for text in part() for row in text.splitlines()]
    assert [row for row in rows if row.endswith("|  |")] == []


def test_a_ticks_default_budget_is_the_one_that_the_schema_gives():
    said = skyalloc.scenario_schema()["$defs"]["Side"]["properties"]["evaluations"]["description"]
    assert "2,000" in said and "a tenth" in said
    for scenario in ("paper-5v16", "too-few-missiles"):
        problem, allocator = skyalloc.load_problem(scenario), skyalloc.Allocator("random", "paper")
        cold = allocator.solve(problem)
        assert (cold.evaluations, allocator.solve(problem, warm=cold.plan).evaluations) == (2000, 200)


def test_files_are_checked_and_names_are_listed_from_python(tmp_path):
    names = skyalloc.catalogue()
    assert {skyalloc.validate(name).kind for name in names["studies"]} == {"study"}
    assert skyalloc.validate("paper-5v16").summary.endswith("(5 blue, 16 red)")
    matrix = tmp_path / "bare.csv"
    matrix.write_text("0.9,0.8\n0.5,0.3\n", encoding="utf-8")
    assert skyalloc.validate(matrix, values=[10, 5], stock=2).summary == "2 shooters, 4 missiles, 2 targets"
    with pytest.raises(skyalloc.InputError, match="values"):
        skyalloc.validate(matrix)


def test_export_from_python_writes_what_the_command_does(cli, tmp_path):
    from PIL import Image

    recording = tmp_path / "run.skyrec"
    assert cli("run", "pincer", "--headless", "--allocator", "greedy", "--record", recording).status == 0
    assert cli("export", recording, tmp_path / "command.csv").status == 0
    skyalloc.export(str(recording), str(tmp_path / "python.csv"))
    assert (tmp_path / "python.csv").read_bytes() == (tmp_path / "command.csv").read_bytes()

    skyalloc.export(recording, tmp_path / "map.png", at=5, size=(320, 240))
    with Image.open(tmp_path / "map.png") as picture:
        assert picture.size == (320, 240)
    with pytest.raises(skyalloc.InputError, match="each side from 200"):
        skyalloc.export(recording, tmp_path / "map.png", size=(10, 10))
