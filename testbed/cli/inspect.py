"""The command that shows what a recording holds."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from testbed.cli.console import progress_bar, say
from testbed.cli.options import AS_JSON, with_options
from testbed.cli.read_options import JOIN, one_recording, reads_files

if TYPE_CHECKING:
    from testbed.recordings.recording import Recording


@reads_files()
@with_options(as_json=AS_JSON, join=JOIN)
def inspect(
    file: Annotated[list[Path], Argument(help="A recording.", metavar="FILE")],
    as_json: bool,
    join: bool,
    **reading: Any,
) -> None:
    """Show what a recording holds, and what was masked or mended."""
    from testbed.recordings.read import read_recording

    with progress_bar(None):
        recording = read_recording(one_recording(file, join), **reading)
    facts = _facts(recording)
    if as_json:
        print(json.dumps(facts, indent=2, allow_nan=False))
        return
    total, lux = facts["activity_sum"], facts["lux_mean"]
    edi, slept_h = facts["melanopic_edi_lux_mean"], facts["sleep_h"]
    missing = [f"{name} {share:.1%}" for name, share in facts["missing_share"].items()]
    for name, text in {
        "Format": facts["format"],
        "Start": facts["start"].replace("T", " "),
        "Epochs": f"{facts['epochs']:,} of {facts['epoch_s']} s",
        "Duration": f"{facts['duration_h']:,.1f} h ({facts['duration_h'] / 24:,.1f} days)",
        "Activity sum": "not recorded" if total is None else f"{total:,.12g}",
        "Mean light": "not recorded" if lux is None else f"{lux:,.2f} lux",
        **({} if edi is None else {"Melanopic EDI": f"{edi:,.2f} lux on average"}),
        **({} if slept_h is None else {"Sleep": f"{slept_h:,.1f} h in all"}),
        "Channels": ", ".join(facts["channels"]) or "none",
        "Missing": ", ".join(missing) or "every channel",
        "Wear flags": "yes" if facts["has_wear_flags"] else "no",
    }.items():
        say(f"{name:<13} {text}")
    if recording.notes:
        say("", *recording.notes)


def _facts(recording: "Recording") -> dict[str, Any]:
    """The first seven describe the file as stored; the rest, what an estimator would get."""
    import numpy as np

    stored = recording.stored
    assert stored is not None  # every reader sets it
    asleep = recording.asleep
    return {
        "format": recording.format,
        "start": stored.start.isoformat(),
        "epoch_s": round(recording.epoch_s),
        "epochs": stored.epochs,
        "activity_sum": stored.activity_sum,
        "lux_mean": stored.lux_mean,
        "melanopic_edi_lux_mean": stored.melanopic_edi_lux_mean,
        "sleep_h": None if asleep is None else float(np.nansum(asleep)) * recording.epoch_s / 3600,
        "duration_h": recording.duration_h,
        "channels": recording.channels,
        "missing_share": {
            name: float(np.isnan(recording.series()[name]).mean()) for name in recording.channels
        },
        "has_wear_flags": recording.has_wear_flags,
        "notes": recording.notes,
    }
