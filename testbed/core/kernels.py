"""How every numba kernel is compiled and cached."""

import hashlib
import logging
import multiprocessing
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core import event

try:
    from numba.core.caching import FunctionCache
except ImportError:  # It is private to numba. Without it, kernels are only slower to start.
    FunctionCache = object

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from testbed\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# Fused multiply-add only. Reordering sums would make results depend on how a stream is split,
# and `nnan` would make `isnan` false.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True}
# No kernel is passed as a C function, and making one takes a tenth of the time to compile.
with suppress(Exception):
    if hasattr(numba.core.cpu.CPUTargetOptions, "no_cfunc_wrapper"):
        _OPTIONS["no_cfunc_wrapper"] = True
INLINED = {**_OPTIONS, "forceinline": True}
UNCACHED = "uncached_"  # A kernel is not kept for an argument whose type is named so.
# Windows allows a path 259 characters, and our folders and numba's names take up to 170 of them.
_LONGEST_PLACE = 259 - 170 if sys.platform == "win32" else sys.maxsize
_OTHER_NUMBA = f"numba {numba.__version__} keeps them in a new way. Update circadian-testbed."
_OTHER_PLACE = "Set NUMBA_CACHE_DIR to a folder with a short path that you can write to."


class _ForgivingCache(FunctionCache):
    """A cache that is damaged, cannot be written or works in a new way only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(Exception):
                self.flush()  # or saving would trip over the same index
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if UNCACHED in str(sig):
            return
        try:
            # Two workers that save a kernel for different clocks could choose the same file.
            with FileLock(f"{self.cache_path}.lock", 5):
                super().save_overload(sig, data)
        except OSError:
            _say_uncached(f"they cannot be saved in {_cache_folder()}. {_OTHER_PLACE}")
        except Exception:
            _say_uncached(_OTHER_NUMBA)


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code for later processes."""
    compiled = numba.njit(function, **_OPTIONS)
    if numba.config.DISABLE_JIT:
        return function
    try:
        compiled._cache.load_overload  # noqa: B018 (raises if numba has moved it)
        compiled._cache = _cache_for(function)  # what `cache=True` does, with numba's own class
    except Exception as error:
        if multiprocessing.current_process().name == "MainProcess":  # or each worker would say it
            no_place = isinstance(error, OSError | RuntimeError)
            _say_uncached(f"no folder takes them. {_OTHER_PLACE}" if no_place else _OTHER_NUMBA)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A piece of a kernel. Always inlined, so that the loop around it can run in vector lanes."""
    return cast(Function, numba.njit(function, **INLINED))


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once, if anything has to be compiled inside the block."""
    waiting = [notify]

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if waiting:
                waiting.pop()()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@cache  # so that it is said once
def _say_uncached(why: str) -> None:
    logging.getLogger("testbed").warning(
        "The numerical kernels will be compiled anew at each start, because %s", why
    )


def _cache_for(function: Callable[..., Any]) -> _ForgivingCache:
    if (root := _cache_folder()) is None:
        raise FileNotFoundError
    # numba does not notice an edit to a callee in another file, so the folder's name does.
    folder = root / fingerprint(Path(function.__code__.co_filename))
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        kept = _ForgivingCache(function)
    finally:
        numba.config.CACHE_DIR = usual
    # If it cannot write there, numba falls back on a folder where such an edit would go unnoticed.
    if not Path(kept.cache_path).is_relative_to(folder):
        raise FileNotFoundError(folder)
    return kept


@cache
def _cache_folder() -> Path | None:
    """The first place that can be written to, if there is any."""
    for place in (
        os.environ.get("NUMBA_CACHE_DIR"),
        _PACKAGE / "__pycache__",
        os.environ.get("XDG_CACHE_HOME"),
        os.environ.get("LOCALAPPDATA"),
        os.path.expanduser("~/.cache"),  # noqa: PTH111 (Path.expanduser raises without a home)
    ):
        if not place or str(place).startswith("~"):
            continue
        if len(str(Path(place).absolute())) > _LONGEST_PLACE:
            continue
        folder = Path(place) / "circadian-testbed"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def fingerprint(file: Path) -> str:
    """A hash of a source file and of all that it imports from this package."""
    source = file.read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for module, names in _IMPORT.findall(source):
        path = _PACKAGE.joinpath(*module.split("."))
        paths = [path / name for name in re.findall(r"\w+", names)] if path.is_dir() else [path]
        for imported in (path.with_suffix(".py") for path in paths):
            if imported.exists():
                digest.update(fingerprint(imported).encode())
    return digest.hexdigest()[:16]
