"""Turn figures and tables into one HTML file that needs no network."""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import jinja2
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from testbed.core.wording import number, percent
from testbed.metrics.metric import SHARE, YES_OR_NO, Metric
from testbed.results.summary import Statistic

_TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader(
        [jinja2.PackageLoader("testbed.report"), jinja2.PackageLoader("testbed", "jobs")]
    ),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
# Without a fixed salt, the ids inside an SVG are random.
_STYLE: list[Any] = ["default", {"font.size": 9, "svg.hashsalt": "testbed"}]

Draw = Callable[[Axes], None]


class Entry(NamedTuple):
    """One place in a table: a value, a smaller remark beside it, and a colour key before it."""

    text: str
    remark: str = ""
    colour: str = ""


@dataclass(frozen=True)
class ReportTable:
    """Rows of entries. The first `labels` columns are names, the rest numbers."""

    head: list[str]
    rows: list[list[Entry]]
    labels: int = 1
    note: str = ""


@dataclass(frozen=True)
class Panel:
    """A figure, ready to be an `img`."""

    title: str
    description: str
    uri: str


def panel(title: str, description: str, draw: Draw, width_in: float, height_in: float) -> Panel:
    """Draw on axes of the given size; the figure grows to hold the labels and the legend."""
    dpi = 240 if height_in < 10 else 150  # keeps a year of actogram under a megabyte
    svg = _picture(draw, (width_in, height_in), format="svg", dpi=dpi, metadata={"Date": None})
    return Panel(title, description, "data:image/svg+xml;base64," + base64.b64encode(svg).decode())


def png(draw: Draw, width_in: float, height_in: float) -> bytes:
    """A figure like a `panel`, as a file of its own."""
    return _picture(draw, (width_in, height_in), format="png", dpi=130)


def _picture(draw: Draw, size_in: Any, **saving: Any) -> bytes:
    data = io.BytesIO()
    with matplotlib.style.context(_STYLE):
        figure = Figure(figsize=size_in)
        draw(figure.add_axes((0, 0, 1, 1)))
        # Measured here because bbox_inches="tight" would draw everything twice.
        figure.savefig(data, bbox_inches=figure.get_tightbbox().padded(0.06), **saving)
    return data.getvalue()


def render(template: str, **content: Any) -> str:
    """Fill a template, named by its path under `jobs/`. Everything in `content` is escaped."""
    return _TEMPLATES.get_template(template).render(content)


def bracketed(text: str, interval: str) -> Entry:
    return Entry(text, interval and f"({interval})")


def mean_entry(statistic: Statistic, decimals: int, *, signed: bool = False) -> Entry:
    """A mean, with its interval as the remark."""
    mean = number(statistic.mean, decimals, signed=signed)
    return bracketed(mean, statistic.interval(decimals, signed=signed))


def metric_entry(metric: Metric, statistic: Statistic) -> Entry:
    """The mean of a metric, in the form that its declaration asks for."""
    if metric.unit in (SHARE, YES_OR_NO):
        is_counted = metric.unit == YES_OR_NO and statistic.n
        return Entry(percent(statistic.mean), statistic.how_many if is_counted else "")
    return mean_entry(statistic, metric.decimals, signed=metric.signed)
