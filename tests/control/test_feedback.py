import numpy as np
import pytest

from testbed import Advice, Moment
from testbed.control.feedback import Feedback
from testbed.control.lamp import Lamp

SEEK, AVOID, NOTHING = Advice(lux=5000), Advice(glasses=True), Advice()


@pytest.mark.parametrize(
    ("late_h", "phase_h", "advice"),
    [
        (5, 9, SEEK),
        (5, 4, AVOID),
        (-5, 9, AVOID),
        (-5, 4, SEEK),
        (5, 19, NOTHING),
        (1, 9, NOTHING),
        (5, np.nan, NOTHING),
    ],
)
def test_light_after_the_minimum_advances(live, late_h, phase_h, advice):
    subject, outcome = live(days=1)
    time_h = 21 + late_h + np.nan_to_num(phase_h)
    now = Moment(
        time_h, 0.5, phase_h, np.nan, 21.0, subject.routine.agenda, Lamp(), outcome.samples
    )
    assert Feedback().decide(now) == advice


@pytest.mark.parametrize("interval_min", [30, 120])
def test_with_a_budget_no_light_is_advised_in_planned_sleep(live, interval_min):
    def lit_in_sleep(**budget):
        subject, outcome = live(
            life={"trips": [{"day": 2, "west_h": 8}]},
            estimators={"oracle": {}},
            controllers={"feedback": {"interval_min": interval_min, **budget}},
        )
        lit = outcome.advice["asked_lux"] > 0
        assert lit.any()
        sleeps_min = np.rint(60 * subject.routine.agenda.sleeps_h).astype(int).clip(0)
        return any(lit[start:end].any() for start, end in sleeps_min)

    assert lit_in_sleep()
    assert not lit_in_sleep(budget_lux_hours=50_000)


def test_thresholds_that_would_chatter_are_refused():
    with pytest.raises(ValueError, match="Lower stop_h"):
        Feedback(start_h=0.3)


@pytest.mark.parametrize(("trip", "side"), [("west_h", -1), ("east_h", 1)])
def test_a_rationed_lamp_keeps_three_hours_clear_of_the_minimum(live, trip, side):
    _, outcome = live(
        life={"trips": [{"day": 2, trip: 8}]},
        estimators={"oracle": {}},
        controllers={"feedback": {"liveable": {"lamp_h_per_day": 2}}},
    )
    lit = outcome.advice["lux_at_eye"] > 0
    since_minimum_h = (outcome.truth["phase_h"][lit] - 7 + 12) % 24 - 12
    assert lit.any() and (side * since_minimum_h).min() > 2.5  # decisions are half an hour apart
