"""The `population` section of a scenario: who the subjects are."""

from typing import Annotated, Literal

from testbed.clocks.names import CLOCK_CATALOGUE, ClockName
from testbed.core.distributions import lognormal, normal, uniform
from testbed.core.settings import ASSUMED, Count, Settings, Share, Varies, VariesByNight, setting
from testbed.sleep.names import ALERTNESS_CATALOGUE, SLEEP_CATALOGUE, AlertnessName, SleepName

# The keys that name a model.
CATALOGUES = {"clock": CLOCK_CATALOGUE, "sleep": SLEEP_CATALOGUE, "alertness": ALERTNESS_CATALOGUE}
MOST_SUBJECTS = 1_000_000
USUAL_PEAK_PG_PER_ML, USUAL_DAYTIME_PG_PER_ML = 15.0, 0.8


class Population(Settings):
    size: Count = setting(100, "Number of subjects.", ge=1, le=MOST_SUBJECTS)
    clock: ClockName = setting("jfk", "The model of their clocks: a name, or module:Class.")
    sleep: SleepName = setting(
        "two-process", "The model of their need for sleep: a name, or module:Class."
    )
    alertness: AlertnessName = setting(
        "three-process", "The model of how sleepy they feel: a name, or module:Class."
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
    bedtime: Annotated[float, VariesByNight()] = setting(
        normal("00:15", 1.2),
        "Intended bedtime before a work day. An `sd` is in hours.",
        "fitted to sleep onset in Guidolin 2025",
    )
    bedtime_sd_h: Annotated[float, Varies(0, 4)] = setting(
        lognormal(0.7, 0.3), "Scatter of the intended bedtime from night to night.", ASSUMED
    )
    time_in_bed_h: Annotated[float, Varies(4, 12)] = setting(
        normal(7.8, 0.6), "Intended time in bed.", ASSUMED
    )
    free_day_delay_h: Annotated[float, Varies(0, 6)] = setting(
        normal(0.8, 0.6), "How much later bedtime is before a free day.", ASSUMED
    )
    wake_threshold: Annotated[float, Varies(-0.1, 0.3)] = setting(
        normal(0.09, 0.025),
        "Sleepiness (no unit) at which sleep ends although the person meant to sleep on.",
        "fitted to day sleep in Pilcher 2000",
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
        uniform(0, 0.8), "Chance of trying to nap before a night shift.", ASSUMED
    )
    compliance: Share = setting(1.0, "Share of a controller's advice that is followed.", ASSUMED)
    lapses: Literal["hours", "occasions"] = setting(
        "hours", "Whether advice is ignored hour by hour, or for a whole spell of it at a time."
    )
