"""`run` and `report`."""

import gc
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from testbed.cli.console import complain, progress_bar
from testbed.cli.scenarios import Changes, Estimators, Scenario, Seed, Subjects
from testbed.core.errors import FailedSubjects, InputError
from testbed.core.progress import Progress
from testbed.core.wording import counted

_INTERRUPTED = 130  # as a shell reports Ctrl-C

Jobs = Annotated[int | None, Option(help="How many cores to use. By default all.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
]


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
        with _without_collecting():
            from testbed.cli.run_table import show_run
            from testbed.jobs.run.run import run as run_scenario

        results = run_scenario(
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
    show_run(results, out)
    if len(results.failures):
        raise Exit(1)


def report(
    out: Annotated[Path, Argument(metavar="DIR", help="The folder that the command wrote.")],
) -> None:
    """Draw the report of a finished run, benchmark, validate, trials or optimise anew."""
    from testbed.cli.benchmark import show_benchmark
    from testbed.cli.optimise import show_optimisation
    from testbed.cli.run_table import show_run
    from testbed.cli.trials import show_trials
    from testbed.cli.validate import show_validation
    from testbed.jobs.benchmark.ranking import Benchmark
    from testbed.jobs.load import store_of
    from testbed.jobs.optimise.result import Optimisation
    from testbed.jobs.trials.result import Trials
    from testbed.jobs.validate.result import Validation

    store = store_of(out)
    results = store.load(out)
    store.draw(out, results)
    if isinstance(results, Benchmark):
        show_benchmark(results, out)
    elif isinstance(results, Validation):
        show_validation(results, out)
    elif isinstance(results, Trials):
        show_trials(results, out)
    elif isinstance(results, Optimisation):
        show_optimisation(results, out)
    else:
        show_run(results, out)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """What imports make is never garbage, and searching it time and again is slow."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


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
