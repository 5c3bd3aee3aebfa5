"""Read an array written in brackets, as in numpy, Python, MATLAB, R or Mathematica. Nothing is evaluated."""

import re

from userfiles.errors import Fault, InputError
from userfiles.tables.table import MAX_CELLS, Row, Table, too_large

_CALL = r"(?:(?:np|numpy|torch|pd)\.)?(?:array|asarray|matrix|tensor|DataFrame|rbind|cbind|c)\("
_SCALAR = r"(?:np|numpy)\.(?:float|int)\d*\("
# R's [1,] and a footnote's [1] do not open an array. A round bracket does only if it starts a tuple.
_BRACKET = rf"{_CALL}|[\[{{](?![,\d]+\] +[^\s;%#])|\((?=\s*[(\[]|[\d.]+,)"
_OPENING = re.compile(rf"\s*(?:t\()?(?:{_BRACKET})+\s*(?:$|[-+.\d'\"\[({{|%#]|{_CALL}|{_SCALAR}|nan|NaN)")
_COMMENT = re.compile(r"#.*|(?<!\d)%.*|//.*")
_INNERMOST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_CELL = re.compile(r"""'[^']*'|"[^"]*"|[^\s,]+""")
_SETTING = re.compile(r",\s*(dtype|shape|device|nrow|ncol|byrow)\s*=\s*(\([\d, ]*\)|[\w.:'\"<]+)")
_R_SIZES = re.compile(r"\s*matrix\(\s*c\([^()]*\)((?:\s*,\s*\d+){1,2})(?=\s*\))")
_ENDING = re.compile(r"\s*(\.?'|\.T\b)?\s*(?:[;,]|$)")


def starts_literal(text: str) -> bool:
    """Return whether an array in brackets opens at the start of ``text``."""
    return _OPENING.match(text[:200]) is not None


def read_literal(lines: list[str], at: int, file: str) -> tuple[Table, int, str]:
    """Read the array that opens ``lines[at]``. Return it, its last line's index, and what is left there."""
    text, last, rest = _bracketed(lines, at, file)
    ending = _ENDING.match(rest)
    if turned := text.lstrip().startswith("t("):
        text = text.replace("t(", "", 1)[:-1]
    settings = dict(_SETTING.findall(text)) if "=" in text else {}
    text = _SETTING.sub("", text) if settings else text
    if sizes := _R_SIZES.match(text):
        unnamed = [key for key in ("nrow", "ncol") if key not in settings]
        settings.update(zip(unnamed, re.findall(r"\d+", sizes[1]), strict=False))
        text = text[: sizes.start(1)] + text[sizes.end(1) :]
    text = re.sub(rf"{_SCALAR}([^()]*)\)", r"\1", text) if "np." in text[:200] else text
    if re.search(r"\[\s*\[\s*\[", text[:200]):
        raise InputError(Fault("the array has three dimensions or more, and a matrix has two", file, at + 1))
    groups = list(_INNERMOST.finditer(text))
    between = re.sub(rf"{_CALL}|[\s,;\[\](){{}}]", "", _INNERMOST.sub("", re.sub(r"\bc\(", "(", text)))
    if between.strip(".") == "" != between:
        raise abridged(file, at + 1)
    if ending is None or between or not groups:
        cause = (
            "only plain numbers are read, and this array is part of a calculation; print or save its result"
        )
        raise InputError(Fault(cause, file, at + 1))
    rows, line, position = [], at + 1, 0
    for group in groups:
        line, position = line + text.count("\n", position, group.start()), group.start()
        nested = len(groups) > 1 or bool(re.search(r"[\[{(]\s*$", re.sub(_CALL, "", text[: group.start()])))
        rows += [Row(line, _cells(group[1]))] if nested else _matlab_rows(group[1], line)
    rows = [row for row in rows if row.cells]
    if not rows:
        raise InputError(Fault("the array is empty", file, at + 1))
    if sum(len(row.cells) for row in rows) > MAX_CELLS:
        raise too_large(file)
    for row in rows:
        if "..." in row.cells:
            raise abridged(file, row.line)
    if settings.keys() & {"nrow", "ncol"}:
        rows = _r_matrix([cell for row in rows for cell in row.cells], settings, at + 1, file)
    if bool(ending[1]) ^ turned ^ text.lstrip().startswith("cbind"):
        rows = _transposed(rows, file)
    wrapped = len(groups) == 1 and ";" not in text and not settings.keys() & {"nrow", "ncol"}
    named = any("'" in group[1] or '"' in group[1] for group in groups)
    labels = None if named else False
    return Table(rows, decimal=".", header=labels, index=labels, wrapped=wrapped), last, rest[ending.end() :]


def abridged(file: str, line: int) -> InputError:
    """Return the refusal of a printout that shows only part of its array."""
    advice = "save all of it, with numpy.save, DataFrame.to_csv, writematrix or write.csv"
    return InputError(
        Fault(f"this printout is truncated: some rows or columns are left out; {advice}", file, line)
    )


def _bracketed(lines: list[str], at: int, file: str) -> tuple[str, int, str]:
    """Return the text up to the closing bracket without comments, its last line, and the rest of that."""
    taken: list[str] = []
    depth = 0
    for last in range(at, len(lines)):
        line = lines[last]
        line = _COMMENT.sub("", line) if "#" in line or "%" in line or "//" in line else line
        for bracket in re.finditer(r"[\[\](){}]", line):
            depth += 1 if bracket[0] in "[({" else -1
            if depth == 0:
                return "\n".join([*taken, line[: bracket.end()]]), last, line[bracket.end() :]
        taken.append(line)
    raise InputError(Fault("a bracket opens here and never closes; the file may be cut off", file, at + 1))


def _cells(text: str) -> list[str]:
    if "'" in text or '"' in text:
        return [cell.strip("'\"") for cell in _CELL.findall(text)]
    return text.replace(",", " ").split()


def _matlab_rows(text: str, line: int) -> list[Row]:
    """A semicolon ends a row, and so does a line that does not end in three dots."""
    rows: list[Row] = []
    continued = False
    for at, source in enumerate(text.replace("|", ";").split("\n"), line):
        for piece in source.rstrip().removesuffix("...").split(";"):
            if continued:
                rows[-1].cells.extend(_cells(piece))
            else:
                rows.append(Row(at, _cells(piece)))
            continued = False
        continued = source.rstrip().endswith("...")
        if source.strip() == "...":
            rows[-1].cells.append("...")
    return rows


def _r_matrix(cells: list[str], settings: dict[str, str], line: int, file: str) -> list[Row]:
    """R fills a matrix column by column, unless ``byrow`` is set."""
    given = {key: int(size) for key, size in settings.items() if size.isdecimal() and int(size)}
    height = given.get("nrow") or len(cells) // given.get("ncol", len(cells) + 1)
    if not height or height * given.get("ncol", len(cells) // height) != len(cells):
        raise InputError(Fault(f"nrow and ncol do not fit the {len(cells):,} numbers", file, line))
    width = len(cells) // height
    if settings.get("byrow") in ("TRUE", "T"):
        return [Row(line, cells[row * width : (row + 1) * width]) for row in range(height)]
    return [Row(line, cells[row::height]) for row in range(height)]


def _transposed(rows: list[Row], file: str) -> list[Row]:
    if len({len(row.cells) for row in rows}) > 1:
        raise InputError(Fault("the rows of the array differ in length", file, rows[0].line))
    return [Row(rows[0].line, list(cells)) for cells in zip(*(row.cells for row in rows), strict=True)]
