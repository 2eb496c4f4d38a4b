"""How often and how long each kind of lever may be advised, over any 24 h.

A ration is made from a row of minutes to write in, the minutes in which its lever is possible, and
its hours a day. It is then called with each decision's minutes and level, and writes 1 in the
minutes that it grants.
"""

from collections.abc import Callable
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from testbed.control.levers import Kind
from testbed.control.limits import PILLS_APART_H, Limits
from testbed.core.agenda import Agenda
from testbed.core.kernels import kernel

DAY_MIN = 1440
Ration = Callable[[int, int, float], None]
# A planned sleep. Time in bed counts for it from `since`, and can be made up until `latest`.
_NIGHT = np.dtype([(name, np.int64) for name in ("since", "bed", "rise", "latest")])


def _spells(
    granted: np.ndarray, possible: np.ndarray, h_per_day: float, limits: Limits, _: Agenda
) -> Ration:
    shortest_min = limits.liveable.shortest_spell_min
    most_spells = limits.liveable.spells_per_day or DAY_MIN
    rules = (possible, _whole_min(h_per_day), shortest_min, most_spells)

    def grant(start_min: int, stop_min: int, level: float) -> None:
        if level or granted[start_min - 1]:
            _grant_spells(granted, start_min, stop_min, level > 0, *rules)

    return grant


@kernel
def _grant_spells(
    on: np.ndarray,
    start_min: int,
    stop_min: int,
    wanted: bool,
    possible: np.ndarray,
    most_min: int,
    shortest_min: int,
    most_spells: int,
) -> None:
    # Of the 24 h that end with the minute in hand.
    used_min = spells = 0
    for t in range(max(start_min - DAY_MIN + 1, 0), start_min):
        used_min += on[t]
        spells += _begins(on, t)
    for t in range(start_min, stop_min):
        if t and on[t - 1]:
            too_short = t < shortest_min or not on[t - shortest_min : t].all()
            on[t] = (wanted or too_short) and possible[t] and used_min < most_min
        elif wanted and spells < most_spells and not on[max(t - shortest_min, 0) : t].any():
            # A spell begins only if it can last.
            fits = t + shortest_min <= len(on)
            used_by_then = used_min
            for later in range(t, min(t + shortest_min, len(on))):
                fits = fits and possible[later] and used_by_then < most_min
                used_by_then += 1 - (later >= DAY_MIN - 1 and on[later - DAY_MIN + 1] > 0)
            on[t] = fits
            spells += fits
        used_min += on[t]
        gone = t - DAY_MIN + 1
        if gone >= 0:
            used_min -= on[gone]
            spells -= _begins(on, gone)


@kernel
def _begins(on: np.ndarray, t: int) -> bool:
    return on[t] > (on[t - 1] if t else 0)


def _doses(granted: np.ndarray, possible: np.ndarray, *_: Any) -> Ration:
    def grant(minute: int, _: int, level: float) -> None:
        if level and not granted[max(minute - 60 * PILLS_APART_H + 1, 0) : minute].any():
            granted[minute] = possible[minute]

    return grant


def _bedtimes(
    granted: np.ndarray, possible: np.ndarray, move_h: float, limits: Limits, agenda: Agenda
) -> Ration:
    """It writes 1 for bed, and −1 for up.

    It cannot know what will be advised later. So sleep may be put off only while there is time to
    make it up, and then it sends the person to bed whatever is asked.
    """
    move_min = _whole_min(move_h)
    end_min = len(possible)
    planned = np.zeros(end_min, bool)
    nights = np.zeros(end_min, _NIGHT)  # the one that each minute belongs to, if any
    sleeps = np.rint(60 * agenda.sleeps_h).astype(int).clip(0, end_min).tolist()
    latest = 0
    for (bed, rise), (next_bed, _) in zip(sleeps, [*sleeps[1:], [end_min, 0]], strict=False):
        if bed < rise:
            since = max(bed - move_min, latest)
            latest = rise + int(np.append(possible[rise:next_bed][:move_min], False).argmin())
            planned[bed:rise] = True
            nights[bed:latest] = since, bed, rise, latest
    least_min = ceil(60 * limits.levers.least_sleep_h - 1e-9)
    rules = (planned, possible, nights, move_min, least_min, limits.liveable.shortest_spell_min)
    return partial(_grant_sleep, granted, planned.copy(), *rules)


@kernel
def _grant_sleep(
    granted: np.ndarray,
    in_bed: np.ndarray,
    planned: np.ndarray,
    possible: np.ndarray,
    nights: Any,
    move_min: int,
    least_min: int,
    shortest_min: int,
    start_min: int,
    stop_min: int,
    wanted: float,
) -> None:
    for t in range(start_min, stop_min):
        last = granted[t - 1] if t else 0
        night = nights[t]
        if not (last or wanted or night.rise <= t < night.latest):
            continue  # nothing is asked, and no sleep can be due
        too_short = last != 0 and (granted[max(t - shortest_min, 0) : t] != last).any()
        sleep = last if too_short else int(wanted)
        if sleep and not planned[t]:
            day = slice(max(t - DAY_MIN + 1, 0), t)
            if not possible[t] or (sleep > 0 and (in_bed[day] > planned[day]).sum() >= move_min):
                sleep = 0
        if t < night.latest:
            owed_min = min(least_min, night.rise - night.bed) - in_bed[night.since : t].sum()
            if owed_min > 0 and t >= night.rise:
                sleep = 1
            elif owed_min > 0 and sleep < 0:
                can_wait = t < night.bed + move_min and night.latest - t - 1 >= owed_min
                sleep = -1 if can_wait and not in_bed[night.bed : t].any() else 0
        if sleep:
            granted[t] = sleep
            in_bed[t] = sleep > 0


def _whole_min(hours: float) -> int:
    return int(60 * hours + 1e-9)


RATIONS: dict[Kind, Callable[..., Ration]] = {
    Kind.LEVEL: _spells,
    Kind.SWITCH: _spells,
    Kind.BEDTIME: _bedtimes,
    Kind.DOSE: _doses,
}
