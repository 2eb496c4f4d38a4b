"""The commands that simulate: `run`, `optimise`, `benchmark` and `trials`. And `report`."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import testbed
from testbed.cli.console import complain, progress_bar
from testbed.cli.options import Changes, Estimators, Jobs, Out, Scenario, Scheduler, Seed, Subjects
from testbed.core.errors import FailedSubjects, InputError
from testbed.core.progress import Progress
from testbed.core.wording import counted

_INTERRUPTED = 130  # as a shell reports Ctrl-C


def run(
    scenario: Scenario,
    out: Annotated[
        Path | None, Option(help="Folder for the results. By default results/NAME.")
    ] = None,
    subjects: Subjects = None,
    seed: Seed = None,
    estimator: Estimators = None,
    changes: Changes = None,
    traces: Annotated[
        int | None,
        Option(help="Keep minute data for this many people. By default 1, or 0 in a big sweep."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    subject: Annotated[
        int | None, Option(help="Run only this person, counted from 0, with minute data.")
    ] = None,
    cell: Annotated[
        int | None,
        Option(help="In a sweep, the settings for --subject: a cell_index of cells.csv."),
    ] = None,
) -> None:
    """Simulate a study, and write tables and a report. Repeat it to finish a stopped run."""
    replayed = "" if subject is None else f"-cell{cell or 0}-subject{subject}"
    out = out or Path("results", Path(scenario).stem + replayed)
    with resumable(out, "subject") as progress:
        results = testbed.run(
            scenario,
            out,
            subjects=subjects,
            seed=seed,
            estimators=estimator,
            settings=changes or (),
            traces=traces,
            jobs=jobs,
            scheduler=scheduler,
            subject=subject,
            cell=cell,
            progress=progress,
        )
    show(results, out)
    if len(results.failures):
        raise Exit(1)


def optimise(
    scenario: Scenario,
    out: Annotated[
        Path | None, Option(help="Folder for the results. By default results/NAME-front.")
    ] = None,
    subjects: Annotated[
        int | None, Option(help="How many people the search tries each candidate on.")
    ] = None,
    seed: Seed = None,
    changes: Changes = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Search a controller's settings for the best trade-offs between benefit and burden."""
    out = out or Path("results", f"{Path(scenario).stem}-front")
    with resumable(out, "simulation") as progress:
        result = testbed.optimise(
            scenario,
            out,
            subjects=subjects,
            seed=seed,
            settings=changes or (),
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    show(result, out)
    if len(result.failures):
        raise Exit(1)


def benchmark(
    out: Out = Path("results/benchmark"),
    estimator: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Add your own, as module:Class, or a trained one, as NAME=FILE. If you name "
            "built-in ones, the other built-in ones are left out. Repeatable.",
        ),
    ] = None,
    device: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Try only this device: actigraph, smartwatch or band. The device all-sensors, "
            "with activity, light and heart rate, is always tried. Repeatable.",
        ),
    ] = None,
    subjects: Annotated[int | None, Option(help="How many virtual people. By default 150.")] = None,
    seed: Annotated[int | None, Option(help="Chooses the people and their noise.")] = None,
    jobs: Jobs = None,
) -> None:
    """Rank estimators on day work, shift work and jet lag, by device. It takes some minutes."""
    with progress_bar("Simulations") as progress:
        result = testbed.benchmark(
            out,
            estimators=estimator,
            devices=device,
            subjects=subjects,
            seed=seed,
            jobs=jobs,
            progress=progress,
        )
    show(result, out)


def trials(
    out: Out = Path("results/trials"),
    clock: Annotated[
        str | None,
        Option(metavar="NAME", help="The model of their body clock: a name, or module:Class."),
    ] = None,
    subjects: Annotated[
        int | None, Option(help="Virtual people in each group. By default 30.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Replay published trials, and compare the virtual people's shifts with the real ones."""
    with progress_bar("Simulations") as progress:
        result = testbed.trials(out, clock=clock, subjects=subjects, jobs=jobs, progress=progress)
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


@contextmanager
def resumable(out: Path, what: str) -> Iterator[Progress]:
    """Shows the progress of work that is saved in parts, and says what is kept if it stops."""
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
            yield note
    except KeyboardInterrupt:
        complain(f"Stopped.{way_on()}")
        raise Exit(_INTERRUPTED) from None
    except InputError as error:
        raise InputError(f"{error}{way_on()}") from None
