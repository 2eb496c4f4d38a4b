import numpy as np
import pytest


@pytest.mark.parametrize("off_h", [0, 2, 6, 24])
def test_time_off_the_wrist_is_missing_and_as_long_as_stated(live, off_h):
    samples = live(days=200, wearable={"off_wrist_h_per_day": off_h})[1].samples
    missing = np.isnan(samples.activity)
    assert 24 * missing.mean() == pytest.approx(off_h, rel=0.15)
    assert np.array_equal(missing, np.isnan(samples.lux))
    assert np.array_equal(missing, np.isnan(samples.heart_rate))


def test_an_unworn_watch_can_read_as_stillness_but_a_charging_one_is_a_gap(live):
    gaps = np.isnan(live()[1].samples.activity)
    assert np.all(live(wearable={"off_wrist_reads": "still"})[1].samples.activity[gaps] == 0)
    charging = {"off_wrist_reads": "still", "charge_every_days": 2, "charge_h": 3}
    assert np.isnan(live(days=8, wearable=charging)[1].samples.activity).sum() == 4 * 180


def test_longer_epochs_add_counts_and_average_the_rest(live):
    minutes, epochs = (live(wearable={"epoch_s": s})[1].samples for s in (60, 300))
    np.testing.assert_array_equal(epochs.activity, minutes.activity.reshape(-1, 5).sum(axis=1))
    np.testing.assert_allclose(epochs.lux, minutes.lux.reshape(-1, 5).mean(axis=1))


def test_behaviour_masks_the_clock(live):
    life, worn = {"roster": "N", "baseline": "D"}, {"off_wrist_h_per_day": 0}
    _, outcome = live(life=life, wearable=worn, population={"restlessness": 0.5})
    counts, truth = outcome.samples.activity, outcome.truth
    night = (truth["phase_h"] > 4) & (truth["phase_h"] < 9)
    assert counts[night & ~truth["asleep"]].mean() > 10 * counts[~night & truth["asleep"]].mean()


def test_snr_is_a_ratio_of_powers(live):
    clean, noisy = (
        live(wearable={"off_wrist_h_per_day": 0, "activity": {"masking": 0, "snr": snr}})[1]
        for snr in (None, 0.5)
    )
    assert np.corrcoef(clean.samples.activity, clean.truth["x"])[0, 1] > 0.999
    noise = noisy.samples.activity - clean.samples.activity
    assert clean.samples.activity.var() / noise.var() == pytest.approx(0.5, rel=0.08)


def test_the_wrist_reads_less_light_and_clips(live):
    light = {"gain": 0.5, "noise_sigma": 0, "covered_share": 0, "max_lux": 200}
    _, outcome = live(wearable={"light": light, "off_wrist_h_per_day": 0})
    expected = np.minimum(0.5 * outcome.truth["ambient_lux"], 200)
    np.testing.assert_allclose(outcome.samples.lux, expected)


def test_a_device_sets_defaults_that_the_scenario_can_change(live):
    device = {"device": "smartwatch", "epoch_s": 60, "off_overnight": 0, "off_wrist_h_per_day": 0}
    _, outcome = live(wearable=device | {"heart_rate": {"resting_bpm": 100}})
    samples = outcome.samples
    assert np.isnan(samples.lux).all()
    assert np.flatnonzero(np.isfinite(samples.heart_rate)).tolist() == [*range(0, 7 * 1440, 4)]
    assert np.nanmedian(samples.heart_rate) > 95
    assert not samples.activity[outcome.truth["in_bed"]].any()
    epochs = live(wearable=device | {"epoch_s": 600, "heart_rate": {"resting_bpm": 100}})[1].samples
    np.testing.assert_allclose(epochs.heart_rate, np.nanmean(samples.heart_rate.reshape(-1, 10), 1))


@pytest.mark.parametrize("share", [0.5, 1])
def test_a_watch_that_is_off_overnight_misses_that_share_of_sleep(live, share):
    _, outcome = live(days=120, wearable={"off_overnight": share, "off_wrist_h_per_day": 0})
    missing, asleep = np.isnan(outcome.samples.heart_rate), outcome.truth["asleep"]
    assert missing[asleep].mean() == pytest.approx(share, abs=0.1)
    assert missing[~asleep].mean() < 0.25


def test_recorded_sleep_errs_as_often_as_stated_and_is_missing_off_the_wrist(live):
    wearable = {"off_wrist_reads": "still", "off_overnight": 0.3}
    _, outcome = live(days=120, wearable=wearable)
    recorded, truth = outcome.samples.recorded_sleep, outcome.truth
    assert np.array_equal(np.isnan(recorded), np.isnan(outcome.samples.heart_rate))
    assert np.isnan(recorded[truth["asleep"]]).mean() == pytest.approx(0.3, abs=0.1)
    assert np.nanmean(recorded[truth["asleep"]]) == pytest.approx(0.95, abs=0.015)
    assert np.nanmean(recorded[truth["in_bed"] & ~truth["asleep"]]) == pytest.approx(0.55, abs=0.08)
    assert 0 < np.nanmean(recorded[~truth["in_bed"]]) < 0.03


def test_an_actigraph_records_no_sleep_and_a_smartwatch_its_share_of_each_epoch(live):
    assert np.isnan(live(wearable={"device": "actigraph"})[1].samples.recorded_sleep).all()
    shares = live(wearable={"device": "smartwatch", "off_overnight": 0})[1].samples.recorded_sleep
    assert (np.nanmin(shares), np.nanmax(shares)) == (0, 1)
    assert ((shares > 0) & (shares < 1)).any()
