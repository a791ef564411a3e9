"""Progress on standard error: a bar on a terminal, a line now and then in a log. Off unless enabled."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_Item = TypeVar("_Item")
_SECONDS_BETWEEN_LINES = 10.0
_enabled = False


def enable_progress(enabled: bool = True) -> None:
    global _enabled
    _enabled = enabled


@contextmanager
def step(label: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Show progress while the block runs, unless `label` is empty. Call the yielded function with the amount done."""
    if not _enabled or not label:
        yield lambda done: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress, TimeElapsedColumn

        columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
            task = bars.add_task(label, total=total)
            yield lambda done: bars.update(task, completed=done)
    else:
        last_line = time.monotonic()

        def report(done: float) -> None:
            nonlocal last_line
            if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                amount = f"{min(done / total, 1):.0%}" if total else f"{done:,.0f}"
                print(f"{label}: {amount}", file=sys.stderr, flush=True)

        yield report


def track(items: Iterable[_Item], label: str, total: int | None = None) -> Iterator[_Item]:
    with step(label, total) as report:
        for done, item in enumerate(items, 1):
            yield item
            report(done)


def announce(text: str) -> None:
    """Print a line that stays on the screen, such as what was read or the name of a long stage."""
    if _enabled:
        print(text, file=sys.stderr, flush=True)
