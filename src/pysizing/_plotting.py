"""What all plots share: their colours, their frame and how they are saved."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from pysizing._files import PathLike, atomic_path, check_writable
from pysizing.errors import InputError

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
GREY = "#7f7f7f"

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def new_axes(rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (7, 4.5)) -> Any:
    """Return the axes of a new figure, as `pyplot.subplots` shapes them. `size` is in inches."""
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(rows, columns, figsize=size, layout="constrained")
    for each in figure.axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(alpha=0.25)
        each.set_axisbelow(True)
    return axes


def check_picture_path(path: PathLike) -> Path:
    """Refuse, before any long work, a path that `save_figure` could not write."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(
            f"Cannot tell the kind of picture from {str(path)!r}. "
            f"End its name in one of {', '.join(PICTURE_SUFFIXES)}."
        )
    return check_writable(path)


def save_figure(axes: Any, path: PathLike) -> None:
    """Write the figure that holds `axes` (one, or an array) to a file, and close it."""
    from matplotlib import pyplot

    figure = np.ravel(axes)[0].figure
    try:
        with atomic_path(check_picture_path(path)) as temporary:
            figure.savefig(temporary, dpi=110)
    finally:
        pyplot.close(figure)
