"""The report of `testbed estimate`: each file's DLMO, data quality and rest-activity measures."""

from functools import partial
from typing import Any

from testbed.arms.recording_checks import ABSENT_CHANNEL
from testbed.core.wording import listed, number
from testbed.jobs.estimate.answer import answer, brief_answer, dlmo_table
from testbed.jobs.estimate.batch import Estimates
from testbed.jobs.estimate.coverage import daily_table, whole_table
from testbed.jobs.estimate.estimated import EstimatedRecording, each_recording
from testbed.jobs.estimate.figures import (
    draw_coverage,
    draw_daily_dlmo,
    draw_daily_shift,
    draw_days,
)
from testbed.jobs.estimate.measures import REGULARITY, REST_ACTIVITY, Measure, of_rest_and_activity
from testbed.jobs.estimate.regularity import Measured, regularity
from testbed.jobs.estimate.scored_sleep import stated_sleep
from testbed.report.actogram import actogram_height_in
from testbed.report.page import Entry, ReportTable, panel, render

# Figures for more files than this would make the page slow to write and to open.
MAX_DRAWN = 24


def recording_page(estimates: Estimates) -> str:
    """The self-contained `report.html` for real recordings."""
    names = estimates.dlmo["estimator"].unique()
    overview = ReportTable(["File", *names], [])
    sections = []
    for place, own in enumerate(each_recording(estimates)):
        answers = (brief_answer(own.dlmo[own.dlmo["estimator"] == name]) for name in names)
        overview.rows.append([Entry(own.file), *answers])
        figures = _figures(own) if place < MAX_DRAWN else None
        sections.append(_section(own, estimates) | {"figures": figures})
    return render(
        "estimate/recording.html",
        title="Estimated melatonin onset",
        overview=overview if len(sections) > 1 and len(names) else None,
        sections=sections,
        failures=estimates.failures,
        max_drawn=MAX_DRAWN,
    )


def _section(own: EstimatedRecording, estimates: Estimates) -> dict[str, Any]:
    recording = own.recording
    start = recording.start
    notes = dict.fromkeys(estimates.notes[own.file])
    grave = [note for note in notes if ABSENT_CHANNEL in note]  # these may void the answer
    rest = of_rest_and_activity(own.samples)
    return {
        "file": own.file,
        "facts": [
            f"{number(recording.duration_h / 24)} days from {start.day} {start:%B %Y, %H:%M}",
            listed(list(own.coverage.present)),
            f"{recording.epoch_s:g} s epochs",
        ],
        "answer": answer(own.dlmo, own.coverage) + grave,
        "failures": [text for text in estimates.failures if text.startswith(own.file + ": ")],
        "daily": dlmo_table(own.dlmo),
        "has_sd": own.dlmo["sd_h"].notna().any(),
        "has_shift": own.has_shift,
        "coverage": whole_table(own.coverage),
        "daily_coverage": daily_table(own.coverage),
        "reading_notes": dict.fromkeys(recording.notes),
        "estimate_notes": [note for note in notes if note not in grave],
        "rest_activity": _table(REST_ACTIVITY if rest.values else (), rest),
        "regularity": _table(REGULARITY, regularity(own.samples, stated_sleep(recording))),
    }


def _table(measures: tuple[Measure, ...], found: Measured) -> ReportTable:
    rows = [[Entry(each.name, each.meaning), Entry(each.text(found))] for each in measures]
    return ReportTable(["Measure", "Value"], rows, note=found.basis)


def _figures(own: EstimatedRecording) -> dict[str, Any]:
    day_by_day = []
    if len(own.dlmo):
        shows = f"The estimated DLMO of {own.file} by date"
        day_by_day.append(panel("DLMO", shows, partial(draw_daily_dlmo, own), 4.0, 2.2))
    if own.has_shift:
        shows = f"The phase shift of {own.file} by date"
        day_by_day.append(panel("Phase shift", shows, partial(draw_daily_shift, own), 4.0, 2.2))
    return {
        "actogram": panel(
            "",
            f"Actogram of {own.file} with the estimated DLMO of each day",
            partial(draw_days, own),
            4.8,
            actogram_height_in(own.epochs),
        ),
        "day_by_day": day_by_day,
        "coverage": panel(
            "",
            f"The share of each date of {own.file} with data",
            partial(draw_coverage, own),
            4.8,
            max(own.coverage_height_in, 0.8),
        ),
    }
