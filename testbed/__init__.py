"""Test circadian phase estimators and light controllers on virtual people.

The names in `__all__` are the public API. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from testbed import figures
    from testbed.analysis.measured_dlmo import dlmo
    from testbed.analysis.phase_shift import phase_shift_h
    from testbed.api import estimate, make_estimator, run
    from testbed.benchmarking.run import benchmark
    from testbed.clocks.simulate import clock_phase_h, simulate_clock
    from testbed.control.base import Advice, Controller, Moment
    from testbed.errors import InputError
    from testbed.estimators.base import Estimate, Estimator
    from testbed.experiment.conformance import check_estimator
    from testbed.experiment.controller_check import check_controller
    from testbed.experiment.gym.make import gym_env
    from testbed.experiment.results import Results
    from testbed.experiment.training import train
    from testbed.loading import load
    from testbed.planning.run import plan
    from testbed.recordings.read import read_recording
    from testbed.samples import Samples

# Imported on first use, so that `testbed --help` does not wait for numba and pandas.
_HOMES = {
    "Advice": "control.base",
    "Controller": "control.base",
    "Estimate": "estimators.base",
    "Estimator": "estimators.base",
    "InputError": "errors",
    "Moment": "control.base",
    "Results": "experiment.results",
    "Samples": "samples",
    "check_controller": "experiment.controller_check",
    "check_estimator": "experiment.conformance",
    "benchmark": "benchmarking.run",
    "clock_phase_h": "clocks.simulate",
    "dlmo": "analysis.measured_dlmo",
    "estimate": "api",
    "gym_env": "experiment.gym.make",
    "load": "loading",
    "make_estimator": "api",
    "phase_shift_h": "analysis.phase_shift",
    "plan": "planning.run",
    "read_recording": "recordings.read",
    "run": "api",
    "simulate_clock": "clocks.simulate",
    "train": "experiment.training",
}
__all__ = [*_HOMES, "figures"]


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
