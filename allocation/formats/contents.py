"""Sort the sheets, variables or tables of a file into the matrix, the lists, the names and the sizes."""

from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from allocation.formats import labels
from allocation.formats.lists.costs import ShotTable
from allocation.formats.lists.vectors import Vector, block_vectors
from allocation.formats.options import TableOptions
from allocation.formats.rules import PER_SHOT, FaultList, Quantity, Role
from allocation.formats.spare_tables import Spare
from allocation.formats.vocabulary import DEFAULT_NAME, RESULT_NAME, SIZE
from userfiles.errors import suggestion
from userfiles.tables.table import (
    Block,
    Table,
    cell_text,
    is_fraction,
    is_name,
    is_number,
    is_numbering,
    keyword,
)


@dataclass
class Contents:
    """What a file holds. ``unlabelled`` lists have no name, and ``unknown`` ones a name that says nothing.

    ``spare`` holds the blocks that the user did not settle, and that may be tables which nothing reads.
    """

    matrix: Block
    labelled: list[tuple[Quantity, Vector]] = field(default_factory=list)
    unlabelled: list[Vector] = field(default_factory=list)
    unknown: list[Vector] = field(default_factory=list)
    names: dict[Role, Block] = field(default_factory=dict)
    sizes: dict[Role, Vector] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    per_shot: dict[Quantity, ShotTable] = field(default_factory=dict)
    spare: list[Spare] = field(default_factory=list)


def sort_blocks(
    blocks: list[Block], options: TableOptions, chosen: dict[Quantity, str], faults: FaultList
) -> Contents:
    """Pick the matrix, and say what each other block is. ``chosen`` holds the labels that the user named."""
    skip = options.get("skip") or ()
    blocks = [_as_chosen(block, chosen) for block in blocks]
    kept = [block for block in blocks if not labels.is_among(_title(block), skip)]
    hidden, kept = [each for each in kept if each.hidden], [each for each in kept if not each.hidden]
    kept = [block for block in kept if _is_real(block, len(kept) == 1, options, chosen, faults)]
    candidates = [block for block in kept if not _per_shot(block, chosen)]
    contents = Contents(_matrix(kept if "sheet" in options else candidates or kept, options, chosen, faults))
    contents.skipped = [_title(block) for block in blocks if not any(block is each for each in kept + hidden)]
    others = [block for block in kept if block is not contents.matrix]
    # A sheet or a structure with a matrix of its own is another problem.
    elsewhere = [block for block in candidates if block.group not in (contents.matrix.group, "")]
    foreign = {block.group for block in elsewhere if _is_matrix(block, faults)}
    for block in others + hidden:
        is_result = (
            RESULT_NAME.search(keyword(block.group or block.name)) and block.group != contents.matrix.name
        )
        is_chosen = labels.is_among(block.name, chosen.values()) and not block.hidden
        lists = len(contents.labelled)
        if is_chosen or not (is_result or block.group in foreign or block.hidden):
            if quantity := _per_shot(block, chosen):
                _sort_per_shot(block, quantity, contents, chosen, faults)
                continue
            _sort(block, contents, options, chosen, faults)
        is_passed_over = "sheet" in options and (block.group in foreign or _is_matrix(block, faults))
        if not (is_chosen or is_passed_over):
            contents.spare.append(Spare(block, _title(block), len(contents.labelled) > lists))
    return contents


def _as_chosen(block: Block, chosen: dict[Quantity, str]) -> Block:
    """Give the block that ``--cost`` or ``--allowed`` names a name if it has none, and unhide it."""
    if labels.is_among(_title(block), [chosen[quantity] for quantity in PER_SHOT if quantity in chosen]):
        return replace(block, name=block.name or _title(block), hidden=False)
    return block


def _is_real(
    block: Block, is_alone: bool, options: TableOptions, chosen: dict[Quantity, str], faults: FaultList
) -> bool:
    """Return whether a block holds real numbers or text. One that does not is refused if it is needed."""
    if isinstance(block.content, Table) or block.content.dtype.kind in "fU":
        return True
    named = [*chosen.values(), str(options.get("sheet"))]
    if is_alone or labels.is_label(block.name) or labels.is_among(block.name, named):
        raise faults.refusal(f"'{block.name}' holds {block.content.dtype.name} data, and not real numbers")
    return False


def _per_shot(block: Block, chosen: dict[Quantity, str]) -> Quantity | None:
    """Return 'cost' or 'allowed' if a block holds that, by the user's word or by its name or its sheet's."""
    named = [quantity for quantity, label in chosen.items() if labels.same_label(label, block.name)]
    quantity = next(iter(named), labels.quantity_of(block.name) or labels.quantity_of(block.group))
    return quantity if quantity in PER_SHOT else None


