"""A subject's life as SimPy processes. Each tells the body of its changes."""

from testbed.core.streams import Streams
from testbed.simulation.events import At, Order, Process, Timeline
from testbed.subject.body import Body
from testbed.subject.plans.bedtimes import Intent, Rest
from testbed.subject.plans.evenings import Evening, kept_awake
from testbed.subject.plans.habits import cups_min, lived_rests, outings
from testbed.subject.plans.itinerary import FOREVER_MIN
from testbed.subject.plans.routine import Routine, Spell
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import Population
from testbed.subject.surroundings import Scene


class DailyLife:
    def __init__(
        self,
        env: Timeline,
        body: Body,
        person: Population,
        life: Life,
        routine: Routine,
        evenings: list[Evening],
        streams: Streams,
    ) -> None:
        self._env, self._body = env, body
        self._inside = {Scene.HOME}
        travel_min = routine.commute_min
        visits = {
            Scene.COMMUTE: [(a - travel_min, b + travel_min) for a, b in routine.shifts],
            Scene.WORK: routine.shifts,
            Scene.OUTDOORS: outings(routine, life, streams),
            Scene.CABIN: routine.flights,
            Scene.SALIVA: [(minutes[0], minutes[-1]) for _, minutes in evenings],
        }
        if lab := life.laboratory:
            start_min = routine.stays[0].minute_of((lab.from_day or 1) - 1, lab.lights_on)
            visits[Scene.LABORATORY] = [(routine.laboratory_min, FOREVER_MIN)]
            visits[Scene.CONSTANT_ROUTINE] = [
                (start_min, start_min + round(60 * lab.constant_routine_h))
            ]
        for scene, spells in visits.items():
            env.start(self.visit(scene, spells))
        env.start(self._rest(kept_awake(lived_rests(routine, person, streams), evenings)))
        if person.caffeine_mg_per_day:
            env.start(self._drink(cups_min(routine), person.caffeine_mg_per_day / 2))

    def visit(self, scene: Scene, spells: list[Spell]) -> Process:
        for spell in spells:
            for minute in spell:
                yield At(self._env, minute, Order.LIFE)
                self._inside ^= {scene}
                self._body.enter(int(self._env.now), max(self._inside))

    def _drink(self, minutes: list[int], caffeine_mg: float) -> Process:
        for minute in minutes:
            yield At(self._env, minute, Order.LIFE)
            self._body.advance_to(int(self._env.now))
            self._body.pour(caffeine_mg)

    def _rest(self, rests: list[Rest]) -> Process:
        body = self._body
        for rest in rests:
            yield At(self._env, rest.earliest_min, Order.LIFE)
            body.intend(
                int(self._env.now), rest.intent, rest.bed_min, rest.rise_min, rest.patience_min
            )
            yield At(self._env, rest.alarm_min, Order.LIFE)
            body.intend(int(self._env.now), Intent.NONE)
