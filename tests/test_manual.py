"""The examples run, and so do the Python and the commands on every page of the manual.

A block after the words "as `NAME`:" is a file for the reader to save, and a block after "prints:" is what the
block before it prints. ``make site`` checks the links between pages.
"""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import typer

import skyalloc
from skyalloc.cli.app import app
from tests.skyalloc.batch.conftest import no_figures, one_worker, shared_sandboxes  # noqa: F401 - fixtures

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?:as `([\w.]+)`:\s+|(prints):\s+)?^```(\w*)\n(.*?)^```", re.S | re.M)
PAGES = {
    page.relative_to(ROOT).as_posix(): BLOCK.findall(page.read_text(encoding="utf-8"))
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
SAVED = {name: text for blocks in PAGES.values() for name, _, _, text in blocks if name}
STUDIES = {path.stem for path in (ROOT / "skyalloc" / "batch" / "studies").glob("*.yaml")}
QUICKLY = {  # flags to add to a command that matches, so that it needs no window and little time
    r"run|replay": "--headless",
    r"run": "--evaluations 10",
    r"optimize": "--evaluations 3000",
    r"tradeoff": "--evaluations 500",
    r"batch": "--seeds 1 --evaluations 10 --jobs 1",
    r"batch .*--solvers": "--evaluations 100",  # enough for a feasible point
    r"tune": "--trials 1 --seeds 1 --evaluations 50 --jobs 1",
    r"grade .*--on": "--seeds 1",
    r"export .*\.gif": "--until 1",
}


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("engagement", "hits"),
        ("own_matrix", "exact   leaves 6.10"),  # 10 x 0.15 + 9 x 0.2 + 4 x 0.7
        ("minimize_can", "radius 5.42 cm, height 10.84 cm, feasible: True"),  # r = (500 / pi) ^ (1/3), h = 2r
        ("my_policy", "patient  scores"),
        ("my_threat_model", "near_and_behind scores"),
        ("my_allocator", "above the optimum"),
    ],
)
def test_example(name, printed, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert printed in capsys.readouterr().out


def test_the_example_allocator_fires_only_shots_that_are_allowed_and_pay():
    allocator = runpy.run_path(str(ROOT / "examples" / "my_allocator.py"))["most_valuable_first"]
    problem = skyalloc.AllocationProblem.build(
        [[0.9, 0.5, 0.1]], [10, 8, 4], stock=4, min_shots=[0, 0, 1], cost=3, allowed=[[False, True, True]]
    )
    # T3 needs a shot. The first at T2 removes 4 for a cost of 3, and a second would remove only 2.
    assert np.sort(allocator(problem, None)).tolist() == [skyalloc.HELD, skyalloc.HELD, 1, 2]


@pytest.fixture
def readers_folder(one_worker, no_figures):  # noqa: F811
    """Work in a folder with the examples, the files that pages have one save, and an empty ``returned``."""
    shutil.copytree(ROOT / "examples", "examples")
    Path("returned").mkdir()
    for name, text in SAVED.items():
        Path(name).write_text(text, encoding="utf-8")


def run_command(line, cli):
    """Run a line of shell that calls Skyalloc or a saved file. Other programs' lines are passed over."""
    program, *words = shlex.split(line, comments=True) or [""]
    if program == "python" and words[0] in SAVED:
        runpy.run_path(words[0], run_name="__main__")
    elif program == "python" and words[0].endswith(".py"):
        assert (ROOT / words[0]).is_file(), line
    elif program == "skyalloc":
        command, *rest = words or ["run"]
        if (
            command == "edit"
            or "--scheduler" in rest
            or (command in ("batch", "tune") and STUDIES & {*rest[:1]})
        ):
            # These need a person, a cluster or many minutes, so only their flags are checked.
            typer.main.get_command(app).commands[command].make_context(command, rest)
            return
        added = [flags for start, flags in QUICKLY.items() if re.match(start, " ".join([command, *rest]))]
        outcome = cli(command, *rest, *" ".join(added).split())
        assert outcome.status == 0, (line, outcome.out, outcome.err)


@pytest.mark.usefixtures("readers_folder")
@pytest.mark.parametrize("page", [page for page, blocks in PAGES.items() if blocks])
def test_the_pages_examples_run(page, cli, capsys):
    names = {"__name__": "manual"}
    for name, printed, language, text in PAGES[page]:
        if name:
            assert text == SAVED[name], f"another page saves a different {name}"
        elif printed:
            assert capsys.readouterr().out.endswith(text)
        elif language == "python":
            exec(compile(text, page, "exec"), names)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                run_command(line, cli)


def test_the_readmes_links_lead_somewhere():
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]+)#?([^)]*)\)", (ROOT / "README.md").read_text("utf-8")
    ):
        assert (ROOT / path).exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / path).read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