def _sort_per_shot(
    block: Block, quantity: Quantity, contents: Contents, chosen: dict[Quantity, str], faults: FaultList
) -> None:
    if quantity in chosen and not labels.same_label(chosen[quantity], block.name):
        contents.skipped.append(_title(block))
    elif other := contents.per_shot.get(quantity):
        cause = f"{quantity} is given twice, by {other.origin} and by '{_title(block)}'"
        faults.add(f"{cause}; choose one with --{quantity}", block.line)
    else:
        own = FaultList(faults.file)
        own.sheet = block.name if block.kind == "sheet" else None
        contents.per_shot[quantity] = ShotTable(block, f"the {block.kind} '{block.name}'", own)


def _matrix(
    blocks: list[Block], options: TableOptions, chosen: dict[Quantity, str], faults: FaultList
) -> Block:
    """Return the block that the user names, or whose name says so, or the only one that can be the matrix."""
    if not blocks:
        raise faults.refusal("the file is empty")
    if "sheet" in options:
        return _matrix(_wanted(blocks, str(options["sheet"]), faults), {}, chosen, faults)
    numeric = [
        each for each in blocks if _has_numbers(each) and not labels.is_among(each.name, chosen.values())
    ]
    if len(numeric) < 2 or blocks[0].kind == "lines":
        return (numeric or blocks)[0]
    named = [block for block in numeric if labels.names_probability(block.name)]
    found = [block for block in numeric if _is_matrix(block, faults)]
    if len(named) == 1 and named[0].kind != "sheet" and all(block.name for block in found):
        return named[0]
    tables = [block for block in numeric if not _is_list(block, faults)]
    narrow = [block for block in tables if _has_chances(block) and not labels.quantity_of(block.name)]
    found = found or narrow or named or list(filter(_is_wide, tables))
    if len(found) == 1:
        return found[0]
    if not found:
        raise faults.refusal(
            f"found no kill probabilities in {_listed(blocks)}; name the matrix with --sheet"
        )
    raise faults.refusal(f"holds several matrices: {_listed(found)}; choose one with --sheet")


def _title(block: Block) -> str:
    name = block.name or f"line {block.line}"
    return f"{block.group}.{name}" if block.group and block.kind == "variable" else name


def _listed(blocks: list[Block]) -> str:
    return ", ".join(f"'{_title(block)[:40]}'" for block in blocks[:12]) + (", ..." if blocks[12:] else "")


def _wanted(blocks: list[Block], name: str, faults: FaultList) -> list[Block]:
    """Return the blocks of that name, or else those of the sheet at that place, counted from 1."""
    sheets = list(dict.fromkeys(block.group or _title(block) for block in blocks))
    found = [block for block in blocks if name in (block.name, block.group)]
    found = found or [each for each in blocks if labels.is_among(name, (_title(each), each.name, each.group))]
    if found:
        return found
    if name in map(str, range(1, len(sheets) + 1)):
        return [block for block in blocks if (block.group or _title(block)) == sheets[int(name) - 1]]
    if len(blocks) == 1 and not blocks[0].name:
        raise faults.refusal("has no sheets or variables for --sheet to choose from")
    raise faults.refusal(f"has no '{name}' for --sheet, but {_listed(blocks)}{suggestion(name, sheets)}")


def _cells(table: Table) -> list[str]:
    return [cell for row in table.rows[:200] for cell in islice(filter(None, row.cells), 50)]


def _has_numbers(block: Block) -> bool:
    if isinstance(block.content, Table):
        return any(map(is_number, _cells(block.content)))
    return block.content.dtype.kind == "f" and block.content.size > 0


def _has_chances(block: Block) -> bool:
    if isinstance(block.content, Table):
        return any(map(is_fraction, _cells(block.content)))
    numbers = block.content
    return numbers.ndim > 0 and bool(((numbers > 0) & (numbers < 1)).any()) and np.median(numbers[:100]) <= 1


def _is_wide(block: Block) -> bool:
    """Return whether a block has at least two rows and two columns of numbers."""
    if isinstance(block.content, Table):
        return sum(sum(map(is_number, row.cells[:50])) > 1 for row in block.content.rows[:50]) > 1
    return sum(size > 1 for size in block.content.shape) > 1


def _is_matrix(block: Block, faults: FaultList) -> bool:
    return _is_wide(block) and _has_chances(block) and not _is_list(block, faults)


