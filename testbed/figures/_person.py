"""One person from day to day: a virtual subject, or the wearer of a recording."""

from matplotlib.axes import Axes

from testbed.core.errors import InputError
from testbed.figures._canvas import canvas, titled
from testbed.figures._selection import RunSelection, pick, refuse, require
from testbed.jobs.estimate.batch import Estimates
from testbed.jobs.estimate.estimated import EstimatedRecording, each_recording
from testbed.jobs.estimate.figures import (
    draw_coverage,
    draw_daily_dlmo,
    draw_daily_shift,
    draw_days,
)
from testbed.jobs.run.report.figures import draw_person
from testbed.report.actogram import actogram_height_in
from testbed.results.results import Results

# For the title, the clock times and the legend.
_MARGINS_IN = 1.6


def _chosen(results: Estimates, file: str | None) -> EstimatedRecording:
    require(results, Estimates)
    if not results.recordings:
        raise InputError(" ".join(["No recording was read.", *results.failures[:1]]))
    file = pick("file", file, results.recordings)
    return next(own for own in each_recording(results) if own.file == file)


def actogram(
    results: Results | Estimates,
    /,
    *,
    subject: int | None = None,
    controller: str | None = None,
    cell: str | int | None = None,
    file: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One person's activity, light, sleep and DLMO, with a date and the next in each row.

    `subject`, `controller` and `cell` choose among a run's traces, and `file` among recordings.
    """
    require(results, Results, Estimates)
    if isinstance(results, Estimates):
        refuse(results, subject=subject, controller=controller, cell=cell)
        own = _chosen(results, file)
        ax = canvas(ax, height_in=_MARGINS_IN + actogram_height_in(own.epochs))
        draw_days(own, ax)
        return titled(ax, [own.file])
    refuse(results, file=file)
    run = RunSelection(results, cell)
    arm, number = run.arm(controller), pick("subject", subject, run.people)
    traces = run.select("traces", [number])
    if traces.empty:
        raise InputError(
            f"subject: the run kept no minute data of subject {number}. Run it with "
            f"traces={number + 1}, or replay that person alone with subject={number}."
        )
    ax = canvas(ax, height_in=_MARGINS_IN + actogram_height_in(traces))
    draw_person(ax, run, arm, traces, run.select("days", [number]))
    return titled(ax, [f"Subject {number}", *run.where(arm)])


def daily_dlmo(results: Estimates, /, *, file: str | None = None, ax: Axes | None = None) -> Axes:
    """A recording's estimated DLMO by date. A bar is the estimator's own SD each way."""
    own = _chosen(results, file)
    if own.dlmo.empty:
        raise InputError(f"{own.file}: no DLMO was estimated. `failures` says why.")
    ax = canvas(ax, height_in=3.4)
    draw_daily_dlmo(own, ax)
    return titled(ax, [own.file])


def daily_shift(results: Estimates, /, *, file: str | None = None, ax: Axes | None = None) -> Axes:
    """A recording's estimated phase shift from each day to the next. Positive is a delay."""
    own = _chosen(results, file)
    if not own.has_shift:
        raise InputError(f"{own.file}: there is no shift. It needs two whole days of estimates.")
    ax = canvas(ax, height_in=3.4)
    draw_daily_shift(own, ax)
    return titled(ax, [own.file])


def data_coverage(
    results: Estimates, /, *, file: str | None = None, ax: Axes | None = None
) -> Axes:
    """The share of each date that a recording's channels cover, and that has estimates."""
    own = _chosen(results, file)
    ax = canvas(ax, height_in=1.2 + own.coverage_height_in)
    draw_coverage(own, ax)
    return titled(ax, [own.file])
