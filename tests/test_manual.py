"""The examples run, and the manual's commands and links are real."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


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


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/optimize.md",
        "docs/policies.md",
        "docs/gymnasium.md",
        "docs/threat-models.md",
        "docs/libraries.md",
    ],
)
def test_python_in_the_manual_runs(page, capsys):
    for code in blocks(ROOT / page, "python"):
        exec(code, {})
    assert capsys.readouterr().out


def test_the_tutorials_commands_run(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(ROOT / "docs" / "tutorial.md", "sh")).splitlines():
        _, command, *rest = shlex.split(line)
        if command in ("edit", "replay"):  # they wait for a person; the viewer's tests drive them
            continue
        outcome = cli(command, *rest, *(["--headless"] if command == "run" else []))
        assert outcome.status in ((0, 1) if "--preset paper" in line else (0,)), (line, outcome.err)
    assert (tmp_path / "mine.gif").stat().st_size
    assert "hill climb" in (tmp_path / "results" / "tutorial" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
