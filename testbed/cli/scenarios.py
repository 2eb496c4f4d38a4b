"""`list`, `new`, `check` and `schema`."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from testbed.cli.console import say, show_table
from testbed.cli.options import OF_STUDY, Scenario, with_options
from testbed.core.errors import InputError, suggest
from testbed.files.shell import command_line
from testbed.files.shipped import shipped_scenarios, trial_scenarios


def list_all() -> None:
    """Show the shipped scenarios, estimators, controllers and models."""
    from testbed.clocks.names import CLOCKS
    from testbed.documents.document import read_document
    from testbed.plugins.lookup import CONTROLLERS, ESTIMATORS
    from testbed.sleep.names import ALERTNESS_CATALOGUE, SLEEP_CATALOGUE

    show_table(
        ["Scenario", "What it is"],
        (
            [name, read_document(path).data["description"]]
            for name, path in shipped_scenarios().items()
        ),
    )
    papers = ", ".join(path.stem for path in trial_scenarios().values())
    say(f"Published trials, as trials/NAME: {papers}\n")
    say(f"Estimators:  {', '.join(ESTIMATORS)}")
    say(f"Controllers: {', '.join(CONTROLLERS)}")
    say(f"Clocks:      {', '.join(CLOCKS)}")
    say(f"Sleep:       {', '.join(SLEEP_CATALOGUE.built_in)}")
    say(f"Alertness:   {', '.join(ALERTNESS_CATALOGUE.built_in)}")


def new(
    name: Annotated[str, Argument(help="Writes NAME.yaml.")],
    shipped: Annotated[str, Option("--from", help="The shipped scenario to copy.")] = "day-worker",
) -> None:
    """Start a scenario of your own."""
    known = shipped_scenarios() | trial_scenarios()
    if shipped not in known:
        raise InputError(f"--from: '{shipped}' is not shipped. {suggest(shipped, known)}")
    path = Path(name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")
    title = f"name: {json.dumps(path.stem, ensure_ascii=False)}"
    text = re.sub(r"(?m)^name: .*$", lambda _: title, known[shipped].read_text("utf-8"))
    # The shipped description would stand over the report of whatever this becomes.
    text = re.sub(r"(?m)^description: ", "# Copied from: ", text)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another name.") from None
    say(f"Wrote {path}. Edit it, then: {command_line(['testbed', 'run', str(path)])}")


@with_options(**OF_STUDY)
def check(
    scenario: Scenario, estimators: list[str] | None, settings: list[str], **options: Any
) -> None:
    """Check a scenario without running it, and forecast its time and size."""
    from rich.filesize import decimal

    from testbed.core.wording import counted, duration
    from testbed.jobs.optimise.space import Space
    from testbed.plugins.named import with_estimators
    from testbed.scenario.size import rough_size
    from testbed.scenario.study import overridden, study_of

    document = overridden(scenario, settings=with_estimators(settings, estimators), **options)
    study = study_of(document)
    each = study.scenario
    if each.optimise and not each.sweep:
        Space.of(document)
    parts = [
        counted(each.population.size, "subject"),
        counted(each.days, "day"),
        counted(len(each.controllers), "arm (treatment)", "arms (treatments)"),
        counted(len(each.estimators), "estimator"),
        *([counted(len(study.cells), "combination") + " of swept settings"] if each.sweep else []),
    ]
    say(f"{scenario} is valid: {', '.join(parts)}; {study.subject_days:,} simulated days in all.")
    if (before := each.life.days_before()) and not each.life.laboratory:
        say(f"Before day 1, people are entrained to the roster {before} (life.baseline).")
    size = rough_size(study)
    say(
        f"That is {counted(study.subject_runs, 'simulation')} of one person in all arms. It takes "
        f"roughly {duration(size.core_s)} on one core, and less on several.\n"
        f"The results take roughly {decimal(size.table_bytes, precision=0)}, and "
        f"{decimal(size.trace_bytes, precision=0)} more for each person with minute data "
        "(--traces). The disk needs twice that during the run."
    )
    for file in study.files:
        say(f"{file['file']}: {' '.join(file['notes'])}")


def schema() -> None:
    """Print the JSON Schema of a scenario, for completion and checks in an editor."""
    from testbed.scenario.json_schema import scenario_schema

    print(json.dumps(scenario_schema(), indent=1))
