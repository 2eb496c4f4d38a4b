"""No control: the arm to compare with."""

from testbed.control.base import NO_ADVICE, Advice, Controller, Moment


class NoControl(Controller):
    def decide(self, now: Moment) -> Advice:
        return NO_ADVICE
