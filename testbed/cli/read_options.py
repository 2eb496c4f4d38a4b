"""The options of every command that reads a real file."""

from collections.abc import Callable
from dataclasses import Field, fields
from functools import wraps
from inspect import Parameter
from pathlib import Path
from typing import Any

from testbed.cli.options import Command, option, with_options
from testbed.core.errors import InputError
from testbed.recordings.option_list import OptionList

JOIN = option(bool, "The files are one person's: read them as one.", "--join", default=False)
# These choose within one recording, so a command that reads a table of recordings has none.
FOR_ONE_RECORDING = ("first_date", "last_date", "person", "counts")

_TYPED_AS = {"columns": list[str], "mask_still": bool}


def reads_files(*without: str) -> Callable[[Command], Command]:
    """Give a command a flag for each reading option, and hand it those that were set."""
    options = {each.name: _flag(each) for each in fields(OptionList) if each.name not in without}

    def with_flags(command: Command) -> Command:
        @with_options(**options)
        @wraps(command)
        def run(**arguments: Any) -> None:
            arguments["columns"] = _named_columns(arguments["columns"] or []) or None
            for name, each in options.items():
                if arguments[name] == each.default:
                    del arguments[name]
            command(**arguments)

        return run

    return with_flags


def _flag(field: Field[Any]) -> Parameter:
    about = field.metadata
    kind = _TYPED_AS.get(field.name, str)
    return option(
        kind, about["help"], *about["flags"], metavar=about["metavar"], default=field.default
    )


def _named_columns(columns: list[str]) -> dict[str, str]:
    for column in columns:
        if "=" not in column:
            raise InputError(f"--column {column}: write ROLE=NAME, as in --column activity=ZCM.")
    return dict(column.split("=", 1) for column in columns)


def one_recording(files: list[Path], join: bool) -> Path | list[Path]:
    """Two people must never be joined just because a pattern matched both their files."""
    if len(files) > 1 and not join:
        raise InputError(
            f"{len(files)} files were given for one recording. If they are one person's, add "
            "--join. Otherwise give one at a time."
        )
    return files if len(files) > 1 else files[0]
