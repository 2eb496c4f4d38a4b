"""What the commands print. Users' text is never read as markup."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console

from testbed.core.progress import Progress, report_reading, report_tuning
from testbed.core.wording import duration

_LEAST_LOG_GAP_S = 10
_MOST_LOG_GAP_S = 600


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def say(*lines: str) -> None:
    _console().print(_printable("\n".join(lines)), soft_wrap=True)


def complain(text: str) -> None:
    _console(stderr=True).print(_printable(text), soft_wrap=True)


def show_table(head: list[str], rows: Iterable[Iterable[str]]) -> None:
    from rich import box
    from rich.table import Column, Table

    table = Table(*(Column(name, overflow="fold") for name in head), box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(_printable, row))
    _console().print(table)


@contextmanager
def progress_bar(what: str | None) -> Iterator[Progress]:
    """Gives `update(done, total)`. It also shows a long read, and why a first start is slow."""
    from rich import progress as parts

    from testbed.core.kernels import on_first_compile

    console = _console(stderr=True)
    columns = (
        parts.TextColumn("{task.description}"),
        parts.BarColumn(),
        parts.MofNCompleteColumn(),
        parts.TimeRemainingColumn(),
        parts.TextColumn("left"),
    )
    bar = parts.Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        speed_estimate_period=3600,  # or a subject who takes over 30 s would leave no estimate
    )
    notice = "Compiling the numerical kernels. Each is compiled once, when it is first needed."

    def tuning(done: int, total: int) -> None:
        if not done:
            console.print(f"Training on one person, in {total:,} steps.")
            bar.reset(steps)
        bar.update(steps, completed=done, total=total, visible=done < total)

    def reading(done: int, total: int) -> None:
        bar.update(read, completed=100 * done // max(total, 1), visible=done < total)

    compiling = on_first_compile(lambda: console.print(notice))
    with bar, compiling, report_tuning.heard_by(tuning), report_reading.heard_by(reading):
        task = bar.add_task(what or "", total=None, visible=what is not None)
        steps, read = (bar.add_task(name, visible=False) for name in ("Training", "Reading"))
        if what and not console.is_terminal:
            yield _Log(what)
        else:
            yield lambda done, total: bar.update(task, completed=done, total=total)


class _Log:
    """Progress as lines, for a file. They grow rarer as the job goes on."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._said_s = 0.0
        self._first: tuple[int, float] | None = None

    def __call__(self, done: int, total: int) -> None:
        clock_s = monotonic()
        self._first = first_done, first_s = self._first or (done, clock_s)
        now_s = clock_s - first_s
        due = now_s - self._said_s >= min(max(_LEAST_LOG_GAP_S, self._said_s / 4), _MOST_LOG_GAP_S)
        if not due and not (self._said_s and done == total):
            return
        self._said_s = now_s
        left = ""
        if first_done < done < total:
            left = f"; about {duration(now_s * (total - done) / (done - first_done))} left"
        complain(f"{self._what}: {done:,} of {total:,} after {duration(now_s)}{left}.")
