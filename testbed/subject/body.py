"""A subject's clock, sleep and movement, advanced in blocks of minutes."""

from typing import Any

import numpy as np

from testbed.clocks.elementary import exp
from testbed.clocks.equations import Equations
from testbed.clocks.integrate import integrate_one
from testbed.clocks.names import clock_named
from testbed.clocks.phase import framed, phases_and_amplitudes
from testbed.core.effect import NO_EFFECT, Effect
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats
from testbed.core.spectrum import TUBE_RATIO
from testbed.sleep.base import Conditions
from testbed.sleep.names import SLEEP_CATALOGUE, checked_equations
from testbed.sleep.two_process import wake_drive
from testbed.subject.noise import AROUSAL, DAYLIGHT, REPLAYED, UNEVENNESS, VIGOUR
from testbed.subject.pill import pace_under, swallow
from testbed.subject.plans.bedtimes import Intent
from testbed.subject.plans.routine import START_MIN, Routine
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import Population
from testbed.subject.sleep import advise_sleep, get_up, step_sleep
from testbed.subject.surroundings import Scene, Surroundings, surroundings

# One record a minute. The clock's values are those at the minute's start. `phase_h` counts from
# the person's own DLMO, and `cycle_h` from where the clock model puts it. `clock_lux` is the light
# at the eye, weighted by its spectrum.
TRUTH = np.dtype(
    [
        *((name, float) for name in ("phase_h", "cycle_h", "amplitude", "x")),
        *((name, float) for name in ("sleepiness", "movement")),
        *((name, float) for name in ("ambient_lux", "lamp_lux", "eye_lux", "clock_lux", "pill_mg")),
        ("caffeine_mg", float),  # swallowed in this minute
        *((name, bool) for name in ("asleep", "in_bed", "glasses", "supervised")),
    ],
    align=True,
)
_LIGHTS = ("lux", "glasses", "glasses_outdoors")
_SET = ("sleep", *_LIGHTS, *(f"{name}_weight" for name in _LIGHTS))
# What events set. It holds until the next event.
_SITUATION = np.dtype(
    [
        *((name, float) for name in ("lamp_lux", "transmission", "lamp_weight", "glasses_weight")),
        *((name, float) for name in ("home_share", "advised_sleep")),  # the last is 1, 0 or NaN
        *((name, np.int64) for name in ("scene", "intent", "bed_min", "rise_min")),
        ("patience_min", np.int64),
        ("poured_mg", float),  # caffeine that waits for the person to be up
        *((f"set_{name}", float) for name in _SET),  # by a protocol; NaN where nothing is
    ]
)
_SURROUNDINGS = np.dtype([(name, float) for name in Surroundings._fields])
_STATE = np.dtype(
    [
        ("lay_down_min", np.int64),
        *((name, bool) for name in ("asleep", "in_episode", "in_bed")),
    ],
    align=True,
)
# A change in life that has yet to be lived through: its minute, and a scene or an intent.
_CHANGE_SIZE, _SAME = 6, -1
_NO_CHANGES = np.empty(0, np.int64)
_AHEAD_MIN, _PILL_SLOT_MIN = 96, 6  # a day is a whole number of slots
_STIRRING, _STIRRING_SIGMA = 0.014, 2.2  # the median and spread of movement in sleep; assumed
_MOST_MOVEMENT = 16.0  # a wrist can only move so much


