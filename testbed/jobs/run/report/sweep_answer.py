"""Where a sweep broke things, in plain words, with what the reader must not take from it."""

import numpy as np

from testbed.analysis.resampling import groups_differ, mean_known, share
from testbed.core.wording import counted, listed, percent
from testbed.jobs.run.report.answer import about_calibration, with_arm
from testbed.metrics.accuracy import BLIND_GUESS_H
from testbed.metrics.catalogue import ERROR, MISALIGNMENT
from testbed.results.cell_summary import ENOUGH_PEOPLE, is_charged
from testbed.results.outcomes import FAILS_ABOVE_H
from testbed.results.sweep_findings import Sweep, SweepFinding

_MOST_OF_A_KIND = 3
_WIDE_SHARE = 0.3
_LEAST_EFFECT = 0.05  # in hours or days; less is of no interest, however sure
_MASKING = "wearable.activity.masking"


def leading(found: Sweep) -> SweepFinding:
    """What the page opens with: the best estimator, unless the sweep changes only treatments."""
    told = _told(found) or found.each
    treated = [each for each in told if found.cells[0].controls(each.controller)]
    choices = (told[:1] if found.of(ERROR) else []) + treated + told
    return next((each for each in choices if each.varies), choices[0])


def sweep_answer(found: Sweep) -> list[str]:
    """How often it failed, and what mattered."""
    first = leading(found)
    return [_failures(first), _cause(first) or "No swept setting changed that."]


def other_findings(found: Sweep) -> list[str]:
    """The same of the next estimators and arms."""
    return [
        f"{_failures(each)} {_cause(each)}".strip()
        for each in _told(found)
        if each is not leading(found)
    ]


def _told(found: Sweep) -> list[SweepFinding]:
    errors = sorted(_errors_in_first_arm(found), key=lambda each: each.mean.value)
    arms = found.of(found.timing) or found.of(MISALIGNMENT)
    return errors[:_MOST_OF_A_KIND] + arms[:_MOST_OF_A_KIND]


def _errors_in_first_arm(found: Sweep) -> list[SweepFinding]:
    return (errors := found.of(ERROR)) and errors[0].rivals


def sweep_cautions(found: Sweep) -> list[str]:
    """For the terminal. The page has each kind beside what it concerns."""
    people = len(found.each[0].values)
    few = f"With only {counted(people, 'person', 'people')}, the intervals are too narrow."
    return [
        *about_totals(found),
        *about_rankings(found),
        *[few] * (1 < people < ENOUGH_PEOPLE),
        *about_calibration(found.cells),
    ]


def about_totals(found: Sweep) -> list[str]:
    cautions = _about_masking(found)
    if (missing := found.each[0].missing).any():
        whole = (~missing.any(axis=1)).sum()
        cautions.append(
            "A simulation that ended in an error counts as a failure, and as the worst result, for "
            "the estimator or treatment that caused it. "
            + (
                f"Settings are compared on the {counted(whole, 'person', 'people')} who had none."
                if whole
                else "Everyone had one, so the settings are tried on different people, and are "
                "not ranked."
            )
        )
    if is_charged(found.cells):
        cautions.append(
            f"Some days have no estimate. Each counts as {BLIND_GUESS_H:g} h of error, which is "
            "that of a blind guess."
        )
    if "seed" in found.design.keys:
        cautions.append(
            "Each seed gives other people, so what seems its effect is chance, and n counts the "
            "people of one seed. For surer figures, raise population.size instead."
        )
    return cautions


def about_rankings(found: Sweep) -> list[str]:
    design = found.design
    cautions = []
    if empty := np.isnan(found.each[0].values).all(axis=0).sum():
        cautions.append(
            f"The settings are not ranked, because there is no result for {empty:,} of their "
            "combinations."
        )
    widths = [
        (rows["total_high"] - rows["total_low"]).max()
        for rows in (each.ranking for each in found.each)
        if len(rows)
    ]
    if (widest := max(widths, default=0)) > _WIDE_SHARE:
        cautions.append(
            "The rankings are noisy: a setting's share of the variance has an interval up to "
            f"{widest:.2f} wide. Raise "
            f"{'sweep.samples or ' if design.drawn else ''}population.size."
        )
    if len(design.drawn) > 1 and not design.is_saltelli:
        cautions.append(
            f"With {design.sampling} sampling the settings are not ranked, and part of what seems "
            "the effect of one may be another's. Use sampling: sobol for a ranking."
        )
    return cautions


