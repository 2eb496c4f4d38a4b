"""The look that all figures share: colours, markers, axes and legends."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from testbed.core.hours import clock_text
from testbed.core.wording import shortened

INK = "#1f2933"
MUTED = "#5b6673"
RULE = "#e2e6ea"
# For any text that may be a user's: matplotlib reads "$" as mathematics.
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}

# Okabe and Ito's colours for estimators and Paul Tol's muted ones for arms. Both are made for
# colour-blind readers; yellow is left out of each because it stands for light.
# Further estimators get colours that are darker or greyer than all of those.
_ESTIMATOR_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00"),
    *("#000000", "#882255", "#999999", "#332288", "#999933", "#8c510a", "#004d40", "#8e6bd8"),
)
_ARM_COLOURS = ("#6b7480", "#882255", "#44aa99", "#332288", "#999933", "#cc6677")
# A prime number of markers, so that a pair does not repeat when the colours do.
_MARKERS = ("D", "s", "^", "v", "P", "X", "<", ">", "*", "p", "o")


class Pen(NamedTuple):
    """How one estimator or arm is drawn."""

    colour: str
    marker: str


Pens = Mapping[str, Pen]
# The lines of a legend: a label, and what it stands for.
Entries = list[tuple[str, Artist]]


def _pens(colours: Sequence[str], names: Iterable[str]) -> Pens:
    pens = map(Pen, cycle(colours), cycle(_MARKERS))
    return dict(zip(dict.fromkeys(names), pens, strict=False))


# A pen for each name. Pass the result to every figure, so that they agree.
estimator_pens = partial(_pens, _ESTIMATOR_COLOURS)
arm_pens = partial(_pens, _ARM_COLOURS)


def dress(ax: Axes, xlabel: str, ylabel: str) -> None:
    """Label the axes as typed, since a label may hold a user's name, and quieten the frame."""
    ax.set_xlabel(xlabel, color=MUTED, **AS_TYPED)
    ax.set_ylabel(ylabel, color=MUTED, **AS_TYPED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#b8c0c8")
    ax.tick_params(color="#b8c0c8", labelcolor=MUTED, length=3)


def ruled(ax: Axes, axis: Any) -> None:
    """Faint lines behind the data, from the ticks of the axis "x" or "y"."""
    ax.grid(axis=axis, color=RULE, linewidth=0.6)
    ax.set_axisbelow(True)


def clock_ticks(ax: Axes, first_h: int, last_h: int) -> None:
    """An x axis in hours since a midnight, labelled with the time of day."""
    ax.set_xlim(first_h, last_h)
    label_clock(ax.xaxis, (last_h - first_h) // 6)


def label_clock(axis: Axis, most_steps: int) -> None:
    """Times of day along an axis in hours, whose limits have been set."""
    low_h, high_h = axis.get_view_interval()
    span_h = high_h - low_h
    fitting_h = (step_h for step_h in (0.5, 1, 2, 3, 4, 6) if span_h <= most_steps * step_h)
    # Or else an odd number of half days, or every tick of a long drift would show the same time.
    step_h = next(fitting_h, 12 + 24 * (span_h // 144))
    ticks_h = step_h * np.arange(np.ceil(low_h / step_h), high_h // step_h + 1)
    axis.set_ticks(ticks_h, map(clock_text, ticks_h))


def swatch(label: str, colour: str) -> tuple[str, Artist]:
    """A legend's entry for a filled area."""
    return label, Patch(color=colour, linewidth=0)


def legend_below(ax: Axes, entries: Entries) -> None:
    """Put a legend under the axes, where it hides no data, with each label shown as typed."""
    if not entries:
        return
    labels = [shortened(label, 48) for label, _ in entries]
    longest = max(map(len, labels))
    # Clear of the tick labels and the axis label, in a user's font size too.
    below_pt = 11 + 3 * float(ax.xaxis.label.get_fontsize())
    legend = ax.legend(
        [handle for _, handle in entries],
        ["-"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=offset_copy(ax.transAxes, ax.figure.figure, y=-below_pt, units="points"),
        ncols=3 if longest <= 18 else 2 if longest <= 28 else 1,
        frameon=False,
        fontsize="small",
        labelcolor=INK,
        borderpad=0,
        borderaxespad=0,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.4,
    )
    # Set afterwards: matplotlib drops labels that start with "_".
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **AS_TYPED)
