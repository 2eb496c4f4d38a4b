"""Heart rate. Bowman and others (2021) have its first line, and real hearts need the rest.

    resting + daily rhythm + movement − drop in sleep + noise
        + getting up + meals + posture + strain + sport + the after-effect of movement and sport

The wrist sees none of the second line. Meals and sport keep to the person's own hours after
getting up, so they do not average out over days. Some of the daily rhythm follows recent sleep.
"""

from math import e, pi, sqrt
from typing import Annotated, Any

import numpy as np

from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.clocks.elementary import cos, log
from testbed.core.distributions import lognormal, normal, uniform
from testbed.core.kernels import kernel
from testbed.core.main_sleep import SHORTEST_MAIN_SLEEP_H
from testbed.core.samples import Floats
from testbed.core.settings import ASSUMED, Count, Settings, Share, Varies, setting
from testbed.core.streams import Streams
from testbed.sensors.base import FITTED, Sensor
from testbed.subject.plans.itinerary import DAY_MIN

# All of these are our assumptions.
_FOLLOWS_MOVEMENT_MIN = 3.0
_FOLLOWS_SLEEP_MIN = 15.0
_AFTER_EFFECT_MIN = 60.0
_MEALS_UP_H = (1.0, 5.5, 11.5)
_MEAL_PEAKS_MIN = 45.0
_SPORT_MIN = 50.0
_GETTING_UP_MIN = 180.0
_FIDGETING = 0.7  # movement that the heart ignores
_REMEMBERS_SLEEP_MIN = 2.0 * DAY_MIN
_MIDSLEEP_TO_LOWEST_H = 0.5
_WARM_UP_MIN = 6 * DAY_MIN
_LOWEST_BPM = 30.0
_HIGHEST_BPM = 200.0

_TIME_OF_DAY = np.exp(2j * pi * np.arange(DAY_MIN) / DAY_MIN)
_TRAITS = np.dtype(
    [
        (name, float)
        for name in (
            *("rhythm_bpm", "rhythm_offset_h", "rhythm_from_sleep"),
            *("movement_bpm", "sleep_drop_bpm", "after_effect", "getting_up_bpm"),
        )
    ]
)
# One waking day, with its times in minutes after getting up.
_DAY = np.dtype(
    [
        ("meal_min", np.int64, len(_MEALS_UP_H)),
        ("meal_bpm", float, len(_MEALS_UP_H)),
        *((name, float) for name in ("sport_from_min", "sport_to_min", "sport_bpm")),
    ]
)
_STATE = np.dtype(
    [
        *(
            (name, float)
            for name in ("exertion_bpm", "after_bpm", "rest", "roused_bpm", "eaten", "digested")
        ),
        ("sleep", complex),  # points to the time of day of recent sleep
        *((name, np.int64) for name in ("day", "up_min", "slept_min")),
    ]
)


Bpm = Annotated[float, Varies(0, 50)]


class HeartRateSettings(Settings):
    every_min: Count = setting(1, "Minutes from one reading to the next.", ge=1, le=1440)
    resting_bpm: Annotated[float, Varies(40, 120)] = setting(
        normal(68, 7), "Awake and at rest.", FITTED
    )
    rhythm_bpm: Bpm = setting(
        normal(3, 1.2), "Amplitude of the daily rhythm.", f"{FITTED}; Bowman 2021 has about 4"
    )
    rhythm_offset_h: Annotated[float, Varies(-12, 12)] = setting(
        normal(0, 1), "How much later than the temperature minimum that rhythm is lowest.", ASSUMED
    )
    rhythm_from_sleep: Share = setting(
        uniform(0, 0.5),
        "Share of that rhythm which follows the last days' sleep, and not the clock.",
        f"{ASSUMED}; nobody has measured it",
    )
    movement_bpm: Bpm = setting(normal(8, 3), "Rise for each e-fold of movement.", FITTED)
    after_effect: Share = setting(
        0.4,
        "Share of the rise from movement and sport that follows, and fades in an hour.",
        FITTED,
    )
    sleep_drop_bpm: Bpm = setting(normal(1, 2), "Fall in sleep.", FITTED)
    getting_up_bpm: Bpm = setting(
        lognormal(5, 0.8), "Rise on getting up. It fades in hours.", FITTED
    )
    meal_bpm: Bpm = setting(normal(7, 3), "Rise at the height of a meal's digestion.", ASSUMED)
    posture_bpm: Bpm = setting(normal(10, 3), "Rise in spells of standing.", ASSUMED)
    strain_bpm: Bpm = setting(
        lognormal(2.7, 0.3),
        "Size of the bursts from stress and from work that the wrist misses.",
        FITTED,
    )
    sport_days: Annotated[float, Varies(0, 7)] = setting(
        lognormal(0.7, 1), "Days a week with sport that the wrist misses, as cycling.", FITTED
    )
    sport_bpm: Annotated[float, Varies(0, 100)] = setting(40.0, "Rise in such sport.", ASSUMED)
    noise_bpm: Bpm = setting(4.0, "SD of noise that lasts minutes.", ASSUMED)
    drift_bpm: Bpm = setting(4.0, "SD of noise that lasts hours, asleep and awake.", FITTED)
    day_to_day_bpm: Bpm = setting(2.5, "SD of noise that lasts days.", FITTED)


