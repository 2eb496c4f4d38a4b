"""How a command's options are declared, and those that several commands have.

An option has the name of the keyword that its job takes, so a command hands on as `**options` all
that it does not use itself.
"""

from collections.abc import Callable
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Command = Callable[..., None]


def option(
    kind: Any, help: str, *flags: str, metavar: str | None = None, default: Any = None
) -> Parameter:
    """`with_options` gives it its name. Without `flags`, the flag is that name."""
    annotation = Annotated[kind | None, Option(*flags, help=help, metavar=metavar)]
    return Parameter("unnamed", Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def with_options(**options: Parameter) -> Callable[[Command], Command]:
    """Add options to the signature that typer reads, in the order of `--help`."""

    def add(command: Command) -> Command:
        declared = signature(command)
        others = [
            each
            for each in declared.parameters.values()
            if each.name not in options and each.kind != each.VAR_KEYWORD
        ]
        named = [each.replace(name=name) for name, each in options.items()]
        command.__signature__ = declared.replace(parameters=others + named)  # type: ignore[attr-defined]
        command.__annotations__ = {}  # or typer would take these before the signature's
        return command

    return add


def out_option(default: str) -> Parameter:
    """For a folder that is named after the input."""
    return option(Path, f"Folder for the results. By default results/{default}.")


def fixed_out_option(name: str) -> Parameter:
    return option(Path, "Folder for the results.", default=Path("results", name))


def set_option(example: str, metavar: str = "KEY.PATH=VALUE") -> Parameter:
    return option(list[str], f"{example}. Repeatable.", "--set", metavar=metavar, default=[])


def estimator_option(help: str) -> Parameter:
    return option(list[str], help, "--estimator", metavar="NAME")


AS_JSON = option(bool, "Print JSON.", "--json", default=False)

# Of a study.
Scenario = Annotated[str, Argument(help="A scenario file, or a name from `testbed list`.")]
SUBJECTS = option(int, "How many virtual people. Replaces population.size.")
SEED = option(int, "Chooses the people and their noise. Replaces the scenario's.")
SETTINGS = set_option("Change a setting, as in days=14")
OF_STUDY = {
    "subjects": SUBJECTS,
    "seed": SEED,
    "estimators": estimator_option("Replaces the estimators: a name, or module:Class. Repeatable."),
    "settings": SETTINGS,
}

# Of where it runs.
JOBS = option(int, "How many cores to use. By default all.")
SCHEDULER = option(str, "Run on the Dask scheduler at this address.", metavar="ADDRESS")

# Of estimators on real people.
ESTIMATOR_SETTINGS = set_option("As in kalman.order=2", "ESTIMATOR.KEY=VALUE")
MODELS = option(list[Path], "Saved settings, used instead of tuning. Repeatable.", metavar="FILE")
THRESHOLD = option(
    float,
    "The fixed threshold. 10 is usual for plasma.",
    "--threshold",
    metavar="PG_PER_ML",
    default=3.0,
)
