"""A study's app is upgraded while a person is in it: the saved state carries on where it stopped.

`expected.json` has what the release's adviser said when it went on without stopping.
"""

import json
import warnings

import numpy as np
import pytest

from tests.release.jobs import (
    ADVICE,
    LIVE_ARMS,
    LIVE_END_H,
    LIVE_SAVED_H,
    held,
    label,
    live_adviser,
    live_through,
)

each_release = pytest.mark.parametrize("folder", held("live"), ids=label)


def restored(folder, arm):
    adviser = live_adviser(arm, folder.parent)
    with warnings.catch_warnings():
        # A better search may plan otherwise, and `restore` then says so. A rule may not change.
        warnings.filterwarnings("ignore" if arm == "mpc" else "error", ".*past decision")
        adviser.restore(folder / f"{arm}.json")
    return adviser, json.loads((folder / "expected.json").read_bytes())[arm]


def largest_difference_h(phases_h, expected_h):
    return np.abs((np.subtract(phases_h, expected_h) + 12) % 24 - 12).max()


@each_release
@pytest.mark.parametrize("arm", LIVE_ARMS)
def test_the_last_decision_stands(folder, arm):
    adviser, expected = restored(folder, arm)
    advice = adviser.advise(LIVE_SAVED_H - 0.5)
    given = {name: [getattr(advice, name)] for name in ADVICE}
    assert given == {name: expected["last"][name] for name in ADVICE}
    assert [adviser.moment.phase_h] == pytest.approx(expected["last"]["phase_h"], abs=1e-9)


@each_release
def test_feedback_carries_on_with_the_same_estimates_and_advice(folder):
    adviser, expected = restored(folder, "feedback")
    after = live_through(adviser, LIVE_SAVED_H, LIVE_END_H)
    assert largest_difference_h(after["phase_h"], expected["after"]["phase_h"]) < 1e-3
    for name in ADVICE:
        assert after[name] == pytest.approx(expected["after"][name]), name
    assert any(after["lux"]) and any(after["glasses"])


@each_release
def test_mpc_carries_on_from_the_same_estimate(folder):
    """Only the first is compared, since `particle` learns of the advice, which may differ."""
    adviser, expected = restored(folder, "mpc")
    after = live_through(adviser, LIVE_SAVED_H, LIVE_SAVED_H + 24)
    # Another processor's last digits can make it draw other particles.
    first_sd_h = expected["after"]["sd_h"][0]
    first_h = expected["after"]["phase_h"][0]
    assert largest_difference_h(after["phase_h"][0], first_h) < first_sd_h / 2
    assert after["sd_h"][0] == pytest.approx(first_sd_h, rel=0.3)
    assert None not in after["phase_h"]
    assert any(after["lux"]) or any(after["glasses"])


@each_release
@pytest.mark.parametrize("arm", LIVE_ARMS)
def test_todays_state_can_take_the_place_of_the_old_one(folder, arm, copied):
    adviser, _ = restored(folder, arm)
    file = copied(folder) / f"{arm}.json"
    advice = adviser.advise(LIVE_SAVED_H)
    adviser.save(file)
    again, _ = restored(file.parent, arm)
    assert again.advise(LIVE_SAVED_H) == advice
    assert again.moment.time_h == LIVE_SAVED_H
