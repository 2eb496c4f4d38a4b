"""What a subject feels, from the records of their life."""

import numpy as np
import pytest

from testbed.sleep.base import Conditions
from testbed.sleep.combined import Combined
from testbed.subject.alertness import alertness
from testbed.subject.body import TRUTH
from testbed.subject.sections.population import Population
from tests.twins.alertness import plain_kss


def karolinska(lead_in, truth, offset):
    return alertness(lead_in, truth, Population(alertness="three-process", kss_offset=offset)).kss


def test_a_life_matches_the_twin_wherever_the_lead_in_starts(live):
    subject, outcome = live(life={"roster": "NNN----"})
    offset, records = subject.person.kss_offset, np.concatenate([outcome.lead_in, outcome.truth])
    kss = karolinska(outcome.lead_in, outcome.truth, offset)
    np.testing.assert_allclose(kss, plain_kss(records, offset, 14.0)[-len(kss) :], atol=2e-4)


@pytest.mark.parametrize("seed", range(10))
def test_any_life_stays_on_the_scale_and_more_sleep_never_makes_it_sleepier(seed):
    random = np.random.default_rng(seed)
    asleep = np.repeat(np.arange(20) % 2 == 1, random.integers(1, [2400, 600] * 10))
    records = np.zeros(len(asleep), TRUTH)
    records["asleep"], records["amplitude"] = asleep, random.uniform(0, 1.6, len(asleep))
    records["cycle_h"] = np.cumsum(random.normal(1 / 60, 0.05, len(asleep))) % 24
    offset, cut = random.uniform(-4, 4), random.integers(len(asleep))
    kss = karolinska(records[:0], records, offset)
    assert 1 <= kss.min() < kss.max() <= 9
    np.testing.assert_allclose(kss, plain_kss(records, offset, 8.0), atol=2e-4)
    np.testing.assert_allclose(karolinska(records[:cut], records[cut:], offset), kss[cut:])
    lapses = alertness(records[:0], records, Population(kss_offset=0)).pvt_lapses
    assert 0 <= lapses.min() < lapses.max() <= 100
    records["asleep"][cut : cut + 300] = True
    assert (karolinska(records[:0], records, offset) <= kss + 1e-4).all()


def test_the_kernel_gives_what_the_model_gives_in_plain_python(live):
    population = {"kss_offset": 0, "caffeine_mg_per_day": 300}
    subject, outcome = live(days=1, population=population, life={"roster": "N"})
    state, plain = np.array(Combined.start), []
    records = outcome.truth
    for each in records:
        edi_lux = 0.0 if each["asleep"] else 0.6 * each["clock_lux"]
        now = Conditions(
            each["asleep"], each["cycle_h"], each["amplitude"], edi_lux, each["caffeine_mg"]
        )
        plain.append((min(Combined.kss(state, now), 9), max(Combined.lapses(state, now), 0)))
        Combined.step(state, now)
    assert records["caffeine_mg"].sum() == 300
    np.testing.assert_allclose(alertness(records[:0], records, subject.person), np.transpose(plain))


def test_what_a_model_does_not_give_comes_from_the_default(live):
    _, outcome = live()
    usual, lapses_only, kss_only = (
        alertness(outcome.lead_in, outcome.truth, Population(alertness=name, kss_offset=0))
        for name in ("combined", "mccauley13", "three-process")
    )
    assert (lapses_only.kss == usual.kss).all() and (kss_only.pvt_lapses == usual.pvt_lapses).all()
    assert not np.allclose(lapses_only.pvt_lapses, usual.pvt_lapses, atol=0.5)
    assert not np.allclose(kss_only.kss, usual.kss, atol=0.5)
