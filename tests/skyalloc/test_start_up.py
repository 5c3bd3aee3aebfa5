"""A start imports only what it needs, and the package's names are all there nonetheless."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import skyalloc
from skyalloc.cli import app

HEAVY = {"numpy", "pydantic", "numba", "scipy", "shapely", "yaml", "highspy", "pygame", "matplotlib"}


def python(code):
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=Path(skyalloc.__file__).parents[1], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def imported_by(*arguments):
    code = f"""
import atexit, sys
atexit.register(lambda: print(*sys.modules))
sys.argv[1:] = {list(arguments)}
from skyalloc.cli.app import main
main()
"""
    return set(python(code).splitlines()[-1].split())


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_import_no_heavy_library(flag):
    imported = imported_by(flag)
    assert "typer" in imported
    assert not imported & HEAVY


def test_only_the_command_that_is_run_is_imported():
    commands = {name for name in imported_by("edit", "--help") if name.startswith("skyalloc.cli.commands.")}
    assert commands == {"skyalloc.cli.commands.edit"}


def test_help_is_what_the_imported_commands_would_give(capsys):
    with pytest.raises(SystemExit):
        app.main(["--help"])
    quick = capsys.readouterr().out
    with pytest.raises(SystemExit):
        app.app(["--help"], prog_name="skyalloc")
    assert "Assign the missiles once" in quick
    assert quick == capsys.readouterr().out


def test_type_checkers_and_python_find_the_same_names():
    tree = ast.parse(Path(skyalloc.__file__).read_bytes())
    static = next(node for node in tree.body if isinstance(node, ast.If)).body
    homes = {alias.name: line.module for line in static for alias in line.names}
    assert set(homes) == set(skyalloc.__all__) <= set(dir(skyalloc))
    for name, module in homes.items():
        assert getattr(skyalloc, name) is getattr(importlib.import_module(module), name)
    assert not hasattr(skyalloc, "no_such_name")


@pytest.mark.parametrize(
    "code",
    [
        "import skyalloc; kind = skyalloc.Scenario",
        "import sys; sys.modules['IPython'] = sys; import skyalloc; kind = skyalloc.api.Scenario",
    ],
)
def test_results_have_their_notebook_display(code):
    assert python(f"{code}; print(hasattr(kind, '_repr_html_'))") == "True\n"