class Body:
    def __init__(self, person: Population, life: Life, routine: Routine, noise: Floats) -> None:
        clock = clock_named(person.clock)
        cycle = clock.cycle
        self.minute = START_MIN
        self._changes: list[int] = []
        self.truth = np.zeros(routine.end_min - START_MIN, TRUTH)
        situation, state = np.zeros(1, _SITUATION), np.zeros(1, _STATE)
        self._situation, self._state = situation[0], state[0]
        by_scene = surroundings(life)
        scenes = np.array([tuple(by_scene[scene]) for scene in sorted(Scene)], _SURROUNDINGS)
        self._scenes, self._usual_scenes = scenes, scenes.copy()
        self._dosed = clock.clock.dosed
        self._scene = Scene.HOME.value
        self.follow(NO_EFFECT)
        for name in _SET:
            situation[f"set_{name}"] = np.nan
        # A rough start, which the lead-in forgets.
        self._clock = cycle.state_at(2.3 - routine.agenda.usual_bedtime_h).copy()
        sleep_model = SLEEP_CATALOGUE.load(person.sleep)
        parameters = clock.parameters(person.tau_h, person.light_sensitivity)
        self._arguments = (
            *(clock.equations, parameters, cycle.frame, cycle.table, self._clock),
            *(checked_equations(sleep_model), np.array(sleep_model.start, float)),
            *(
                person.dlmo_offset_h,
                person.wake_threshold,
                person.daytime_waking,
                person.sleepiness_from_age,
                person.restlessness,
                self._dosed is None,
            ),
            *(noise, scenes, situation, state, self.truth),
        )

    @property
    def is_asleep(self) -> bool:
        return bool(self._state["in_episode"])

    def enter(self, minute: int, scene: Scene) -> None:
        """This and `intend` wait for the next `advance_to`, which then takes many in one call."""
        self._scene = int(scene)
        self._changes += (minute, self._scene, _SAME, 0, 0, 0)
        if self._advised != NO_EFFECT:
            self.advance_to(minute)
            self.follow(self._advised)

    def intend(
        self,
        minute: int,
        intent: Intent,
        bed_min: int = 0,
        rise_min: int = 0,
        patience_min: int = 0,
    ) -> None:
        self._changes += (minute, _SAME, int(intent), bed_min, rise_min, patience_min)

    def follow(self, effect: Effect) -> None:
        """Follow advice, as far as the place allows. It holds until the next, but for its pill."""
        self._advised = effect
        situation = self._situation
        situation["lamp_lux"] = 0.0 if effect.outdoors else effect.lamp_lux
        situation["lamp_weight"] = effect.lamp_weight
        situation["transmission"] = effect.transmission
        situation["glasses_weight"] = effect.tint_weight
        at_home = self._scene == Scene.HOME
        situation["scene"] = Scene.OUTDOORS.value if effect.outdoors and at_home else self._scene
        situation["home_share"] = effect.home_share if at_home and not effect.outdoors else 1.0
        is_free = at_home or self._scene == Scene.OUTDOORS
        advise_sleep(self._state, situation, self.minute, effect.sleep if is_free else None)

    def impose(self, imposed: Any) -> None:
        """One minute of a timetable, which holds until the next."""
        situation = self._situation
        if situation["set_sleep"] == 1 and imposed["sleep"] != 1:  # it was that night's sleep
            get_up(self._state)
            situation["intent"] = Intent.NONE.value
        for name in _SET:
            situation[f"set_{name}"] = imposed[name]
        for scene, key in ((Scene.HOME, "home_lux"), (Scene.WORK, "work_lux")):
            for name, value in (("lux", imposed[key]), ("weight", imposed[f"{key}_weight"])):
                usual = self._usual_scenes[f"electric_{name}"][scene]
                self._scenes[f"electric_{name}"][scene] = usual if np.isnan(value) else value

    def swallow(self, melatonin_mg: float) -> None:
        swallow(self.truth["pill_mg"][self.minute - START_MIN :], melatonin_mg)
        if self._dosed:  # Such a clock has its own response.
            self._clock[:] = self._dosed(self._clock.copy(), melatonin_mg)

    def take_caffeine(self, caffeine_mg: float) -> None:
        self.truth["caffeine_mg"][self.minute - START_MIN] += caffeine_mg

    def pour(self, caffeine_mg: float) -> None:
        """A habitual drink, which is taken as soon as the person is up."""
        self._situation["poured_mg"] = caffeine_mg

    def advance_to(self, minute: int) -> None:
        """Live on to this minute, or to the last change if that is later.

        Call it before anything that reads or sets the present situation.
        """
        changes = _NO_CHANGES
        if self._changes:
            minute = max(minute, self.minute, self._changes[-_CHANGE_SIZE])
            changes, self._changes = np.array(self._changes, np.int64), []
        elif minute <= self.minute:
            return
        _live(self.minute, minute, changes, *self._arguments)
        self.minute = minute

    def between(self, start_min: int, stop_min: int) -> np.ndarray:
        self.advance_to(stop_min)
        return self.truth[start_min - START_MIN : stop_min - START_MIN]


