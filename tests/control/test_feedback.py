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


def test_thresholds_that_would_chatter_are_refused():
    with pytest.raises(ValueError, match="Lower stop_h"):
        Feedback(start_h=0.3)
