"""The search for a plan. The result is a local optimum.

Changing single steps sticks once a ration is spent, since it cannot move a spell. So this lays out
a day's spells afresh, best first by the costate, and keeps them if the true cost falls. Sleep and
pills are tried in a few places each. A lamp without a ration is only the case where all spells fit.
"""

import numpy as np

from testbed.clocks.equations import Equations
from testbed.control.limits import PILLS_APART_H
from testbed.control.steering.cost import better, gains, pill_advance_h
from testbed.control.steering.horizon import BED, DAY, NOTHING, STEP_H, Draft, Horizon
from testbed.control.steering.sleeps import MOVES, moved
from testbed.control.steering.spells import lay_out
from testbed.core.kernels import kernel

PILLS_APART = round(PILLS_APART_H / STEP_H)
# How much the present plan is favoured on each try, as a share of the largest gain on offer.
_RELUCTANCES = (0.0, 0.3, 0.7)  # assumed


def improve(
    equations: Equations,
    horizon: Horizon,
    draft: Draft,
    sleeps: np.ndarray,
    rounds: int,
    offset: int,
) -> Draft:
    """Everything, in all the days ahead. `sleeps` are moved in place."""
    steps = len(draft.choices)
    # First all days at once: a ration holds over any 24 h, so no spell can pass those around it.
    choices = lay_out(horizon, draft.choices, gains(equations, horizon, draft), DAY, steps)
    draft = better(equations, horizon, draft, choices, draft.pills)
    for turn in range(rounds):
        before = draft.cost
        draft = move_spells(equations, horizon, draft, offset + turn * DAY // 2, steps)
        if len(sleeps):
            draft = _move_sleeps(equations, horizon, draft, sleeps)
        if horizon.timetable.may_take_pill.any():
            draft = _move_pills(equations, horizon, draft)
        if turn and draft.cost == before:
            break
    return draft


@kernel
def move_spells(
    equations: Equations, horizon: Horizon, draft: Draft, offset: int, until: int
) -> Draft:
    """Each day in turn that begins before `until`. Days are cut `offset` steps from now.

    The gains hold only near the present plan, so each try keeps more of that.
    """
    gain = gains(equations, horizon, draft)
    present = draft.choices
    seen = gain.copy()
    waking_choices = range(NOTHING, gain.shape[1])
    for cut in range(offset % DAY, until, DAY):
        start = max(cut, DAY)
        stop = min(cut + DAY, len(present))
        on_offer = 0.0
        for t in range(start, stop):
            if present[t] != BED:
                on_offer = max(on_offer, max(gain[t, NOTHING:]) - gain[t, present[t]])
        for reluctance in _RELUCTANCES:
            for t in range(start, stop):
                for choice in waking_choices:
                    favour = (choice == present[t]) - (present[t] == NOTHING)
                    seen[t, choice] = gain[t, choice] + reluctance * on_offer * favour
            choices = lay_out(horizon, draft.choices, seen, start, stop)
            draft = better(equations, horizon, draft, choices, draft.pills)
            if (choices == draft.choices).all():  # it was kept, or there is nothing to change
                break
    return draft


@kernel
def _move_sleeps(equations: Equations, horizon: Horizon, draft: Draft, sleeps: np.ndarray) -> Draft:
    """Each sleep makes the first move that helps, if any."""
    for sleep in sleeps:
        before = draft.cost
        for later_bed, later_rise in MOVES:
            bed, rise = moved(horizon, sleep, later_bed, later_rise)
            choices = draft.choices.copy()
            choices[max(sleep.bed, DAY) : sleep.rise] = NOTHING
            in_bed = choices[max(bed, DAY) : rise]
            if BED in in_bed:  # it would run into another
                continue
            in_bed[:] = BED
            draft = better(equations, horizon, draft, choices, draft.pills & (choices != BED))
            if draft.cost < before:
                sleep.bed = bed
                sleep.rise = rise
                break
    return draft


@kernel
def _move_pills(equations: Equations, horizon: Horizon, draft: Draft) -> Draft:
    """Each day is tried without one, with one where it advances most, and where it delays most."""
    possible = horizon.timetable.may_take_pill & (draft.choices != BED)
    possible[: horizon.first_pill] = False
    advance_h = np.zeros(len(possible))
    for t in range(DAY, len(possible)):
        if possible[t]:
            for z in draft.z[t + 1]:
                advance_h[t] += pill_advance_h(horizon.landmarks, z)
    for start in range(DAY, len(possible), DAY):
        day = slice(start, start + DAY)
        for when in (-1, start + advance_h[day].argmax(), start + advance_h[day].argmin()):
            pills = draft.pills.copy()
            pills[day] = False
            if when >= 0 and possible[when]:
                pills[when - PILLS_APART + 1 : when + PILLS_APART] = False
                pills[when] = True
            draft = better(equations, horizon, draft, draft.choices, pills)
    return draft
