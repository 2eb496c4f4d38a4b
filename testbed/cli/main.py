"""The commands. Each imports what it needs, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import Annotated, Any

import typer

import testbed
from testbed.cli import (
    advise,
    estimate,
    inspect,
    melatonin,
    plan,
    scenarios,
    simulating,
    train,
    validate,
)
from testbed.cli.console import complain, say
from testbed.core.errors import DoubtfulScenario, InputError

app = typer.Typer(
    help="Test circadian phase estimators and light controllers. Try: testbed run jet-lag-east",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"circadian-testbed {testbed.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """The options that belong to no command."""


# In the order of `--help`.
_COMMANDS: dict[str, Any] = {
    "run": simulating.run,
    "report": simulating.report,
    "optimise": simulating.optimise,
    "benchmark": simulating.benchmark,
    "trials": simulating.trials,
    "list": scenarios.list_all,
    "new": scenarios.new,
    "check": scenarios.check,
    "schema": scenarios.schema,
    "estimate": estimate.estimate,
    "validate": validate.validate,
    "train": train.train,
    "inspect": inspect.inspect,
    "dlmo": melatonin.dlmo,
    "plan": plan.plan,
    "advise": advise.advise,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _show_doubts_plainly() -> None:
    """Once each, and without the line of our code that raised it."""
    usual = warnings.showwarning
    said = set[str]()

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if category is not DoubtfulScenario:
            usual(message, category, *where)
        elif str(message) not in said:
            said.add(str(message))
            complain(f"Warning: {message}")

    warnings.showwarning = show  # type: ignore[assignment]


def main() -> None:
    atexit.register(gc.freeze)  # collecting the libraries' objects at exit takes half a second
    gc.set_threshold(20_000)  # importing and compiling make many objects, and few cycles
    # Our matrices are small, and BLAS threads that idle as they start cost a tenth of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a character
    _show_doubts_plainly()
    try:
        app(prog_name="testbed")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except Exception as error:
        if not _lacks_memory(error):
            raise
        sys.stderr.write(  # not through rich, which would need memory
            "There is not enough memory for this. Close other programs, or ask for less: fewer "
            "dates of a recording (--from, --to), or fewer --jobs, subjects or days.\n"
        )
        sys.exit(2)


def _lacks_memory(error: BaseException | None) -> bool:
    """A library that cannot be loaded for lack of it says so in other words, further down."""
    signs = ("failed to map segment", "Cannot allocate memory", "can't start new thread")
    while error is not None:
        if isinstance(error, MemoryError) or any(sign in str(error) for sign in signs):
            return True
        error = error.__context__
    return False
