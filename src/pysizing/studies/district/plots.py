"""The picture of the district study."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._plotting import BLUE, ORANGE, new_axes
from pysizing._text import printable

if TYPE_CHECKING:
    from pysizing.studies.district.result import Plan

_COLUMNS = 3


def plot_study(groups: Mapping[str, list[Plan]], max_units: Mapping[str, int]) -> Any:
    """Draw a panel for each type of generator and one for the loss. `groups` is by store."""
    panels = len(max_units) + 1
    rows, columns = -(-panels // _COLUMNS), min(panels, _COLUMNS)
    axes = np.ravel(new_axes(rows, columns, size=(max(3.3 * columns, 8), 0.6 + 3.2 * rows)))
    for spare in axes[panels:]:
        spare.remove()
    axes = axes[:panels]

    for number, (title, plans) in enumerate(groups.items()):
        colour = BLUE if plans[0].store_kwh else ORANGE
        places = np.arange(len(plans)) + 0.12 * (2 * number + 1 - len(groups))
        for panel, name in zip(axes, max_units, strict=False):
            low, high = zip(*(plan.near_optimal[name] for plan in plans), strict=True)
            panel.vlines(places, low, high, color=colour, linewidth=7, alpha=0.35)
            panel.plot(places, [plan.units[name] for plan in plans], "o", color=colour, label=title)
        _draw_losses(axes[-1], plans, colour)

    for panel, (name, most) in zip(axes, max_units.items(), strict=False):
        panel.set_title(
            f"{printable(name)}: best and near-optimal", parse_math=False, size="medium"
        )
        panel.set(ylabel="Units", ylim=(-0.03 * most, 1.03 * most))
    for panel in axes:
        panel.set_xticks(range(len(plans)), [f"{plan.minutes} min" for plan in plans])
        panel.set(xlabel="Planned at", xlim=(-0.5, len(plans) - 0.5))
    axes[-1].set_title("Loss of each plan", size="medium")
    axes[-1].set(ylabel="% of demand", ylim=(0, 1.1 * axes[-1].get_ylim()[1]))
    axes[-1].legend(handles=axes[-1].lines[:2], loc="lower center", frameon=False)
    axes[0].figure.legend(handles=axes[0].lines, loc="outside upper center", ncols=2, frameon=False)
    return axes


def _draw_losses(panel: Any, plans: list[Plan], colour: str) -> None:
    finest = plans[-1].minutes
    true = [plan.loss_percent[finest] for plan in plans]
    own = [plan.loss_percent[plan.minutes] for plan in plans]
    panel.plot(true, "o-", color=colour, label=f"re-estimated at {finest} min")
    panel.plot(own, "x--", color=colour, label="at its own step")