class HeartRateSensor(Sensor):
    settings_key = "heart_rate"

    def __init__(
        self, settings: HeartRateSettings, minutes: int, streams: Streams, baseline: np.ndarray
    ) -> None:
        """`baseline` is truth from before the run, through which the heart lives first."""
        minutes += _WARM_UP_MIN
        always_bpm = (
            settings.resting_bpm
            + streams.drift("heart noise", minutes, 5, settings.noise_bpm)
            + streams.drift("heart drift", minutes, 240, settings.drift_bpm)
            + streams.drift("heart days", minutes, 2 * DAY_MIN, settings.day_to_day_bpm)
        )
        # Both about their means, which are part of the resting rate.
        standing = (streams.drift("posture", minutes, 20) > 0) - 0.5
        strain = np.maximum(streams.drift("strain", minutes, 45), 0) ** 2 - 0.5
        up_bpm = settings.posture_bpm * standing + 2 * settings.strain_bpm * strain
        traits = np.array([tuple(getattr(settings, name) for name in _TRAITS.names or ())], _TRAITS)
        days = _days(settings, minutes // DAY_MIN, streams)
        state = np.zeros(1, _STATE)
        self._own = (settings.every_min, always_bpm, up_bpm, traits, days, state)
        self.read(baseline[-_WARM_UP_MIN:], -_WARM_UP_MIN, np.empty(0))

    def read(self, truth: np.ndarray, start_min: int, out: Floats) -> None:
        _beat(truth, start_min, out, *self._own)


def _days(settings: HeartRateSettings, count: int, streams: Streams) -> np.ndarray:
    days = np.zeros(count, _DAY)
    habits = streams.generator("heart habits")
    meals = streams.generator("meals").standard_normal((count, 2, len(_MEALS_UP_H)))
    usual_h = _MEALS_UP_H + habits.normal(0, 0.7, len(_MEALS_UP_H))
    usual_size = habits.dirichlet(np.full(len(_MEALS_UP_H), 1.5)) * len(_MEALS_UP_H)
    days["meal_min"] = np.maximum(60 * (usual_h + 0.6 * meals[:, 0]), 1)
    days["meal_bpm"] = settings.meal_bpm * usual_size * np.exp(0.4 * meals[:, 1] - 0.08)
    chance, when, length, hardness = streams.generator("sport").random((count, 4)).T
    days["sport_from_min"] = 60 * (habits.uniform(2, 12) + 4 * (when - 0.5))
    days["sport_to_min"] = days["sport_from_min"] + _SPORT_MIN * (0.5 + length)
    days["sport_bpm"] = settings.sport_bpm * (0.5 + hardness) * (7 * chance < settings.sport_days)
    return days


@kernel
def _beat(
    truth: Any,
    start_min: int,
    out: Floats,
    every_min: int,
    always_bpm: Floats,
    up_bpm: Floats,
    traits: Any,
    days: Any,
    states: Any,
) -> None:
    heart = traits[0]
    state = states[0]
    lowest_h = DLMO_TO_MINIMUM_H + heart.rhythm_offset_h
    lag = np.exp(-1j * pi / 12 * (_MIDSLEEP_TO_LOWEST_H + heart.rhythm_offset_h))
    for k in range(len(truth)):
        now = truth[k]
        minute = start_min + k
        t = start_min + k + _WARM_UP_MIN
        state.up_min = state.up_min + 1
        state.slept_min = state.slept_min + now.asleep
        if not now.in_bed:
            if state.slept_min >= 60 * SHORTEST_MAIN_SLEEP_H:  # a day of meals begins
                state.day = t // DAY_MIN
                state.up_min = 0
                state.roused_bpm = heart.getting_up_bpm
            state.slept_min = 0
        day = days[state.day]
        about = not (now.in_bed or now.supervised)

        exertion_bpm = heart.movement_bpm * log(max(1 + now.movement - _FIDGETING, 1))
        if about and day.sport_from_min <= state.up_min < day.sport_to_min:
            exertion_bpm += day.sport_bpm
        state.exertion_bpm += (exertion_bpm - state.exertion_bpm) * (1 / _FOLLOWS_MOVEMENT_MIN)
        state.after_bpm += (exertion_bpm - state.after_bpm) * (1 / _AFTER_EFFECT_MIN)
        state.roused_bpm *= 1 - 1 / _GETTING_UP_MIN
        state.rest += (now.asleep - state.rest) * (1 / _FOLLOWS_SLEEP_MIN)

        # Two stages, so that a meal's effect rises and falls.
        for meal in range(len(_MEALS_UP_H)):
            if state.up_min == day.meal_min[meal] and not now.in_bed:
                state.eaten += e * day.meal_bpm[meal]
        state.digested += (state.eaten - state.digested) * (1 / _MEAL_PEAKS_MIN)
        state.eaten *= 1 - 1 / _MEAL_PEAKS_MIN

        hand = _TIME_OF_DAY[t % DAY_MIN]
        state.sleep += (now.asleep * hand - state.sleep) * (1 / _REMEMBERS_SLEEP_MIN)
        # Eight hours at the same time each day give a length of √3 / 2π.
        of_sleep = (hand * lag * state.sleep.conjugate()).real * (2 * pi / sqrt(3))
        of_clock = now.amplitude * cos(pi / 12 * (now.cycle_h - lowest_h))
        rhythm = of_clock + heart.rhythm_from_sleep * (of_sleep - of_clock)

        total = always_bpm[t] - heart.rhythm_bpm * rhythm - heart.sleep_drop_bpm * state.rest
        total += state.exertion_bpm + heart.after_effect * state.after_bpm + state.digested
        total += about * (up_bpm[t] + state.roused_bpm)
        if minute >= 0 and (every_min == 1 or minute % every_min == 0):
            out[minute] = min(max(total, _LOWEST_BPM), _HIGHEST_BPM)
