"""How a kernel calls the methods of any model, such as a clock, at no cost.

A model is a class of static methods in plain Python. Each has a numba type of its own. A kernel
that takes `equations` is therefore compiled for each model that it meets, with
`equations.slope(...)` inlined, and is cached like any other.
"""

import inspect
from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path
from types import FunctionType
from typing import Any

from numba import types
from numba.extending import (
    NativeValue,
    models,
    overload_attribute,
    overload_method,
    register_model,
    unbox,
)

from testbed.core.kernels import INLINED, UNCACHED, fingerprint, inlined

_MODELS: dict[str, Any] = {}  # by the name of the numba type
_OWN_NUMBERS = count()
_KNOWN = ("numpy", "numba", "scipy")  # numba has its own versions of their functions, or none


class Equations:
    """A model's class, as an argument of kernels."""

    def __init__(self, model: type) -> None:
        self.model = model
        if model.__module__.startswith("testbed."):
            name = f"{model.__name__}_{fingerprint(Path(inspect.getfile(model)))}"
        else:  # We cannot tell all that a user's code depends on, so it is compiled anew.
            name = f"{UNCACHED}{next(_OWN_NUMBERS)}"
        self._numba_type_ = _EquationsType(name)
        _MODELS[name] = model

    def __getattr__(self, name: str) -> Any:
        """For type checkers. Only kernels can call the methods."""
        raise AttributeError(name)


class _EquationsType(types.Dummy):
    """It holds no data: its name alone says which model it is."""


register_model(_EquationsType)(models.OpaqueModel)
unbox(_EquationsType)(lambda _type, _object, c: NativeValue(c.context.get_dummy_value()))


@cache
def compiled(model: type, method: str) -> Any:
    return _with_its_helpers(getattr(model, method), {})


def _with_its_helpers(function: Any, done: dict[Any, Any]) -> Any:
    """Compiled, and so are the plain functions that it calls."""
    function = getattr(function, "py_func", function)
    if function not in done:
        code = function.__code__
        names = dict(function.__globals__)
        copy = FunctionType(code, names, None, function.__defaults__, function.__closure__)
        copy.__qualname__ = function.__qualname__
        done[function] = inlined(copy)
        for name in code.co_names:
            helper = names.get(name)
            if (
                isinstance(helper, FunctionType)
                and helper.__module__.partition(".")[0] not in _KNOWN
            ):
                names[name] = _with_its_helpers(helper, done)
    return done[function]


def method(name: str, otherwise: Callable[..., Any] | None = None) -> None:
    """Let kernels call this static method. `otherwise` stands in where a model has None."""

    @overload_method(_EquationsType, name, jit_options=INLINED, strict=False)
    def find(equations: Any, *arguments: Any) -> Any:
        model = _MODELS[equations.name]
        function: Any = otherwise if getattr(model, name) is None else compiled(model, name)
        return lambda equations, *arguments: function(*arguments)


def by_model(name: str, choose: Callable[[Any], Callable[..., Any]]) -> None:
    """Let `equations.name(...)` call `choose(model)(equations, ...)`."""

    @overload_method(_EquationsType, name, jit_options=INLINED, strict=False)
    def find(equations: Any, *arguments: Any) -> Any:
        function = choose(_MODELS[equations.name])
        return lambda equations, *arguments: function(equations, *arguments)


def constant(name: str) -> None:
    """Let kernels read this attribute, so that the compiler can drop what a model does not use."""

    @overload_attribute(_EquationsType, name, jit_options=INLINED, strict=False)
    def find(equations: Any) -> Any:
        value = getattr(_MODELS[equations.name], name)
        return lambda equations: value