def _failures(finding: SweepFinding) -> str:
    found = finding.sweep
    metric = finding.metric
    treatment = with_arm(found.cells[0], finding.controller)
    if not finding.criterion:
        return f"The mean {metric.words} was {metric.amount(finding.mean.value)} {treatment}."
    or_lost = ", or the simulation failed," if finding.lost.any() else ""
    failed = percent(share(finding.failed, found.design.samples).value)
    how_often = f"{or_lost} in {failed} of the simulations"
    if metric.event:
        return f"The body clock never {metric.event} to its new target{how_often} {treatment}."
    count = len(finding.rivals)
    who = f"The estimator “{finding.estimator}”"
    if count > 1 and finding is _told(found)[0]:
        who = f"The best of {count} estimators, “{finding.estimator}”,"
    where = f" {treatment}" if found.several_arms else ""
    return f"{who} had a mean DLMO error of over {FAILS_ABOVE_H:g} h{how_often}{where}."


def told_key(finding: SweepFinding) -> tuple[str, bool]:
    """The key that matters most of those with a clear effect, or else of all, and which it is."""
    keys = list(finding.responses)
    clear = [key for key in keys if finding.varies and _has_effect(finding, key)]
    return (clear or keys)[0], bool(clear)


def _cause(finding: SweepFinding) -> str:
    if not finding.varies:
        return ""
    key, is_clear = told_key(finding)
    best, worst = (_at_level(finding, key, level) for level in _ends(finding, key))
    along = f"the mean {finding.metric.words} was {best} and {worst}"
    if not is_clear:
        return f"No setting alone changed it clearly: along {key}, {along}."
    rows = finding.ranking
    if len(rows) < 2 or key != rows["key"].iloc[0]:
        return f"Along {key}, {along}."
    text = f"What mattered most was {key}: {along}"
    overlap = ~(rows["total_high"] < rows["total_low"].iloc[0])
    close = [other for other in rows["key"][overlap] if other != key]
    others = f"{len(close)} other settings" if len(close) > 2 else listed(close)
    return f"{text}, but {others} may matter as much." if close else f"{text}."


def _ends(finding: SweepFinding, key: str) -> tuple[int, int]:
    """The best level of a key, and the worst."""
    means = [mean.value for mean in finding.responses[key]]
    return int(np.nanargmin(means)), int(np.nanargmax(means))


def _has_effect(finding: SweepFinding, key: str) -> bool:
    best, worst = _ends(finding, key)
    response = finding.responses[key]
    cells = finding.sweep.axes[key].cells
    return response[worst].value - response[best].value >= _LEAST_EFFECT and groups_differ(
        finding.compared, cells[best], cells[worst], finding.sweep.design.samples
    )


def _at_level(finding: SweepFinding, key: str, level: int) -> str:
    axis = finding.sweep.axes[key]
    mean = finding.metric.amount(finding.responses[key][level].value)
    # Whoever never got there counts only with their follow-up.
    never = finding.metric.event and (finding.failed[:, axis.cells[level]] == 1).any()
    where = "for values from" if " to " in axis.names[level] and axis.binned else "at"
    return f"{'at least ' if never else ''}{mean} {where} {axis.names[level]}"


def _about_masking(found: Sweep) -> list[str]:
    """A mean over cells in which activity gives the clock away would pass for a real one."""
    cells = found.cells
    errors = _errors_in_first_arm(found)
    lifelike = [
        cell.scenario.get("wearable", {}).get("activity", {}).get("masking", 1) == 1
        for cell in cells
    ]
    if all(lifelike) or not errors:
        return []
    text = (
        f"Where {_MASKING} is below 1, activity is in part a copy of the clock, as on no real "
        "wrist. That can flatter or mislead an estimator, and every total here includes it."
    )
    if any(lifelike) and len(cells) == found.design.cells and _MASKING in found.design.grid:
        parts = [
            f"“{each.estimator}” in {percent(mean_known(each.failed[:, lifelike]))}"
            for each in errors[:8]
        ]
        treatment = with_arm(cells[0], errors[0].controller)
        text += f" At 1, {treatment}, these failed: {listed(parts)} of the simulations."
    return [text]
