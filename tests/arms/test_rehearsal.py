from testbed.arms.rehearsal import rehearse_planners
from testbed.control.steering.plans import Steering
from testbed.scenario.study import prepare


def test_each_planner_of_the_demo_makes_one_plan(monkeypatch):
    def plan(steering, *given):
        planned.append(usual(steering, *given))

    planned, usual = [], Steering.plan
    monkeypatch.setattr(Steering, "plan", plan)
    rehearse_planners(prepare("jet-lag-east").cells[0])
    assert len(planned) == 2  # schedule and mpc
