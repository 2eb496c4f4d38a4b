"""The report of `testbed estimate`: each file's DLMO, data quality and rest-activity measures."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from testbed.arms.recording_checks import ABSENT_CHANNEL
from testbed.core.samples import Samples
from testbed.core.wording import listed, number
from testbed.jobs.estimate.answer import answer, dlmo_table, overview_table
from testbed.jobs.estimate.batch import Estimates
from testbed.jobs.estimate.coverage import Coverage, daily_table, measure_coverage, whole_table
from testbed.jobs.estimate.figures import (
    draw_coverage,
    draw_daily_dlmo,
    draw_daily_shift,
    epochs_of,
)
from testbed.jobs.estimate.regularity import regularity_table
from testbed.jobs.estimate.rest_measures import rest_activity_table
from testbed.jobs.estimate.scored_sleep import ScoredSleep, stated_sleep
from testbed.recordings.recording import Recording, as_measured
from testbed.report.actogram import actogram_height_in, draw_actogram
from testbed.report.page import Panel, Table, panel, render
from testbed.report.style import Pens, estimator_pens

# Figures for more files than this would make the page slow to write and to open.
MAX_DRAWN = 24


@dataclass(frozen=True)
class _Figures:
    actogram: Panel
    day_by_day: list[Panel]
    coverage: Panel


@dataclass(frozen=True)
class _Section:
    file: str
    facts: list[str]
    answer: list[str]
    failures: list[str]
    figures: _Figures | None
    daily: Table
    has_sd: bool
    has_shift: bool
    coverage: Table
    daily_coverage: Table
    reading_notes: list[str]
    estimate_notes: list[str]
    rest_activity: Table
    regularity: Table


def recording_page(estimates: Estimates) -> str:
    """The self-contained `report.html` for real recordings."""
    files = list(estimates.recordings)
    onsets = estimates.dlmo.dropna(subset="dlmo")
    dlmo = _by_file(onsets.assign(dlmo=pd.to_datetime(onsets["dlmo"])), files, "dlmo", "sd_h")
    phase = _by_file(estimates.phase, files, "time")
    shift = _by_file(estimates.shift, files, "start", "shift_h")
    pens = estimator_pens(estimates.dlmo["estimator"])
    sections = []
    for place, (file, recording) in enumerate(estimates.recordings.items()):
        samples, sleep = as_measured(recording).samples(), stated_sleep(recording)
        coverage = measure_coverage(recording, samples, phase[file])
        figures = None
        if place < MAX_DRAWN:
            figures = _Figures(
                _actogram(file, recording.midnight, samples, sleep, dlmo[file], pens),
                _day_by_day(file, dlmo[file], shift[file], coverage.dates, pens),
                _coverage(file, coverage, pens),
            )
        own, notes = f"{file}: ", list(dict.fromkeys(estimates.notes.get(file, [])))
        grave = [note for note in notes if ABSENT_CHANNEL in note]  # these may void the answer
        sections.append(
            _Section(
                file=file,
                facts=_facts(recording, coverage),
                answer=answer(dlmo[file], coverage) + grave,
                failures=[text for text in estimates.failures if text.startswith(own)],
                figures=figures,
                daily=dlmo_table(dlmo[file]),
                has_sd=dlmo[file]["sd_h"].notna().any(),
                has_shift=shift[file]["shift_h"].notna().any(),
                coverage=whole_table(coverage),
                daily_coverage=daily_table(coverage),
                reading_notes=list(dict.fromkeys(recording.notes)),
                estimate_notes=[note for note in notes if note not in grave],
                rest_activity=rest_activity_table(samples),
                regularity=regularity_table(samples, sleep),
            )
        )
    return render(
        "estimate/recording.html",
        title="Estimated melatonin onset",
        overview=overview_table(dlmo, list(pens)) if len(files) > 1 and pens else None,
        sections=sections,
        failures=estimates.failures,
        max_drawn=MAX_DRAWN,
    )


def _by_file(table: pd.DataFrame, files: list[str], *columns: str) -> dict[str, pd.DataFrame]:
    """Split once: a search of the minute tables for each file would be quadratic."""
    table = table.reindex(columns=["file", "estimator", *columns])
    parts = dict(iter(table.groupby("file", sort=False)))
    return {file: parts.get(file, table.iloc[:0]) for file in files}


def _facts(recording: Recording, coverage: Coverage) -> list[str]:
    start = recording.start
    return [
        f"{number(recording.duration_h / 24)} days from {start.day} {start:%B %Y, %H:%M}",
        listed(list(coverage.present)),
        f"{recording.epoch_s:g} s epochs",
    ]


def _actogram(
    file: str,
    midnight: pd.Timestamp,
    samples: Samples,
    sleep: ScoredSleep | None,
    dlmo: pd.DataFrame,
    pens: Pens,
) -> Panel:
    epochs = epochs_of(midnight, samples)
    if sleep:
        epochs["asleep"] = sleep.asleep
    draw = partial(draw_actogram, epochs=epochs, estimated=dlmo, pens=pens, dated=True)
    description = f"Actogram of {file} with the estimated DLMO of each day"
    return panel("", description, draw, 4.8, actogram_height_in(epochs))


def _day_by_day(
    file: str, dlmo: pd.DataFrame, shift: pd.DataFrame, dates: pd.DatetimeIndex, pens: Pens
) -> list[Panel]:
    panels = []
    if len(dlmo):
        draw = partial(draw_daily_dlmo, dlmo=dlmo, dates=dates, pens=pens)
        panels.append(panel("DLMO", f"The estimated DLMO of {file} by date", draw, 4.0, 2.2))
    if shift["shift_h"].notna().any():
        draw = partial(draw_daily_shift, shift=shift, dates=dates, pens=pens)
        panels.append(panel("Phase shift", f"The phase shift of {file} by date", draw, 4.0, 2.2))
    return panels


def _coverage(file: str, coverage: Coverage, pens: Pens) -> Panel:
    draw = partial(draw_coverage, coverage=coverage, pens=pens)
    height_in = max(0.35 * (len(coverage.present) + len(coverage.settled)), 0.8)
    return panel("", f"The share of each date of {file} with data", draw, 4.8, height_in)
