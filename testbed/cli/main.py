"""The commands. Each imports what it needs, so that `--help` is instant."""

import atexit
import gc
import io
import sys

import typer

from testbed.cli import benchmark, estimate, inspect, melatonin, plan, running, scenarios, train
from testbed.cli.console import complain
from testbed.errors import InputError

app = typer.Typer(
    help="Test circadian phase estimators and light controllers. Try: testbed run jet-lag-east",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command("run")(running.run)
app.command("report")(running.report)
app.command("benchmark")(benchmark.benchmark)
app.command("list")(scenarios.list_all)
app.command("new")(scenarios.new)
app.command("check")(scenarios.check)
app.command("schema")(scenarios.schema)
app.command("estimate")(estimate.estimate)
app.command("train")(train.train)
app.command("inspect")(inspect.inspect)
app.command("dlmo")(melatonin.dlmo)
app.command("plan")(plan.plan)


def main() -> None:
    atexit.register(gc.freeze)  # collecting the libraries' objects at exit takes half a second
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a character
    try:
        app(prog_name="testbed")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
