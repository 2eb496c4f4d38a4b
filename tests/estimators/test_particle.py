from dataclasses import replace

import numpy as np
import pytest

import testbed
from testbed.clocks.names import clock_named
from testbed.core.hours import mean_clock_h, wrap_h
from testbed.estimators import masking
from testbed.estimators.half_hours import HalfHours
from testbed.estimators.particle import assumptions
from testbed.estimators.particle.cloud import Cloud, advance
from testbed.estimators.particle.estimator import Particle
from testbed.estimators.particle.heart import Heart, observe
from testbed.estimators.particle.hindsight import Hindsight
from testbed.estimators.particle.sleep_timing import SleepTiming
from tests.twins.masking import PlainTrust


@pytest.fixture(scope="module")
def outcome(live):
    return live(days=16)[1]


@pytest.mark.parametrize("clock", ["jfk", "forger99", "hannay19"])
def test_particles_without_noise_are_the_clock(clock, monkeypatch):
    for trait, mean in {"TAU_H": 24.2, "LOG_SENSITIVITY": 0, "MARKER_H": 0}.items():
        monkeypatch.setattr(assumptions, trait, (mean, 0))
    cloud, lux = Cloud(clock_named(clock), 64, 0), np.random.default_rng(0).random(96) * 2000
    cloud.arrays.noise[:] = 0
    for value in lux:
        advance(clock_named(clock).equations, cloud.arrays, 0.5, value, 0.0, False)
    start = clock_named(clock).cycle.state_at(0.0)
    if clock == "hannay19":
        start = np.hypot(*start[:2]), np.arctan2(-start[1], start[0]), start[2]
    tau_h = clock_named(clock).parameters(24.2)[0]
    states = testbed.simulate_clock(clock, lux.repeat(30), state=start, tau_h=tau_h)
    assert abs(wrap_h(cloud.phases_h()[0] - testbed.clock_phase_h(clock, states)[-1])) < 0.03


def test_the_heart_weighs_particles_as_a_plain_kalman_filter_on_all_states_does():
    random, size = np.random.default_rng(0), 70  # over one block
    heart, weights = Heart(size), np.full(size, 1 / size)
    heart.start(unmasked=True)
    phases, twin = np.arange(size) * 2 * np.pi / size, PlainTrust()
    states = np.vstack([masking.STATES, (3, 1.2, 0, np.inf), (0, 3 * 1.2 * np.pi / 12, 0, np.inf)])
    means = np.tile(states[:, 0], (size, 1))
    covariances, likelihood = np.tile(np.diag(states[:, 1] ** 2), (size, 1, 1)), np.ones(size)
    for step in range(1, 60):
        angle, factors = phases + step * np.pi / 24, np.r_[1, 1, 1, random.random(len(states) - 5)]
        bpm, asleep = 70 + random.normal(0, 6) + 90 * (step == 45), factors[masking.ASLEEP]
        keep, gained = twin.transition(states, asleep)
        means, covariances = means @ keep, keep @ covariances @ keep + gained
        since_peak = angle - np.pi / 12 * (7 + 12 + 0.25)
        rows = np.column_stack(
            [np.tile(factors, (size, 1)), np.cos(since_peak), np.sin(since_peak)]
        )
        innovations, noise = bpm - (rows * means).sum(axis=1), twin.noise(asleep)
        # A burst is judged by the variance that is left if a and b are known.
        p = covariances[0]
        known = p[:-2, :-2] - p[:-2, -2:] @ np.linalg.solve(p[-2:, -2:], p[-2:, :-2])
        typical = likelihood @ innovations / likelihood.sum()
        burst = twin.burst(asleep, typical, factors @ known @ factors + noise)
        assert burst > 1000 or step != 45
        covariances[:, masking.BURST, masking.BURST] += burst
        for s, row in enumerate(rows):
            variance = row @ covariances[s] @ row + noise
            gain = covariances[s] @ row / variance
            means[s] += gain * innovations[s]
            covariances[s] -= np.outer(gain, gain) * variance
            likelihood[s] *= np.exp(-0.5 * innovations[s] ** 2 / variance) / np.sqrt(variance)
        direction = np.array([np.cos(angle), np.sin(angle)])
        observe(heart.blocks, heart.filter, step / 2, 0.5, bpm, factors, direction, weights)
        if step == 20:
            parents = random.integers(size, size=size)
            heart.follow(parents)
            phases, weights, likelihood = phases[parents], weights[parents], likelihood[parents]
            means, covariances = means[parents], covariances[parents]
        weights /= weights.sum()
    np.testing.assert_allclose(weights, likelihood / likelihood.sum(), rtol=1e-7)


