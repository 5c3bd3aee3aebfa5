"""Write a table for a LaTeX document that loads ``booktabs`` and ``longtable``."""

import re

from skyalloc.batch.report.cells import ReportTable

_LONG_ROWS = 40
_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        # After the \\ that ends a row, LaTeX would read these as an option.
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "∞": r"$\infty$",
        "–": r"\textendash{}",
    }
)


def escape(text: str) -> str:
    """Return LaTeX that prints ``text`` on one line."""
    return re.sub("-(?=-)", "-{}", " ".join(text.split()).translate(_ESCAPES))


def latex_table(table: ReportTable) -> str:
    """Return a floating table, or one that runs over pages if it is long."""
    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    caption = rf"\caption{{{escape(table.caption)}}}\label{{tab:{table.name}}}"
    header, *rows = (" & ".join(map(escape, row)) + r" \\" for row in (table.header, *table.rows))
    head = [r"\toprule", header, r"\midrule"]
    if len(rows) > _LONG_ROWS:
        opening = [rf"\begin{{longtable}}{{{columns}}}", caption + r" \\", *head, r"\endfirsthead"]
        opening += [*head, r"\endhead"]
        closing = [r"\end{longtable}"]
    else:
        opening = [r"\begin{table}", r"\centering\small", caption, rf"\begin{{tabular}}{{{columns}}}", *head]
        closing = [r"\end{tabular}", r"\end{table}"]
    return "\n".join(
        [r"% Needs \usepackage{booktabs,longtable}", *opening, *rows, r"\bottomrule", *closing, ""]
    )
