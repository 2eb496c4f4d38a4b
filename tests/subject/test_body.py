import numpy as np
import pytest

from testbed.arms.subject_run import draw_subject
from testbed.scenario.study import prepare
from testbed.subject.plans.routine import START_MIN


@pytest.mark.parametrize("clock", ["jfk", "hilaire07"])
def test_running_ahead_gives_what_living_minute_by_minute_does(clock):
    scenario = {"format": 1, "population": {"clock": clock}, "life": {"roster": "NN-D"}}
    subject = draw_subject(prepare(scenario).cells[0], 0)[0]
    end_min = START_MIN + 6 * 1440

    def truth(every_min):
        env, body = subject.begin()
        for minute in range(START_MIN + every_min, end_min + 1, every_min):
            env.run(until=minute)
            body.advance_to(minute)
        return body.between(START_MIN, end_min)

    ahead, plain = truth(6 * 1440), truth(1)
    assert np.diff(plain["asleep"]).sum() >= 10
    for name in plain.dtype.names:
        np.testing.assert_allclose(ahead[name], plain[name], atol=1e-11, err_msg=name)


def test_what_a_pill_does_is_the_same_however_often_the_body_is_read():
    subject = draw_subject(prepare({"format": 1}).cells[0], 0)[0]

    def phase_h(every_min, mg):
        env, body = subject.begin()
        env.run(until=17 * 60 + 2)
        body.advance_to(env.now)
        body.swallow(mg)
        for minute in range(env.now + 1, 2880, every_min):
            env.run(until=minute)
            body.advance_to(minute)
        env.run(until=2880)
        return body.between(2879, 2880)["phase_h"][0]

    assert phase_h(7, 3) == pytest.approx(phase_h(1000, 3), abs=1e-10)
    assert phase_h(7, 3) > phase_h(7, 0) + 0.2
