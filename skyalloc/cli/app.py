"""The ``skyalloc`` program: its commands, and how errors become one line and an exit status."""

import _thread
import ast
import atexit
import gc
import importlib
import os
import pkgutil
import sys
import threading
from collections.abc import Callable
from contextlib import nullcontext
from importlib.resources import files
from typing import Annotated, NoReturn

import typer

from skyalloc import __version__
from skyalloc.cli import commands
from skyalloc.cli.arguments import expanded
from skyalloc.cli.output import note, print_any_character
from solvers.core.compile_events import LOG_VARIABLE, on_compile
from solvers.core.errors import SettingError, SolverError
from solvers.core.garbage import collector_paused
from userfiles.errors import InputError

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 2000  # as in Python 3.13; earlier ones have 700


def _print_version(asked: bool) -> None:
    if asked:
        print(f"skyalloc {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Teach and study target allocation. With no arguments, play the default scenario in a window."""


def _build(arguments: list[str] | None = None) -> typer.Typer:
    """Return the whole program, or as much of it as ``arguments`` need, since each command imports much."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})(_program)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in arguments[:1] if arguments and arguments[0] in names else names:
        if arguments is None or name in arguments:
            app.command(name)(importlib.import_module(f"{commands.__name__}.{name}").command)
        else:  # it can only be listed
            app.command(name, help=_description(name))(lambda: None)
    return app


def _description(name: str) -> str | None:
    """Read a command's docstring without importing its module."""
    for node in ast.parse((files(commands) / f"{name}.py").read_bytes()).body:
        if isinstance(node, ast.FunctionDef) and node.name == "command":
            return ast.get_docstring(node)
    return None


def __getattr__(name: str) -> typer.Typer:
    """Give the whole program as ``app``."""
    if name != "app":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return _build()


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
            with collector_paused():
                program = _build(given)
                if arguments is None:  # the process is ours, and no caller's
                    _collect_garbage_less()
            with on_compile(_adviser()) if arguments is None and given[0] != "prepare" else nullcontext():
                program(given, prog_name="skyalloc", obj=given[1:])  # a command may store its own arguments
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


def _adviser() -> Callable[[], None]:
    """Return a function that names ``prepare`` on its first call, unless kernels are being logged instead."""
    first = threading.Lock()

    def advise() -> None:
        from skyalloc.preparing.receipt import Receipt

        # If all is prepared, it is a plug-in's kernel that is being compiled.
        if first.acquire(blocking=False) and not os.getenv(LOG_VARIABLE) and Receipt().entries() is None:
            note("Compiling, which later runs skip. 'skyalloc prepare' compiles everything at once.")

    return advise


def _collect_garbage_less() -> None:
    """Keep Python from searching the loaded libraries for garbage, which it would do again at exit."""
    gc.freeze()
    atexit.register(gc.freeze)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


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
