"""The tables of a run's report: what the arms achieved and cost, and the estimators' errors."""

from collections.abc import Sequence

from testbed.analysis import entrainment
from testbed.report.cell import Cell, Statistic
from testbed.report.page import Entry, Table
from testbed.report.style import Pens
from testbed.report.wording import MISSING, median_days, number, percent

# Heading, decimals (None for a count of people) and note.
_COSTS = {
    "lamp_lux_hours": ("Lamp light (lux·h)", 0, "Lamp and glasses are totals over the run."),
    "glasses_h": ("Dark glasses (h)", 0, ""),
    "long_way_round": ("Long way round", None, ""),
    "wrong_way_h": (
        "Wrong way (h)",
        1,
        "Wrong way is the furthest the clock moved against the shorter direction to its target; "
        "it went the long way round if it ended beyond the point 12 h from the target.",
    ),
    "lowest_amplitude": ("Lowest amplitude", 2, "An amplitude of 1 is normal."),
    "sleep_h": ("Sleep (h a day)", 1, ""),
    "sleep_lost_h_per_day": (
        "Sleep lost (h a day)",
        2,
        "Sleep lost is against the person's own two weeks before the run.",
    ),
    "sleepiness_on_shift": (
        "Sleepiness on shift",
        2,
        "Sleepiness is the sleep model's, over all shifts, day and night alike: left alone, "
        "a person wakes at 0.17 and falls asleep at 0.67.",
    ),
}


def arm_table(cells: Sequence[Cell], pens: Pens) -> Table | None:
    """What each arm did to the clock; None where the estimators are the only question."""
    if not _arms_matter(cells, pens):
        return None
    changes = any(cell.target_changes for cell in cells)
    reaches = _anyone(cells, "reached_target")
    rows = []
    for cell in cells:
        for arm in cell.arms:
            row = _arm_labels(cells, cell, arm, pens)
            row += _reaching(cell, arm) if reaches else []
            row += _entrainment(cell, arm) if changes else []
            row.append(mean_entry(cell.statistic("misalignment_h", arm), 2))
            row.append(mean_entry(cell.statistic("misalignment_hour_days", arm), 1))
            rows.append(row)
    labels = ["Cell", "Arm"] if len(cells) > 1 else ["Arm"]
    head, notes = [], []
    if reaches:
        head += ["Reached the target", "Days on target", "Days near it"]
        notes.append(
            f"Of the last {entrainment.LATER_DAYS} days, one is on target if DLMO is within "
            f"{entrainment.ENTRAINED_WITHIN_H:g} h of it, and near within "
            f"{entrainment.NEAR_WITHIN_H:g} h; to reach the target takes "
            f"{entrainment.DAYS_TO_SHOW_REACHING} days on it."
        )
    if changes:
        head += ["Median days to entrain", "Mean days to entrain", "Never entrained"]
        notes.append(
            "Days to entrain run from the last change of target until DLMO is within "
            f"{entrainment.ENTRAINED_WITHIN_H:g} h of it for good. Those who had not entrained by "
            "the end count in the median, and with their whole follow-up in the mean, which is "
            "then a lower bound (≥)."
        )
    head += ["Misalignment (h)", "Integrated (h·days)"]
    notes.append(
        "Misalignment is the true DLMO's distance from its target, as a mean and summed over time"
        + (", from the first change of target on." if changes else ".")
    )
    if not changes and all(cell.scenario["life"].get("target") == "local" for cell in cells):
        # Or a night worker who never adapts would seem well aligned with their work.
        notes.append("The target is the person's usual DLMO, whatever their shifts.")
    return Table(labels + head, rows, len(labels), " ".join(notes))


