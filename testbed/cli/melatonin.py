"""The command for melatonin samples."""

import json
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from testbed.cli.console import say
from testbed.cli.options import AS_JSON, THRESHOLD, with_options
from testbed.cli.read_options import FOR_ONE_RECORDING, reads_files


@reads_files("timezone", "mask_still", *FOR_ONE_RECORDING)
@with_options(as_json=AS_JSON, threshold=THRESHOLD)
def dlmo(
    file: Annotated[Path, Argument(help="A table of one night's samples.", metavar="FILE")],
    as_json: bool,
    threshold: float,
    **reading: Any,
) -> None:
    """Find DLMO from melatonin samples. --column is as in melatonin=Mean."""
    from testbed.analysis.melatonin import measured_dlmo

    found = measured_dlmo.dlmo(file, threshold, **reading)
    if as_json:
        times = {name: at.isoformat() if at else None for name, at in found.times.items()}
        more = {"reasons": found.reasons, "threshold_pg_per_ml": threshold, "notes": found.notes}
        print(json.dumps(times | more, indent=2))
        return
    for method, at in found.times.items():
        name = f"fixed ({threshold:g} pg/mL)" if method == "fixed" else method
        say(f"{name:<18} {_nearest_minute(at) if at else f'none: {found.reasons[method]}'}")
    if found.notes:
        say("", *found.notes)


def _nearest_minute(at: datetime | time) -> str:
    half_minute = timedelta(seconds=30)
    if isinstance(at, datetime):
        return f"{at + half_minute:%Y-%m-%d %H:%M}"
    return f"{datetime.combine(datetime(2000, 1, 1), at) + half_minute:%H:%M}"
