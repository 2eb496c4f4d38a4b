"""Why a user's class is no clock, or no model of another kind, in plain words."""

import re
from typing import Any

import numpy as np
from numba import NumbaError, float64, typeof

from testbed.clocks.base import Clock
from testbed.clocks.equations import compiled
from testbed.core.errors import InputError

_MOST_STATES = 200
# Each method's arguments after the state, and how many numbers it returns: None for one a state.
_METHODS: dict[str, tuple[dict[str, float], int | None]] = {
    "slope": ({"lux": 100.0, "asleep": 0.0, "tau_h": 24.2}, None),
    "plane": ({}, 2),
    "sleeps": ({"asleep": 0.0}, 0),
    "dosed": ({"melatonin_mg": 1.0}, None),
}


def refuse_faults(clock: type[Clock]) -> None:
    """Each method is first run as plain Python, because a kernel checks no index."""
    name = clock.__name__
    start = checked_start(clock, 2)
    for key, low, high in (("tau_h", 1e-9, np.inf), ("dlmo_before_h", -24, 24)):
        value = _numbers(getattr(clock, key))
        if value is None or value.ndim or not low <= value <= high:
            raise InputError(
                f"{name}.{key} must be a number of hours, not {getattr(clock, key)!r}."
            )
    if clock.slope is Clock.slope:
        raise InputError(f"{name} has no `slope(state, lux, asleep, tau_h)`. Define that in it.")
    for method, (arguments, size) in _METHODS.items():
        if getattr(clock, method) is not None:
            try_method(clock, method, start, arguments, len(start) if size is None else size)


def checked_start(model: type, least_states: int) -> Any:
    start = _numbers(getattr(model, "start", None))
    if start is None or start.ndim != 1 or not least_states <= len(start) <= _MOST_STATES:
        raise InputError(
            f"{model.__name__} needs a `start` of {least_states} to {_MOST_STATES} finite numbers, "
            "one for each state, as in start = (-0.1, -1.2, 0.5)."
        )
    return start


def try_method(
    model: Any, method: str, start: Any, given: dict[str, Any], size: int | None
) -> None:
    """It must return `size` numbers: a bare one if that is 0, and nothing at all if it is None."""
    name = f"{model.__name__}.{method}"
    function = getattr(model, method)
    function = getattr(function, "py_func", function)
    code = getattr(function, "__code__", None)
    if not code or hasattr(function, "__self__") or code.co_argcount != 1 + len(given):
        raise InputError(
            f"{name} must be a @staticmethod that takes ({', '.join(['state', *given])}), "
            "without self."
        )
    try:
        with np.errstate(all="ignore"):
            found = function(start.copy(), *given.values())
    except Exception as error:
        raise InputError(
            f"{name} raised {type(error).__name__} on the {len(start)} states of `start` "
            f"({error}). Mend it, or `start`."
        ) from error
    if size is None:
        if found is not None:
            raise InputError(
                f"{name} returned {found!r}. Change `state` in place, and return nothing."
            )
    elif (numbers := _numbers(found)) is None or numbers.shape != ((size,) if size else ()):
        single = "True or False" if method == "sleeps" else "a finite number"
        wanted = f"{size} finite numbers" if size else single
        raise InputError(f"{name} returned {found!r} at `start`. Return {wanted}.")
    try:
        compiled(model, method).compile((float64[::1], *map(typeof, given.values())))
    except Exception as error:  # numba raises several kinds that are not its own
        raise InputError(
            f"{name} does not compile: {_cause(error)}. Write it with numbers, tuples, arrays, "
            "math and numpy, and keep its constants at the top of the file, not on the class."
        ) from None


def _numbers(value: Any) -> Any:
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError):
        return None
    return numbers if np.isfinite(numbers).all() else None


def _cause(error: Exception) -> str:
    """The first line of numba's page that says anything, and the line of code that it blames."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    said = next((line for line in lines if not line.startswith("Failed in")), type(error).__name__)
    place = (
        re.search(r'File "(?:.*[/\\])?(.*)", line (\d+)', text)
        if isinstance(error, NumbaError)
        else None
    )
    return said.rstrip(".: ") + (f" ({place[1]}, line {place[2]})" if place else "")
