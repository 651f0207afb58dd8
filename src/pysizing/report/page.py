"""One self-contained page about a result."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import pysizing
from pysizing import _checks as check
from pysizing._files import PathLike, atomic_path, check_writable
from pysizing._text import figure, percent, printable
from pysizing.report import charts, facts, units
from pysizing.report.alternatives import alternatives
from pysizing.report.flows import Installation, balance
from pysizing.report.svg import chart
from pysizing.sizing.evaluation import Evaluation, evaluate_scenarios
from pysizing.sizing.result import Sizing
from pysizing.traces.notes import duration

_SHORT_KW = 1e-9  # above which a step counts as short of power, as in the kernel


def write_report(
    result: Sizing,
    path: PathLike,
    *,
    title: str | None = None,
    inputs: dict[str, Any] | None = None,
    currency: str = "",
) -> None:
    """Write a page about a sizing that could be handed to an installer.

    It is one HTML file, with no scripts and nothing to fetch, and is laid out for a screen, a
    phone and paper. An existing file is replaced only once the new one is complete.

    Parameters
    ----------
    result : Sizing
    path : str or path-like
    title : str, optional
        The heading, such as the name of the home.
    inputs : dict, optional
        More lines for the list of inputs, such as ``{"Load file": "meter.csv"}``.
    currency : str
        A sign or code to put before sums of money, such as "$" or "EUR".
    """
    check.instance("result", result, Sizing)
    check.instance("currency", currency, str)
    title = None if title is None else check.instance("title", title, str)
    given = {} if inputs is None else check.instance("inputs", inputs, dict)
    check_writable(path)
    page = _template().render(
        title=title,
        given=[(str(name), str(value)) for name, value in given.items()],
        currency=currency,
        money=partial(units.money, currency=currency),
        **_sections(result),
    )
    with atomic_path(path) as temporary:
        temporary.write_text(printable(page), encoding="utf-8")


def _sections(sizing: Sizing) -> dict[str, Any]:
    installation = Installation(sizing.pv_kw, sizing.battery_kwh, sizing.battery, sizing.scenarios)
    energy = balance(installation)
    draw_balance = partial(charts.draw_balance, balance=energy, unmet_name="Not met")
    return {
        "result": sizing,
        "installation": installation,
        "curves": chart("curves", partial(charts.draw_curves, sizing=sizing), 4.2),
        "alternatives": alternatives(sizing),
        "balance": energy,
        "balance_chart": chart("balance", draw_balance, 3.2),
        "worst": _worst(installation, sizing.evaluation),
    }


def _worst(installation: Installation, evaluation: Evaluation) -> dict[str, Any]:
    """Run the worst window. If none has a loss, that is the one with the least sun for its load."""
    scenarios, window = installation.scenarios, evaluation.worst_window
    if window.loss == 0:
        sunshine = [solar.sum() / max(load.sum(), 1e-100) for load, solar in scenarios]
        index = int(np.argmin(sunshine))
        system = (installation.pv_kw, installation.battery_kwh, installation.battery)
        alone = evaluate_scenarios(scenarios.take(index), evaluation.target, *system, threads=1)
        window = replace(alone.worst_window, index=index)
    flows, stored_kwh = installation.run(*scenarios[window.index])
    short = flows.unmet > _SHORT_KW
    spells = np.diff(np.flatnonzero(np.diff(short, prepend=False, append=False)))[::2]

    def draw(figure: Any) -> None:
        charts.draw_window(figure, installation, window.index, flows, stored_kwh)

    return {
        "window": window,
        "unmet_kwh": flows.unmet.sum() * scenarios.step_hours,
        "short_hours": short.sum() * scenarios.step_hours,
        "longest_hours": spells.max(initial=0) * scenarios.step_hours,
        "chart": chart("worst", draw, 4.0 if installation.battery_kwh else 2.8),
    }


@cache
def _template() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        duration=duration, energy=units.energy, figure=figure, percent=percent, power=units.power
    )
    environment.globals.update(facts=facts, units=units, version=pysizing.__version__)
    return environment.get_template("page.html")