@kernel
def _live(
    start_min: int,
    stop_min: int,
    changes: np.ndarray,
    equations: Equations,
    parameters: Floats,
    frame: Floats,
    phase_table: Floats,
    clock: Floats,
    sleep_model: Equations,
    sleep_state: Floats,
    dlmo_offset_h: float,
    wake_threshold: float,
    daytime_waking: float,
    sleepiness_from_age: float,
    restlessness: float,
    paced_by_pills: bool,
    noise: Floats,
    scenes: Any,
    situations: Any,
    states: Any,
    truth: Any,
) -> None:
    """Sleep seldom begins or ends, so the clock runs ahead as if it will not.

    That is a third faster than doing all things minute by minute. What ran past a change is redone.
    """
    situation, state = situations[0], states[0]
    path = np.empty((_AHEAD_MIN + 1, len(clock)))
    drives = np.empty(_AHEAD_MIN)
    lux, asleep = np.empty(_AHEAD_MIN), np.empty(_AHEAD_MIN, np.bool_)
    t, stop, decided = start_min - START_MIN, stop_min - START_MIN, -1
    while True:
        while len(changes) and changes[0] - START_MIN <= t:
            _change(situation, changes)
            changes = changes[_CHANGE_SIZE:]
        if t >= stop:
            return
        count = min(_AHEAD_MIN, (changes[0] - START_MIN if len(changes) else stop) - t)
        scene, assumed = scenes[situation.scene], (state.in_bed, state.in_episode)
        # A pill's pace holds for fixed slots, so that it does not matter when the body is read.
        step_min, slot = 1.0, t - t % _PILL_SLOT_MIN
        pill_mg = truth[slot + _PILL_SLOT_MIN // 2].pill_mg
        if paced_by_pills and pill_mg + truth[t].pill_mg > 0:
            count = min(count, slot + _PILL_SLOT_MIN - t)
            step_min = pace_under(pill_mg, truth[slot - 1].phase_h)
        for k in range(count):
            lux[k] = _see(truth[t + k], scene, situation, state.in_bed, noise, t + k)
        for i in range(len(clock)):
            path[0, i] = clock[i]
        asleep[:] = state.in_episode  # the clock takes no notice of brief wakings
        integrate_one(equations, parameters, path[0], lux[:count], asleep, step_min, path[1:])
        x, xc = framed(equations, frame, path[:count])
        cycle_h, amplitude = phases_and_amplitudes(phase_table, x, xc)
        for k in range(count):  # apart from the rest, so that it runs in vector lanes
            drives[k] = wake_drive(cycle_h[k], amplitude[k])

        k = 0
        while k < count:
            now = truth[t]
            now.x, now.cycle_h, now.amplitude = x[k], cycle_h[k], amplitude[k]
            own_h = cycle_h[k] - dlmo_offset_h + (24 if cycle_h[k] < dlmo_offset_h else 0)
            now.phase_h = own_h - 24 if own_h >= 24 else own_h
            drive = drives[k]
            arousal = noise[AROUSAL, t]
            vigour = noise[VIGOUR, t]
            if t > decided:
                decided = t
                if situation.poured_mg and not state.in_bed:
                    now.caffeine_mg += situation.poured_mg
                    situation.poured_mg = 0.0
                now.asleep = state.asleep
                now.sleepiness = sleep_model.sleepiness(sleep_state, conditions(now, drive))
                now.sleepiness += sleepiness_from_age
                minute = t + START_MIN
                threshold = wake_threshold + daytime_waking * max(drive, 0.0)
                step_sleep(state, situation, minute, now.sleepiness, drive, arousal, threshold)
                now.asleep = state.asleep
                sleep_model.step(sleep_state, conditions(now, drive))
                if (state.in_bed, state.in_episode) != assumed:
                    break
            now.in_bed = state.in_bed
            now.supervised = not scene.unevenness
            now.movement = _movement(
                now, state, scene, situation, drive, restlessness, vigour, arousal
            )
            k, t = k + 1, t + 1
        for i in range(len(clock)):
            clock[i] = path[k, i]


@inlined
def conditions(now: Any, drive: float) -> Conditions:
    """What models of sleep and alertness are told of a minute's record."""
    melanopic_edi_lux = 0.0 if now.asleep else TUBE_RATIO * now.clock_lux
    return Conditions(
        now.asleep, now.cycle_h, now.amplitude, melanopic_edi_lux, now.caffeine_mg, drive
    )


@inlined
def _change(situation: Any, change: np.ndarray) -> None:
    if change[1] != _SAME:
        situation.scene = change[1]
    else:
        situation.intent, situation.bed_min, situation.rise_min = change[2], change[3], change[4]
        situation.patience_min = change[5]


@inlined
def _see(now: Any, scene: Any, situation: Any, in_bed: bool, noise: Floats, t: int) -> float:
    """Record this minute's light, and return what it is worth to the clock."""
    advised = scene.advised != 0 and not in_bed
    transmission = situation.transmission if advised else 1.0
    tint = situation.glasses_weight if transmission < 1 else 1.0
    if advised and not np.isnan(situation.set_glasses):
        transmission *= situation.set_glasses
        tint *= situation.set_glasses_weight
    elif advised and scene.outdoors and not np.isnan(situation.set_glasses_outdoors):
        transmission *= situation.set_glasses_outdoors
        tint *= situation.set_glasses_outdoors_weight
    now.lamp_lux = situation.lamp_lux * transmission * advised
    now.glasses = transmission < 1 or tint != 1
    screen_lux = 0.0
    if situation.set_sleep == 1:
        lux = worth = 0.0
    elif advised and not np.isnan(situation.set_lux):
        lux, worth = situation.set_lux, situation.set_lux * situation.set_lux_weight
    elif not np.isnan(noise[REPLAYED, t]):
        lux, worth = noise[REPLAYED, t], noise[REPLAYED, t] * scene.replay_weight
    elif in_bed:
        lux = scene.bed_daylight_share * noise[DAYLIGHT, t]
        worth = lux * scene.daylight_weight
    else:
        uneven = noise[UNEVENNESS, t] if scene.unevenness else 1.0
        daylight = scene.daylight_share * noise[DAYLIGHT, t]
        screen_lux = scene.screen_lux if situation.intent == Intent.SLEEP else 0.0
        lux = (scene.electric_lux + daylight) * uneven
        worth = scene.electric_lux * scene.electric_weight + daylight * scene.daylight_weight
        worth = worth * uneven + screen_lux * scene.screen_weight
        share = situation.home_share
        lux, screen_lux, worth = share * lux, share * screen_lux, share * worth
    now.ambient_lux, now.eye_lux = lux, (lux + screen_lux) * transmission + now.lamp_lux
    now.clock_lux = (worth * transmission + now.lamp_lux * situation.lamp_weight) * tint
    return now.clock_lux


@inlined
def _movement(
    now: Any,
    state: Any,
    scene: Any,
    situation: Any,
    drive: float,
    restlessness: float,
    vigour: float,
    arousal: float,
) -> float:
    if now.in_bed:
        movement = 0.0 if now.asleep else 0.2 * vigour
        if state.in_episode:
            movement += restlessness * _STIRRING * exp(_STIRRING_SIGMA * arousal)
    else:
        # Behaviour first, and the clock only faintly.
        level = scene.movement * (0.6 if situation.intent == Intent.SLEEP else 1.0)
        movement = level * (1 + 0.1 * drive) * vigour
    return movement / (1 + movement / _MOST_MOVEMENT)
