"""What a run found, in plain words. The report's tables have the detail."""

import math
from statistics import fmean

from testbed.core.wording import counted, listed, number, percent, span
from testbed.jobs.run.replay import replay_command
from testbed.metrics.catalogue import ENTRAIN
from testbed.metrics.entrainment import DAYS_RUNNING, ENTRAINED_WITHIN_H
from testbed.results.cell_summary import AMPLE_DAYS_SHARE, Cells, CellSummary
from testbed.results.results import Results

_MOST_RUNNERS_UP = 3
_MOST_ARMS = 5


def answer(cells: Cells) -> list[str]:
    """Two sentences on the first cell. A sweep with outcomes has an answer of its own."""
    first = cells[0]
    arms = _about_arms(first)
    estimators = _about_estimators(first)
    if len(first.arms) > 1:
        sentences = arms + estimators
    elif len(first.estimators) > 1:
        sentences = estimators + arms
    else:
        sentences = estimators[:1] + arms + estimators[1:]
    if not sentences:
        return ["This run has no estimator to score and no target to follow."]
    people = max(each.n for each in first.statistics.values())
    who = f"In {counted(people, 'simulated person', 'simulated people')}"
    if len(cells) > 1:
        who += f", with the first of {len(cells):,} sets of values ({first.label})"
    lead, *rest = sentences[:2]
    return [f"{who}, {lead[0].lower()}{lead[1:]}", *rest]


def about_failures(results: Results) -> list[str]:
    """A paragraph to stand beside the answer, or none if nobody failed."""
    failures = results.failures
    if failures.empty:
        return []
    done = len(results.subjects[["cell", "subject"]].drop_duplicates())
    what = "subject" if len(results.info["cells"]) == 1 else "simulation"
    text = f"{len(failures):,} of {counted(len(failures) + done, what)} failed with an error."
    if done:
        text += (
            " They are left out of every result, so if they were the hard cases, "
            "the numbers are too good."
        )
    causes = failures["cause"].value_counts(sort=False)
    cause = "The cause" if len(causes) == 1 else f"The commonest of {len(causes):,} causes"
    text += f" {cause}: {causes.idxmax().rstrip('.')}. All are in failures.csv."
    first = failures[failures["cause"] == causes.idxmax()].iloc[0]
    info = results.info
    command = replay_command(info, list(info["cells"]).index(first["cell"]), first["subject"])
    return [f"{text} For a traceback: {command}" if command and not info["only"] else text]


def meaning_of_timing(cells: Cells) -> str:
    """When someone has aligned, or in an older folder, entrained."""
    if cells[0].timing is ENTRAIN:
        return f"the day from which DLMO stays within {ENTRAINED_WITHIN_H:g} h of the target"
    within = {f"{cell.tolerance_h:g} h" for cell in cells}
    tolerance = within.pop() if len(within) == 1 else "the cell's tolerance"
    return f"the first of {DAYS_RUNNING} days running with DLMO within {tolerance} of the target"


def about_calibration(cells: Cells) -> list[str]:
    """Said whenever it failed, or an uncalibrated error would pass for a calibrated one."""
    paragraphs = []
    for name in dict.fromkeys(name for cell in cells for name in cell.types("estimators")):
        used, unsettled = (
            [cell.statistic(metric, arm, name) for cell in cells for arm in cell.arms]
            for metric in ("calibrated", "calibrations_unsettled")
        )
        runs = sum(each.n for each in used)
        parts = []
        if without := runs - sum(each.total for each in used):
            parts.append(
                f"had no usable measurement, and stayed uncalibrated, in {without:,} of "
                f"{counted(runs, 'simulation')}"
            )
        if early := sum(each.total for each in unsettled):
            parts.append(f"had not settled in time for {counted(early, 'measured DLMO')}")
        if parts:
            paragraphs.append(f"The estimator “{name}” {'. It '.join(parts)}.")
    return paragraphs


