"""The ``skyalloc`` program: its commands, and how errors become one line and an exit status."""

import importlib
import pkgutil
import sys

import typer

from skyalloc.cli import commands
from skyalloc.cli.output import note
from solvers.errors import SettingError, SolverError
from userfiles.errors import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.callback()
def _program() -> None:
    """Teach and study target allocation. With no arguments, play the default scenario in a window."""


for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name)(importlib.import_module(f"{commands.__name__}.{_module.name}").command)


def main(arguments: list[str] | None = None) -> None:
    """Run the program and exit: 0 done, 1 no feasible result or a failed run, 2 bad input."""
    try:
        app((sys.argv[1:] if arguments is None else arguments) or ["run"], prog_name="skyalloc")
    except (InputError, SettingError) as error:
        note(f"error: {error}")
        sys.exit(2)
    except (SolverError, OSError) as error:
        note(f"error: {error}")
        sys.exit(1)
