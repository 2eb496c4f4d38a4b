"""Whose advice a folder holds, and to what end.

Advice is renewed as a recording grows or its window moves on, so the dates are no part of this.
The rest is kept only as digests, since a path or an id may be a person's name.
"""

import hashlib
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

# The options of reading by which one file can give another person's data.
_WHOSE = ("person", "sheet", "columns")
_MARKED_ROWS = 50


def identity_of(
    recording: Any,
    read_options: dict[str, Any],
    scenario: Any,
    target_dlmo_h: float | None,
    earlier: dict[str, Any],
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The identity, and what else an `earlier` one may say if it is the same person's.

    A DataFrame has no path. Unless its person is named, it is known by some of its recent rows,
    which a later one must still hold. The newest are left out, since a late sync may mend them.
    """
    rows = _rows(recording) if read_options.get("person") is None else []
    recent = rows[int(0.6 * len(rows)) : int(0.9 * len(rows))]
    identity = {
        "file": _source(recording),
        "scenario": _source(scenario),
        "target": target_dlmo_h,
        "recording": recent[:: 1 + len(recent) // _MARKED_ROWS],
        **{key: _option(read_options.get(key)) for key in _WHOSE},
    }
    # Release 0.2.0 did not record these, so its folders become the next person's who is advised.
    formerly: dict[str, Any] = dict.fromkeys(_WHOSE)
    if set(earlier.get("recording", ())) <= set(rows):
        formerly["recording"] = earlier.get("recording")
    return identity, formerly


def _rows(source: Any) -> list[str]:
    """A digest of each row of a DataFrame, whatever its place and its type of number."""
    if isinstance(source, list | tuple):
        return [row for part in source for row in _rows(part)]
    if not isinstance(source, pd.DataFrame):
        return []
    is_numbered = pd.api.types.is_integer_dtype(source.index)
    text = source.to_csv(index=not is_numbered, header=False, float_format="%.15g")
    return list(map(_digest, text.splitlines()))


def _option(value: Any) -> str:
    if isinstance(value, dict):
        value = sorted(value.items()) or None
    return _digest(str(value))


def _source(source: Any) -> str:
    if isinstance(source, list | tuple):
        return _digest("".join(map(_source, source)))
    return _digest(str(Path(source).resolve()) if isinstance(source, str | PathLike) else "")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:16]
