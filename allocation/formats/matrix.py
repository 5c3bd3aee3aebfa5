"""Put a problem together from the blocks of a file, and say in words how it was read."""

import logging
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from allocation.formats import labels
from allocation.formats.contents import Contents, sort_blocks
from allocation.formats.grids.grid import COLUMNS, ROWS, Grid, array_grid, table_grid
from allocation.formats.grids.long_table import long_grid
from allocation.formats.grids.margins import Margins, find_margins
from allocation.formats.grids.orientation import ASK_ROWS, Evidence, target_axis
from allocation.formats.grids.probabilities import in_percent, kill_probabilities
from allocation.formats.lists.costs import ShotTable, Sides, shot_numbers
from allocation.formats.lists.given_lists import Given
from allocation.formats.lists.roles import Vectors, by_label, check_sides, place_the_rest, unlabelled_values
from allocation.formats.lists.vectors import Vector
from allocation.formats.options import FORBIDDEN, TableOptions
from allocation.formats.rules import (
    MAX_SHOTS,
    PER_SHOT,
    FaultList,
    Quantity,
    Role,
    check_one_currency,
    role_of,
)
from allocation.formats.spare_tables import left_out_tables
from allocation.problem import AllocationProblem
from solvers.core.problem import Array
from userfiles.errors import Fault, InputError, suggestion
from userfiles.tables.table import MAX_COLUMNS, Block, Table, is_numbering
from userfiles.wording import counted

_PREFIXES: dict[Role, str] = {"shooter": "W", "target": "T"}


def build_problem(
    blocks: list[Block], options: TableOptions, stated: Given, faults: FaultList
) -> AllocationProblem:
    """Return the problem, or raise every fault found. ``stated`` is what the user gave beside the file."""
    given, chosen = stated.lists, stated.chosen
    contents = sort_blocks(blocks, options, chosen, faults)
    if contents.matrix.kind == "sheet":
        faults.sheet = contents.matrix.name
    outside = given.get("value") or dict(contents.labelled).get("value")
    grid = _grid(contents.matrix, options, outside.lengths if outside else (), faults)
    _check_labels([*chosen.values(), *(options.get("skip") or ())], grid, contents, chosen, faults)
    percent = in_percent(grid, options)
    margins = find_margins(grid, options, chosen, outside, 100 if percent else 1, faults)
    faults.check_size(*margins.shape)
    warnings = _odd_lines(margins, faults.file)
    grid.notes += [warning.cause for warning in warnings]
    layers = {q: ShotTable(each, f"the column '{each.title}'", faults) for q, each in grid.layers.items()}
    tables = contents.per_shot | layers | stated.per_shot
    # Such tables may forbid the pairs that are blank here, which shows only once both are lined up.
    probability = kill_probabilities(margins.body, percent, options, faults, bool(tables))

    own = by_label(margins.labelled + contents.labelled, chosen, given, faults)
    unlabelled = margins.unlabelled + contents.unlabelled
    axis = {"shooters": COLUMNS, "targets": ROWS}.get(options.get("rows") or "")
    if axis is None:
        axis = target_axis(_evidence(grid, margins, contents, own, given, probability), faults)
    if "value" not in own | given and (values := unlabelled_values(unlabelled, margins.shape, axis, faults)):
        own["value"] = values
        axis = max(values.axes(margins.shape)) if axis is None else axis
    if axis is None and contents.matrix.by_columns:
        raise faults.refusal(f"its outer keys may be the shooters or the targets; {ASK_ROWS} to say which")
    axis = COLUMNS if axis is None else axis

    check_sides(own, axis, faults)
    for quantity in (
        own.keys() & tables.keys() | layers.keys() & contents.per_shot.keys()
    ) - stated.per_shot.keys():
        faults.add(f"{quantity} is given twice; choose one with --{quantity}, or leave one out with --skip")
    vectors = {quantity: each for quantity, each in (own | given).items() if quantity not in tables}
    unused = place_the_rest(unlabelled, contents.unknown, vectors, margins.shape, axis)
    shooters = _names(
        "shooter", grid, 1 - axis, margins, contents, vectors.get("missiles", own.get("cost")), faults
    )
    targets = _names("target", grid, axis, margins, contents, vectors.get("value"), faults)
    numbers = _numbers(vectors, {"shooter": shooters, "target": targets}, contents, grid, faults)
    numbers |= {quantity: numbers[quantity][:, None] for quantity in PER_SHOT if quantity in numbers}
    probability = probability.T if axis == ROWS else probability
    blank, blank_forbids = np.isnan(probability), options.get("blank") == FORBIDDEN
    sides = Sides(shooters, targets, axis == ROWS and not grid.cell_line)
    masked = margins.body.masked()
    numbers |= shot_numbers(tables, sides, masked.T if axis == ROWS else masked, blank_forbids)
    if tables and blank.any() and not blank_forbids and not faults.by_line:
        excused = blank & ((numbers.get("cost", 0) == np.inf) | (numbers.get("allowed", 1) == 0))
        kill_probabilities(margins.body, percent, options, faults, excused.T if axis == ROWS else excused)
    left_out = left_out_tables(contents.spare, contents.matrix, sides, vectors.values(), faults)
    grid.notes += [warning.cause for warning in left_out]
    lists = dict.fromkeys(
        [faults, *(each.faults for each in given.values()), *(each.faults for each in tables.values())]
    )
    check_one_currency(lists)
    if found := [fault for each in lists for fault in each.by_line]:
        raise InputError(*found, *(Fault(note, faults.file) for note in grid.notes if "--" in note))
    problem = _problem(np.ma.masked_array(probability, blank), numbers, sides, faults)
    if min(problem.stock.sum(), problem.max_shots.sum(), numbers.get("salvo", [np.inf])[0]) > MAX_SHOTS:
        raise faults.refusal(f"a plan would fire more than the limit of {MAX_SHOTS:,} missiles")
    skipped = contents.skipped + grid.left_out + margins.skipped + unused
    for warning in warnings + left_out:
        logging.getLogger(__name__).warning("warning: %s", warning)
    origins = {quantity: each.origin for quantity, each in vectors.items()}
    origins |= {quantity: each.origin for quantity, each in tables.items()}
    origin = _origin(faults.file, contents.matrix, grid, axis, origins, skipped)
    return replace(problem, origin=origin, warnings=tuple(each.cause for each in warnings + left_out))


