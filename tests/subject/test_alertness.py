import numpy as np
import pytest

from testbed.sleep.base import Conditions
from testbed.sleep.three_process import ThreeProcess
from testbed.subject.alertness import karolinska
from testbed.subject.body import TRUTH
from testbed.subject.sections.population import Population
from tests.twins.alertness import plain_kss


def alertness(reserve, asleep, phase_h, amplitude):
    """S + C + U at the start of each minute."""
    state, total = np.array([reserve]), []
    for now in map(Conditions, asleep, phase_h, amplitude):
        total.append((9.68 - ThreeProcess.kss(state, now)) / 0.46)
        ThreeProcess.step(state, now)
    return np.array(total)


def test_a_day_and_a_night_awake_give_the_check_values():
    hour = 7 + np.arange(1440) / 60
    phase_h = (hour - (16.8 - 19)) % 24  # the published average person peaks at 16.8
    total = alertness(14.0, np.zeros(1440, bool), phase_h, np.ones(1440))
    at = [60 * (hour - 7) for hour in (16, 22, 29)]
    assert list(total[at]) == pytest.approx([12.585, 9.454, 4.791], abs=5e-4)


def test_eight_hours_of_sleep_give_the_check_value_and_a_stopped_clock_no_rhythm():
    total = alertness(7.96, np.ones(481, bool), np.linspace(0, 8, 481), np.zeros(481))
    assert total[-1] + 0.5 == pytest.approx(13.552, abs=5e-4)


def test_a_life_matches_the_twin_wherever_the_lead_in_starts(live):
    subject, outcome = live(life={"roster": "NNN----"})
    offset, records = subject.person.kss_offset, np.concatenate([outcome.lead_in, outcome.truth])
    kss = karolinska(outcome.lead_in, outcome.truth, subject.person)
    np.testing.assert_allclose(kss, plain_kss(records, offset, 14.0)[-len(kss) :], atol=2e-4)


@pytest.mark.parametrize("seed", range(10))
def test_any_life_stays_on_the_scale_and_more_sleep_never_makes_it_sleepier(seed):
    random = np.random.default_rng(seed)
    asleep = np.repeat(np.arange(20) % 2 == 1, random.integers(1, [2400, 600] * 10))
    records = np.zeros(len(asleep), TRUTH)
    records["asleep"], records["amplitude"] = asleep, random.uniform(0, 1.6, len(asleep))
    records["cycle_h"] = np.cumsum(random.normal(1 / 60, 0.05, len(asleep))) % 24
    offset, cut = random.uniform(-4, 4), random.integers(len(asleep))
    person = Population(kss_offset=offset)
    kss = karolinska(records[:0], records, person)
    assert 1 <= kss.min() < kss.max() <= 9
    np.testing.assert_allclose(kss, plain_kss(records, offset, 8.0), atol=2e-4)
    np.testing.assert_allclose(karolinska(records[:cut], records[cut:], person), kss[cut:])
    records["asleep"][cut : cut + 300] = True
    assert (karolinska(records[:0], records, person) <= kss + 1e-4).all()
