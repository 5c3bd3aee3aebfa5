"""Strip what consoles, Markdown and LaTeX put round a table. Every line keeps its place."""

import re

_RULE = re.compile(r"[\s|+:]*[-=_─━═╌┄]{2}[-=_:|+\s─-╿]*|\s*[─-╿\s]+|[\s|]*(?::?-:?\s*\|\s*)+:?-?:?\s*")
_BARS = str.maketrans(dict.fromkeys("│┃║┆┊", "|"))
_NOISE = re.compile(
    r"""\s*(?: ```.* | (?:>{1,3}|julia>|octave:\d+>|In\ \[\d+\]:)(?:\ .*)?
    | \[\d+\ rows\ x\ \d+\ columns\] | (?:Name:\ .*,\ )?dtype:\ \w+ | shape:\ \(\d+,\ \d*\)
    | \d+(?:[×x]\d+|-element)\ (?:table|DataFrame|(?:Matrix|Vector|Array)\{.*\}:|\w+\ (?:array|matrix))
    | (?:\|?\s*(?:<[a-z]{3}>|[fi](?:32|64)|str|Float64|Int64|String\d*)(?![^\s|])\s*)++\|? )\s*""",
    re.VERBOSE,
)
_PROMPT = re.compile(r"\s*(?:Out\[\d+\]:|(?:>{2,3}|>) (?=\w+ *(?:=|<-) *(?:\[|[\w.]+\()))")
_EMPHASIS = re.compile(r"\*\*|`|(?<![\w*])[*_](?=[^\s|*_]+[*_](?!\w))|(?<=\w)[*_](?=\s*(?:\||$))")
_GROUP = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_LATEX = [
    (r"(?<!\\)%.*", ""),
    (rf"\\begin\{{(?:tabularx|tabular\*)\}}{_GROUP}{_GROUP}", ""),
    (rf"\\begin\{{(?:tabular|array|longtable)\}}(?:\[\w+\])?{_GROUP}", ""),
    (rf"\\(?:begin|end|label|cline|cmidrule(?:\(\w+\))?|rowcolor|cellcolor){_GROUP}(?:\[[\w!]+\])?", ""),
    (rf"\\(?:diagbox|backslashbox)(?:\[[^\]]*\])?{_GROUP}{_GROUP}", r"\1/\2"),
    (rf"\\multirow(?:\[\w\])?{_GROUP}(?:{_GROUP}|\*)", ""),
    (r"\\(?:[cvdl]dots|dots)\b", "..."),
    (r"\\backslash\b", "/"),
    (r"\\times\s*10\^\{?([-+]?\d+)\}?", r"e\1"),
    (r"\\(?:left|right)[\[\]().]|\\[\[\],;! ]|\\(?!frac)[a-zA-Z]+\*?", ""),
    (r"(?<=[a-zA-Z}])_(?=[{\d])|[${}]", ""),
    (r"\\([%_#])", r"\1"),
    (r"~", " "),
]
_LONGEST_MARKUP = 5_000


def is_latex(lines: list[str]) -> bool:
    """Return whether the lines hold a LaTeX table or matrix."""
    return any(
        "\\" in line
        and re.search(r"&.*\\\\|\\begin\{(?:tabular|array|[pbBvV]?matrix)", line[:_LONGEST_MARKUP])
        for line in lines[:200]
    )


def latex_rows(lines: list[str]) -> list[tuple[int, list[str]]]:
    """Return the line and the cells of each row. A caption, or the name before ``=``, is a row of its own."""
    rows: list[tuple[int, list[str]]] = []
    pending = ""
    for at, line in enumerate(lines, 1):
        line = re.sub(r"\\\\(?:\[[^\]]*\])?|\\tabularnewline|(?=\\end\b)", "\n", line)
        line = re.sub(r"=\s*(?=\\left|\\begin|$)", "\n", line)
        line = re.sub(rf"\\caption{_GROUP}", "\\1\n", line)
        line = re.sub(
            rf"\\multicolumn\{{(\d{{1,3}})\}}{_GROUP}{_GROUP}", lambda f: f[3] + "&" * (int(f[1]) - 1), line
        )
        for pattern, replacement in _LATEX:
            line = re.sub(pattern, replacement, line)
        *ended, rest = f"{pending} {line}".split("\n")
        if "&" not in rest and not _is_continued(lines, at):
            ended, rest = [*ended, rest], ""
        pending = rest
        rows += [
            (at, [" ".join(c.replace("\\&", "&").split()) for c in re.split(r"(?<!\\)&", row)])
            for row in ended
        ]
    rows.append((len(lines), [cell.strip() for cell in pending.split("&")]))
    return [(at, cells) for at, cells in rows if any(cells)]


def _is_continued(lines: list[str], count: int) -> bool:
    """Return whether the line after the first ``count`` goes on with the same row."""
    return count < len(lines) and lines[count].lstrip().startswith("&")


def plain_lines(lines: list[str]) -> list[str]:
    """Blank out prompts, rules, and notes of shape and type. Box drawing becomes bars."""
    ruled = any(len(line) < _LONGEST_MARKUP and _RULE.fullmatch(line) for line in lines[:50] if line.strip())
    return [_plain(line, ruled) for line in lines]


def _plain(line: str, ruled: bool) -> str:
    if prompt := _PROMPT.match(line):
        line = line[prompt.end() :]
    if len(line) > _LONGEST_MARKUP or (line[:1].isdigit() and line[-1].isdigit()):
        return line
    if ruled:
        line = _EMPHASIS.sub("", line.translate(_BARS))
    return "" if _NOISE.fullmatch(line) or _RULE.fullmatch(line) else line
