"""A real recording's light as the light at a subject's eye."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import Floats
from testbed.recordings.recording import Recording
from testbed.subject.plans.evenings import plan_evenings
from testbed.subject.plans.itinerary import DAY_MIN
from testbed.subject.plans.routine import START_MIN, Routine
from testbed.subject.sections.life import Life
from testbed.subject.sections.life_files import Replay

_SHORT_GAP_MIN = 30
_LEAST_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class LightDays:
    """`lux` is (dates, minutes), without gaps."""

    lux: Floats
    notes: tuple[str, ...]

    def __bytes__(self) -> bytes:
        return self.lux.tobytes()


def light_days(recording: Recording, replay: Replay, label: str) -> LightDays:
    """The dates of the recording that are replayed, or an `InputError`."""
    if not (recording.lux > 0).any():
        raise InputError(f"{label}: no light was recorded. Give a file with a column of lux.")
    if replay.add_h is None and any("in UTC, not in local" in note for note in recording.notes):
        raise InputError(
            f"{label}: the times are in UTC, and light is replayed by local time. "
            "Give timezone, or add_h: the hours by which local time was ahead of UTC, even if 0."
        )
    samples = recording.samples(60)
    days_ahead, lead_min = divmod(round(60 * (samples.time_h[0] + (replay.add_h or 0))), DAY_MIN)
    tail_min = -(lead_min + len(samples.lux)) % DAY_MIN
    lux = np.pad(samples.lux, (lead_min, tail_min), constant_values=np.nan).reshape(-1, DAY_MIN)
    origin = recording.midnight.date() + timedelta(days_ahead)
    used = _used_dates(lux, origin, replay, label)
    filled = _fill_from_other_dates(_bridge_short_gaps(lux[used]), label)
    missing = np.isnan(lux[used]).mean()
    if missing > 1 - _LEAST_SHARE:
        raise InputError(
            f"{label}: {missing:.0%} of the light is missing, and at most half may be. "
            "Choose a better stretch with from_date and days."
        )
    first, last = origin + timedelta(used.start), origin + timedelta(used.stop - 1)
    note = f"The light of {first} to {last} is replayed; {missing:.1%} of it fills gaps."
    return LightDays(filled, (*recording.notes, note))


def _used_dates(lux: Floats, origin: date, replay: Replay, label: str) -> slice:
    good = np.flatnonzero(np.isfinite(lux).mean(axis=1) >= _LEAST_SHARE).tolist()
    if not good:
        raise InputError(f"{label}: no date has light for 12 h or more. Give a longer recording.")
    start = good[0] if replay.from_date is None else (replay.from_date - origin).days
    stop = good[-1] + 1 if replay.days is None else start + replay.days
    if not good[0] <= start < stop <= good[-1] + 1:
        raise InputError(
            f"{label}: there is light from {origin + timedelta(good[0])} to "
            f"{origin + timedelta(good[-1])}. Keep from_date and days within that."
        )
    return slice(start, stop)


def _bridge_short_gaps(lux: Floats) -> Floats:
    """On a log scale, since a straight line from daylight would flood a dim room."""
    flat = lux.flatten()
    known, gaps = np.flatnonzero(np.isfinite(flat)), np.flatnonzero(np.isnan(flat))
    if len(known):
        lengths_min = np.r_[np.inf, np.diff(known) - 1, np.inf][np.searchsorted(known, gaps)]
        short = gaps[lengths_min <= _SHORT_GAP_MIN]
        flat[short] = np.expm1(np.interp(short, known, np.log1p(flat[known])))
    return flat.reshape(lux.shape)


def _fill_from_other_dates(lux: Floats, label: str) -> Floats:
    """From the same minute of the nearest date that has it; of two, the earlier."""
    dates = np.arange(len(lux))[:, None]
    known = np.isfinite(lux)
    if not known.any(axis=0).all():
        hour, minute = divmod(int(known.any(axis=0).argmin()), 60)
        raise InputError(
            f"{label}: no date has light at {hour:02}:{minute:02}, so that gap cannot be filled. "
            "Use more dates, or write 0 lux where it was dark."
        )
    before = np.maximum.accumulate(np.where(known, dates, -np.inf))
    after = np.minimum.accumulate(np.where(known, dates, np.inf)[::-1])[::-1]
    nearest = np.where(dates - before <= after - dates, before, after).astype(int)
    return np.take_along_axis(lux, nearest, axis=0)


def replayed_lux(life: Life, routine: Routine) -> Floats:
    """For each minute from the lead-in on. NaN where the scenario's own light holds."""
    if life.replay is None:
        return np.broadcast_to(np.nan, routine.end_min - START_MIN)
    minutes, recorded = np.arange(START_MIN, routine.end_min), life.replay.content.lux
    wall_min = np.rint(60 * routine.agenda.local_h(minutes / 60)).astype(int)
    day, minute = np.divmod(wall_min, DAY_MIN)
    # As with a roster, the lead-in is the first week over and over.
    day %= np.where(day < 0, min(len(recorded), 7), len(recorded))
    lux = life.replay.gain * recorded[day, minute]
    if life.replay.unit == "melanopic-edi":
        lux /= life.replay.melanopic_ratio
    evenings = [(taken[0], taken[-1]) for _, taken in plan_evenings(life.saliva, routine)]
    for start_min, end_min in [*routine.flights, *evenings]:
        lux[max(start_min - START_MIN, 0) : end_min - START_MIN] = np.nan
    lux[minutes >= routine.laboratory_min] = np.nan
    return lux
