"""A `Moment` as arrays. Nothing else goes in, so an agent knows no more than a controller."""

import numpy as np
from gymnasium import spaces

from testbed.control.base import Moment
from testbed.control.levers import LEVERS, Kind, Lever
from testbed.core.agenda import during
from testbed.core.samples import Floats

Observation = dict[str, np.ndarray]

# Trained agents depend on the shapes, so a new channel does not join these by itself.
_CHANNELS = ("activity", "lux", "heart_rate")
_HOURS = 24
_DAYS = 7
_UNKNOWN = -1.0
_MOST_SD_H = 12.0
_MOST_DECADES = 7.0


def observation_space(levers: bool = False) -> spaces.Space:
    by_lever = (len(LEVERS), _HOURS)
    more = {"usable": spaces.Box(0, 1, by_lever), "advised": spaces.Box(-1, 1, by_lever)}
    return spaces.Dict(
        {
            "phase": spaces.Box(-1, 1, (2,)),
            "sd_h": spaces.Box(_UNKNOWN, _MOST_SD_H, (1,)),
            "local_time": spaces.Box(-1, 1, (2,)),
            "elapsed": spaces.Box(0, 1, (1,)),
            "target_phase": spaces.Box(-1, 1, (_DAYS, 2)),
            "agenda": spaces.Box(0, 1, (4, _HOURS)),
            "budget_left": spaces.Box(0, 1, (1,)),
            "samples": spaces.Box(_UNKNOWN, _MOST_DECADES, (len(_CHANNELS), _HOURS)),
            **(more if levers else {}),
        }
    )


def observe(now: Moment, run_h: float, records: np.ndarray | None) -> Observation:
    """With the ledger's `records` so far, from which the rations follow, it has the levers too."""
    agenda = now.agenda
    budget = now.lamp.budget_lux_hours
    hours_h: Floats = now.time_h + np.arange(_HOURS, dtype=float)
    days_h: Floats = now.time_h + 24 * np.arange(_DAYS, dtype=float)
    plans = (agenda.shifts_h, agenda.flights_h, agenda.sleeps_h)
    usable = now.lamp.usable(agenda, hours_h)
    values = {
        "phase": np.nan_to_num(_on_circle(now.phase_h)),
        "sd_h": [min(now.sd_h, _MOST_SD_H) if now.sd_h >= 0 else _UNKNOWN],
        "local_time": _on_circle(agenda.local_h(now.time_h)),
        "elapsed": [now.time_h / run_h],
        "target_phase": _on_circle(days_h - agenda.target.at(days_h, now.usual_dlmo_h)),
        "agenda": [*(during(spells_h, hours_h) for spells_h in plans), usable.lamp],
        "budget_left": [now.budget_left_lux_hours / budget if budget else float(budget is None)],
        "samples": [_recent_means(now, channel) for channel in _CHANNELS],
    }
    if records is not None:
        values |= {"usable": usable, "advised": [_recent_shares(records, each) for each in LEVERS]}
    return {key: np.array(value, np.float32) for key, value in values.items()}


def _recent_shares(records: np.ndarray, lever: Lever) -> Floats:
    """How much of each of the last hours it was advised for. A pill fills its hour."""
    signs = np.sign(records[lever.field][-60 * _HOURS :].astype(float))
    minutes = np.pad(signs, (60 * _HOURS - len(signs), 0)).reshape(_HOURS, 60).sum(axis=1)
    return minutes if lever.kind is Kind.DOSE else minutes / 60


def _on_circle(hours: float | Floats) -> Floats:
    return np.stack([np.cos(np.pi / 12 * hours), np.sin(np.pi / 12 * hours)], axis=-1)


def _recent_means(now: Moment, channel: str) -> Floats:
    """log10(1 + mean) in each of the last hours, the latest last."""
    since_h = now.time_h - _HOURS - 1e-7
    recent = now.samples[int(np.searchsorted(now.samples.time_h, since_h)) :]
    values = getattr(recent, channel)
    known = np.isfinite(values)
    hour = (recent.time_h[known] - since_h).astype(int)
    count = np.bincount(hour, minlength=_HOURS)
    mean = np.bincount(hour, values[known], _HOURS) / np.maximum(count, 1)
    return np.where(count, np.log10(np.clip(1 + mean, 1, 10**_MOST_DECADES)), _UNKNOWN)
