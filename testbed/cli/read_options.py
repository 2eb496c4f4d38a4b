"""The options of every command that reads a real file."""

from collections.abc import Callable
from dataclasses import Field, fields
from functools import wraps
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from testbed.core.errors import InputError
from testbed.recordings.option_list import OptionList, show_keywords

Command = Callable[..., None]
Join = Annotated[bool, Option("--join", help="The files are one person's: read them as one.")]
# These choose within one recording, so a command that reads a table of recordings has none.
FOR_ONE_RECORDING = ("first_date", "last_date", "person", "counts")

_TYPED_AS = {"columns": list[str] | None, "mask_still": bool}


def reads_files(*without: str) -> Callable[[Command], Command]:
    """Give a command a flag for each reading option, and those that were set as its `**reading`."""
    options = [option for option in fields(OptionList) if option.name not in without]

    def with_flags(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            arguments["columns"] = _named_columns(arguments["columns"] or []) or None
            for option in options:
                if arguments[option.name] == option.default:
                    del arguments[option.name]
            command(**arguments)

        show_keywords(run, map(_flag, options))
        return run

    return with_flags


def _flag(option: Field[Any]) -> Parameter:
    about = option.metadata
    flag = Option(*about["flags"], help=about["help"], metavar=about["metavar"])
    annotation = Annotated[_TYPED_AS.get(option.name, str | None), flag]  # type: ignore[valid-type]
    return Parameter(
        option.name, Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation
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
