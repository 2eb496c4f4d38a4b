"""Going to bed, falling asleep and waking, under intention.

Left alone, sleep starts and ends at two levels of the sleep model's sleepiness. People do not live
like that: they go to bed by intention and get up by alarm. In bed, a person's arousal is a standard
normal noise, which also makes them stir. They fall asleep when it dips below one level, and wake
for some minutes when it passes another. Both levels rise with

    propensity = sleepiness − 0.1 × the clock's drive for waking,

so sleep comes later and is more broken at the wrong phase. The sleep ends for good once sleepiness
has fallen to the person's threshold. This scheme and its constants are our assumptions.
"""

from math import isnan, nan
from typing import Any

from testbed.core.kernels import inlined
from testbed.sleep.base import SPONTANEOUS_ONSET, SPONTANEOUS_WAKING
from testbed.subject.plans.bedtimes import Intent

# The sleepiness that sends a person to bed falls as the intended bedtime nears and passes.
_AT_BEDTIME = 0.70
_PER_MINUTE_LATE = 0.12 / 60
_LEAST_LATENCY_MIN = 4
_ONSET_ABOVE_WAKING = 0.1  # so that a sleep that has ended does not start again at once
_WORTH_STAYING_MIN = 60  # after a nap that ends this near bedtime, people stay in bed

_WRONG_PHASE = 0.1
# Each level of arousal at a propensity of 0, in SDs, and its rise with each unit of propensity.
_FALLS_ASLEEP_BELOW = -2.3
_WAKES_ABOVE = 1.55
_SLEEPS_AGAIN_BELOW = -0.9
_PER_PROPENSITY = 1.4


def get_up(state: Any) -> None:
    state["in_bed"] = state["in_episode"] = state["asleep"] = False


def advise_sleep(state: Any, situation: Any, minute: int, sleep: bool | None) -> None:
    """From this minute on, advice takes the place of the person's own intention, or ceases to."""
    was_sent = situation["advised_sleep"] == 1
    situation["advised_sleep"] = nan if sleep is None else sleep
    if sleep or not state["in_bed"] or not (was_sent or sleep is False):
        return
    if 2 * minute >= situation["bed_min"] + situation["rise_min"]:
        if sleep is False or not state["in_episode"]:
            situation["intent"] = Intent.NONE.value  # that was the night
    elif minute < situation["bed_min"] - _WORTH_STAYING_MIN:
        get_up(state)


@inlined
def step_sleep(
    state: Any,
    situation: Any,
    minute: int,
    sleepiness: float,
    drive: float,
    arousal: float,
    wake_threshold: float,
) -> None:
    """Decide this minute's `in_bed`, `asleep` and `in_episode`, which includes brief wakings."""
    intent = situation.intent
    rise_min = situation.rise_min
    told = situation.advised_sleep if isnan(situation.set_sleep) else situation.set_sleep
    if not isnan(told):
        intent = Intent.SCHEDULED.value if told else Intent.NONE.value
        rise_min = minute + 1
    excess = arousal - _PER_PROPENSITY * (sleepiness - _WRONG_PHASE * drive)

    if intent == Intent.NONE:
        state.in_bed = state.in_episode = state.asleep = False
    elif intent == Intent.FREE:
        threshold = SPONTANEOUS_WAKING if state.in_episode else SPONTANEOUS_ONSET
        state.in_bed = state.in_episode = state.asleep = sleepiness > threshold
    elif state.in_episode:
        may_wake = minute >= rise_min and sleepiness <= SPONTANEOUS_WAKING
        if sleepiness > wake_threshold and not may_wake:
            state.asleep = excess < (_WAKES_ABOVE if state.asleep else _SLEEPS_AGAIN_BELOW)
        else:
            state.in_episode = state.asleep = False
            if intent != Intent.SCHEDULED:
                state.in_bed = False
                situation.intent = Intent.NONE.value
    elif state.in_bed:
        can_sleep = sleepiness > wake_threshold + _ONSET_ABOVE_WAKING
        has_settled = minute - state.lay_down_min >= _LEAST_LATENCY_MIN
        state.in_episode = state.asleep = can_sleep and has_settled and excess < _FALLS_ASLEEP_BELOW
    else:
        late_min = minute - situation.bed_min
        is_sleepy = sleepiness >= _AT_BEDTIME - _PER_MINUTE_LATE * late_min
        if is_sleepy or late_min >= situation.patience_min or intent != Intent.SLEEP:
            state.in_bed = True
            state.lay_down_min = minute
