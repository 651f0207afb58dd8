"""Results as small tables for Jupyter. They take the notebook's own colours, light or dark."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from pysizing._text import percent, printable
from pysizing.report.units import energy, money, power, system

if TYPE_CHECKING:
    from pysizing.sizing.evaluation import Evaluation
    from pysizing.sizing.result import Sizing

# These stop JupyterLab, Notebook and Sphinx from reading text between two $ as mathematics.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


def table_html(rows: Sequence[Sequence[str]], *, header: bool = True) -> str:
    """Return a table of plain text, whose first column names its rows.

    With `header` the first row names the columns, and the figures under it are set flush right.
    """

    def line(cells: Sequence[str], tag: str) -> str:
        rest = "".join(_element(tag, cell, "right" if header else "left") for cell in cells[1:])
        return f"<tr>{_element('th', cells[0], 'left')}{rest}</tr>"

    head = f"<thead>{line(rows[0], 'th')}</thead>" if header else ""
    body = "".join(line(row, "td") for row in rows[header:])
    return f'<table style="margin-left:0">{head}<tbody>{body}</tbody></table>'


def result_html(
    headline: str,
    *tables: Sequence[Sequence[str]] | str,
    header: bool = True,
    notes: Iterable[str] = (),
) -> str:
    """Return the `_repr_html_` of any result. Each of `tables` is rows, or else a line of text."""
    parts = [f"<p><strong>{_escaped(headline)}</strong></p>"]
    for each in tables:
        text = isinstance(each, str)
        parts.append(f"<p>{_escaped(str(each))}</p>" if text else table_html(each, header=header))
    if items := "".join(f"<li>{_escaped(note)}</li>" for note in notes):
        parts.append(f'<ul style="font-size:90%;opacity:.8">{items}</ul>')
    return f'<div class="{_NO_MATHS}">{"".join(parts)}</div>'


def sizing_html(sizing: Sizing) -> str:
    """Return the answer, and how it fares in its scenarios."""
    rows = [
        ("Solar panels", power(sizing.pv_kw)),
        ("Battery", energy(sizing.battery_kwh)),
        ("Cost", money(sizing.cost)),
        *_findings(sizing.evaluation),
        ("Method", f"{sizing.method}, with the {sizing.bound} bound"),
    ]
    return result_html("The cheapest robust system", rows, header=False, notes=sizing.notes)


def evaluation_html(evaluation: Evaluation) -> str:
    """Return the verdict on a system."""
    verdict = "met" if evaluation.meets_target else "missed"
    headline = f"With {system(evaluation.pv_kw, evaluation.battery_kwh)}, the target is {verdict}"
    return result_html(headline, _findings(evaluation), header=False, notes=evaluation.notes)


def _findings(evaluation: Evaluation) -> list[tuple[str, str]]:
    worst, target = evaluation.worst_window, evaluation.target
    kept = f"{evaluation.passed:,} of {len(evaluation.losses):,} windows"
    return [
        ("Target", str(target)),
        ("Kept in", f"{kept} ({percent(evaluation.pass_rate)})"),
        ("Worst window", f"{worst}: {target._loss_in_words(percent(worst.loss))}"),
    ]


def _element(tag: str, text: str, align: str) -> str:
    return f'<{tag} style="text-align:{align}">{_escaped(text)}</{tag}>'


def _escaped(text: str) -> str:
    return html.escape(printable(text))
