"""How people plan their sleep round their duties, and what age and caffeine do to it."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import testbed
from testbed.arms.subject_run import draw_subject
from testbed.scenario.study import prepare
from testbed.subject.plans.bedtimes import Busy, Intent
from testbed.subject.plans.habits import lived_rests
from testbed.subject.plans.itinerary import itinerary
from testbed.subject.plans.nights import ADVISED, rests_in
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import Population

STEADY = {"bedtime": "23:00", "time_in_bed_h": 8, "bedtime_sd_h": 0, "free_day_delay_h": 0}
HOME = itinerary(Life())[0]


def subject_of(roster, number=0, **population):
    life = {"shifts": {"A": "05:00-13:00", "N": "23:00-07:00"}, "roster": roster, "baseline": "-"}
    scenario = {"format": 1, "days": 7, "life": life, "population": STEADY | population}
    return draw_subject(prepare(scenario).cells[0], number)[0]


def tried_h(roster, **population):
    subject = subject_of(roster, **population)
    rests = lived_rests(subject.routine, subject.person, subject.streams)
    return [(r.intent, r.bed_min / 60, r.rise_min / 60) for r in rests if r.bed_min > 0]


@given(
    st.lists(st.integers(30, 1100), min_size=2, max_size=24),
    st.sampled_from(["20:00", "23:00", "03:00"]),
    st.floats(4, 12),
)
def test_any_duties_leave_sleeps_in_order_and_outside_them(lengths_min, bedtime, in_bed_h):
    edges = np.cumsum(lengths_min).tolist()
    busy = list(map(Busy, edges[::2], edges[1::2]))
    own = {"bedtime": bedtime, "time_in_bed_h": in_bed_h, "nap_chance": 1, "free_day_delay_h": 1}
    rests = rests_in(HOME, range(-1, 16), busy, Population(**own))
    assert len(rests) > 3
    for rest in rests:
        assert rest.earliest_min <= rest.bed_min < rest.rise_min <= rest.alarm_min
        assert all(b.end_min <= rest.earliest_min or rest.alarm_min <= b.start_min for b in busy)
    assert all(first.alarm_min <= second.bed_min for first, second in pairwise(rests))


def test_an_early_start_brings_an_early_night_and_the_loss_is_made_up():
    (_, bed_h, rise_h), (_, next_bed_h, next_rise_h), *_ = tried_h("-A-----", nap_chance=0)
    assert 20 < bed_h < 22 and rise_h < 28.25
    assert next_bed_h < 47 and next_rise_h > 55


def test_only_a_napper_naps_before_a_night():
    napper, other = (tried_h("NN-----", nap_chance=chance) for chance in (1, 0))
    assert napper[0][0] == Intent.NAP and napper[0][2] < 22.25
    assert Intent.NAP not in [intent for intent, *_ in other]
    assert napper[1] == other[0]


def test_the_sleep_after_the_last_night_is_the_shortest():
    lengths_h = [rise - bed for _, bed, rise in tried_h("NNN----", nap_chance=0)[:3]]
    assert lengths_h[2] < min(lengths_h[:2]) - 1


def test_about_half_never_nap():
    cell = prepare({"format": 1, "days": 1}).cells[0]
    chances = [cell.scenario.population.nap_chance.quantile(q) for q in np.arange(0.005, 1, 0.01)]
    assert np.mean(np.equal(chances, 0)) == pytest.approx(0.49, abs=0.05)


def test_a_habit_is_drunk_when_up_and_is_the_same_in_every_arm(live):
    how = {"population": {"caffeine_mg_per_day": 200}, "life": {"roster": "NNN----"}}
    _, outcome = live(**how)
    taken = outcome.truth[outcome.truth["caffeine_mg"] > 0]
    assert set(taken["caffeine_mg"]) == {100} and 12 <= len(taken) <= 16
    assert not taken["asleep"].any()
    assert outcome.truth["caffeine_mg"][47 * 60] == 100  # as the second night begins
    _, idle = live(**how, controllers={"schedule": {"max_lux": 0, "glasses_transmission": 1}})
    for name in ("caffeine_mg", "asleep", "movement"):
        np.testing.assert_allclose(idle.truth[name], outcome.truth[name], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("population:\n  age_y: 250", "age_y"),
        ("population:\n  age_y: -3", "age_y"),
        ("population:\n  caffeine_mg_per_day: 20000", "caffeine_mg_per_day"),
        ("life:\n  protocol: [{day: 2, at: 01:00, caffeine_mg: -200}]", "caffeine_mg"),
        ("life:\n  protocol: [{day: 2, at: 01:00, caffeine_mg: 5000}]", "caffeine_mg"),
    ],
)
def test_an_impossible_age_or_dose_is_refused_with_its_line(tmp_path, text, words):
    (path := tmp_path / "scenario.yaml").write_text(f"format: 1\n{text}\n")
    with pytest.raises(testbed.InputError, match=rf"line 3.*{words}.*outside"):
        prepare(path)


def test_an_evening_that_suited_the_earlier_default_bedtime_is_still_accepted():
    life = {"saliva": {"days": [3], "before_bedtime_h": 7}}
    assert prepare({"format": 1, "life": life}).cells
    with pytest.raises(testbed.InputError, match=r"from 15:40 .* meets a shift"):
        prepare({"format": 1, "life": life, "population": {"bedtime": "22:40"}})


def test_a_real_person_is_advised_a_whole_sleep_between_nights_at_round_times():
    nights = [Busy(1440 * day + 1320, 1440 * day + 1920) for day in range(3)]
    person = Population(**STEADY, nap_chance=0)
    rests = rests_in(HOME, range(5), nights, person, ADVISED)
    sleeps = [
        (r.bed_min % 1440 / 60, r.rise_min % 1440 / 60) for r in rests if r.intent == Intent.SLEEP
    ]
    assert sleeps == [(8, 16), (8, 16), (8, 13), (23, 7), (23, 7)]
