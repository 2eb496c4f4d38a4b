"""Constructor arguments that are named like a key of their entry."""

import pytest

from testbed import Advice, Controller, Estimate, Estimator, InputError, make_estimator
from testbed.arms.subject_run import draw_subject
from testbed.scenario.study import prepare


class Bright(Controller):
    def __init__(self, max_lux=1000, interval_min=30):
        self.max_lux, self.interval_min = float(max_lux), interval_min

    def decide(self, now):
        return Advice()


class Fed(Bright):
    def __init__(self, estimator="mine"):
        pass


class Modelled(Estimator):
    def __init__(self, model="jfk"):
        pass

    def update(self, samples):
        return Estimate(samples.time_h)


class Calibrating(Modelled):
    def __init__(self, calibrate=False):
        pass


def cell(section, name, **keys):
    return prepare({"format": 1, section: {"mine": {"type": f"{__name__}:{name}", **keys}}}).cells[
        0
    ]


def test_the_arms_values_reach_the_constructor():
    made = draw_subject(cell("controllers", "Bright", max_lux=3000, interval_min=7), 0)[1]["mine"]
    assert (made.make().max_lux, made.make().interval_min) == (3000, 7)


def test_each_person_gets_their_own_draw():
    varied = cell("controllers", "Bright", max_lux={"normal": {"mean": 3000, "sd": 100}})
    for number in range(2):
        _, arms, drawn = draw_subject(varied, number)
        assert arms["mine"].make().max_lux == drawn["controllers.mine.max_lux"] != 3000


@pytest.mark.parametrize(
    ("section", "name", "keys", "message"),
    [
        ("controllers", "Bright", {}, "5000.* 1000. Give max_lux in the arm"),
        ("controllers", "Fed", {"estimator": "kalman"}, "mine.estimator: .*Rename"),
        ("estimators", "Modelled", {"model": "forger99"}, "mine.model: .*Rename"),
        ("estimators", "Calibrating", {}, "mine.calibrate: .*Rename"),
    ],
)
def test_any_other_clash_is_refused(section, name, keys, message):
    with pytest.raises(InputError, match=message):
        cell(section, name, **keys)


def test_also_outside_a_scenario():
    with pytest.raises(InputError, match="Rename"):
        make_estimator(f"{__name__}:Modelled")
