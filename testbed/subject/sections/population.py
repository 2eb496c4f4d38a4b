"""The `population` section of a scenario: who the subjects are."""

from collections.abc import Callable
from typing import Annotated, Literal, Self

import numpy as np

from testbed.clocks.names import CLOCK_CATALOGUE, ClockName
from testbed.core.distributions import Distribution, lognormal, normal
from testbed.core.settings import ASSUMED, Count, Settings, Share, Varies, VariesByNight, setting
from testbed.sleep.names import ALERTNESS_CATALOGUE, SLEEP_CATALOGUE, AlertnessName, SleepName

# The keys that name a model.
CATALOGUES = {"clock": CLOCK_CATALOGUE, "sleep": SLEEP_CATALOGUE, "alertness": ALERTNESS_CATALOGUE}
# The default night of release 0.2.0, for which the scenarios of that time were written.
LATER_NIGHT = {"bedtime": 24.25, "time_in_bed_h": 7.8}
MOST_SUBJECTS = 1_000_000
USUAL_PEAK_PG_PER_ML, USUAL_DAYTIME_PG_PER_ML = 15.0, 0.8
# Real mid-sleep comes 2 h earlier from 20 to 55 (Roenneberg 2004) and 1.4 h earlier from 30 to 65,
# over which sleep shortens by 0.77 h (Skeldon 2023). These are set by hand to give that. They are
# larger, because daylight and the body take back part of what a person intends.
_REFERENCE_AGE_Y = 40
_AGES_Y = (20, 30, 40, 55, 65)
_LATER_H = (1.8, 0.8, 0.0, -0.9, -1.2)  # the middle of the intended night
_SHORTER_H_PER_Y = 0.025
_LESS_SLEEPY_PER_Y = 0.0012


class Population(Settings):
    size: Count = setting(100, "Number of subjects.", ge=1, le=MOST_SUBJECTS)
    clock: ClockName = setting("jfk", "The model of their clocks: a name, or module:Class.")
    sleep: SleepName = setting(
        "two-process", "The model of their need for sleep: a name, or module:Class."
    )
    alertness: AlertnessName = setting(
        "combined", "The model of their sleepiness and lapses: a name, or module:Class."
    )
    tau_h: Annotated[float, Varies(20, 28)] = setting(
        normal(24.15, 0.2), "Free-running period in the dark.", "Duffy 2011"
    )
    light_sensitivity: Annotated[float, Varies(0, 100)] = setting(
        lognormal(1, 0.9),
        "Factor on the light that the clock sees.",
        "Phillips 2019 found this 50-fold spread in melatonin suppression; that the clock shares "
        "it is our assumption",
    )
    dlmo_offset_h: Annotated[float, Varies(-6, 6)] = setting(
        normal(0, 0.5),
        "How much later the person's DLMO is than the clock model's own marker.",
        f"{ASSUMED}; it must be under the 0.6 h by which sleep logs miss DLMO in Martin 2002",
    )
    melatonin_peak_pg_per_ml: Annotated[float, Varies(0, 1000)] = setting(
        lognormal(USUAL_PEAK_PG_PER_ML, 0.7),
        "Melatonin in saliva at night, in the dark.",
        "chosen to span the 2 to 84 pg/mL of 170 people in Burgess and Fogg 2008",
    )
    melatonin_daytime_pg_per_ml: Annotated[float, Varies(0, 100)] = setting(
        lognormal(USUAL_DAYTIME_PG_PER_ML, 0.4), "Melatonin in saliva by day.", ASSUMED
    )
    age_y: Annotated[float, Varies(16, 100)] | None = setting(
        None,
        "Age. It moves `bedtime` and `time_in_bed_h`, which then stand for a person of 40. By "
        "default it is not stated, and moves nothing.",
        "Roenneberg 2004 and Skeldon 2023, interpolated by us",
    )
    bedtime: Annotated[float, VariesByNight()] = setting(
        normal("22:40", 1.3),
        "Intended bedtime before a work day. An `sd` is in hours.",
        "our compromise between train crews' diaries and the young adults of Guidolin 2025",
    )
    bedtime_sd_h: Annotated[float, Varies(0, 4)] = setting(
        lognormal(0.7, 0.3), "Scatter of the intended bedtime from night to night.", ASSUMED
    )
    time_in_bed_h: Annotated[float, Varies(4, 12)] = setting(
        normal(8.11, 0.7), "Intended time in bed.", "its mean is fitted to train crews' diaries"
    )
    free_day_delay_h: Annotated[float, Varies(0, 6)] = setting(
        lognormal(0.35, 1.0), "How much later bedtime is before a free day.", ASSUMED
    )
    wake_threshold: Annotated[float, Varies(-0.1, 0.3)] = setting(
        normal(0.09, 0.025),
        "Sleepiness (no unit) at which sleep ends although the person meant to sleep on.",
        ASSUMED,
    )
    daytime_waking: Annotated[float, Varies(-0.5, 0.5)] = setting(
        normal(-0.0668, 0.25),
        "How easily the clock ends a sleep by day: what `wake_threshold` rises by when the drive "
        "for waking is at its peak.",
        "fitted to day sleep in Pilcher 2000, and to its spread in Ganesan 2019",
    )
    kss_offset: Annotated[float, Varies(-8, 8)] = setting(
        normal(0, 0.84),
        "Points that the person adds to their Karolinska sleepiness (KSS). It changes no sleep.",
        "the spread between people in Ingre 2014, taken at second hand",
    )
    restlessness: Annotated[float, Varies(0, 100)] = setting(
        lognormal(1, 0.6),
        "Factor on movement in sleep.",
        "fitted to relative amplitude in Guidolin 2025",
    )
    nap_chance: Share = setting(
        {"choice": [0, 0, 0.7, 0.9]},
        "Chance of trying to nap before a night shift, or after a short night.",
        "about half of shift workers never nap in Åkerstedt and Torsvall 1985",
    )
    caffeine_mg_per_day: Annotated[float, Varies(0, 1500)] = setting(
        0,
        "A habit of two equal drinks: one after rising, and one later or as work begins.",
        ASSUMED,
    )
    compliance: Share = setting(1.0, "Share of a controller's advice that is followed.", ASSUMED)
    lapses: Literal["hours", "occasions"] = setting(
        "hours", "Whether advice is ignored hour by hour, or for a whole spell of it at a time."
    )

    @property
    def sleepiness_from_age(self) -> float:
        """Added to that of the sleep model: the old need less sleep, and wake more easily."""
        return 0.0 if self.age_y is None else _LESS_SLEEPY_PER_Y * (_REFERENCE_AGE_Y - self.age_y)

    def drawn(self, draw: Callable[[str, Distribution], float], path: str) -> Self:
        person = super().drawn(draw, path)
        if person.age_y is None:
            return person
        shorter_h = _SHORTER_H_PER_Y * (person.age_y - _REFERENCE_AGE_Y)
        later_h = float(np.interp(person.age_y, _AGES_Y, _LATER_H))
        at_that_age = {
            "bedtime": person.bedtime + later_h + shorter_h / 2,
            "time_in_bed_h": person.time_in_bed_h - shorter_h,
        }
        return person.model_copy(update=at_that_age)
