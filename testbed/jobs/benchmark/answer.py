"""What the benchmark found, in plain words."""

from functools import partial
from statistics import fmean
from typing import Any

from testbed.core.hours import clock_text
from testbed.core.wording import counted, listed, number, percent
from testbed.estimators.constant import PLUGIN, USUAL_DLMO_H
from testbed.jobs.benchmark.device_answer import about_heart_rate, in_hours
from testbed.jobs.benchmark.devices import ALL_SENSORS
from testbed.jobs.benchmark.protocol import CALIBRATED, FITTED_CLOCK
from testbed.jobs.benchmark.ranking import BEHIND_FIRST, CALIBRATION_CHANGE, Benchmark
from testbed.jobs.benchmark.summary import LEAST_CALIBRATED_SHARE
from testbed.results.cell_summary import CHARGE, ENOUGH_PEOPLE

WITH_DLMO = "With one measured DLMO"
BY_CLOCK = "By clock"
BY_DEVICE = "By device"
_PLUGIN_IN_0_1 = "testbed.benchmarking.constant:Constant"


def answer(result: Benchmark) -> list[str]:
    """Two sentences: the leader, and its lead."""
    first, *others = result.ranking()
    leader = partial(result.statistic, first)
    text = (
        f"The estimator “{first}” {'ranks first: it ' if others else ''}missed the true DLMO by "
        f"{number(leader().mean, 2)} h on average, in simulated day work, shift work and jet lag"
    )
    if (share := leader("estimated_share").mean) < 1:
        text += f", counting 6 h for the {percent(1 - share)} of days without an estimate"
    if not others:
        return [f"{text}.", f"It was within 1 h on {percent(leader('within_1h').mean)} of days."]
    behind = result.statistic(others[0], BEHIND_FIRST)
    doubt = "" if behind.ci_low > 0 else ", which may be chance"
    return [f"{text}.", f"Next is “{others[0]}”, behind by {in_hours(behind)}{doubt}."]


def findings(result: Benchmark) -> dict[str, list[str]]:
    """Where the leader is beaten, and what calibration and devices change, by section."""
    first = result.ranking()[0]
    return {
        BY_CLOCK: _by_clock(result, first),
        WITH_DLMO: list(filter(None, [_calibrated(result, first)])),
        BY_DEVICE: _by_device(result, first),
    }


def about_few_people(result: Benchmark) -> list[str]:
    few = 1 < result.info["subjects"] < ENOUGH_PEOPLE
    return [f"With fewer than {ENOUGH_PEOPLE} people the intervals are too narrow."] * few


def about_uncalibrated(result: Benchmark) -> list[str]:
    """Why an estimator has no number with one measured DLMO, in some scenario or in all."""
    sentences = []
    for name in result.ranking():
        of = partial(result.statistic, name, calibration=CALIBRATED)
        lacking = [key for key in result.scenarios if not of(scenario=key).n]
        if not lacking:
            continue
        early = fmean(of("calibrations_unsettled", key).mean for key in lacking)
        used = fmean(of("calibrated", key).mean for key in lacking)
        why = "too few saliva evenings gave a DLMO"
        if early >= (1 - used) / 2:
            why = "it had not settled by the saliva evening in the first week"
        where = "" if lacking == result.scenarios else f" on {listed(lacking)}"
        sentences.append(
            f"“{name}” has no score with one measured DLMO{where}: {why}, so {percent(used)} of "
            f"those runs were calibrated, and a score takes {percent(LEAST_CALIBRATED_SHARE)}."
        )
    return sentences


