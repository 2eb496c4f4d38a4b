"""Test circadian phase estimators and light controllers on virtual people.

The names in `__all__` are the public API. The modules behind them may change.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from testbed.core.moved import MovedModules

if TYPE_CHECKING:
    from testbed import figures
    from testbed.analysis.melatonin.measured_dlmo import dlmo
    from testbed.analysis.phase_shift import phase_shift_h
    from testbed.clocks.base import Clock
    from testbed.clocks.simulate import clock_phase_h, simulate_clock
    from testbed.control.base import Advice, Controller, Moment
    from testbed.core.errors import InputError
    from testbed.core.samples import Samples
    from testbed.estimators.base import Estimate, Estimator
    from testbed.jobs.advise.advise import advise
    from testbed.jobs.advise.live.adviser import LiveAdviser
    from testbed.jobs.benchmark.benchmark import benchmark
    from testbed.jobs.check.clock import check_clock
    from testbed.jobs.check.controller import check_controller
    from testbed.jobs.check.estimator import check_estimator
    from testbed.jobs.estimate.estimate import estimate
    from testbed.jobs.gym.make import gym_env
    from testbed.jobs.load import load
    from testbed.jobs.optimise.optimise import optimise
    from testbed.jobs.plan.plan import plan
    from testbed.jobs.run.run import run
    from testbed.jobs.train.train import train
    from testbed.jobs.trials.trials import trials
    from testbed.jobs.validate.validate import validate
    from testbed.plugins.named import make_estimator
    from testbed.recordings.read import read_recording
    from testbed.results.results import Results
    from testbed.sleep.base import AlertnessModel, SleepModel

# Imported on first use, so that `testbed --help` does not wait for numba and pandas.
_HOMES = {
    "Advice": "control.base",
    "AlertnessModel": "sleep.base",
    "Clock": "clocks.base",
    "Controller": "control.base",
    "Estimate": "estimators.base",
    "Estimator": "estimators.base",
    "InputError": "core.errors",
    "LiveAdviser": "jobs.advise.live.adviser",
    "Moment": "control.base",
    "Results": "results.results",
    "Samples": "core.samples",
    "SleepModel": "sleep.base",
    "check_clock": "jobs.check.clock",
    "check_controller": "jobs.check.controller",
    "check_estimator": "jobs.check.estimator",
    "advise": "jobs.advise.advise",
    "benchmark": "jobs.benchmark.benchmark",
    "clock_phase_h": "clocks.simulate",
    "dlmo": "analysis.melatonin.measured_dlmo",
    "estimate": "jobs.estimate.estimate",
    "gym_env": "jobs.gym.make",
    "load": "jobs.load",
    "make_estimator": "plugins.named",
    "optimise": "jobs.optimise.optimise",
    "phase_shift_h": "analysis.phase_shift",
    "plan": "jobs.plan.plan",
    "read_recording": "recordings.read",
    "run": "jobs.run.run",
    "simulate_clock": "clocks.simulate",
    "train": "jobs.train.train",
    "trials": "jobs.trials.trials",
    "validate": "jobs.validate.validate",
}
__all__ = [*_HOMES, "figures"]

sys.meta_path.append(MovedModules())
if sys.modules.get("gymnasium"):  # It is too slow to import for those who do not use it.
    import_module("testbed.gym")


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module("testbed.figures")
    if name == "__version__":
        return import_module("importlib.metadata").version("circadian-testbed")
    if name not in _HOMES:
        raise AttributeError(f"module 'testbed' has no attribute '{name}'")
    return getattr(import_module(f"testbed.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
