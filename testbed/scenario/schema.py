"""The schema of a scenario file."""

from collections.abc import Sequence
from typing import Any, Self

from pydantic import field_validator, model_validator

from testbed.core.errors import Misfit, suggest
from testbed.core.settings import Count, Number, Settings, setting
from testbed.core.streams import Streams
from testbed.metrics.entrainment import ENTRAINED_WITHIN_H
from testbed.plugins.entries import ControllerEntry, EstimatorEntry, keys_as_types
from testbed.scenario.optimise import Optimise
from testbed.sensors.settings import WearableSettings
from testbed.subject.plans.evenings import check_evenings, plan_evenings
from testbed.subject.plans.itinerary import itinerary
from testbed.subject.plans.routine import plan_routine
from testbed.subject.plans.targets import check_target
from testbed.subject.plans.timetable import check_protocol, usual_times_h
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import LATER_NIGHT, Population
from testbed.subject.sections.protocol import ProtocolStep

FORMAT = 1
MOST_DAYS = 3660
_USUAL_WARM_UP_DAYS = 10


class Scenario(Settings):
    format: Count = setting(..., "The format number of the file, 1.")
    name: str = setting("scenario", "The title of the report.", max_length=200)
    description: str = setting("", "What the scenario is for.")
    days: Count = setting(28, "Length of the run.", ge=1, le=MOST_DAYS)
    seed: Count = setting(1, "Chooses the subjects and their noise.", ge=0)
    warm_up_days: Count | None = setting(
        None,
        "Days on which estimators are not scored. By default 10, or half of a short run.",
        ge=0,
    )
    tolerance_h: Number = setting(
        ENTRAINED_WITHIN_H,
        "A person has aligned once DLMO is this near its target on three days running.",
        gt=0,
        le=6,
    )
    population: Population = setting({}, "Who the subjects are.")
    life: Life = setting({}, "Where and how they live.")
    wearable: WearableSettings = setting({}, "What is measured.")
    estimators: dict[str, EstimatorEntry] = setting({"kalman": {}}, "All run in every arm.")
    controllers: dict[str, ControllerEntry] = setting(
        {"none": {}}, "Each is an arm, run on the same subjects.", min_length=1
    )
    sweep: dict[str, Any] = setting({}, "Dotted keys, each with a list or a distribution.")
    optimise: Optimise | None = setting(None, "What `testbed optimise` searches. A run ignores it.")

    @field_validator("format")
    @classmethod
    def _is_readable(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"This testbed reads format {FORMAT}, not {number}. Update it.")
        return number

    _key_is_type = field_validator("estimators", "controllers", mode="before")(keys_as_types)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        for key in self.estimators.keys() & {"true", "none", ""}:
            raise Misfit("The results use this name. Choose another.", "estimators", key)
        for key, entry in self.estimators.items():
            if entry.calibrate and not self.life.saliva:
                raise Misfit(
                    "No DLMO is measured in this scenario. Add evenings under life.saliva.",
                    *("estimators", key, "calibrate"),
                )
        for key, arm in self.controllers.items():
            if arm.estimator is not None and arm.estimator not in self.estimators:
                raise Misfit(
                    f"'{arm.estimator}' is not under estimators. Add it there. "
                    + (suggest(arm.estimator, self.estimators) if self.estimators else ""),
                    *("controllers", key, "estimator"),
                )
        if self.warm_up_days and self.scored_from_day >= self.days:
            raise Misfit(
                "No day would be scored, since the last one never is. Lower it, or raise days.",
                "warm_up_days",
            )
        self.check_life()
        return self

    def check_life(self, more_steps: Sequence[ProtocolStep] = ()) -> None:
        """Raise `Misfit` unless the median person has every move, target, evening and step.

        A scenario that leaves their night to the default may suit a later sleeper instead, so that
        what an earlier release accepted is never refused.
        """
        person = self.population.at_medians()
        try:
            self._check_life_of(person, more_steps)
        except Misfit as misfit:
            usual = Population()
            unstated = {
                key: value
                for key, value in LATER_NIGHT.items()
                if getattr(self.population, key) == getattr(usual, key)
            }
            try:
                self._check_life_of(person.model_copy(update=unstated), more_steps)
            except Misfit:
                raise Misfit(str(misfit), "life", *misfit.loc) from None

    def _check_life_of(self, person: Population, more_steps: Sequence[ProtocolStep]) -> None:
        life = self.life.at_medians()
        stays = itinerary(life)
        steps = [*life.protocol, *(step.at_medians() for step in more_steps)]
        if steps or life.saliva or life.target != "local":
            routine = plan_routine(life, person, self.days, stays, Streams(self.seed, 0))
            check_target(life, stays, routine.agenda.target, routine.end_min)
            if life.saliva:
                check_evenings(life.saliva, routine)
            if steps and not (life.roster_file and life.roster_file.content is None):
                usual_h = usual_times_h(routine, life, person)
                check_protocol(steps, routine, usual_h, plan_evenings(life.saliva, routine))

    @property
    def scored_from_day(self) -> int:
        usual = min(_USUAL_WARM_UP_DAYS, self.days // 2, max(self.days - 2, 0))
        return 1 + (usual if self.warm_up_days is None else self.warm_up_days)