@pytest.mark.parametrize("trough_h", [4, 11, 19])
def test_heart_rate_finds_a_phase_that_behaviour_hides(trough_h):
    random, time_h = np.random.default_rng(1), np.arange(12 * 288) / 12
    # A 28 h day, so that sleep and movement fall at every phase.
    activity = (time_h % 28 < 19) * random.exponential(50, len(time_h))
    bpm = 60 + activity / 4 - 4 * np.cos(np.pi / 12 * (time_h - trough_h))
    bpm += random.normal(0, 4, len(time_h))
    estimate = Particle().update(testbed.Samples(time_h, 300, activity, time_h * 0, bpm))
    assert abs(wrap_h(time_h[-1] - estimate.phase_h[-1] - (trough_h - 7))) < 1.5


def test_sleep_is_scored_as_it_was_slept(outcome):
    rows, _ = HalfHours().add(outcome.samples)
    slept = outcome.truth["asleep"].reshape(-1, 30).mean(axis=1)[: len(rows)]
    assert np.nanmean(rows["asleep"][slept == 1]) > 0.9
    assert np.nanmean(rows["asleep"][slept == 0]) < 0.15
    assert np.nanmedian(rows["slept_h"]) == pytest.approx(slept.mean() * 24, abs=0.75)


def test_sleep_between_night_shifts_is_not_used():
    timing, used = SleepTiming(2), []
    for day, midsleep_h in enumerate([4, 4, 12, 4, 4, 12, 12, 12, 12, 12, 4, 4, 12, 12]):
        weights = np.ones(2)
        timing.observe(24 * day + midsleep_h, np.array([2.0, 9.0]), weights)
        used.append(weights[0] != weights[1])
    assert used == [True, True, False, True, True] + [False] * 9


def test_neither_the_scale_of_counts_nor_resting_heart_rate_matters(outcome):
    samples = outcome.samples
    other = replace(samples, activity=30 * samples.activity, heart_rate=samples.heart_rate + 15)
    apart_h = wrap_h(Particle().update(samples).phase_h - Particle().update(other).phase_h)
    assert np.abs(apart_h[7 * 1440 :]).mean() < 0.2


