"""One line on a terminal's standard error that says how far a long command has come."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from allocation.result import format_gap, relative_gap
from skyalloc.cli.output import console, note

_QUIET_SECONDS = 0.5


class ProgressLine:
    """What the line shows. An update only stores its arguments, so any thread may call it at any rate."""

    def __init__(self, activity: str) -> None:
        self._began = time.perf_counter()
        self.update(activity)

    def update(
        self,
        activity: str,
        *,
        share: float | None = None,
        best: float | None = None,
        bound: float | None = None,
    ) -> None:
        """Set the words, the share that is done, the best value so far, and the bound for its gap."""
        self._state = activity, share, best, bound

    def __str__(self) -> str:
        seconds = time.perf_counter() - self._began
        if seconds < _QUIET_SECONDS:
            return ""
        activity, share, best, bound = self._state
        parts = [f"{seconds:.0f} s", activity]
        if share is not None:
            parts.append(f"{min(share, 1):.0%}")
        if best is not None:
            parts.append(f"best {best:.6g}")
            if bound is not None and bound > 0:
                parts.append(f"gap {format_gap(relative_gap(best, bound))}")
        return "  ".join(parts)


@contextmanager
def progress_line(activity: str) -> Iterator[ProgressLine]:
    """Show the line while the block runs, and erase it. Nothing is printed unless there is a terminal.

    Enter it before ``chatter_to_stderr``, so that what a plug-in prints appears above the line.
    """
    line, screen = ProgressLine(activity), console(stderr=True)
    if not screen.is_terminal:
        yield line
        return
    from rich.live import Live
    from rich.text import Text

    def draw() -> Text:
        return Text(str(line), no_wrap=True, overflow="crop")

    with Live(console=screen, get_renderable=draw, transient=True, redirect_stdout=False):
        yield line


@contextmanager
def progress_bar(activity: str, unit: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that shows a count and its total: as a bar, or in a pipe as a line each tenth."""
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    screen, tenths = console(stderr=True), set[int]()
    count = f"{{task.completed}} of {{task.total}} {unit}"
    bar = Progress(activity, BarColumn(), count, TimeElapsedColumn(), console=screen)

    def show(done: int, total: int) -> None:
        if screen.is_terminal:
            if not bar.tasks:
                bar.add_task(activity, total=total)
                shown.enter_context(bar)
            bar.update(bar.task_ids[0], completed=done)
        elif (tenth := 10 * done // total) not in tenths:
            tenths.add(tenth)
            note(f"{activity}: {done} of {total} {unit}")

    with ExitStack() as shown:
        yield show
