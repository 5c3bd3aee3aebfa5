"""Read target values from a table of their own."""

from allocation.formats.rules import QUANTITY_WORDS, SKIPPED_WORDS, Findings
from solvers.core.problem import Array
from userfiles.csv_reader import Table, is_number, keyword


def parse_values(table: Table, names: tuple[str, ...], findings: Findings) -> Array:
    """Read a row or a column of values in the matrix's order, or one beside the targets' names."""
    rows = [row for row in table.body() if keyword(row.cells[0]) not in SKIPPED_WORDS] or table.rows
    width = max(len(row.cells) for row in rows)
    kept = [
        place
        for place in range(width)
        if keyword("".join(rows[0].cells[place : place + 1])) not in SKIPPED_WORDS
    ]
    if min(len(rows), len(kept)) not in (1, 2):
        raise findings.refusal(
            "a file of values needs one or two columns: 'target' and 'value'", rows[0].line
        )
    across = [[(line, cells[place] if place < len(cells) else "") for place in kept] for line, cells in rows]
    down = len(rows) > 2 or (len(rows) == 2 and _reads_down(across))
    entries = across if down else [list(column) for column in zip(*across, strict=True)]
    labels = [QUANTITY_WORDS.get(keyword(cell)) for _, cell in entries[0]]
    place = labels.index("value") if "value" in labels else len(labels) - 1
    if "value" in labels or (len(entries) > len(names) and not is_number(entries[0][place][1])):
        entries = entries[1:]
    numbers = [findings.number("value", table.number, entry[place][1], entry[place][0]) for entry in entries]
    if len(labels) == 1:
        return findings.in_order("value", numbers, names, rows[-1].line)
    named = [(*entry[1 - place], number) for entry, number in zip(entries, numbers, strict=True)]
    return findings.by_name("value", named, names, rows[-1].line)


def _reads_down(across: list[list[tuple[int, str]]]) -> bool:
    """Of two rows, return whether each is a target, and not a row of names above a row of values."""
    if len(across[0]) != 2:
        return len(across[0]) == 1
    corner = across[0][1][1]
    return is_number(corner) or QUANTITY_WORDS.get(keyword(corner)) == "value"
