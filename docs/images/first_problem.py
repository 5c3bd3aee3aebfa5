"""Draw the two plans of "Getting started".

python docs/images/first_problem.py
"""

from pathlib import Path

from matplotlib.figure import Figure

import skyalloc

HERE = Path(__file__).parent
BLUE, ORANGE, GREY = "#1f6fb5", "#c8560f", "#c9ced4"


def draw(axes, problem, allocator, title):
    """Draw the shooters on the left, the targets on the right, and the plan's shots between them."""
    found = skyalloc.allocate(problem, allocator)
    for row, shooter in enumerate(problem.shooters):
        start = row + 0.5
        axes.text(0, start, shooter, **badge(BLUE))
        for column, chance in enumerate(problem.kill_probability[row]):
            chosen = found.plan[row] == column
            axes.plot([0, 1], [start, column], color=BLUE if chosen else GREY, lw=3 if chosen else 1)
            height = start + 0.72 * (column - start)
            label = {"color": BLUE if chosen else "#666666", "weight": "bold" if chosen else "normal"}
            axes.text(0.72, height, f"{chance:g}", ha="center", va="center", backgroundcolor="white", **label)
    for column, survival in enumerate(problem.survival(found.plan)):
        value = problem.value[column]
        axes.text(1, column, problem.targets[column], **badge(ORANGE))
        axes.text(1.14, column, f"{value:g} × {survival:.1f} = {value * survival:.1f}", va="center")
    axes.text(1.14, -0.35, "value × survival", va="center", color="#666666")
    axes.set(xlim=(-0.15, 1.7), ylim=(2.3, -0.55))
    axes.set_title(f"{title} leaves {found.objective:.1f}", weight="bold")
    axes.axis("off")


def badge(colour):
    """Return the style of a name in a coloured disc."""
    disc = {"boxstyle": "circle,pad=0.5", "color": colour}
    return {"ha": "center", "va": "center", "color": "white", "weight": "bold", "bbox": disc}


if __name__ == "__main__":
    first = skyalloc.load_problem(HERE.parents[1] / "examples" / "first.csv")
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw(left, first, "greedy", "The greedy plan")
    draw(right, first, "exact", "The best plan")
    figure.savefig(HERE / "first-problem.png", dpi=150)