def _problem(
    probability: Array, numbers: dict[Quantity, Array], sides: Sides, faults: FaultList
) -> AllocationProblem:
    try:
        return AllocationProblem.build(
            probability,
            numbers["value"],
            numbers.get("missiles", 1),
            min_shots=numbers.get("min_shots", 0),
            max_shots=numbers.get("max_shots"),
            shooters=sides.shooters,
            targets=sides.targets,
            salvo=int(numbers["salvo"][0]) if "salvo" in numbers else None,
            cost=numbers.get("cost"),
            allowed=np.broadcast_to(numbers["allowed"], sides.shape) if "allowed" in numbers else None,
        )
    except InputError as error:
        raise faults.refusal(str(error)) from None


def _odd_lines(margins: Margins, file: str) -> list[Fault]:
    """Return a warning for each of the first few rows and columns that may be no shooter or target."""
    return [
        Fault(
            f"{why}: give --skip '{line.label}' if it is no shooter or target, "
            f"or --keep '{line.label}' if it is one",
            file,
            margins.body.grid.line(line.axis, line.place) or None,
        )
        for line, why in list(margins.odd.items())[:3]
    ]


def _evidence(
    grid: Grid, margins: Margins, contents: Contents, own: Vectors, given: Vectors, probability: Array
) -> Evidence:
    sizes = {role: np.size(block.content) for role, block in contents.names.items()}  # type: ignore[arg-type]
    sizes |= {role: int(np.nan_to_num(size.numbers[0])) for role, size in contents.sizes.items()}
    names = [grid.names_at(axis, margins.body.places(axis)) for axis in (ROWS, COLUMNS)]
    placed = {quantity: vector for quantity, vector in own.items() if vector.axis is not None}
    return Evidence(probability, names, grid.roles, grid.title, own | given | placed, sizes)


def _grid(block: Block, options: TableOptions, counts: Collection[int], faults: FaultList) -> Grid:
    if isinstance(table := block.content, Table):
        grid = long_grid(table, options, counts, faults) or table_grid(table, options, counts, faults)
    else:
        grid = array_grid(block, options, faults)
        if max(grid.numbers.shape) > MAX_COLUMNS:  # too long even without margins, which are slow to look for
            faults.check_size(*grid.numbers.shape)
    grid.title += f"\n{block.name}"
    return grid


def _check_labels(
    wanted: list[str], grid: Grid, contents: Contents, chosen: dict[Quantity, str], faults: FaultList
) -> None:
    """Refuse a label from the user that the file does not have."""
    if not wanted:
        return
    known = [grid.label(axis, at) for axis in (ROWS, COLUMNS) for at in range(grid.numbers.shape[axis])]
    known += contents.skipped + grid.left_out + [vector.label for _, vector in contents.labelled]
    known += [each.title for each in grid.layers.values()]
    known += [each.content.name for each in contents.per_shot.values() if isinstance(each.content, Block)]
    for label in wanted:
        if not labels.is_among(label, known):
            hint = suggestion(label, known[:100] + known[-100:])
            if label in chosen.values():
                raise FaultList(label).refusal(f"no such file, and {faults.file} has no such label{hint}")
            raise faults.refusal(f"has no '{label}' for --skip{hint}")


