"""A plan within an arm's `liveable` limits, with all of its `levers`. Prices are our choices."""

from math import ceil, floor, inf

import numpy as np

from testbed.clocks.model import CompiledClock
from testbed.control.base import NO_ADVICE, Advice, Moment
from testbed.control.forecast import outdoor_lux
from testbed.control.lamp import Usable
from testbed.control.limits import PILLS_APART_H, Whereabouts
from testbed.control.steering.ahead import Ahead
from testbed.control.steering.horizon import (
    CLOSE_ENOUGH_H,
    STEP_H,
    Course,
    Problem,
    Wellbeing,
    awake_h_since,
)
from testbed.control.steering.plans import PERIOD_H, Options, Steering
from testbed.control.steering.search import Search
from testbed.control.steering.spells import (
    BED,
    BRIGHT,
    DAY,
    DIM,
    GLASSES,
    LOW,
    NOTHING,
    OUTDOORS,
    Rules,
    lay_out,
)
from testbed.core.agenda import during
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats
from testbed.core.spectrum import weight

# Against an hour at 5,000 lux: an hour of each, one more spell, and one pill.
_OUTDOORS_PRICE, _DIM_PRICE, _MOVED_SLEEP_PRICE, _SPELL_PRICE, _PILL_PRICE = (
    0.6,
    0.15,
    0.3,
    0.4,
    0.5,
)
# For each objective, the weights of misalignment, of sleepiness at work and of lost sleep.
_WEIGHTS = {"target": (4.0, 0.0, 1.0), "sleepiness": (0.0, 20.0, 10.0)}
_NOTICE = 4  # steps before the planned bedtime, from which people are told to stay up
_LONGEST_NAP = 4
_THOROUGH_EVERY = DAY // 2
# Advice is not always followed, and people answer to light less than the published clocks do.
_LIGHT_THAT_COUNTS = 0.5
# With little light to mend it, a rhythm that has been weakened stays so, and is hard to estimate.
_WEAK_AMPLITUDE = 1.0
# Drift is learned over about these days, up to so much a day. A jump is the estimator's own.
_DRIFT_DAYS, _MOST_DRIFT_H, _JUMP_H = 3.0, 0.8, 1.5


