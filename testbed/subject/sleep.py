"""Going to bed, falling asleep and waking, under intention.

Left alone, sleep starts and ends at two levels of the sleep model's sleepiness. People do not live
like that: they go to bed by intention and get up by alarm, and sleepiness decides how soon sleep
comes and whether it ends early. Those thresholds are our assumptions.
"""

from math import isnan, nan
from typing import Any

from testbed.core.kernels import inlined
from testbed.sleep.base import SPONTANEOUS_ONSET, SPONTANEOUS_WAKING
from testbed.subject.plans.bedtimes import Intent

# The sleepiness that sends a person to bed falls as the intended bedtime nears and passes.
_AT_BEDTIME, _PER_MINUTE_LATE, _LATEST_MIN = 0.70, 0.12 / 60, 90
_ONSET_IN_BED, _ONSET_OF_NAP = 0.5, 0.3
_LATENCY_MIN = 10
_WORTH_STAYING_MIN = 60  # after a nap that ends this near bedtime, people stay in bed


def advise_sleep(state: Any, situation: Any, minute: int, sleep: bool | None) -> None:
    """From this minute on, advice takes the place of the person's own intention, or ceases to."""
    was_sent = situation["advised_sleep"] == 1
    situation["advised_sleep"] = nan if sleep is None else sleep
    if sleep or not state["in_bed"] or not (was_sent or sleep is False):
        return
    if 2 * minute >= situation["bed_min"] + situation["rise_min"]:
        if sleep is False or not state["asleep"]:
            situation["intent"] = Intent.NONE.value  # that was the night
    elif minute < situation["bed_min"] - _WORTH_STAYING_MIN:
        state["in_bed"] = state["asleep"] = False


@inlined
def step_sleep(
    state: Any, situation: Any, minute: int, sleepiness: float, wake_threshold: float
) -> None:
    """Decide this minute's `state.in_bed` and `state.asleep`."""
    intent, rise_min = situation.intent, situation.rise_min
    onset = _ONSET_IN_BED
    if not isnan(situation.set_sleep):
        intent = Intent.SCHEDULED.value if situation.set_sleep else Intent.NONE.value
        rise_min = minute + 1
    elif not isnan(situation.advised_sleep):
        if intent != Intent.SLEEP:
            onset = _ONSET_OF_NAP
        intent = Intent.SCHEDULED.value if situation.advised_sleep else Intent.NONE.value
        rise_min = minute + 1
    if intent == Intent.NONE:
        state.in_bed = state.asleep = False
    elif intent == Intent.FREE:
        threshold = SPONTANEOUS_WAKING if state.asleep else SPONTANEOUS_ONSET
        state.in_bed = state.asleep = sleepiness > threshold
    elif state.asleep:
        if sleepiness <= (wake_threshold if minute < rise_min else SPONTANEOUS_WAKING):
            state.asleep = False
            if intent != Intent.SCHEDULED:
                state.in_bed = False
                situation.intent = Intent.NONE.value
    elif state.in_bed:
        onset = _ONSET_OF_NAP if intent == Intent.NAP else onset
        state.asleep = minute - state.lay_down_min >= _LATENCY_MIN and sleepiness >= onset
    else:
        late_min = minute - situation.bed_min
        ready = late_min >= _LATEST_MIN or sleepiness >= _AT_BEDTIME - _PER_MINUTE_LATE * late_min
        if ready or intent != Intent.SLEEP:
            state.in_bed = True
            state.lay_down_min = minute
