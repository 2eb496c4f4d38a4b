"""The published models of alertness against check values, in an average person."""

import numpy as np
import pytest
from scipy.optimize import brentq

from testbed.sleep.base import Conditions
from testbed.sleep.caffeine import NO_CAFFEINE, impairment_left, step_caffeine
from testbed.sleep.clock_time import AVERAGE_DLMO_H
from testbed.sleep.combined import LIGHT, Combined
from testbed.sleep.names import ALERTNESS_CATALOGUE, checked_equations
from testbed.sleep.three_process import ThreeProcess
from testbed.subject.alertness import _rate
from testbed.subject.body import TRUTH


def from_seven(model, asleep, amplitude=1.0, start=None):
    """KSS and lapses in each minute from 07:00."""
    records = np.zeros(len(asleep), TRUTH)
    records["asleep"], records["amplitude"] = asleep, amplitude
    records["cycle_h"] = (7 + np.arange(len(asleep)) / 60 - AVERAGE_DLMO_H) % 24
    return _rate(checked_equations(model), np.array(start or model.start), records[:0], records)


def test_a_day_and_a_night_awake_give_the_three_process_values():
    kss, _ = from_seven(ThreeProcess, np.zeros(1440, bool), start=[14.0])
    at = [60 * (hour - 7) for hour in (16, 22, 29)]
    assert list((9.68 - kss[at]) / 0.46) == pytest.approx([12.585, 9.454, 4.791], abs=5e-4)


def test_eight_hours_of_sleep_give_the_check_value_and_a_stopped_clock_no_rhythm():
    kss, _ = from_seven(ThreeProcess, np.ones(481, bool), amplitude=0, start=[7.96])
    assert (9.68 - kss[-1]) / 0.46 + 0.5 == pytest.approx(13.552, abs=5e-4)


# Nights, their hours of sleep, the hour of the reading, and the lapses of each model.
CHECK_VALUES = [
    (0, 0, 16, (3.162, 4.190, 3.740)),
    (0, 0, 29, (11.095, 13.639, 13.963)),
    (14, 8, 16, (2.597, 4.190, 3.740)),
    (14, 6, 16, (6.007, 7.450, 8.395)),
    (14, 4, 16, (9.557, 16.785, 19.770)),
    (7, 5, 16, (6.623, 8.156, 9.295)),
    (7, 3, 16, (9.524, 14.771, 16.295)),
]


@pytest.mark.parametrize(("nights", "sleep_h", "hour", "expected"), CHECK_VALUES)
def test_lapses_are_the_check_values(nights, sleep_h, hour, expected):
    minute = np.arange(1440 * nights + 60 * (hour - 7) + 1)
    asleep = minute % 1440 >= 60 * (24 - sleep_h)
    models = map(ALERTNESS_CATALOGUE.load, ("unified", "mccauley13", "mccauley24"))
    found = [from_seven(model, asleep)[1, -1] for model in models]
    assert found == pytest.approx(expected, abs=2e-3)


def test_inertia_in_the_first_half_hour_is_the_check_value():
    _, lapses = from_seven(ALERTNESS_CATALOGUE.load("mccauley24"), np.zeros(31, bool))
    assert list(lapses[[0, 30]]) == pytest.approx([6.379, 5.046], abs=1e-3)


def caffeine_factors(doses_mg, minutes):
    state, found = np.array(NO_CAFFEINE), []
    for minute in range(minutes + 1):
        found.append(impairment_left(state, 0))
        step_caffeine(state, 0, doses_mg.get(minute, 0.0))
    return np.array(found)


def test_a_capsule_gives_the_check_values():
    found = caffeine_factors({0: 200.0}, 360)[[0, 60, 180, 360]]
    assert list(found) == pytest.approx([1, 0.4223, 0.5497, 0.7781], abs=1e-4)


def test_two_doses_a_minute_apart_act_as_one():
    apart = caffeine_factors({0: 100.0, 1: 100.0}, 600)
    np.testing.assert_allclose(apart[60:], caffeine_factors({0: 200.0}, 600)[60:], atol=2e-3)


def test_light_alerts_as_the_published_sigmoid_has_it():
    def after(minutes, edi_lux):
        state = np.array(Combined.start)
        for _ in range(minutes):
            Combined.step(state, Conditions(False, 5.0, 1.0, edi_lux))
        return state[LIGHT]

    assert after(24, 5000.0) == pytest.approx(1 - np.exp(-1))
    # The sigmoid's middle is at 0.05 W/m², and it stands at 0.163 in the dark.
    middle_lux = brentq(
        lambda lux: after(300, lux) - (0.5 - 0.1633) / (1 - 0.1633), 1, 200, xtol=0.01
    )
    assert middle_lux == pytest.approx(0.05 * 754.03, abs=0.1)
