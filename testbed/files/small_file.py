"""Reading a file that has a limit on its size."""

import json
from pathlib import Path
from typing import Any

from testbed.core.errors import InputError


def read_small_file(path: Path, max_bytes: int, noun: str) -> bytes:
    """`noun` says what it should hold, as "scenario". Little more than the limit is ever read."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a {noun} file inside it.")
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be read ({error.strerror}). Check its name and permissions."
        ) from None
    if len(raw) > max_bytes:
        raise InputError(
            f"{path}: the file is larger than {max_bytes:,} bytes, the limit for a {noun}. "
            "Check that it is the right file."
        )
    return raw


def read_saved_json(
    path: Path, max_bytes: int, noun: str, newest_format: int, mend: str, **parsers: Any
) -> dict[str, Any]:
    """What the testbed has saved with a `format` number. `parsers` go to `json.loads`."""
    raw = read_small_file(path, max_bytes, noun)
    try:
        content = json.loads(raw, **parsers)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: the {noun} is damaged or is not JSON. {mend}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the {noun} is damaged ({error}). {mend}") from None
    version = content.get("format") if isinstance(content, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: this is no {noun} file, as it has no format number. {mend}")
    if version > newest_format:
        raise InputError(
            f"{path}: this {noun} has format {version}, and this testbed reads format "
            f"{newest_format}. Update the testbed."
        )
    return content
