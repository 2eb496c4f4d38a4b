from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from testbed.core.hours import wrap_h
from testbed.core.samples import MEASURED, Samples
from testbed.estimators import fusion, masking
from testbed.estimators.fusion import Fusion
from testbed.estimators.half_hours import HalfHours
from tests.twins.masking import PlainTrust


def person(epoch_s=60, days=16, dlmo_h=21.5, nights_from_h=np.inf):
    """The clock stays where it is, even if behaviour moves by 9 h."""
    random, time_h = np.random.default_rng(0), np.arange(0, 24 * days, epoch_s / 3600)
    size, middle_h = len(time_h), time_h + epoch_s / 7200
    awake = (middle_h - 7 - 9 * (time_h > nights_from_h)) % 24 < 16
    busy = awake * random.gamma(4, 0.25, 24 * days)[time_h.astype(int)]
    rhythm = -4 * np.cos(np.pi / 12 * (middle_h - dlmo_h - 7))
    bpm = 55 + rhythm + 6 * awake + 15 * np.log1p(1.5 * busy) + random.normal(0, 1, size)
    return Samples(time_h, epoch_s, 200 * busy, awake * random.lognormal(4, 1, size), bpm)


def only(samples, channels):
    absent = np.full(len(samples), np.nan)
    return replace(samples, **{name: absent for name in MEASURED if name not in channels})


def error_h(samples, estimate, dlmo_h=21.5):
    return wrap_h(samples.time_h[-1] - estimate.phase_h[-1] - dlmo_h)


def textbook_filter(rows):
    """The last DLMO and its SD, from whole matrices and Joseph's form of the update."""
    x, p = fusion.STATES[:, 0], np.diag(fusion.STATES[:, 1] ** 2)
    noise, twin, z, seen_h = fusion.SIGNALS[:, 2] ** 2, PlainTrust(), fusion.CLOCK, 0

    def corrected(c, y, r):
        gain = p @ c / (c @ p @ c + r)
        rest = np.eye(len(x)) - np.outer(gain, c)
        return x + gain * (y - c @ x), rest @ p @ rest.T + r * np.outer(gain, gain)

    def wave(time_h):
        return np.array([np.cos(np.pi / 12 * time_h), np.sin(np.pi / 12 * time_h)])

    for row, factors in zip(rows, masking.Behaviour().factors(rows, 0.5), strict=True):
        asleep, bpm, middle_h = factors[masking.ASLEEP], row["heart_rate"], row["end_h"] - 0.25
        a, q = twin.transition(fusion.STATES, asleep)
        odd = max(0.3 - factors[masking.WITH_SLEEP], 0) * (seen_h > 24)
        q[z + 4 : z + 6, z + 4 : z + 6] += 0.05 * asleep * odd * np.eye(2)
        x, p, masked = a @ x, a @ p @ a.T + q, np.isnan(row["sleeping"])
        for i, y in enumerate([row["effort"], np.log10(1 + row["lux"]), bpm if masked else np.nan]):
            if np.isnan(y):
                continue
            size, lag_h, first_sd, alike = fusion.SIGNALS[i]
            c = np.r_[np.zeros(z), np.tile(size * wave(middle_h + lag_h), 3), 0, np.eye(3)[i]]
            expected = c @ p @ c + noise[i]
            z2 = (y - c @ x) ** 2 / expected
            x, p = corrected(c, y, alike * noise[i] + expected * max(z2 / 9 - 1, 0))
            noise[i] = max(noise[i] * np.exp((min(z2, 9) - 1) / 96), first_sd**2 / 16)
        if not masked and np.isfinite(bpm):
            c, r = np.r_[factors, 3 * wave(middle_h + 5), np.zeros(8)], twin.noise(asleep)
            p[1, 1] += twin.burst(asleep, bpm - c @ x, c @ p @ c + r)
            x, p = corrected(c, bpm, r)
        seen_h += 0.5 * np.isfinite([row["effort"], row["lux"], bpm]).any()

    def dlmo_h(x):
        return np.arctan2(x[z + 1], x[z]) * 12 / np.pi + x[z + 6]

    slope = np.array([dlmo_h(x + step) - dlmo_h(x - step) for step in 1e-6 * np.eye(len(x))]) / 2e-6
    return dlmo_h(x), np.sqrt(slope @ p @ slope)


def test_the_kernel_is_the_textbook_filter():
    samples = person(days=8)
    samples.activity[3000:3500] = samples.lux[5000:6000] = samples.heart_rate[5500:7000] = np.nan
    samples.heart_rate[8000:8040] = 170
    dlmo_h, sd_h = textbook_filter(HalfHours().add(samples)[0])
    estimate = Fusion().update(samples)
    assert abs(error_h(samples, estimate, dlmo_h)) < 1e-7
    assert estimate.sd_h[-1] == pytest.approx(sd_h, rel=1e-6)


@pytest.mark.parametrize("epoch_s", [15, 60, 3600])
def test_heart_rate_holds_it_to_the_clock_when_behaviour_moves(epoch_s):
    samples = person(epoch_s, nights_from_h=7 * 24)
    # Not to the minute: it allows for a rhythm that follows sleep, which this heart lacks.
    assert abs(error_h(samples, Fusion().update(samples))) < 2
    assert error_h(samples, Fusion().update(only(samples, ["activity", "lux"]))) > 3


@pytest.mark.parametrize("channels", [c for n in (1, 2, 3) for c in combinations(MEASURED, n)])
def test_any_channels_find_a_regular_life(channels):
    samples = only(person(), channels)
    estimate = Fusion().update(samples)
    assert abs(error_h(samples, estimate)) < min(2, 1.645 * estimate.sd_h[-1])


def test_the_scale_of_counts_does_not_matter():
    samples = person(days=6)
    scaled = replace(samples, activity=32 * samples.activity)
    np.testing.assert_allclose(Fusion().update(scaled).phase_h, Fusion().update(samples).phase_h)


def test_the_interval_widens_in_a_gap_and_narrows_after():
    samples = person(600, days=60)
    for channel in MEASURED:
        getattr(samples, channel)[10 * 144 : 50 * 144] = np.nan
    estimate = Fusion().update(samples)
    sd_h = np.sqrt(estimate.sd_h**2 - fusion.STATES[fusion.MARKER, 1] ** 2)  # what data can tell
    assert sd_h[50 * 144] > 2 * max(sd_h[10 * 144], sd_h[-1])
    assert abs(error_h(samples, estimate)) < 0.5


def test_a_flat_signal_gives_no_phase():
    samples = person(600)
    flat = replace(samples, activity=0 * samples.activity, lux=0 * samples.lux + 3)
    assert np.isnan(Fusion().update(only(flat, ["activity", "lux"])).phase_h).all()


@pytest.mark.parametrize("offset_h", [-2, 2])
def test_a_measured_dlmo_is_taken_in_and_lasts(offset_h):
    samples, estimator = person(), Fusion()
    assert not estimator.observe_dlmo(0.0)
    before = estimator.update(samples[: 8 * 1440])
    assert not estimator.observe_dlmo(21.5)
    assert estimator.observe_dlmo(7 * 24 + 21.5 + offset_h)
    after = estimator.update(samples[8 * 1440 :])
    assert after.sd_h[0] < 0.4 < before.sd_h[-1]
    assert abs(wrap_h(8 * 24 - after.phase_h[0] - 21.5 - offset_h)) < 0.3
    # Part of the surprise is put down to its own error, and fades. Most is kept as the marker.
    assert abs(error_h(samples, after, 21.5 + offset_h)) < abs(offset_h) / 2
