"""Whose advice a folder holds, and to what end.

Advice is renewed as a recording grows, so the data themselves are no part of it. All that chose
them is, but only as a digest, since a path or an id may be a person's name.
"""

import hashlib
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

# These say how to read the data, and choose none. Any other option of reading counts.
_HOW_TO_READ = ("timezone", "date_order", "decimal", "counts", "mask_still", "label", "progress")
_FIRST_ROWS = 500  # by which a DataFrame is known, as it has no path


def identity_of(
    recording: Any, read_options: dict[str, Any], scenario: Any, target_dlmo_h: float | None
) -> dict[str, Any]:
    identity = {"file": _source(recording), "scenario": _source(scenario), "target": target_dlmo_h}
    # Only if given, so that the folders of release 0.2.0 are still recognised.
    return identity | {
        key: _digest(str(sorted(value.items()) if isinstance(value, dict) else value))
        for key, value in read_options.items()
        if key not in _HOW_TO_READ and value not in (None, {})
    }


def _source(source: Any) -> str:
    if isinstance(source, list | tuple):
        return _digest("".join(map(_source, source)))
    if isinstance(source, pd.DataFrame):
        return _digest(source.head(_FIRST_ROWS).to_csv())
    return _digest(str(Path(source).resolve()) if isinstance(source, str | PathLike) else "")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:16]
