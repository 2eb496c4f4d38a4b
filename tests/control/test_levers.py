"""What holds for every lever that is declared, and so for any that is added."""

from dataclasses import fields

import numpy as np
import pytest

import testbed
from testbed import Advice, Controller
from testbed.control.base import advice_at, checked_decision, levels_of
from testbed.control.lamp import Lamp
from testbed.control.ledger import Ledger
from testbed.control.levers import GLASSES, LAMP, LEVERS, Kind
from testbed.control.limits import Levers

every_lever = pytest.mark.parametrize("lever", LEVERS, ids=lambda lever: lever.name)
HOURS = {key: 2 for key in Levers.model_fields if key.endswith("_h_per_day")}
GENEROUS = Lamp(
    liveable={"lamp_h_per_day": 2, "glasses_h_per_day": 2},
    levers=HOURS | {"move_sleep_h": 2, "melatonin_mg": 3},
)


def asking_for(lever):
    return Advice(**{lever.field: 1e6 if lever.unit else True})


def test_levers_are_the_fields_of_advice_in_their_order():
    assert [lever.field for lever in LEVERS] == [each.name for each in fields(Advice)]
    for advice in (Advice(), Advice(7.0, True, False, True, False, 0.5), Advice(sleep=True)):
        assert advice_at(levels_of(advice)) == advice


@every_lever
@pytest.mark.parametrize("value", [-1, np.nan, "yes", [1, 1]])
def test_a_value_that_is_no_level_is_refused(lever, value):
    class Wrong(Controller):
        def decide(self, now):
            return Advice(**{lever.field: value})

    now = testbed.Moment(3.0, 0.5, 0, 0, 21, None, Lamp(), None)
    with pytest.raises(testbed.InputError, match=r"Wrong\.decide returned"):
        checked_decision(Wrong(), now)


@every_lever
def test_a_lever_is_given_up_to_its_limits_and_only_if_offered(live, lever):
    agenda = live(days=2, life={"roster": "-"})[0].routine.agenda

    def afternoon(lamp):
        ledger = Ledger(lamp, agenda, 2880)
        ledger.enter(780, 1140, asking_for(lever))
        return ledger.records[lever.field][780:1140].astype(float)

    minutes = 1 if lever.kind is Kind.DOSE else 120
    level = {"lux": 5000, "mg": 3, "": 1}[lever.unit]
    assert afternoon(GENEROUS).tolist() == [level] * minutes + [0] * (360 - minutes)
    assert afternoon(Lamp()).any() == (lever in (LAMP, GLASSES))
