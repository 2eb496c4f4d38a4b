"""The commands that simulate: `run`, `optimise`, `benchmark` and `trials`. And `report`."""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

import testbed
from testbed.cli.console import complain, progress_bar
from testbed.cli.options import (
    JOBS,
    OF_STUDY,
    SCHEDULER,
    SEED,
    SETTINGS,
    Scenario,
    estimator_option,
    fixed_out_option,
    option,
    out_option,
    with_options,
)
from testbed.core.errors import FailedSubjects, InputError
from testbed.core.wording import counted

_INTERRUPTED = 130  # as a shell reports Ctrl-C


@with_options(
    out=out_option("NAME"),
    **OF_STUDY,
    traces=option(int, "Keep minute data for this many people. By default 1, or 0 in a big sweep."),
    jobs=JOBS,
    scheduler=SCHEDULER,
    subject=option(int, "Run only this person, counted from 0, with minute data."),
    cell=option(int, "In a sweep, the settings for --subject: a cell_index of cells.csv."),
)
def run(scenario: Scenario, out: Path | None, **options: Any) -> None:
    """Simulate a study, and write tables and a report. Repeat it to finish a stopped run."""
    subject = options["subject"]
    replayed = "" if subject is None else f"-cell{options['cell'] or 0}-subject{subject}"
    out = out or Path("results", Path(scenario).stem + replayed)
    _resumable(partial(testbed.run, scenario, out, **options), out, "subject")


@with_options(
    out=out_option("NAME-front"),
    subjects=option(int, "How many people the search tries each candidate on."),
    seed=SEED,
    settings=SETTINGS,
    jobs=JOBS,
    scheduler=SCHEDULER,
)
def optimise(scenario: Scenario, out: Path | None, **options: Any) -> None:
    """Search a controller's settings for the best trade-offs between benefit and burden."""
    out = out or Path("results", f"{Path(scenario).stem}-front")
    _resumable(partial(testbed.optimise, scenario, out, **options), out, "simulation")


@with_options(
    out=fixed_out_option("benchmark"),
    estimators=estimator_option(
        "Add your own, as module:Class, or a trained one, as NAME=FILE. If you name built-in "
        "ones, the other built-in ones are left out. Repeatable."
    ),
    devices=option(
        list[str],
        "Try only this device: actigraph, smartwatch or band. The device all-sensors, with "
        "activity, light and heart rate, is always tried. Repeatable.",
        "--device",
        metavar="NAME",
    ),
    subjects=option(int, "How many virtual people. By default 150."),
    seed=option(int, "Chooses the people and their noise."),
    jobs=JOBS,
)
def benchmark(out: Path, **options: Any) -> None:
    """Rank estimators on day work, shift work and jet lag, by device. It takes some minutes."""
    with progress_bar("Simulations") as progress:
        result = testbed.benchmark(out, progress=progress, **options)
    show(result, out)


@with_options(
    out=fixed_out_option("trials"),
    clock=option(str, "The model of their body clock: a name, or module:Class.", metavar="NAME"),
    subjects=option(int, "Virtual people in each group. By default 30."),
    jobs=JOBS,
)
def trials(out: Path, **options: Any) -> None:
    """Replay published trials, and compare the virtual people's shifts with the real ones."""
    with progress_bar("Simulations") as progress:
        result = testbed.trials(out, progress=progress, **options)
    show(result, out)


def report(
    out: Annotated[Path, Argument(metavar="DIR", help="The folder that the command wrote.")],
) -> None:
    """Draw the report of a finished run, benchmark, validate, trials or optimise anew."""
    from testbed.jobs.load import store_of

    store = store_of(out)
    result = store.load(out)
    store.draw(out, result)
    show(result, out)


def show(result: object, out: Path) -> None:
    from testbed.cli import printed  # It needs pandas and matplotlib, and `--help` must not.

    printed.show(result, out)


def _resumable(job: Callable[..., Any], out: Path, what: str) -> None:
    """Do and show work that is saved in parts, and say what is kept if it stops."""
    counts: list[int] = []

    def note(done: int, total: int) -> None:
        if done and not counts:
            complain(f"Carrying on: {done:,} of {total:,} {what}s are saved in {out}.")
        elif not counts and not sys.stderr.isatty():
            complain(f"Starting on {counted(total, what)}. The results go to {out}.")
        counts[:] = done, total
        update(done, total)

    def way_on() -> str:
        if not counts or not counts[0] or not (out / "parts").exists():
            return ""
        done, total = counts
        return f"\n{done:,} of {total:,} {what}s are saved in {out}. The same command carries on."

    try:
        with progress_bar(f"{what.capitalize()}s") as update, warnings.catch_warnings():
            warnings.simplefilter("ignore", FailedSubjects)  # it is said with the answer
            result = job(progress=note)
    except KeyboardInterrupt:
        complain(f"Stopped.{way_on()}")
        raise Exit(_INTERRUPTED) from None
    except InputError as error:
        raise InputError(f"{error}{way_on()}") from None
    show(result, out)
    if len(result.failures):
        raise Exit(1)
