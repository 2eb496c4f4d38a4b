"""A `Moment` as arrays. Nothing else goes in, so an agent knows no more than a controller."""

import numpy as np
from gymnasium import spaces

from testbed.control.base import Moment
from testbed.core.agenda import during
from testbed.core.samples import CHANNELS, Floats

Observation = dict[str, np.ndarray]

_HOURS, _DAYS = 24, 7
_UNKNOWN = -1.0
_MOST_SD_H = 12.0
_MOST_DECADES = 7.0


def observation_space(levers: bool = False) -> spaces.Space:
    more = {"usable": spaces.Box(0, 1, (6, _HOURS)), "advised": spaces.Box(-1, 1, (6, _HOURS))}
    return spaces.Dict(
        {
            "phase": spaces.Box(-1, 1, (2,)),
            "sd_h": spaces.Box(_UNKNOWN, _MOST_SD_H, (1,)),
            "local_time": spaces.Box(-1, 1, (2,)),
            "elapsed": spaces.Box(0, 1, (1,)),
            "target_phase": spaces.Box(-1, 1, (_DAYS, 2)),
            "agenda": spaces.Box(0, 1, (4, _HOURS)),
            "budget_left": spaces.Box(0, 1, (1,)),
            "samples": spaces.Box(_UNKNOWN, _MOST_DECADES, (len(CHANNELS), _HOURS)),
            **(more if levers else {}),
        }
    )


def observe(now: Moment, run_h: float) -> Observation:
    agenda, budget = now.agenda, now.lamp.budget_lux_hours
    hours_h: Floats = now.time_h + np.arange(_HOURS, dtype=float)
    days_h: Floats = now.time_h + 24 * np.arange(_DAYS, dtype=float)
    plans = (agenda.shifts_h, agenda.flights_h, agenda.sleeps_h)
    values = {
        "phase": np.nan_to_num(_on_circle(now.phase_h)),
        "sd_h": [min(now.sd_h, _MOST_SD_H) if now.sd_h >= 0 else _UNKNOWN],
        "local_time": _on_circle(agenda.local_h(now.time_h)),
        "elapsed": [now.time_h / run_h],
        "target_phase": _on_circle(days_h - agenda.target.at(days_h, now.usual_dlmo_h)),
        "agenda": [
            *(during(spells_h, hours_h) for spells_h in plans),
            now.lamp.usable(agenda, hours_h).lamp,
        ],
        "budget_left": [now.budget_left_lux_hours / budget if budget else float(budget is None)],
        "samples": _recent_samples(now),
    }
    return {key: np.array(value, np.float32) for key, value in values.items()}


def observe_levers(now: Moment, advice: np.ndarray) -> Observation:
    """`advice` is what the limits have allowed so far, from which the rations follow."""
    recent = advice[-60 * _HOURS :]
    kinds = ("lux", "glasses", "outdoors", "dim", "sleep", "melatonin_mg")
    minutes = np.sign([recent[kind] for kind in kinds])
    minutes = np.pad(minutes, ((0, 0), (60 * _HOURS - len(recent), 0)))
    minutes[-1] *= 60  # a pill fills its hour
    usable = now.lamp.usable(now.agenda, now.time_h + np.arange(_HOURS, dtype=float))
    return {
        "usable": np.array(usable, np.float32),
        "advised": minutes.reshape(len(kinds), _HOURS, 60).mean(axis=2).astype(np.float32),
    }


def _on_circle(hours: float | Floats) -> Floats:
    return np.stack([np.cos(np.pi / 12 * hours), np.sin(np.pi / 12 * hours)], axis=-1)


def _recent_samples(now: Moment) -> Floats:
    """log10(1 + mean) of each channel in each of the last hours, the latest last."""
    since_h = now.time_h - _HOURS - 1e-7
    recent = now.samples[int(np.searchsorted(now.samples.time_h, since_h)) :]
    hour = (recent.time_h - since_h).astype(int)
    rows = np.full((len(CHANNELS), _HOURS), _UNKNOWN)
    for row, channel in zip(rows, CHANNELS, strict=True):
        values = getattr(recent, channel)
        known = np.isfinite(values)
        count = np.bincount(hour[known], minlength=_HOURS)
        mean = np.bincount(hour[known], values[known], _HOURS)[count > 0] / count[count > 0]
        row[count > 0] = np.log10(np.clip(1 + mean, 1, 10**_MOST_DECADES))
    return rows
