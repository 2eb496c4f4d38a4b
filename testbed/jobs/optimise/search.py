"""Proposing candidates, with Optuna's multi-objective TPE. Only this file needs the extra.

The sampler is seeded and told results in a fixed order. So the same scenario gives the same
candidates on any workers, and a stopped search is taken up by telling it the saved results again.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from testbed.core.errors import InputError
from testbed.jobs.optimise.space import Space, Values, rounded
from testbed.scenario.optimise import Range
from testbed.scenario.study import Cell
from testbed.scenario.sweep import label

try:
    import optuna
except ImportError:
    raise InputError(
        'Optimising needs Optuna. In the testbed\'s clone, run: pip install ".[optimise]"'
    ) from None

VERSION = optuna.__version__
# Candidates that are proposed together. It is fixed, or results would depend on the workers.
_ROUND = 8
# After this many proposals running that are refused or repeated, there is nothing left to try.
_MOST_IN_VAIN = 200

# The mean of each objective; None if a subject failed.
Means = list[float] | None


class Hopeless(InputError):
    """The first round shows that no candidate can be scored."""


class Searched(NamedTuple):
    """`refusals` says why each proposal that the controller would not take was left out."""

    candidates: list[Values]
    refusals: list[str]


def search(space: Space, score: Callable[[list[Cell]], list[Means]]) -> Searched:
    """`score` is given the candidates of one round."""
    found = Searched([], [])
    seen = set()
    in_vain = 0
    with _quietly():
        study = optuna.create_study(
            directions=["minimize"] * len(space.asked.minimise),
            sampler=optuna.samplers.TPESampler(
                seed=space.study.scenario.seed % 2**32,
                n_startup_trials=2 * _ROUND,
                multivariate=True,
                constant_liar=True,  # or the candidates of one round would be alike
            ),
        )
        while (left := space.asked.candidates - len(found.candidates)) and in_vain < _MOST_IN_VAIN:
            cells: dict[optuna.Trial, Cell] = {}
            while len(cells) < min(left, _ROUND) and in_vain < _MOST_IN_VAIN:
                trial = study.ask()
                values = _proposal(trial, space)
                if label(values) not in seen:
                    seen.add(label(values))
                    try:
                        cells[trial] = space.candidate(values)
                    except InputError as error:
                        found.refusals.append(str(error))
                if trial in cells:
                    found.candidates.append(values)
                    in_vain = 0
                else:
                    _tell(study, trial, None)
                    in_vain += 1
            for trial, means in zip(cells, score(list(cells.values())), strict=True):
                _tell(study, trial, means)
    if not found.candidates:
        raise Hopeless(f"The controller refused every candidate. The first: {found.refusals[0]}")
    return found


def _proposal(trial: optuna.Trial, space: Space) -> Values:
    values: dict[str, Any] = {}
    for key, within in space.asked.settings.items():
        if not isinstance(within, Range):
            # By its place, since a value may be a list or a section.
            values[key] = within[trial.suggest_categorical(key, range(len(within)))]
        elif key in space.whole:
            values[key] = trial.suggest_int(key, int(within.low), int(within.high), log=within.log)
        else:
            value = trial.suggest_float(key, within.low, within.high, log=within.log)
            values[key] = rounded(value, within)
    return values


def _tell(study: optuna.Study, trial: optuna.Trial, means: Means) -> None:
    """The sampler steers away from a trial that was pruned. It would ignore one that failed."""
    study.tell(trial, means, optuna.trial.TrialState.PRUNED if means is None else None)


@contextmanager
def _quietly() -> Iterator[None]:
    usual = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(usual)