def _about_arms(cell: CellSummary) -> list[str]:
    arms = cell.arms[:_MOST_ARMS]  # the first: to choose the best would flatter
    sentences = []
    # A set DLMO has to be held, of which the time to get there says nothing.
    if cell.target_changes and not cell.has("reached_target"):
        sentences.append(_time_taken(cell, arms))
    # Said as well, since an arm can get near the target sooner and yet never stay on it.
    distances_h = {arm: cell.statistic("misalignment_h", arm).mean for arm in arms}
    matters = len(arms) > 1 or not cell.estimators
    if matters and all(map(math.isfinite, distances_h.values())):
        parts = [f"{number(h, 2)} h {with_arm(cell, arm)}" for arm, h in distances_h.items()]
        sentences.append(f"The mean distance of DLMO from its target was {listed(parts)}.")
    if cell.has("reached_target"):
        parts = [
            f"{cell.statistic('reached_target', arm).how_many} {with_arm(cell, arm)}"
            for arm in arms
        ]
        sentences.append(f"The target DLMO was reached and held by {listed(parts)}.")
    if sentences and len(arms) < len(cell.arms):
        more = counted(len(cell.arms) - len(arms), "more treatment")
        sentences[0] = f"{sentences[0][:-1]}; the table has {more}."
    return sentences


def _time_taken(cell: CellSummary, arms: list[str]) -> str:
    timing = cell.timing
    taken = []
    never = []
    for arm in arms:
        if math.isfinite(days := cell.statistic(timing.name, arm).median):
            taken.append(f"{number(days)} days {with_arm(cell, arm)}")
        else:
            never.append(f"{cell.never_there(arm).how_many} {with_arm(cell, arm)}")
    alone = all(cell.never_there(arm).n == 1 for arm in arms)
    if not taken:
        return f"The body clock never {timing.event} to its new target in {listed(never)}."
    return (
        f"The {'' if alone else 'median '}time for the body clock to {timing.verb} to its new "
        f"target was {listed(taken)}" + (f"; it never did in {listed(never)}." if never else ".")
    )


def with_arm(cell: CellSummary, arm: str) -> str:
    if arm == "none" and not cell.controls(arm):
        return "without treatment"
    return f"with “{arm}”" + (" fed the true phase" if cell.sees_truth(arm) else "")


def _about_estimators(cell: CellSummary) -> list[str]:
    if not cell.estimators:
        return []
    best, *others = cell.best_first()
    if not (errors_h := cell.means("dlmo_mae_h", best)):
        return [f"The estimator “{best}” gave no DLMO on a scored day, so its error is unknown."]
    who = f"The best of {len(others) + 1} estimators, “{best}”," if others else f"“{best}”"
    first = f"{who} missed the true DLMO by {span(errors_h)} h on average"
    first += ", depending on the treatment" * (" to " in span(errors_h))
    if silence := _silence(cell, best):
        first += f", but gave an estimate {silence}"
    if not others:
        return [f"The estimator {first}.", *_how_often(cell, best)]
    parts = [_runner_up(cell, name) for name in others[:_MOST_RUNNERS_UP]]
    parts += [f"{len(others) - len(parts):,} more"] * (len(others) > len(parts))
    clear = all(cell.behind_best(arm, others[0]).ci_low > 0 for arm in cell.arms)
    doubt = "" if clear else f"; the lead over “{others[0]}” may be chance"
    return [f"{first}.", f"Then came {listed(parts)}{doubt}."]


def _how_often(cell: CellSummary, name: str) -> list[str]:
    shares = [cell.means(f"within_{hours}h", name) for hours in (1, 2)]
    if not all(shares):
        return []
    one, two = (percent(fmean(each)) for each in shares)
    return [f"It was within 1 h on {one} of days, and within 2 h on {two}."]


def _runner_up(cell: CellSummary, name: str) -> str:
    if not (errors_h := cell.means("dlmo_mae_h", name)):
        return f"“{name}” (no DLMO)"
    silence = _silence(cell, name)
    return f"“{name}” ({span(errors_h)} h{silence and f', {silence}'})"


def _silence(cell: CellSummary, name: str) -> str:
    """The mean error says nothing of the days without an estimate, so they are named with it."""
    shares = cell.means("estimated_share", name)
    if min(shares, default=1) >= AMPLE_DAYS_SHARE:
        return ""
    worst = " at worst" if len(set(shares)) > 1 else ""
    return f"on only {percent(min(shares))} of days{worst}"
