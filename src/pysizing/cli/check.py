"""`pysizing check`: what was read from a file, assumed and repaired."""

from __future__ import annotations

import warnings
from typing import Any

import click
import numpy as np

from pysizing._text import figure, percent
from pysizing.cli.inputs import pop_for_one_file, reading_options
from pysizing.cli.options import Options, SectionedCommand, option, section
from pysizing.cli.output import json_option, show
from pysizing.errors import DataWarning, InputError
from pysizing.io.readers import read_as
from pysizing.io.source import CoarseDataError, WrongKindError
from pysizing.traces import clean
from pysizing.traces.notes import duration

_SOLAR_OPTIONS = ("kwp", "tilt_deg", "azimuth_deg", "losses", "solar_column", "solar_unit")
_YEAR_HOURS = 8760


@click.command("check", cls=SectionedCommand)
@click.argument("file")
@option("kind", ("load", "solar"), "What to read from it.  [default: what it holds]")
@json_option
@section("Reading the file", reading_options)
def command(file: str, kind: str | None, as_json: bool, **options: Any) -> None:
    """Show how a file is read.

    That is its format, column, unit, step, span, time zone and total.

    Every assumption and repair is listed, as it would be when sizing from the file.
    """
    if kind is None and any(options[name] is not None for name in _SOLAR_OPTIONS):
        kind = "solar"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            kind, series = _read(file, kind, options)
        except InputError as error:
            _show_totals(file, kind or "load", options, error, as_json=as_json)
            return
        notes, obstacle = _notes_of_sizing(series, kind, options)
    warned = [str(each.message) for each in caught if each.category is DataWarning]
    facts = _facts(series, kind)
    facts |= {"notes": notes + obstacle, "warnings": list(dict.fromkeys(warned + obstacle))}
    show(_describe(facts), facts, as_json=as_json)


def _read(file: str, kind: str | None, options: Options) -> tuple[str, Any]:
    """Read the file as the kind given, or else as a load unless it plainly holds solar."""

    def read(kind: str) -> tuple[str, Any]:
        return kind, read_as(
            kind, file, allow_unsized=True, **pop_for_one_file(kind, dict(options))
        )

    if kind:
        return read(kind)
    try:
        return read("load")
    except WrongKindError as error:
        try:
            return read("solar")
        except (WrongKindError, CoarseDataError):
            raise error from None


def _show_totals(
    file: str, kind: str, options: Options, as_trace: InputError, *, as_json: bool
) -> None:
    """Report on a file of bills. If it is not that either, the fault of the trace is raised."""
    from pysizing.bills.periods import NotBillsError
    from pysizing.bills.totals import as_bills

    try:
        bills = as_bills(file, column=options["column"] or options["solar_column"], kind=kind)
    except InputError as error:
        are_totals = isinstance(as_trace, CoarseDataError) and not isinstance(error, NotBillsError)
        raise error if are_totals else as_trace from None
    notes = [*bills.notes, "These are totals, so the hours will be modelled when sizing."]
    facts = {
        "file": file,
        "kind": kind,
        "format": "totals",
        "periods": len(bills.kwh),
        "days": int(bills.days.sum()),
        "total_kwh": float(np.nansum(bills.kwh)),
        "notes": notes,
        "warnings": [],
    }
    rows = [
        ("File", file),
        ("Format", f"{len(bills.kwh):,} totals"),
        ("Read as", kind),
        ("First", bills.name(0)),
        ("Last", bills.name(len(bills.kwh) - 1)),
        ("Total", f"{figure(np.nansum(bills.kwh), 5)} kWh in {facts['days']:,} days"),
        *(("Note", note) for note in notes),
    ]
    show("\n".join(f"{label:<11}{text}" for label, text in rows), facts, as_json=as_json)


def _notes_of_sizing(series: Any, kind: str, options: Options) -> tuple[list[str], list[str]]:
    """Return the notes that sizing would give, and what would stop it."""
    try:
        return list(clean(series, kind=kind, timezone=options["timezone"]).notes), []
    except InputError as error:
        return list(series.attrs["notes"]), [f"It cannot be sized from as it is. {error}"]


def _facts(series: Any, kind: str) -> dict[str, Any]:
    attrs, index = series.attrs, series.index
    step_hours = index.freq.nanos / 3.6e12
    known = int(np.isfinite(series.to_numpy()).sum())
    scale = attrs.get("kwp", 1.0)
    return {
        "file": attrs["source"],
        "kind": kind,
        "format": attrs["format"],
        "column": attrs["column"],
        "unit": attrs["unit"],
        "step_hours": step_hours,
        "start": index[0].isoformat(),
        "end": (index[-1] + index.freq).isoformat(),
        "days": len(series) * step_hours / 24,
        "typical_year": attrs["typical_year"],
        "timezone": None if index.tz is None else str(index.tz),
        "clock": attrs.get("clock"),
        "missing_share": 1 - known / len(series),
        "total_kwh": float(series.sum()) * step_hours * scale,
        "yearly_kwh": float(series.mean()) * _YEAR_HOURS * scale,
        "peak_kw": float(series.max()) * scale,
        "kwp": attrs.get("kwp"),
    }


def _describe(facts: dict[str, Any]) -> str:
    start, end = (facts[name][:16].replace("T", " ") for name in ("start", "end"))
    span = (
        f"{start[5:]} to {end[5:]} of a typical year"
        if facts["typical_year"]
        else f"{start} to {end}"
    )
    local = "local standard time" if facts["clock"] else "not stated: the site's local clock"
    yearly = f"{figure(facts['yearly_kwh'], 4)} kWh a year at that rate"
    rows = {
        "File": facts["file"],
        "Format": facts["format"],
        "Read as": facts["kind"],
        "Column": facts["column"],
        "Unit": facts["unit"],
        "Step": duration(facts["step_hours"]),
        "Span": f"{span} ({duration(24 * facts['days'])})",
        "Time zone": facts["timezone"] or local,
        "Missing": percent(facts["missing_share"], 2),
        "Total": f"{figure(facts['total_kwh'], 5)} kWh ({yearly})",
        "Peak": f"{figure(facts['peak_kw'])} kW",
    }
    if kwp := facts["kwp"]:
        rows["System"] = f"{kwp:g} kWp ({figure(facts['yearly_kwh'] / kwp, 4)} kWh a year for each)"
    lines = [f"{label:<11}{text}" for label, text in rows.items()]
    lines += [
        f"{'Warning' if note in facts['warnings'] else 'Note':<11}{note}" for note in facts["notes"]
    ]
    return "\n".join(lines)