@pytest.mark.parametrize("channels", [["activity"], ["lux"], ["heart_rate"], ["activity", "lux"]])
@pytest.mark.parametrize("epoch_s", [60, 3600])
def test_it_works_with_whichever_channels_exist(live, channels, epoch_s):
    errors_h = []
    for number in range(5):
        outcome = live(number, days=12, wearable={"channels": channels, "epoch_s": epoch_s})[1]
        estimate = Particle(particles=256).update(outcome.samples)
        errors_h.append(wrap_h(estimate.phase_h[-1] - outcome.truth["phase_h"][-epoch_s // 60]))
        assert abs(errors_h[-1]) < 3 * estimate.sd_h[-1]
    assert np.abs(errors_h).mean() < 2


def last_dlmo_h(name, samples):
    return samples.time_h[-1] - testbed.make_estimator(name).update(samples).phase_h[-1]


@pytest.mark.parametrize("name", ["particle", "fusion"])
@pytest.mark.parametrize("hour", [9, 14, 20])
def test_daily_sport_that_the_wrist_misses_hardly_moves_the_estimate(outcome, name, hour):
    samples = outcome.samples.copy()
    since_h = (samples.time_h - hour) % 24
    samples.heart_rate[:] += 60 * np.exp(-np.maximum(since_h - 1, 0) / 0.5)
    assert abs(wrap_h(last_dlmo_h(name, samples) - last_dlmo_h(name, outcome.samples))) < 0.6


def test_steps_that_stop_in_the_evening_are_not_taken_for_sleep():
    time_h = np.arange(10 * 144) / 6
    steps = ((time_h - 8) % 24 < 12) * np.random.default_rng(0).exponential(80, len(time_h))
    rows, _ = HalfHours().add(
        testbed.Samples(time_h, 600, steps, *np.full((2, len(steps)), np.nan))
    )
    rows = rows[rows["end_h"] > 5 * 24]  # by then it knows the habit
    hour = (rows["end_h"] - 0.25) % 24
    assert rows["asleep"][(hour > 20.5) & (hour < 22.5)].min() > 0.9
    assert rows["sleeping"][(hour > 20) & (hour < 22.5)].max() < 0.1
    assert rows["sleeping"][hour < 7.5].min() > 0.9


def test_hindsight_puts_todays_weights_on_each_particles_ancestors():
    def direction(phases_h):
        return np.array([np.cos(np.pi / 12 * phases_h), np.sin(np.pi / 12 * phases_h)])

    hindsight, phases_h = Hindsight(), np.array([1.0, 5.0, 9.0])
    hindsight.note(0.0, direction(phases_h), np.full(3, 1 / 3))
    hindsight.follow(np.array([2, 2, 0]))
    hindsight.note(4.0, direction(np.array([13.0, 15.0, 5.0])), np.full(3, 1 / 3))
    estimate = hindsight.estimate(np.array([0.0, 2.0, 4.0]), np.array([0.5, 0.5, 0]))
    np.testing.assert_allclose(estimate.phase_h, [9, 11.5, 14])


def test_on_the_replica_of_a_real_study_the_errors_are_near_the_real_ones():
    errors = testbed.run("smartwatch-week", subjects=40, traces=0).subjects
    means = errors.groupby("estimator")[["charged_mae_h", "coverage_90"]].mean()
    for name, real_h in {"particle": 1.04, "light-model": 1.13}.items():
        assert means["charged_mae_h"][name] == pytest.approx(real_h, abs=0.3)
    assert means["charged_mae_h"]["fusion"] < 1.5
    assert means["coverage_90"]["particle"] >= 0.8


def test_the_interval_widens_in_a_long_gap(outcome):
    samples = outcome.samples.copy()
    for values in (samples.activity, samples.lux, samples.heart_rate):
        values[9 * 1440 :] = np.nan
    estimate = Particle().update(samples)
    assert estimate.sd_h[-1] > 1.1 * estimate.sd_h[9 * 1440]
    assert abs(wrap_h(estimate.phase_h[-1] - outcome.truth["phase_h"][-1])) < 3 * estimate.sd_h[-1]


def test_a_measured_dlmo_pulls_and_narrows_the_estimate(outcome):
    particle, samples, now = Particle(), outcome.samples, 10 * 1440
    before = particle.update(samples[:now])
    measured_h = samples.time_h[now - 1] - before.phase_h[-1] + 1
    assert particle.observe_dlmo(measured_h)
    after = particle.update(samples[now : now + 1])
    assert 0.6 < wrap_h(before.phase_h[-1] - after.phase_h[0]) < 1.1
    assert after.sd_h[0] < 0.6 * before.sd_h[-1]


@pytest.mark.parametrize("file", ["melidos-201.txt", "melidos-202.txt", "actiware-german.csv"])
def test_on_real_people_dlmo_comes_1_to_3_and_a_half_hours_before_sleep(real_data, file):
    samples = testbed.read_recording(real_data / file).samples()
    rows, _ = HalfHours().add(samples)
    onset_h = (rows["midsleep_h"] - rows["slept_h"] / 2)[rows["slept_h"] > 5]
    dlmo_h = (samples.time_h - Particle().update(samples).phase_h)[-2880:]
    assert 1 < wrap_h(mean_clock_h(onset_h) - mean_clock_h(dlmo_h)) < 3.5


@pytest.mark.parametrize("clock", ["jfk", "hannay19"])
def test_a_pill_advances_particles_before_dlmo_and_delays_them_after_waking(clock, monkeypatch):
    monkeypatch.setattr(assumptions, "MARKER_H", (0, 0))
    cloud = Cloud(clock_named(clock), 96, 0)
    advance(clock_named(clock).equations, cloud.arrays, 1e-6, 0.0, 0.0, False)
    before_h = cloud.phases_h()
    cloud.take_pill(1.0)
    advance(clock_named(clock).equations, cloud.arrays, 1e-6, 0.0, 0.0, False)
    advance_h = wrap_h(cloud.phases_h() - before_h)
    # Burgess and others (2010): most advance 2 to 4 h before DLMO, most delay soon after waking.
    assert -5 <= wrap_h(before_h[advance_h.argmax()]) <= -1 and 0.3 < advance_h.max() < 0.6
    assert 10 <= before_h[advance_h.argmin()] % 24 <= 15 and -0.4 < advance_h.min() < -0.1


def test_an_advised_pill_moves_the_estimate_in_any_split(outcome):
    def last_phase_h(pill_h, *cuts):
        particle, samples = Particle(), outcome.samples[: 6 * 1440]
        for start, stop in zip((0, *cuts), (*cuts, None), strict=True):
            if start == 60 * pill_h:
                particle.observe_melatonin(pill_h, 0.5)
            phase_h = particle.update(samples[start:stop]).phase_h
        return phase_h[-1]

    pill_h = 5 * 24 + 18
    taken_h = last_phase_h(pill_h, 60 * pill_h)
    assert taken_h == last_phase_h(pill_h, 5000, 60 * pill_h, 60 * pill_h + 7)
    assert 0.15 < wrap_h(taken_h - last_phase_h(-1)) < 0.6
