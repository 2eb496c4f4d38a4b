"""What the loop needs from a scenario when there is no virtual body."""

from dataclasses import dataclass

from testbed.arms.subject_run import arm_of, draw_arm, draw_subject, estimator_plans
from testbed.core.errors import InputError, suggest
from testbed.core.streams import Streams
from testbed.scenario.schema import Scenario
from testbed.scenario.study import Cell, Study
from testbed.sensors.settings import WearableSettings
from testbed.simulation.advising import ArmPlan
from testbed.simulation.tracker import EstimatorPlan
from testbed.subject.plans.itinerary import itinerary
from testbed.subject.plans.nights import Planning
from testbed.subject.plans.routine import Routine, plan_routine
from testbed.subject.sections.irregular import Irregular


@dataclass(frozen=True)
class Setup:
    arm: ArmPlan
    feed: dict[str, EstimatorPlan]  # the arm's estimator, if it has one
    routine: Routine
    wearable: WearableSettings


def only_cell(study: Study) -> Cell:
    if len(study.cells) > 1:
        raise InputError(
            f"sweep: one person is advised under one set of values, and this scenario has "
            f"{len(study.cells):,}. Remove the sweep, or set each of its keys."
        )
    return study.cells[0]


def arm_named(scenario: Scenario, name: str | None) -> str:
    """By default the first `mpc`, or else the first arm that is not `none`."""
    arms = scenario.controllers
    if name is None:
        return min(arms, key=lambda key: (arms[key].type != "mpc", arms[key].type == "none"))
    if name not in arms:
        raise InputError(f"The scenario has no controller {name!r}. {suggest(str(name), arms)}")
    return name


def set_up(
    cell: Cell, name: str, subject: int | None = None, planning: Planning | None = None
) -> Setup:
    """With the plans of that virtual subject, or else with the median of each distribution."""
    scenario = cell.scenario
    if subject is None:
        life = scenario.life.at_medians()
        if isinstance(life.roster, Irregular) and not life.roster_file:
            raise InputError(
                "life.roster: an irregular roster is drawn by chance, so it is no real person's. "
                "Write out their shifts, or give them in life.roster_file."
            )
        person = scenario.population.at_medians()
        streams = Streams(scenario.seed, 0)
        routine = plan_routine(life, person, scenario.days, itinerary(life), streams, planning)
        arm = arm_of(cell, name, scenario.controllers[name].at_medians())
    else:
        routine, arm = draw_subject(cell, subject)[0].routine, draw_arm(cell, subject, name, {})
    if arm.estimator and scenario.estimators[arm.estimator].type == "oracle":
        raise InputError(
            f"controllers.{name}: it is fed by the oracle, which reads a virtual body. Name "
            "another under `estimator`."
        )
    feed = {key: plan for key, plan in estimator_plans(cell).items() if key == arm.estimator}
    return Setup(arm, feed, routine, scenario.wearable)
