"""The flags that say how to read a matrix, for every command that takes one."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from typing import Annotated, Any

import typer

_option = partial(typer.Option, rich_help_panel="Reading a matrix", show_default=False)
_NUMBERS = "a file, a label in the matrix file, or numbers such as"
_FLAGS = {
    "values": Annotated[str | None, _option(help=f"The target values: {_NUMBERS} 10,40.")],
    "stock": Annotated[str | None, _option(help=f"Each shooter's missiles: {_NUMBERS} 2,1.")],
    "cost": Annotated[str | None, _option(help=f"A shot's cost, by shooter or by pair: {_NUMBERS} 1,3.")],
    "allowed": Annotated[
        str | None, _option(help="A table with 1 for each pair that may be fired at: a file or a label.")
    ],
    "sheet": Annotated[str | None, _option(help="The sheet or variable that holds the probabilities.")],
    "rows": Annotated[str | None, _option(help="What each row is: 'shooters' or 'targets'.")],
    "header": Annotated[bool | None, _option(help="Whether the first row holds names.")],
    "index": Annotated[bool | None, _option(help="Whether the first column holds names.")],
    "percent": Annotated[bool | None, _option(help="Whether a bare 85 means 85%.")],
    "survival": Annotated[bool | None, _option(help="Whether the cells are chances of survival.")],
    "blank": Annotated[
        str | None, _option(help="The kill probability of a pair that has none, or 'forbidden'.")
    ],
    "skip": Annotated[
        list[str] | None,
        _option(metavar="LABEL", help="Leave out this row, column or table. May be repeated."),
    ],
    "keep": Annotated[
        list[str] | None, _option(metavar="LABEL", help="This label is a shooter or target. May be repeated.")
    ],
}


def with_table_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the flags in place of a command's keyword ``table``, which gets those given as ``TableOptions``."""

    @wraps(command)
    def run(*arguments: Any, **given: Any) -> None:
        table = {name: value for name in _FLAGS if (value := given.pop(name, None)) is not None}
        command(*arguments, **given, table=table)

    signature = inspect.signature(command, eval_str=True)
    parameters = [each for each in signature.parameters.values() if each.name != "table"] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _FLAGS.items()
    ]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
