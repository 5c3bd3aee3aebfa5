"""Print results as Markdown tables, a row as soon as it is measured."""

import argparse


def table(*header, rows=()):
    print()
    row(*header)
    row(*["---"] * len(header))
    for cells in rows:
        row(*cells)


def row(*cells):
    shown = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(shown), "|", flush=True)


def met(holds):
    return "yes" if holds else "NO"


def percent(gap):
    return "infeasible" if gap == float("inf") else f"{max(gap, 0):.3%}"


def run_parts(parser: argparse.ArgumentParser, *parts):
    """Call each part that ``--only`` names, or all of them, with the parsed arguments."""
    named = {part.__name__: part for part in parts}
    parser.add_argument("--only", nargs="+", choices=named, default=named)
    arguments = parser.parse_args()
    for name in arguments.only:
        named[name](arguments)
