import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from skyalloc.batch.report.cells import ReportTable
from skyalloc.batch.report.latex import escape, latex_table

NAMES = ["<b>x</b>", "=1+1", "a_b%", "_$\\frac{$ 目標"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.text.append(data)


@pytest.mark.filterwarnings("error")
def test_names_stay_text_in_every_output(reported, read_runs, tmp_path):
    outcomes = {name: [[place / 10, "failed"]] * len(NAMES) for place, name in enumerate(NAMES)}
    reported(outcomes, NAMES, name="<script>1</script>", description="<img src=x>")
    out = tmp_path / "out"
    page = Page(out / "report.html")
    assert {*NAMES, "<script>1</script>", "<img src=x>", "<i>oops</i>"} <= set(page.text)
    assert not page.tags & {"b", "i", "script", "link"}

    figures = {path.stem: path.read_bytes() for path in (out / "figures").iterdir()}
    assert set(figures) == {"distribution", "convergence", "time-to-target"}
    embedded = {base64.b64decode(link.removeprefix("data:image/svg+xml;base64,")) for link in page.links}
    assert embedded == set(figures.values())
    for svg in figures.values():
        assert set(NAMES) <= set(ElementTree.fromstring(svg).itertext())

    for column in ("instance", "allocator", "label"):
        assert {row[column] for row in read_runs(out)} == {NAMES[0], "'=1+1", *NAMES[2:]}
    latex = (out / "tables" / "summary.tex").read_text(encoding="utf-8")
    assert r"\textless{}b\textgreater{}x\textless{}/b\textgreater{} & " in latex
    assert r"a\_b\% & " in latex


def test_latex_escapes_every_special_character_once():
    assert escape(r"\&{}#$") == r"\textbackslash{}\&\{\}\#\$"
    assert escape("[1]* a--b\n\nc ∞") == r"{[}1{]}{*} a-{}-b c $\infty$"


@pytest.mark.parametrize(("rows", "environment"), [(2, "tabular"), (41, "longtable")])
def test_a_long_table_may_break_across_pages(rows, environment):
    text = latex_table(ReportTable("t", "Caption", ["Name", "Gap"], [["a", "1%"]] * rows))
    assert rf"\begin{{{environment}}}{{lr}}" in text
    assert text.count(r"a & 1\% \\") == rows


def test_the_summary_holds_the_figures_worked_by_hand(reported):
    report = reported({"b": [[0.1, 0.2, "infeasible"]], "a": [[0.0, 0.02, 0.04]], "c": [["failed"] * 3]})
    table = report.tables["summary"]
    a, b, c = (dict(zip(table.header, row, strict=True)) for row in table.rows)
    assert [a[key] for key in ("Allocator", "Best", "Median", "Worst", "Optimal")] == [
        "a",
        "0%",
        "2%",
        "4%",
        "33%",
    ]
    assert [b[key] for key in ("Median", "Worst", "Feasible", "Failed")] == ["20%", "∞", "67%", "0"]
    assert [c[key] for key in ("Best", "Feasible", "Failed")] == ["∞", "0%", "3"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("outcomes", "kind"),
    [
        ({"a": [["failed"]]}, "allocation"),
        ({"a": [["failed"]], "b": [["infeasible"]]}, "engagement"),
        ({f"a{index}": [[10.0 ** (20 * index - 99)]] for index in range(13)}, "optimization"),
    ],
)
def test_extreme_results_still_give_a_page(reported, tmp_path, outcomes, kind):
    report = reported(outcomes, kind=kind)
    assert report.verdict.headline in Page(tmp_path / "out" / "report.html").text
