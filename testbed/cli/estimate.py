"""`estimate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import testbed
from testbed.cli.console import progress_bar, say, show_table
from testbed.cli.options import (
    ESTIMATOR_SETTINGS,
    MODELS,
    estimator_option,
    option,
    out_option,
    with_options,
)
from testbed.cli.read_options import JOIN, one_recording, reads_files
from testbed.core.errors import InputError


@reads_files()
@with_options(
    estimators=estimator_option("A name from `testbed list`, or module:Class. Repeatable."),
    out=out_option("FILE"),
    settings=ESTIMATOR_SETTINGS,
    model=MODELS,
    dlmo=option(
        list[str], "Calibrate by this measured DLMO, as 2026-03-08T21:15.", metavar="ISO_TIME"
    ),
    smooth=option(
        bool, "Use later days too, and estimate the first days.", "--smooth", default=False
    ),
    join=JOIN,
)
def estimate(
    files: Annotated[list[Path], Argument(help="Recordings.", metavar="FILE...")],
    out: Path | None,
    dlmo: list[str] | None,
    join: bool,
    **options: Any,
) -> None:
    """Estimate phase and daily DLMO from real recordings."""
    from testbed.jobs.estimate.answer import brief_answer

    if dlmo and len(dlmo) > 1:  # as a single option, all but the last would be dropped silently
        raise InputError("--dlmo: calibration takes one measurement. Give it once.")
    out = out or Path("results", files[0].stem)
    with progress_bar("Files") as progress:
        estimates = testbed.estimate(
            [one_recording(files, join)] if join else files,
            out=out,
            dlmo=dlmo[0] if dlmo else None,
            progress=progress,
            **options,
        )
    if len(estimates.dlmo):
        groups = estimates.dlmo.groupby(["file", "estimator"], sort=False)
        rows = (whose + brief_answer(own)[:2] for whose, own in groups)
        show_table(["File", "Estimator", "Usual DLMO", "From"], rows)
        for file, recording in estimates.recordings.items():
            for note in (*recording.notes, *estimates.notes[file]):
                say(f"{file}: {note}")
        say("\nTimes are on the clock of each file's first row, without daylight-saving steps.")
        say(f"Report: {out / 'report.html'}")
    if estimates.failures:
        raise InputError("\n".join(estimates.failures))
