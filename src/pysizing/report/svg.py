"""Matplotlib figures as SVG that can stand inside a page."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

_INK, _RULE = "#3c4650", "#c5ccd3"
_STYLE = {
    "svg.fonttype": "none",  # text stays text: it is small, and can be searched
    "font.size": 9.5,
    "text.color": _INK,
    "text.parse_math": False,
    "axes.labelcolor": _INK,
    "axes.edgecolor": _RULE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e9edf0",
    "legend.frameon": False,
    "legend.handlelength": 1.2,
    "legend.columnspacing": 1.4,
    "xtick.color": _RULE,
    "ytick.color": _RULE,
    "xtick.labelcolor": _INK,
    "ytick.labelcolor": _INK,
}
_WIDE_INCHES, _NARROW_INCHES = 7.6, 3.9


class Chart(NamedTuple):
    """One chart at two widths, so that its text is legible on a phone too."""

    wide: str
    narrow: str


def chart(name: str, draw: Callable[[Any], Any], height_inches: float) -> Chart:
    """Return what `draw(figure)` draws. The user's own Matplotlib style plays no part."""
    from matplotlib import style
    from matplotlib.figure import Figure

    def drawn(width: float) -> str:
        # The salt keeps the ids of different charts apart, and the same from run to run.
        with style.context(["default", _STYLE, {"svg.hashsalt": f"{name}{width}"}]):
            figure = Figure((width, height_inches))
            # Fixed margins line the charts up, and take half the time of a layout engine.
            margins = {
                "left": 0.74 / width,
                "right": 1 - 0.24 / width,
                "bottom": 0.5 / height_inches,
            }
            figure.subplots_adjust(hspace=0.14, **margins)
            draw(figure)
            return _saved(figure)

    return Chart(drawn(_WIDE_INCHES), drawn(_NARROW_INCHES))


def is_narrow(figure: Any) -> bool:
    """Say whether a figure is the one for phones."""
    return figure.get_figwidth() == _NARROW_INCHES


def add_legend(figure: Any, columns: int = 4) -> None:
    """Put the legend of all the figure's axes above them. A phone has half the columns."""
    columns //= 2 if is_narrow(figure) else 1
    rows = math.ceil(len(figure.legend(loc="upper center", ncols=columns).texts) / columns)
    figure.subplots_adjust(top=1 - (0.2 + 0.2 * rows) / figure.get_figheight())


def _saved(figure: Any) -> str:
    """Return the SVG, less its prologue, its fonts, its finest digits and ids that would clash."""
    file = io.StringIO()
    figure.savefig(
        file, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
    )
    svg = "<svg" + file.getvalue().partition("<svg")[2]
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"|<style.*?</style>', "", svg)
    svg = re.sub(r"font: ([\d.]+px)[^;\"]*", r"font-size: \1", svg)
    svg = re.sub(r"font-family: [^;\"]*;? ?", "", svg)
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return re.sub(r"\s*\n\s*", " ", svg)