def _is_list(block: Block, faults: FaultList) -> bool:
    """Return whether a table is one of values or stocks, with no probabilities beside them."""
    if not isinstance(block.content, Table):
        return False
    vectors = [each for each in block_vectors(block, faults) if labels.quantity_of(each.label)]
    listed = sum(int(((each.numbers > 0) & (each.numbers < 1)).sum()) for each in vectors)
    return bool(vectors) and sum(map(is_fraction, _cells(block.content))) <= listed


def _sort(
    block: Block, contents: Contents, options: TableOptions, chosen: dict[Quantity, str], faults: FaultList
) -> None:
    role = _role(block.name)
    if role and not labels.is_among(block.name, chosen.values()) and (names := _names(block)):
        contents.names[role] = replace(block, content=np.array(names, dtype=str))
        return
    if _may_go_on(contents.matrix, block, faults) and not labels.is_among(_title(block), chosen.values()):
        cause = (
            "these numbers may be more of the matrix; join them to it, or name them with --values or --skip"
        )
        faults.add(f"{cause} '{_title(block)}'", block.line)
        return
    is_list = role or labels.quantity_of(block.name) or not _is_matrix(block, faults)
    vectors = block_vectors(block, faults) if is_list else []
    meanings = {labels.quantity_of(vector.label) for vector in vectors}
    of_targets = role == "target" or ("value" in meanings and "missiles" not in meanings)
    for vector in vectors:
        named = [
            quantity
            for quantity, label in chosen.items()
            if labels.is_among(label, (vector.label, block.name))
        ]
        quantity, nameless = labels.quantity_of(vector.label), DEFAULT_NAME.fullmatch(keyword(block.name))
        single = len(vector.numbers) == 1 and not vector.names
        if labels.is_among(vector.label, options.get("skip") or ()):
            contents.skipped.append(vector.label)
        elif named and (len(vectors) == 1 or labels.is_among(vector.label, chosen.values())):
            contents.labelled.append((named[0], replace(vector, label=chosen[named[0]], for_all=single)))
            if nameless and named[0] == "value":  # then another unlabelled list must be the stocks
                contents.unlabelled.append(contents.labelled[-1][1])
        elif quantity in PER_SHOT and of_targets:  # what a target costs is not what a shot does
            contents.skipped.append(vector.label)
        elif single and (
            not nameless or quantity in PER_SHOT or {"per", "each"} & {*keyword(vector.label).split("_")}
        ):
            _sort_number(vector, contents)
        elif quantity:
            contents.labelled.append((quantity, vector))
        elif not np.isnan(vector.numbers).all():
            (contents.unlabelled if nameless else contents.unknown).append(vector)
    if not vectors and _has_numbers(block):
        if labels.quantity_of(block.name) and not _is_matrix(block, faults):
            cause = f"'{block.name}' must be one row or column of numbers, perhaps beside names"
            faults.add(cause, block.line)
        contents.skipped.append(_title(block))


def _may_go_on(matrix: Block, block: Block, faults: FaultList) -> bool:
    """Return whether a later table may be more of the matrix, as it has unlabelled fractions."""
    if block.kind == "variable" or block.group != matrix.group or (block.line or 0) <= (matrix.line or 0):
        return False
    unexplained = not (labels.quantity_of(block.name) or _is_list(block, faults) or _is_matrix(block, faults))
    return isinstance(block.content, Table) and _has_chances(block) and unexplained


def _role(label: str) -> Role | None:
    """Return whose names or number a label stands for, if it names one role and no quantity."""
    roles = labels.roles_in(label)
    return (
        roles[0] if len(roles) == 1 and not labels.is_certain(label) and "per" not in keyword(label) else None
    )


def _sort_number(vector: Vector, contents: Contents) -> None:
    """File a single number as a size, as a quantity that is the same for all, or as unused."""
    label, quantity = vector.label, labels.quantity_of(vector.label)
    if len(label) > 1 and (role := _role(label)):
        contents.sizes[role] = vector
    elif quantity is None:
        return
    elif labels.is_certain(label) or (quantity != "value" and keyword(label) not in SIZE):
        is_total = quantity == "missiles" and labels.hints_at_summary(label)
        for_all = (vector.for_all or quantity != "value") and not is_total
        contents.labelled.append((quantity, replace(vector, for_all=for_all)))
    else:
        contents.unknown.append(vector)


def _names(block: Block) -> list[str]:
    """Return the names that a block lists, if it lists any."""
    content = block.content
    if isinstance(content, Table):
        cells = [cell for row in content.rows for cell in row.cells] if content.wrapped else []
    else:
        cells = list(map(cell_text, content.tolist())) if content.ndim == 1 else []
        if content.dtype.kind == "U":
            return cells
    return cells if all(map(is_name, cells)) or (is_numbering(cells) and len(block.name) > 1) else []