def facts(result: Benchmark) -> str:
    info = result.info
    text = (
        f"Each of {counted(info['subjects'], 'simulated person', 'simulated people')} (seed "
        f"{info['seed']}) lives {len(result.scenarios)} scenarios, each with {len(result.clocks)} "
        f"models of the body clock (“clocks”). Estimators are scored from day "
        f"{info['scored_from_day']}. Unless another device is named, people wear “all-sensors”, "
        "which records activity counts, light and heart rate each minute."
    )
    if result.is_charged():
        text += f" The error is “charged”: it {CHARGE}."
    for name, on in info["trained_on"].items():
        text += (
            f" “{name}” was first trained on {on['people']} other people of known DLMO "
            f"({on['name']}, seed {on['seed']})."
        )
    for name, entry in info["runs"][0]["scenario"]["estimators"].items():
        if entry["type"] in (PLUGIN, _PLUGIN_IN_0_1):
            text += (
                f" “{name}” is the score to beat: it ignores the wearable, and says "
                f"{clock_text(USUAL_DLMO_H)} or the measured DLMO."
            )
    return text


def _by_clock(result: Benchmark, first: str) -> list[str]:
    parts = [_error(result, first, f"with {key}", clock=key) for key in result.clocks]
    text = f"By the model of the people's clock, the error of “{first}” was {listed(parts)}."
    if FITTED_CLOCK in result.clocks:
        text += (
            f" Quote the figures for {FITTED_CLOCK}, which was fitted to published trials. The "
            "other clocks show how much a result depends on that choice."
        )
    clock = result.clocks[0]
    parts = [
        _error(result, first, f"on {key}", scenario=key, clock=clock) for key in result.scenarios
    ]
    return [text, f"With {clock}, its error was {listed(parts)}."]


def _by_device(result: Benchmark, first: str) -> list[str]:
    """Whether the leader still leads, whether heart rate helps, and who has no score."""
    modes = [mode for mode in result.not_applicable if mode != ALL_SENSORS]
    if not modes:
        return []
    parts = [_error(result, first, f"on {mode.label()}", mode=mode) for mode in modes]
    text = f"Over all scenarios and clocks, its error was {listed(parts)}."
    if len(result.ranking()) > 1:
        leads = [mode for mode in modes if _scored(result, mode=mode)[:1] == [first]]
        where = f"only on {listed([mode.label() for mode in (ALL_SENSORS, *leads)])}"
        text = f"“{first}” ranks first {'on each device' if leads == modes else where}. {text}"
    sentences = [text, about_heart_rate(result)]
    if names := {f"“{name}”": None for each in result.not_applicable.values() for name in each}:
        sentences.append(
            f"Some devices have no score for {listed(list(names))}. The report says why, under "
            "its table of devices."
        )
    return sentences


def _error(result: Benchmark, first: str, place: str, **where: Any) -> str:
    """The leader's error in one place, and whether it leads there too."""
    of: Any = partial(result.statistic, **where)
    text = f"{number(of(first).mean, 2)} h {place}" if of(first).n else f"not applicable {place}"
    match _scored(result, **where):
        case [best, *_] if best != first:
            return f"{text} (where “{best}” had {number(of(best).mean, 2)} h)"
        case [_, second, *_] if "mode" in where and not of(second, BEHIND_FIRST).ci_low > 0:
            return f"{text} (its lead over “{second}” may be chance)"
    return text


def _scored(result: Benchmark, **where: Any) -> list[str]:
    """The estimators with a score there, best first."""
    return [name for name in result.ranking(**where) if result.statistic(name, **where).n]


def _calibrated(result: Benchmark, first: str) -> str:
    of = partial(result.statistic, calibration=CALIBRATED)
    change = of(first, CALIBRATION_CHANGE)
    text = ""
    if change.n:
        text = (
            f"Once calibrated by one DLMO from saliva, “{first}” had an error of "
            f"{number(of(first).mean, 2)} h, a change of {in_hours(change, signed=True)}."
        )
    best = result.ranking(CALIBRATED)[0]
    if best != first and of(best).n:
        among = "" if change.n else " of those with a score"
        text += (
            f" With one measured DLMO, “{best}” ranks first{among}, with "
            f"{number(of(best).mean, 2)} h."
        )
    return text.strip()
