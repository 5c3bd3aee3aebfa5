"""Read the shots of a user's plan from a table or from JSON."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from allocation.formats.blocks.tree import read_number
from allocation.formats.rules import FaultList, NameIndex
from allocation.formats.vocabulary import PLAN_FIELDS, PLAN_KEYS
from userfiles.documents.yaml_tree import LinedDict, LinedList
from userfiles.tables.table import Row, Table, keyword

_SHAPE = 'expected {"shooter": NAME, "target": NAME}'


class PlanEntry(NamedTuple):
    """Some missiles of one shooter at one target, as written. With no target they are held."""

    line: int
    shooter: str
    target: str
    missiles: float


def table_shots(
    table: Table, shooters: NameIndex, targets: NameIndex, faults: FaultList
) -> Iterator[PlanEntry]:
    """Read rows of shooter, target and perhaps missiles, or a grid of counts either way round."""
    first, *rest = table.body()
    fields = [PLAN_FIELDS.get(keyword(cell)) for cell in first.cells]
    by_target = shooters.place(first.cells[0]) is None and _heads_grid(first, rest, targets)
    by_shooter = _heads_grid(first, rest, shooters) and any(
        targets.place(row.cells[0]) is not None for row in rest
    )
    if "shooter" in fields and "target" in fields:
        if twice := [field for field in PLAN_FIELDS.values() if fields.count(field) > 1]:
            raise faults.refusal(f"there are two '{twice[0]}' columns", first.line)
    elif by_target or by_shooter:
        turned = by_shooter and (not by_target or fields[0] == "target")
        yield from _grid_shots(table, first, rest, turned, faults)
        return
    elif len(first.cells) == 2:
        fields, rest = ["shooter", "target"], [first, *rest]
    else:
        raise faults.refusal(
            "expected a header with the columns 'shooter' and 'target', or a named grid of counts",
            first.line,
        )
    for line, cells in _even_rows(rest, len(fields), faults):
        given = dict(zip(fields, cells, strict=False))
        missiles = faults.number("missiles", table.number, given.get("missiles", "1"), line)
        yield PlanEntry(line, given["shooter"], given["target"], missiles)


def tree_shots(tree: Any, faults: FaultList) -> Iterator[PlanEntry]:
    """Read a list of shots, or a mapping from shooter to targets. Either may stand under ``assignment``."""
    line = 1
    if isinstance(tree, LinedDict) and (keys := [key for key in tree if keyword(key) in PLAN_KEYS]):
        if len(keys) > 1:
            raise faults.refusal(f"the plan is given twice, also as '{keys[0]}'", tree.lines[keys[1]])
        tree, line = tree[keys[0]], tree.lines[keys[0]]
    if isinstance(tree, LinedList):
        for line, item in zip(tree.lines, tree, strict=True):
            yield from _item_shots(item, line, faults)
    elif isinstance(tree, LinedDict):
        for shooter, aims in tree.items():
            for target in aims if isinstance(aims, list) else [aims]:
                if keyword(shooter) != "version":
                    yield from _item_shots([shooter, target], tree.lines[shooter], faults)
    else:
        raise faults.refusal(f"a plan is a list of shots; for each, {_SHAPE}", line)


def _item_shots(item: Any, line: int, faults: FaultList) -> Iterator[PlanEntry]:
    given: dict[str | None, Any] = {}
    if isinstance(item, dict):
        given = {PLAN_FIELDS.get(keyword(key)): value for key, value in item.items()}
        if None in given or len(given) < len(item):
            faults.add("a shot takes the keys shooter, target and missiles, each once", line)
            return
    elif isinstance(item, list) and len(item) == 2:
        given = {"shooter": item[0], "target": item[1]}
    if isinstance(given.get("shooter"), str) and isinstance(given.get("target", []), str | None):
        missiles = faults.number("missiles", read_number, given.get("missiles", "1"), line)
        yield PlanEntry(line, given["shooter"], given["target"] or "", missiles)
    else:
        faults.add(_SHAPE, line)


def _heads_grid(first: Row, rest: list[Row], names: NameIndex) -> bool:
    """Return whether a row holds ``names``, and is not just a shot whose shooter is misspelt."""
    named = sum(names.place(cell) is not None for cell in first.cells[1:])
    if len(first.cells) == 2:
        return bool(named) and all(row.cells[-1].isdecimal() for row in rest) and bool(rest)
    return 2 * named >= len(first.cells) - 1 > 0


def _grid_shots(
    table: Table, header: Row, rows: list[Row], turned: bool, faults: FaultList
) -> Iterator[PlanEntry]:
    """Read a grid with a row for each shooter, or for each target if it is ``turned``."""
    faults.check_names("shooter" if turned else "target", [(header.line, name) for name in header.cells[1:]])
    faults.check_names("target" if turned else "shooter", [(row.line, row.cells[0]) for row in rows])
    for line, cells in _even_rows(rows, len(header.cells), faults):
        for top, cell in zip(header.cells[1:], cells[1:], strict=False):
            if missiles := faults.number("missiles", table.number, cell or "0", line, f"column {top}"):
                shooter, target = (top, cells[0]) if turned else (cells[0], top)
                yield PlanEntry(line, shooter, target, missiles)


def _even_rows(rows: list[Row], width: int, faults: FaultList) -> Iterator[Row]:
    for row in rows:
        if len(row.cells) < width or any(row.cells[width:]):
            faults.add(f"the row has {len(row.cells)} cells, but the table is {width} wide", row.line)
        else:
            yield row
