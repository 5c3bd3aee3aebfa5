"""The ``skyalloc`` program: its commands, and how errors become one line and an exit status."""

import _thread
import importlib
import pkgutil
import sys
import threading
from typing import Annotated, NoReturn

import typer

from skyalloc import __version__
from skyalloc.cli import commands
from skyalloc.cli.arguments import expanded
from skyalloc.cli.output import note, print_any_character
from solvers.core.errors import SettingError, SolverError
from userfiles.errors import InputError

_INTERRUPTED = 130

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"skyalloc {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Teach and study target allocation. With no arguments, play the default scenario in a window."""


for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name)(importlib.import_module(f"{commands.__name__}.{_module.name}").command)


def main(arguments: list[str] | None = None) -> None:
    """Run the ``skyalloc`` program, and exit.

    Args:
        arguments: The command and its flags. By default they are those of this process.

    Raises:
        SystemExit: Always. The status is 0 when done, 1 for no feasible result or a failed run, 2 for bad
            input and 130 after Ctrl-C.
    """
    print_any_character()
    sys.unraisablehook = _interrupt_again
    given = expanded(sys.argv[1:] if arguments is None else arguments) or ["run"]
    try:
        try:
            app(given, prog_name="skyalloc")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        # Typer turns Ctrl-C into this status, and says nothing.
        if stop.code == _INTERRUPTED and given[0] != "batch":
            note("Interrupted.")
        raise
    except (InputError, SettingError) as error:
        _fail(str(error), 2)
    except SolverError as error:
        _fail(str(error), 1)
    except OSError as error:
        _fail(": ".join(str(part) for part in (error.filename, error.strerror or error) if part), 1)
    except MemoryError:
        _fail("out of memory", 1)


def _interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Repeat a Ctrl-C that landed in one of the compiler's callbacks, which cannot pass it on."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def _fail(message: str, status: int) -> NoReturn:
    for line in message.splitlines():
        note(f"error: {line}")
    sys.exit(status)
