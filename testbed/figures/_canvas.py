"""The axes that a public figure is drawn on."""

from collections.abc import Iterable
from textwrap import wrap

from matplotlib.axes import Axes

from testbed.report.style import AS_TYPED, INK

BAND = "median and middle 80%"
_LETTERS_PER_EM = 1.8
_MOST_TITLE_LINES = 8
_NO_BREAK = "\N{NO-BREAK SPACE}"


def canvas(ax: Axes | None, width_in: float = 6.4, height_in: float = 4.0) -> Axes:
    """Call it after all checks, so that a mistake leaves no empty figure in a notebook."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # whoever brings axes may not want its global state

    return pyplot.subplots(figsize=(width_in, height_in), layout="constrained")[1]


def titled(ax: Axes, parts: Iterable[str], below: str = "") -> Axes:
    """Say what is shown, as typed, where the user's own `set_title` will replace it."""
    title = ax.set_title("", color=INK, fontsize="medium", **AS_TYPED)
    width_in = ax.bbox.width / ax.figure.dpi
    letters = max(20, int(_LETTERS_PER_EM * 72 * width_in / float(title.get_fontsize())))
    # A part that fits on a line stays on one.
    parts = [part.replace(" ", _NO_BREAK) if len(part) < letters else part for part in parts]
    lines = wrap(
        "; ".join(filter(None, parts)),
        letters,
        break_on_hyphens=False,
        max_lines=_MOST_TITLE_LINES,
        placeholder=" …",
    )
    title.set_text("\n".join(lines + wrap(below, letters)).replace(_NO_BREAK, " "))
    return ax