def cost_table(cells: Sequence[Cell], pens: Pens) -> Table | None:
    """What each arm asked of people, and its side effects."""
    if not _arms_matter(cells, pens):
        return None
    columns = {metric: form for metric, form in _COSTS.items() if _anyone(cells, metric)}
    rows = [
        _arm_labels(cells, cell, arm, pens)
        + [
            Entry(cell.how_many(metric, arm))
            if decimals is None
            else mean_entry(cell.statistic(metric, arm), decimals)
            for metric, (_, decimals, _) in columns.items()
        ]
        for cell in cells
        for arm in cell.arms
    ]
    labels = ["Cell", "Arm"] if len(cells) > 1 else ["Arm"]
    head = [heading for heading, _, _ in columns.values()]
    note = " ".join(note for _, _, note in columns.values() if note)
    return Table(labels + head, rows, len(labels), note)


def estimator_table(cells: Sequence[Cell], pens: Pens) -> Table | None:
    """How far each estimator was from the truth; None if there is none but an oracle."""
    shown = {
        "Cell": len(cells) > 1,
        "Estimator": True,
        "Arm": any(len(cell.arms) > 1 for cell in cells),
    }
    rows = []
    for cell in cells:
        for name in cell.best_first():
            for arm in cell.arms:
                names = (Entry(cell.name), Entry(name, colour=pens[name].colour), Entry(arm))
                row = [entry for entry, show in zip(names, shown.values(), strict=True) if show]
                row.append(mean_entry(cell.statistic("dlmo_mae_h", arm, name), 2))
                row.append(mean_entry(cell.statistic("dlmo_bias_h", arm, name), 2, signed=True))
                for metric in ("within_1h", "within_2h", "estimated_share"):
                    row.append(Entry(percent(cell.statistic(metric, arm, name).mean)))
                rows.append(row)
    if not rows:
        return None
    labels = [label for label, show in shown.items() if show]
    head = ["Mean absolute error (h)", "Bias (h)", "Within 1 h", "Within 2 h", "Days estimated"]
    note = (
        "The best is first. Errors are of the daily DLMO, on scored days that have an estimate. "
        "A day without one counts as 6 h in the order, and as a miss in the shares within 1 h and "
        "2 h. A positive bias is too late; early and late errors cancel in it."
    )
    return Table(labels + head, rows, len(labels), note)


def _anyone(cells: Sequence[Cell], metric: str) -> bool:
    return any(cell.has(metric) for cell in cells)


def _arms_matter(cells: Sequence[Cell], pens: Pens) -> bool:
    changes = any(cell.target_changes for cell in cells)
    works = _anyone(cells, "sleepiness_on_shift")
    return len(pens) > 1 or changes or works or not any(cell.estimators for cell in cells)


def _arm_labels(cells: Sequence[Cell], cell: Cell, arm: str, pens: Pens) -> list[Entry]:
    name = Entry(arm, "true phase" if cell.sees_truth(arm) else "", pens[arm].colour)
    return [Entry(cell.name), name] if len(cells) > 1 else [name]


def _reaching(cell: Cell, arm: str) -> list[Entry]:
    reached, on, near = (
        percent(cell.statistic(metric, arm).mean)
        for metric in ("reached_target", "on_target_share", "near_target_share")
    )
    count = cell.how_many("reached_target", arm)
    return [Entry(reached, "" if count == MISSING else count), Entry(on), Entry(near)]


def _entrainment(cell: Cell, arm: str) -> list[Entry]:
    never, total = cell.never_entrained(arm)
    if not total:
        return [Entry(MISSING)] * 3
    days = cell.statistic("days_to_entrain", arm)
    mean = mean_entry(days, 1)
    return [
        Entry(median_days(days.median)),
        mean._replace(text=f"≥ {mean.text}") if never else mean,
        Entry(f"{never:,} of {total:,}"),
    ]


def mean_entry(statistic: Statistic, decimals: int, *, signed: bool = False) -> Entry:
    """A mean, with its interval as the remark."""
    interval = statistic.interval(decimals, signed=signed)
    return Entry(number(statistic.mean, decimals, signed=signed), interval and f"({interval})")
