"""One self-contained page about a result."""

from __future__ import annotations

import calendar
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import pysizing
from pysizing import _checks as check
from pysizing._files import PathLike, atomic_path, check_writable
from pysizing._text import figure, percent, printable
from pysizing.errors import InputError
from pysizing.report import charts, facts, units
from pysizing.report.alternatives import alternatives
from pysizing.report.flows import Balance, Flows, Installation, balance
from pysizing.report.svg import Chart, chart
from pysizing.sizing.curves import CurveSource
from pysizing.sizing.economics.cash import discounts
from pysizing.sizing.economics.plots import plot_cash_flows, plot_costs
from pysizing.sizing.economics.result import DISPATCH, LifetimeSizing
from pysizing.sizing.evaluation import Evaluation, evaluate_scenarios
from pysizing.sizing.result import Sizing
from pysizing.traces.notes import duration

_SHORT_KW = 1e-9  # above which a step counts as short of power, as in the kernel


def write_report(
    result: Sizing | LifetimeSizing,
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
    result : Sizing or LifetimeSizing
        The second adds the economics.
    path : str or path-like
    title : str, optional
        The heading, such as the name of the home.
    inputs : dict, optional
        More lines for the list of inputs, such as ``{"Load file": "meter.csv"}``.
    currency : str
        A sign or code to put before sums of money, such as "$" or "EUR".
    """
    if not isinstance(result, Sizing | LifetimeSizing):
        raise InputError(
            f"result must be what size or size_lifetime returns, and is a {type(result).__name__}."
        )
    check.instance("currency", currency, str)
    title = None if title is None else check.instance("title", title, str)
    given = {} if inputs is None else check.instance("inputs", inputs, dict)
    check_writable(path)

    parts = _sizing_parts(result) if isinstance(result, Sizing) else _lifetime_parts(result)
    draw_balance = partial(charts.draw_balance, balance=parts["balance"], supply=parts["supply"])
    problem, evaluation = result._problem, result.evaluation
    page = _template().render(
        **parts,
        result=result,
        problem=problem,
        alternatives=alternatives(result),
        balance_chart=chart("balance", draw_balance, 3.2),
        worst=problem and evaluation and _worst(problem.source, evaluation),
        title=title,
        given=[(str(name), str(value)) for name, value in given.items()],
        currency=currency,
        money=partial(units.money, currency=currency),
    )
    with atomic_path(path) as temporary:
        temporary.write_text(printable(page), encoding="utf-8")


def _sizing_parts(sizing: Sizing) -> dict[str, Any]:
    installation = Installation(sizing.pv_kw, sizing.battery_kwh, sizing.battery, sizing.scenarios)
    return {
        "life": None,
        "supply": None,
        "catalogue": getattr(sizing._problem, "catalogue", None),
        "sizes_chart": chart("sizes", partial(charts.draw_curves, sizing=sizing), 4.2),
        "balance": balance(installation),
    }


def _lifetime_parts(result: LifetimeSizing) -> dict[str, Any]:
    def money_chart(plot: Any) -> Chart:
        return chart(plot.__name__, partial(charts.draw_money, plot=plot, result=result), 3.6)

    discount, basis = discounts(result.lifetime), "The figures are for new equipment"
    basis += ", and are the mean of the years." if len(result.scenarios) > 1 else "."
    return {
        "life": result.lifetime,
        "supply": "grid" if result.tariff else "generator" if result.backup else None,
        "catalogue": result.catalogue,
        "payback": partial(units.payback, life_years=result.lifetime.years),
        "dispatch": DISPATCH,
        "sizes_chart": money_chart(plot_costs),
        "cash_chart": money_chart(plot_cash_flows),
        "present": {name: flow @ discount for name, flow in result.cash_flows.items()},
        "balance": Balance(calendar.month_abbr[1:], Flows(**result.monthly_kwh), True, basis),
    }


def _worst(source: CurveSource, evaluation: Evaluation) -> dict[str, Any]:
    """Run the worst window. If none has a loss, that is the one with the least sun for its load."""
    scenarios, window = source.scenarios, evaluation.worst_window
    system = (evaluation.pv_kw, evaluation.battery_kwh, source.battery)
    installation = Installation(*system, scenarios)
    if window.loss == 0:
        sunshine = [solar.sum() / max(load.sum(), 1e-100) for load, solar in scenarios]
        index = int(np.argmin(sunshine))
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
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        duration=duration, energy=units.energy, figure=figure, percent=percent, power=units.power
    )
    environment.globals.update(
        facts=facts, percent=percent, units=units, version=pysizing.__version__
    )
    return environment.get_template("page.html")
