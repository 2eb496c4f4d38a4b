"""The size of a real trial, as a table of a run's report."""

import math
from functools import partial

import pandas as pd

from testbed.core.wording import number, percent
from testbed.jobs.run.report.figures import RunView
from testbed.jobs.run.report.tables import table_of
from testbed.report.page import Entry, ReportTable, bracketed
from testbed.results import trial_size
from testbed.results.summary import interval_text
from testbed.results.trial_size import MOST_PER_ARM, Evenings, TrialSize


def real_trial_table(run: RunView, days: pd.DataFrame) -> ReportTable | None:
    """None with one arm, too few people, or no evening after the change of target."""
    cell = run.cell
    saliva = run.results.saliva
    evenings = trial_size.trial_evenings(cell, run.calendar["change_days"])
    if len(cell.arms) < 2 or not evenings or (evenings.sampled and saliva.empty):
        return None
    saliva = saliva[saliva["cell"] == cell.name] if evenings.sampled else saliva
    shifts = trial_size.shifts_h(days, saliva, evenings)
    sizes = trial_size.trial_sizes(shifts, cell.arms, evenings.sampled)
    rows = [
        {
            "Arm": Entry(size.controller, colour=run.by_arm[size.controller].colour),
            "Against": Entry(size.against, colour=run.by_arm[size.against].colour),
            "People in each arm": _people(size),
            "Difference in shift (h)": Entry(number(size.difference_h, 2, signed=True)),
            "SD between people (h)": Entry(number(size.sd_h, 2)),
            "Both onsets found": Entry(percent(size.onset_share)),
        }
        for size in sizes
    ]
    lost = any(size.onset_share < 1 for size in sizes)
    return table_of(rows, _notes(evenings), {"Both onsets found": lost}) if rows else None


def _people(size: TrialSize) -> Entry:
    """If the arms may not differ at all, a number would promise what no trial need deliver."""
    if math.isinf(size.per_arm_low):
        return Entry(f"over {MOST_PER_ARM:,}")
    show = partial(number, decimals=0)
    if math.isinf(size.per_arm_high):
        return Entry("no clear difference", f"(at least {show(size.per_arm_low)})")
    return bracketed(show(size.per_arm), interval_text(size.per_arm_low, size.per_arm_high, show))


def _notes(evenings: Evenings) -> list[str]:
    return [
        "The trial has two separate groups, and measures each person's shift of DLMO from saliva "
        f"on the evenings of days {evenings.first} and {evenings.last}.",
        "These are the scenario's own saliva evenings, with their errors and missed onsets."
        if evenings.sampled
        else f"Each onset is taken to have an error with an SD of {trial_size.SALIVA_SD_H:g} h, "
        "and sampling to last until it is found.",
        f"With so many, a t-test at the {percent(trial_size.LEVEL)} level finds the difference in "
        f"{percent(trial_size.POWER)} of trials. In brackets is the 95% interval from the chance "
        "of who was simulated. Below zero, the arm ended earlier than the one it is set against.",
        "Real people drop out, and may respond less and differ more than these, so plan for more.",
    ]
