"""Results show as pictures and tables in a notebook."""

import re
from pathlib import Path
from xml.etree import ElementTree

import nbclient
import nbformat
import numpy as np

import skyalloc

ROOT = Path(__file__).parents[2]
SVG = "{http://www.w3.org/2000/svg}"


def test_the_example_notebook_runs_and_shows_each_result(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(
        notebook, resources={"metadata": {"path": tmp_path}}, startup_timeout=300
    ).execute()
    shown = [cell.outputs[-1].data["text/html"] for cell in notebook.cells if cell.cell_type == "code"]
    assert [html for html in shown if not re.search("<svg|<table|<iframe", html)] == []
    assert sum("<svg" in html for html in shown) == 2


def test_a_map_has_north_up_and_one_scale(cases):
    scenario = skyalloc.load_scenario(cases / "scattered-3v4.yaml")
    picture = ElementTree.fromstring(re.search("<svg.*</svg>", scenario._repr_html_())[0])
    drawn = {
        symbol.findtext(f"{SVG}title"): [float(n) for n in re.findall(r"[-\d.]+", symbol.get("transform"))]
        for symbol in picture.iter(f"{SVG}g")
    }
    fighters = (*scenario.blue.fighters, *scenario.red.fighters)
    pixels, km = np.array([drawn[f.id] for f in fighters]), np.array([(f.x_km, -f.y_km) for f in fighters])
    assert ((pixels > 0) & (pixels < (640, 400))).all()
    scale = np.ptp(pixels[:, 0]) / np.ptp(km[:, 0])
    np.testing.assert_allclose(pixels - pixels[0], (km - km[0]) * scale, atol=0.3)


def test_users_text_stays_text(cases, tmp_path):
    text = (cases / "scattered-3v4.yaml").read_text(encoding="utf-8")
    path = tmp_path / "names.yaml"
    path.write_text(text.replace("B1", "'<i>&b'").replace("R1", "'<i>&r'"), encoding="utf-8")
    scenario = skyalloc.load_scenario(path).model_copy(update={"name": "<i>"})
    found = skyalloc.allocate(scenario, "greedy", bound=False)
    firing = next(frame for frame in skyalloc.simulate(scenario, "greedy") if frame.events)
    for result in (scenario, skyalloc.threats(scenario), found, found.problem, firing):
        html = result._repr_html_()
        assert "&lt;i&gt;&amp;r" in html and "<i>" not in html


def test_a_large_result_is_cut_and_says_so():
    problem = skyalloc.AllocationProblem.build(np.full((300, 300), 0.5), np.ones(300))
    assert "A corner of 300 x 300" in problem._repr_html_()
    assert "and 240 more rows" in skyalloc.Allocation(problem, np.arange(300))._repr_html_()
