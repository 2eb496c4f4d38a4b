"""`testbed.LiveAdviser`."""

import warnings
from datetime import datetime
from math import floor, isfinite
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from testbed.control.base import Advice, Moment
from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Samples
from testbed.core.wording import counted, listed
from testbed.documents.document import Changes
from testbed.jobs.advise.live.loop import LiveLoop
from testbed.jobs.advise.live.setup import arm_named, only_cell, set_up
from testbed.jobs.advise.live.state_file import FedDlmo, read_state, write_state
from testbed.scenario.study import ScenarioSource, prepare

_HOUR = pd.Timedelta(hours=1)
_ROUNDING_MIN = 1e-6


class LiveAdviser:
    """One of a scenario's controllers with its estimator, run on one person's samples as they come.

    `controller` names it: by default the first `mpc`, or else the first that is not `none`.
    Each distribution stands at its median, unless `subject` gives the number of a virtual subject
    whose plans to take. `settings` changes the scenario by dotted keys.

    A time is hours on the wearable's clock, or a datetime. That clock starts at the midnight of
    `life.start` at home, and ignores travel and daylight saving. A datetime without a zone is
    taken to be on it, so give real times their zone.
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        controller: str | None = None,
        subject: int | None = None,
        settings: Changes = (),
    ) -> None:
        if subject is not None and not (isinstance(subject, Integral) and subject >= 0):
            raise InputError(f"subject is {subject!r}. Give a subject's number, from 0.")
        cell = only_cell(prepare(scenario, settings=settings))
        name = arm_named(cell.scenario, controller)
        self._setup = setup = set_up(cell, name, subject)
        self._home = setup.routine.stays[0]
        feed = setup.arm.estimator
        self._identity = {
            "start": self._home.origin.isoformat(),
            "subject": None if subject is None else int(subject),
            "epoch_s": setup.wearable.epoch_s,
            "estimator": feed and cell.scenario.estimators[feed].type,
            "controller": cell.scenario.controllers[name].type,
            "interval_min": setup.arm.interval_min,
        }
        self._loop = LiveLoop(setup)

    @property
    def moment(self) -> Moment | None:
        """What was known at the latest decision, such as `sd_h`. None before the first."""
        return self._loop.moment

    def feed(self, samples: Samples | pd.DataFrame) -> None:
        """Take `Samples`, or a table with `time` and any of its channels, such as `activity`.

        A row is one epoch of `wearable.epoch_s`, stamped with its start. Rows may come late, twice,
        in any order or never. A new value replaces the one before, but NaN replaces nothing.
        """
        epoch_s = self._setup.wearable.epoch_s
        if isinstance(samples, pd.DataFrame):
            columns = self._columns(samples)
        elif not isinstance(samples, Samples):
            raise InputError(
                f"feed got a {type(samples).__name__}. Give testbed.Samples or a pandas DataFrame."
            )
        elif samples.epoch_s != epoch_s:
            raise InputError(
                f"These samples have epochs of {samples.epoch_s:g} s, and the scenario has "
                f"{epoch_s} s. Re-bin them, or set wearable.epoch_s."
            )
        else:
            columns = [samples.time_h, *samples.by_channel().values()]
        try:
            time_h, *channels = np.array(columns, float).reshape(len(columns), -1)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"feed needs one number, or NaN, for each time in each channel ({error})."
            ) from None
        self._loop.inbox.put(Samples(time_h, epoch_s, *channels))

    def feed_dlmo(self, dlmo: float | datetime, known: float | datetime) -> None:
        """Take a measured DLMO, and the time at which it became known, to `calibrate` by."""
        if not any(plan.calibrate for plan in self._setup.feed.values()):
            raise InputError("The estimator would ignore this DLMO. Set its `calibrate`.")
        dlmo_h = self._hours(dlmo)
        minute = self._minute(known)
        if dlmo_h > self._hours(known):
            raise InputError("A DLMO cannot be known before it has come. Check the two times.")
        self._loop.learn_dlmo(FedDlmo(minute=minute, time_h=dlmo_h))

    def advise(self, time: float | datetime) -> Advice:
        """What to do in this minute, within the arm's limits.

        The controller decides once in each `interval_min`, when first asked, from the samples that
        ended before that interval. An interval in which nobody asked counts as one without advice.
        `melatonin_mg` is one pill for the whole interval, however often it is asked for.
        """
        minute = self._minute(time)
        self._loop.advance(minute)
        return self._loop.allowed(minute)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the state as JSON. A failure leaves the state that was saved there before."""
        write_state(Path(path), self._identity, self._loop.events())

    def restore(self, path: str | PathLike[str]) -> None:
        """Take on a saved state in place of the present one.

        The roster, trips, target and limits may have changed since. If the controller would then
        have decided otherwise, there is a warning, and the advice that was given stands.
        """
        events = read_state(Path(path), self._identity)
        loop = LiveLoop(self._setup)
        try:
            differing = loop.replay(events)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if differing:
            warnings.warn(
                f"{path}: the controller would now make {counted(differing, 'past decision')} "
                "otherwise, so the scenario or the code has changed, or it decides by chance.",
                RuntimeWarning,
                stacklevel=2,
            )
        self._loop = loop

    def _columns(self, table: pd.DataFrame) -> list[Any]:
        """The hours, and then each channel."""
        if "time" not in table or not any(name in table for name in CHANNELS):
            raise InputError(
                f"feed needs a column `time` and at least one of {listed(list(CHANNELS))}. "
                f"This table has: {', '.join(map(str, table.columns))}."
            )
        time = table["time"]
        if pd.api.types.is_datetime64_any_dtype(time) and not time.isna().any():
            time_h = (time - self._origin(time.dt.tz)) / _HOUR
        else:
            time_h = list(map(self._hours, time))
        absent = pd.Series(np.nan, table.index)
        channels = (table.get(name, absent).to_numpy(object, na_value=np.nan) for name in CHANNELS)
        return [time_h, *channels]

    def _origin(self, zone: Any) -> pd.Timestamp:
        return pd.Timestamp(self._home.first_date if zone is None else self._home.origin)

    def _hours(self, time: Any) -> float:
        if isinstance(time, datetime | np.datetime64) and not pd.isna(time):
            stamp = pd.Timestamp(time)
            return float((stamp - self._origin(stamp.tzinfo)) / _HOUR)
        if isinstance(time, Real) and isfinite(time):
            return float(time)
        raise InputError(f"{time!r} is no time. Give a datetime, or hours since life.start.")

    def _minute(self, time: Any) -> int:
        minute = 60 * self._hours(time) + _ROUNDING_MIN
        end_min = self._setup.routine.end_min
        if not 0 <= minute < end_min:
            raise InputError(
                f"{time} is outside the scenario, which covers {counted(end_min // 1440, 'day')} "
                f"from {self._home.first_date}. Check life.start, or raise days."
            )
        return floor(minute)