def _names(
    role: Role,
    grid: Grid,
    axis: int,
    margins: Margins,
    contents: Contents,
    beside: Vector | None,
    faults: FaultList,
) -> tuple[str, ...]:
    """Return the names in the matrix, or in a list of names, or beside the numbers, or else W1, W2, ..."""
    places = margins.body.places(axis)
    default = tuple(f"{_PREFIXES[role]}{at + 1}" for at in range(len(places)))
    found, lines = grid.names_at(axis, places), [grid.line(axis, at) for at in places]
    if not found and (listed := contents.names.get(role)):
        found, lines = np.asarray(listed.content).tolist(), [*listed.lines] or lines
        if len(found) != len(places):
            cause = f"must be a list of {len(places)} names, one for each {role} of the matrix"
            faults.add(cause, listed.line, listed.name)
            return default
    elif not found and beside and beside.names and not is_numbering(beside.names):
        found = (
            labels.in_order(beside.names) if set(map(str.upper, beside.names)).isdisjoint(default) else None
        )
    if not found or len(found) != len(places):
        return default
    faults.check_names(role, zip(lines, found, strict=False))
    return tuple(name.strip() for name in found)


def _numbers(
    vectors: Vectors, names: dict[Role, tuple[str, ...]], contents: Contents, grid: Grid, faults: FaultList
) -> dict[Quantity, Array]:
    """Check each list against the matrix and against the others."""
    numbers = {
        quantity: _salvo(vector)
        if quantity == "salvo"
        else vector.for_each(quantity, names[role_of(quantity)])
        for quantity, vector in vectors.items()
    }
    missiles = np.nansum(numbers.get("missiles", len(names["shooter"])))
    faults.check_size(len(names["shooter"]), len(names["target"]), missiles)
    for role, size in contents.sizes.items():
        if size.numbers[0] not in (len(names[role]), missiles if role == "shooter" else None):
            held = counted(len(names[role]), role)
            cause = f"{size.origin} says {size.numbers[0]:g}, but the matrix has {held}"
            faults.add(f"{cause}; it may be cut off, or give --rows, --stock or --skip", size.line)
    if "missiles" not in numbers and (name := labels.name_with_count(names["shooter"])):
        advice = "give each shooter's with --stock, or --stock 1 for one each"
        faults.add(f"the name '{name}' may hold a number of missiles; {advice}")
    if "value" not in numbers:
        header = grid.names[COLUMNS]
        hint = ", or give --no-header if the first row holds them" if header and header[0].isdecimal() else ""
        faults.add(f"found no target values; add a 'value' row or key, or give them with --values{hint}")
    if "min_shots" in numbers and "max_shots" in numbers:
        for target in np.flatnonzero(numbers["min_shots"] > numbers["max_shots"]):
            cause = f"min_shots is above max_shots for {names['target'][target]}"
            faults.add(cause, vectors["min_shots"].line)
    return numbers


def _salvo(vector: Vector) -> Array:
    if not np.isnan(vector.numbers[1:]).all():
        cause = f"'{vector.label}' is one number for the whole problem; name this with --stock or --skip"
        vector.faults.add(cause, vector.line)
    return replace(vector, numbers=vector.numbers[:1], for_all=True).for_each("salvo", ("salvo",))


def _origin(
    file: str, matrix: Block, grid: Grid, axis: int, origins: dict[Quantity, str], skipped: list[str]
) -> str:
    place = f"{file}, {matrix.kind} '{matrix.name}'" if matrix.name and matrix.kind != "key" else file
    layout = [] if grid.cell_line else [f"a row for each {'target' if axis == ROWS else 'shooter'}"]
    parts = [f"{place} ({', '.join(layout + grid.notes)})", f"values from {origins['value']}"]
    parts.append(f"missiles from {origins['missiles']}" if "missiles" in origins else "one missile each")
    parts += [
        f"{quantity} from {origin}"
        for quantity, origin in origins.items()
        if quantity not in ("value", "missiles")
    ]
    if skipped:
        parts.append(f"left out {', '.join(map(repr, skipped[:6]))}{' and more' if skipped[6:] else ''}")
    return "; ".join(parts)