class RationedSteering(Steering):
    def __init__(
        self, clock: CompiledClock, horizon_days: float, light_price: float, objective: str
    ) -> None:
        super().__init__(clock, horizon_days, light_price)
        self._weights = _WEIGHTS[objective]
        self._pills, self._sleep = np.zeros(0, bool), np.zeros(0, np.int64)
        self._pill_mg, self._pill_step, self._doubt_h = 0.0, -DAY, 0.0
        # Both go by steps since the run began: what was advised, and where each sleep was moved to.
        self._given: dict[int, int] = {}
        self._moved: dict[int, tuple[int, int]] = {}
        self._drift_h = 0.0  # a day
        self._past = np.empty(0, np.int64)  # the choices of the day before the plan
        self._weeks = Ahead(spare_days=14)

    def advice(self, now: Moment) -> Advice:
        step = floor(now.time_h / STEP_H)
        stop = max(floor((now.time_h + now.interval_h) / STEP_H), step + 1)
        t = min(step - self._first, self._steps - 1)
        choice, sleep = int(self._choices[t]), int(self._sleep[t])
        self._given |= dict.fromkeys(range(step, stop), choice)
        takes_pill = step > self._pill_step and any(self._pills[t : t + stop - step].tolist())
        self._pill_step = step if takes_pill else self._pill_step
        if choice in (NOTHING, BED) and not (sleep or takes_pill):
            return NO_ADVICE
        return Advice(
            lux=float(self._lux[choice]),
            glasses=choice == GLASSES,
            outdoors=choice == OUTDOORS,
            dim=choice == DIM,
            sleep=sleep > 0 if sleep else None,
            melatonin_mg=self._pill_mg if takes_pill else 0.0,
        )

    def plan(self, now: Moment, phase_h: float, doubt_h: float, usual_dlmo_h: float) -> None:
        self._doubt_h = doubt_h
        self._learn_drift(now.time_h, phase_h)
        zero = floor(now.time_h / STEP_H) - DAY
        usual = (BED * self._usable(now, zero, DAY + self._steps)[0][:DAY]).tolist()
        self._past = np.array([*map(self._given.get, range(zero, zero + DAY), usual)])
        super().plan(now, phase_h, doubt_h, usual_dlmo_h)

    def _learn_drift(self, time_h: float, phase_h: float) -> None:
        """A clock that keeps ending up later than planned is given a longer period.

        Whatever the cause, it would otherwise be held off target for good.
        """
        was_followed = time_h / STEP_H - self._first <= DAY + 1  # or it has rested since
        late_h = wrap_h(self.expected(time_h)[0] - phase_h)
        if was_followed and abs(late_h) < _JUMP_H:
            drift_h = self._drift_h + late_h / _DRIFT_DAYS
            self._drift_h = min(max(drift_h, -_MOST_DRIFT_H), _MOST_DRIFT_H)
            self._parameters = self._clock.parameters(PERIOD_H + self._drift_h)

    def _search(self, now: Moment, problem: Problem, pushes: list[Floats]) -> Course:
        first = floor(now.time_h / STEP_H)
        zero, passed = first - DAY, first - self._first
        planned, usable = self._usable(now, zero, DAY + self._steps)
        bare = np.where(planned, BED, NOTHING)
        bare[:DAY] = self._past
        usual = self._usual_sleeps(usable, planned)
        sleeps = usual.copy()
        for i, (bed, rise) in enumerate(usual.tolist()):
            to_bed, to_rise = self._moved.get(zero + rise, (zero + bed, zero + rise))
            sleeps[i] = to_bed - zero, to_rise - zero
            bare[max(bed, DAY) : max(rise, DAY)] = NOTHING
        for bed, rise in np.maximum(sleeps, DAY).tolist():
            bare[bed:rise] = BED
        rules = self._rules(now, usable, planned, usual, sleeps)

        kept, (pills, no_pills) = bare.copy(), np.zeros((2, self._steps), bool)

        def start(plan: np.ndarray, pills: np.ndarray = no_pills) -> Search:
            return Search(self._clock.equations, problem, rules, plan, pills, sleeps)

        old = self._choices[passed:]
        kept[DAY : DAY + len(old)], pills[: len(old)] = old, self._pills[passed:]
        searches = [start(kept, pills & rules.may_take_pill)]
        if is_new := not len(old) or searches[0].draft.cost == inf:
            searches = [start(bare)]
        if (
            searches[0].draft.cost == inf and self._moved
        ):  # as when decisions come less often than steps
            self._moved = {}
            return self._search(now, problem, pushes)
        for push in pushes:
            gain = push[:, None] * [0, -1, 0, 3, 2, -0.5, 0] * (1 + 5 * rules.spell_price) - 0.01
            gain[problem.price == inf] = -inf
            searches.append(start(lay_out(problem, rules, bare, gain, DAY, len(bare))))
        # The days are cut at another hour each time, so that no spell stays pinned to a cut.
        rounds, offset = 4 if is_new or pushes else 1, 7 * first
        if rounds > 1 or first // _THOROUGH_EVERY > self._first // _THOROUGH_EVERY:
            found = [each.improve(rounds, offset) for each in searches if each.draft.cost < inf]
        else:
            found = [searches[0].touch_up(offset)]
        best = min(found, key=lambda each: each.draft.cost)

        self._pills, self._pill_mg = best.draft.course.pills, now.lamp.levers.melatonin_mg
        self._moved = {
            zero + rise: (zero + to[0], zero + to[1])
            for (_, rise), to in zip(usual.tolist(), best.sleeps.tolist(), strict=True)
        }
        self._sleep = _sleep_advice(usual, best.sleeps, len(planned))[DAY:]
        return best.draft.course

    def _usable(self, now: Moment, first: int, count: int) -> tuple[np.ndarray, Usable]:
        """Whether sleep is planned in each of these steps, and what can be advised."""

        def tables(time_h: Floats) -> tuple[np.ndarray, ...]:
            return during(now.agenda.sleeps_h, time_h), *now.lamp.usable(now.agenda, time_h)

        planned, *usable = self._weeks.rows(first, count, tables, now.agenda, now.lamp)
        return planned, Usable(*usable)

    def _usual_sleeps(self, usable: Usable, planned: np.ndarray) -> np.ndarray:
        """The start and end of each sleep that may move, and of an empty nap before work."""
        if not usable.sleep.any():
            return np.empty((0, 2), np.int64)
        # Those at the edges of the plan are cut, so their length is unknown.
        edges = ((planned[1:] != planned[:-1]).nonzero()[0] + 1).tolist()[int(planned[0]) :]
        sleeps = list(zip(edges[::2], edges[1::2], strict=False))
        if self._weights[1]:
            free = usable.sleep
            for t in (np.flatnonzero(free[:-1] & ~free[1:]) + 1).tolist():
                if t > 3 * _LONGEST_NAP and not planned[t - 3 * _LONGEST_NAP : t + 1].any():
                    sleeps.append((t, t))
        return np.array(sorted(sleeps), np.int64).reshape(-1, 2)

    def _rules(
        self,
        now: Moment,
        usable: Usable,
        planned: np.ndarray,
        usual: np.ndarray,
        sleeps: np.ndarray,
    ) -> Rules:
        liveable, levers = now.lamp.liveable, now.lamp.levers
        most_h = np.full(BED + 1, 24.0)
        most_h[[GLASSES, BRIGHT, OUTDOORS, DIM, BED]] = (
            *(liveable.glasses_h_per_day, liveable.lamp_h_per_day, levers.outdoors_h_per_day),
            *(levers.dim_h_per_day, levers.move_sleep_h),
        )
        most_steps = (most_h / STEP_H + 1e-9).astype(np.int64)
        free, move = usable.sleep | planned, int(most_steps[BED])
        least = ceil(levers.least_sleep_h / STEP_H)
        leeway = np.empty((len(usual), 6), np.int64)
        for i, ((bed, rise), (bed_now, rise_now)) in enumerate(
            zip(usual.tolist(), sleeps.tolist(), strict=True)
        ):
            first = bed - _run_of(free[:bed][::-1][:move])
            latest = rise + _run_of(free[rise:][:move])
            beds, rises = (max(first, DAY), bed + move), (max(rise - move, DAY + 1), latest)
            if min(bed_now, bed - _NOTICE) < DAY:
                beds = bed_now, bed_now
            if min(rise_now, rise) <= DAY or bed == rise:
                rises = rise_now, rise_now
            lengths = sorted((rise - bed, least)) if bed < rise else (0, _LONGEST_NAP)
            leeway[i] = *beds, *rises, *lengths
        apart = round(PILLS_APART_H / STEP_H)
        may_take_pill = usable.melatonin[DAY:].copy()
        may_take_pill[: max(self._pill_step + apart - floor(now.time_h / STEP_H), 0)] = False
        return Rules(
            most_steps=most_steps,
            most_spells=liveable.spells_per_day or DAY,
            shortest=ceil(liveable.shortest_spell_min / 60 / STEP_H),
            spell_price=self._light_price * _SPELL_PRICE,
            planned=planned,
            leeway=leeway,
            may_take_pill=may_take_pill,
            pills_apart=apart,
            pill_price=self._light_price * _PILL_PRICE,
        )

    def _options(self, now: Moment, time_h: Floats) -> Options:
        planned, usable = self._usable(now, floor(time_h[0] / STEP_H), len(time_h))
        agenda, lamp, levers = now.agenda, now.lamp, now.lamp.levers
        commuting, local_h = Whereabouts(agenda, time_h).at(["commute"]), agenda.local_h(time_h)
        ambient = self.forecast.lux_with_commutes(agenda, time_h)
        passed = np.where(commuting, lamp.transmission(True), lamp.transmission(False))
        passed, outside = passed * lamp.glasses_melanopic_ratio, outdoor_lux(local_h)
        lamp_lux = self._lamp_lux(now, lamp.liveable.lamp_h_per_day)
        self._lux = np.array([*lamp_lux, 0, 0, 0])
        low, bright = lamp_lux[LOW:] * weight(lamp.lamp_melanopic_ratio)
        eye_lux = np.array(
            [
                *(ambient, ambient * passed, ambient + low, ambient + bright),
                *(outside, ambient * levers.dim_share, 0 * ambient),
            ]
        ).T.copy()

        each = np.array([*self._prices(lamp_lux), _OUTDOORS_PRICE, _DIM_PRICE, 0])
        in_each_step = np.ones((len(time_h), 1))
        price = in_each_step * (self._light_price * STEP_H * each)
        _, sleepiness, lost_sleep = self._weights
        # An hour less in bed is an hour of sleep lost, and an hour more may win one.
        moved, lost = self._light_price * STEP_H * _MOVED_SLEEP_PRICE, STEP_H * lost_sleep / 2
        price[planned, :BED] += moved + lost
        price[~planned, BED] += moved - lost
        price[~usable.glasses, GLASSES] = price[~usable.lamp, LOW:OUTDOORS] = inf
        price[~usable.outdoors | (outside <= ambient), OUTDOORS] = price[~usable.dim, DIM] = inf
        return Options(
            asleep=in_each_step * (np.arange(BED + 1) == BED),
            activation=self._activations(eye_lux * _LIGHT_THAT_COUNTS),
            price=price,
            sleepiness=sleepiness * during(agenda.shifts_h, time_h),
        )

    def _wellbeing(self, now: Moment, sleepiness: Floats) -> Wellbeing:
        alignment, _, lost_sleep = self._weights
        return Wellbeing(
            alignment=alignment,
            sleepiness=sleepiness,
            lost_sleep=lost_sleep if now.lamp.levers.move_sleep_h or not alignment else 0.0,
            awake_h=awake_h_since(self._past == BED, 8.0),
            marks=self._marks,
            weak_amplitude=_WEAK_AMPLITUDE,
            # Or the cost would be flat between the two clocks, and nothing would centre them.
            close_enough_h=CLOSE_ENOUGH_H + self._doubt_h / 2,
        )


def _run_of(flags: np.ndarray) -> int:
    """How many are true before the first that is not."""
    return [*flags.tolist(), False].index(False)


def _sleep_advice(usual: np.ndarray, sleeps: np.ndarray, steps: int) -> np.ndarray:
    """1 for bed and −1 for up. A sleep that is where it was planned is left to the person."""
    advice = np.zeros(steps, np.int64)
    for (bed, rise), (new_bed, new_rise) in zip(usual.tolist(), sleeps.tolist(), strict=True):
        if (bed, rise) != (new_bed, new_rise):
            advice[max(bed - _NOTICE * (new_bed > bed), 0) : rise] = -1
            advice[max(new_bed, 0) : new_rise] = 1
    return advice
