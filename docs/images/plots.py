"""Draw the plots of the evidence pages from those pages' own tables, so that the two cannot disagree.

python docs/images/plots.py
"""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

HERE = Path(__file__).parent
BLUE, PALE_BLUE, ORANGE, GREY = "#0b62a4", "#8fc1e3", "#d9730d", "#9aa0a6"
STYLE = {
    "font.size": 11,
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "ytick.left": False,
    "legend.frameon": False,
    "svg.hashsalt": "skyalloc",  # The same tables give the same file.
}

Table = dict[str, list[str]]


def read_table(page: str, heading: str, column: str) -> Table:
    """Return, column by column, the first table under ``heading`` that has ``column``."""
    text = (HERE.parent / "evidence" / page).read_text(encoding="utf-8").replace("`", "")
    for block in text.split(f"# {heading}\n")[1].split("\n\n"):
        rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in block.strip().splitlines()]
        if block.startswith("|") and column in rows[0]:
            return {name: cells for name, _, *cells in zip(*rows, strict=True)}
    raise ValueError(f"{page} has no table with the column {column!r} under {heading!r}")


def bars(axes: Axes, names: list[str], cells: list[str], colours: list[str] | str) -> None:
    """Draw a bar for each name, from the top down, with the text of its cell at the end.

    An infeasible result is worse than any number, so it gets a hatched bar as long as the longest.
    """
    numbers = {cell: float(cell.rstrip("%").replace(",", "")) for cell in cells if cell != "infeasible"}
    lengths = [numbers.get(cell, max(numbers.values())) for cell in cells]
    drawn = axes.barh(range(len(names)), lengths, color=colours)
    for bar, cell in zip(drawn, cells, strict=True):
        if cell not in numbers:
            bar.set(facecolor="white", edgecolor=GREY, hatch="///")
    axes.bar_label(drawn, cells, padding=4)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.margins(x=0.22)


def gap_scale(axes: Axes, least: float) -> None:
    """Give the gaps a logarithmic scale that is linear from 0 to ``least`` percent."""
    axes.set_xscale("symlog", linthresh=least, linscale=0.4)
    axes.xaxis.set_major_formatter(lambda gap, _: f"{gap:,g}%")
    axes.set_xlabel("Median gap, on a log scale (lower is better)")


def policies_by_family(figure: Figure) -> None:
    table, axes = read_table("policies.md", "By family of engagement", "Runs"), figure.subplots()
    places = np.arange(len(table["Family"]))
    players = (
        ("instant", "instant (the paper's rule)", ORANGE),
        ("No rollouts", "lookahead without rollouts", PALE_BLUE),
        ("lookahead", "lookahead", BLUE),
    )
    for offset, (column, label, colour) in enumerate(players, -1):
        means, errors = np.array([cell.split("±") for cell in table[column]], float).T
        axes.bar(places + 0.27 * offset, means, 0.27, yerr=errors, color=colour, label=label)
    axes.set_xticks(places, table["Family"])
    axes.set_ylabel("Mean score ± standard error\n(lower is better)")
    axes.set_title("Red fighters left plus blue fighters lost, with 4 against 10")
    axes.grid(axis="y", alpha=0.3)
    axes.set_axisbelow(True)
    figure.legend(loc="outside lower center", ncols=3)


def hard_matrices(figure: Figure) -> None:
    table, axes = read_table("allocators.md", "Hard matrices at equal time", "Auctions"), figure.subplots()
    colours = [BLUE if held == "yes" else GREY for held in table["Auctions"]]
    gap_scale(axes, 0.01)
    bars(axes, table["Allocator"], table["Median gap"], colours)
    axes.set_title("Hard matrices, with the same time for each allocator")
    axes.legend(handles=[Patch(color=BLUE, label="With auctions"), Patch(color=GREY, label="Without")])


def additions(figure: Figure) -> None:
    small = read_table("allocators.md", "On small problems", "Setting")
    large = read_table("allocators.md", "On large problems", "Setting")
    upper, lower = figure.subplots(2, height_ratios=[len(small["Setting"]), len(large["Setting"])])
    gap_scale(upper, 1)
    colours = [BLUE if name.startswith("+") else GREY for name in small["Setting"]]
    bars(upper, small["Setting"], small["Median gap"], colours)
    upper.set_title("5 against 16: each + adds to the row above")
    gap_scale(lower, 0.001)
    bars(lower, large["Setting"], large["Median gap"], [BLUE] + [GREY] * (len(large["Setting"]) - 1))
    lower.set_xticks([0, 0.01, 1, 100, 10_000])
    lower.set_title("200 x 400 x 3: parts taken away from the default")


def libraries(figure: Figure) -> None:
    table = read_table("libraries.md", "Other libraries' methods", "Method")
    gap, bare, helped = figure.subplots(1, 3, sharey=True, width_ratios=[3, 2, 2])
    for axes, column, colour, title in (
        (gap, "Bare: median gap", GREY, "Bare:\nmedian gap"),
        (bare, "Bare: optimal runs", GREY, "Bare:\noptimal, of 12"),
        (helped, "With repair and polish: optimal runs", BLUE, "Repair and polish:\noptimal, of 12"),
    ):
        bars(axes, table["Method"], table[column], colour)
        axes.set_title(title)
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
    gap.margins(x=0.6)
    bare.set_xlim(helped.get_xlim())


def main() -> None:
    heights = {policies_by_family: 4.2, hard_matrices: 4.0, additions: 7.8, libraries: 4.2}
    with mpl.rc_context(STYLE):
        for draw, height in heights.items():
            figure = Figure(figsize=(8.5, height), layout="constrained")
            draw(figure)
            figure.savefig(HERE / f"{draw.__name__.replace('_', '-')}.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
