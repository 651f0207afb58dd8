"""`pysizing synth`: synthetic traces like the one in a file."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC
from typing import Any

import click
from click.core import ParameterSource

from pysizing import _checks as check
from pysizing._files import check_writable
from pysizing._plotting import check_picture_path, save_figure
from pysizing.cli.inputs import read_one, reading_options
from pysizing.cli.options import (
    Options,
    SectionedCommand,
    example_option,
    option,
    section,
    threads_option,
)
from pysizing.cli.output import json_option, show
from pysizing.errors import InputError
from pysizing.generators import export
from pysizing.generators.base import Generator, load_model
from pysizing.generators.limits import looks_like_solar
from pysizing.generators.registry import KINDS, MODELS, model_class
from pysizing.generators.validation import Validation, validate
from pysizing.traces import Trace, clean
from pysizing.traces.notes import duration

MODEL_SUFFIX = ".npz"
# A validation holds its samples in memory, so it takes the first ones only.
VALIDATED_SAMPLES = 1000
VALIDATED_VALUES = 2**25  # 256 MiB
_DETREND = {"both": True, "yearly": "yearly", "weekly": "weekly", "none": False}
_SETTINGS = (
    *("smoothing", "max_ar_order", "ma_order", "method", "hourly_spread", "max_components"),
    *("detrend", "season", "iterations", "device", "cutoff_days", "lags", "calibrate"),
)
_UNITS = {"load": "_kw", "net_load": "_kw", "solar": "_kw_per_kwp", "wind": ""}  # as read
_SOLAR_ONLY = ("kwp", "tilt_deg", "azimuth_deg", "losses", "solar_column", "solar_unit")


def _months(text: str) -> str | list[int]:
    try:
        return "peak" if text.lower() == "peak" else [int(month) for month in text.split(",")]
    except ValueError:
        raise ValueError(f"{text!r} is neither peak nor months such as 6,7,8.") from None


def _days(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise ValueError(f"{text!r} is neither a number nor none.") from None


def _switch(name: str, text: str) -> Any:
    return click.option(f"--{name}/--no-{name}", default=True, help=f"{text}  [default: on]")


@click.command(
    "synth",
    cls=SectionedCommand,
    context_settings={"token_normalize_func": lambda word: word.replace("_", "-")},
)
@click.argument("file", required=False)
@example_option
@option("model", tuple(MODELS), "The model to fit.", "arma")
@option("kind", KINDS, "What the trace is.  [default: load; wind for fourier-ann]")
@click.option("-n", "n", type=int, default=100, help="How many samples.  [default: 100]")
@option("seed", int, "Of the samples.", 0)
@click.option("--out", metavar="FILE", help=f"Write the samples: {', '.join(export.SUFFIXES)}.")
@click.option("--validate", "check_them", is_flag=True, help="Compare them with the trace.")
@click.option("--plot", metavar="FILE", help="Draw that comparison.")
@click.option("--save-model", metavar="FILE.npz", help="Keep the fitted model, to give as FILE.")
@json_option
@threads_option
@section(
    "For arma",
    option("smoothing", float, "The trend's weight on the latest hour.  [default: 0.4]"),
    option("max_ar_order", int, "The highest order that BIC may choose.  [default: 10]"),
    option("ma_order", int, "The order of the moving average.  [default: 1]"),
    option("method", ("hannan_rissanen", "mle"), "The estimator.  [default: hannan-rissanen]"),
    _switch("hourly-spread", "Let the noise's size follow the time of day."),
)
@section("For gmm", option("max_components", int, "The most that BIC may choose.  [default: 4]"))
@section(
    "For mfgn",
    option("detrend", tuple(_DETREND), "The curves to take out and put back.  [default: both]"),
    click.option("--season", type=_months, metavar="peak|6,7,8", help="Months to model apart."),
)
@section(
    "For gan and fourier-ann",
    option("iterations", int, "gan: steps of training.  [default: 500]"),
    option("device", str, "gan: where to train.  [default: a GPU if there is one]"),
    click.option(
        "--others", metavar="FILE", multiple=True, help="gan: another home to learn from; repeat."
    ),
    click.option(
        "--cutoff-days",
        type=_days,
        metavar="FLOAT|none",
        help="fourier-ann: longer periods come from the trace.  [default: 7]",
    ),
    option("lags", int, "fourier-ann: past steps that it sees.  [default: chosen]"),
    _switch("calibrate", "Use our additions to the papers' networks."),
)
@section("Reading the file", reading_options)
def command(
    file: str | None,
    n: int,
    seed: int,
    out: str | None,
    check_them: bool,
    plot: str | None,
    save_model: str | None,
    as_json: bool,
    threads: int | None,
    **options: Any,
) -> None:
    """Draw synthetic traces of load, solar, wind or net load.

    FILE is the trace to learn from, or a model that --save-model wrote. The samples have the
    trace's dates and step. A table has a column for each, and a .npy array a row.
    """
    if options["example"] == (file is not None):
        raise InputError("Give either a FILE, or --example to try a modelled trace.")
    if not (out or check_them or plot or save_model):
        raise InputError("Give --out FILE for the samples, or --validate, --plot or --save-model.")
    _check_outputs(out, plot, save_model, n=n, inputs=(file, *options["others"]))
    seed, threads = check.whole("seed", seed), check.thread_count(threads)
    if file and file.lower().endswith(MODEL_SUFFIX):
        _refuse(options, "is for fitting, and a saved model is fitted already. Leave it out.")
        model = load_model(file)
    else:
        model = _fit(file, options)

    history, notes = model.history_, list(model.notes_)
    lines = [
        f"{model!r}, fitted to {duration(24 * history.days)} in steps of "
        f"{duration(history.step_hours)} from {history.start:%Y-%m-%d %H:%M}"
    ]
    if save_model:
        model.save(save_model)
        lines.append(f"Saved the model to {save_model}")
    if out:
        export.write_samples(model, out, n, seed=seed, threads=threads)
        lines.append(f"Wrote {n:,} sample{'s' * (n > 1)} of {len(history):,} steps to {out}")
    data = {**model._header(), "steps": len(history), "n": n, "seed": seed, "out": out}
    if check_them or plot:
        result = _validate(model, n, seed, threads, notes)
        data["validation"] = result.to_dict()
        lines += ["", str(result)]
        if plot:
            save_figure(result.plot(), plot)
    show("\n".join(lines), {**data, "notes": notes}, as_json=as_json, notes=notes)


def _check_outputs(
    out: str | None, plot: str | None, saved: str | None, *, n: int, inputs: tuple[str | None, ...]
) -> None:
    for path in filter(None, (out, plot, saved)):
        check_writable(path, inputs=inputs)
    check.whole("n", n, at_least=1)
    if out:
        export.check_request(out, n)
    if plot:
        check_picture_path(plot)
    if saved and not saved.lower().endswith(MODEL_SUFFIX):
        raise InputError(f"End the name of a saved model in {MODEL_SUFFIX}, unlike {saved!r}.")


def _given(names: Iterable[str]) -> list[str]:
    source = click.get_current_context().get_parameter_source
    return [name for name in names if source(name) is ParameterSource.COMMANDLINE]


def _refuse(names: Iterable[str], reason: str) -> None:
    if given := _given(names):
        raise InputError(f"--{given[0].replace('_', '-')} {reason}")


def _new_model(options: Options) -> Generator:
    """Return the unfitted model, with the settings that were given."""
    kind = model_class(options["model"])
    taken = {*inspect.signature(kind).parameters, *inspect.signature(kind.fit).parameters}
    foreign = [name for name in (*_SETTINGS, "others") if name not in taken]
    _refuse(foreign, f"is not a setting of {options['model']}. Leave it out, or change --model.")
    settings = {name: options[name] for name in _given(("kind", *_SETTINGS))}
    if "detrend" in settings:
        settings["detrend"] = _DETREND[settings["detrend"]]
    model = kind(**settings)
    model._check_settings()
    if model.kind != "solar":
        _refuse(_SOLAR_ONLY, f"is for solar, and this is read as {model.kind}. Give --kind solar.")
    return model


def _fit(file: str | None, options: Options) -> Generator:
    model = _new_model(options)
    try:
        trace = _read(file, model.kind, options)
    except InputError as error:
        if options["kind"] is None and model.kind == "load" and _is_solar(file, options):
            raise InputError(
                f"{file!r} holds solar or weather, and no load. Give --kind solar."
            ) from error
        raise
    others = [_read(path, model.kind, options) for path in options["others"]]
    unit = _UNITS[model.kind]
    guess = options["kind"] is None and looks_like_solar(trace.values, trace.timeline)
    if guess:
        model.kind = "solar"
    extra: Options = {"others": others} if others else {}
    model.fit(trace, **extra)._unit_ = unit
    if trace.timeline.zone is UTC and options["timezone"] is None:
        model._note("The samples are on UTC, like the file. For local time, give --timezone.")
    if guess:
        model._note(
            "The trace is zero at night, so it was modelled as solar, and not divided by the "
            "system's size. Give --kind to settle it."
        )
    return model


def _read(path: str | None, kind: str, options: Options) -> Trace:
    trace = _example(kind) if path is None else read_one(path, kind, dict(options))
    return clean(trace, kind=kind, step_hours=options["step_hours"], timezone=options["timezone"])


def _is_solar(path: str | None, options: Options) -> bool:
    """Tell whether a file can be read as solar. Any size of system will do for that."""
    for kwp in (None, 1.0):
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            trace = _read(path, "solar", {**options, "kwp": kwp})
            return looks_like_solar(trace.values, trace.timeline)
    return False


def _example(kind: str) -> Any:
    if kind == "wind":
        from pysizing.studies.hybrid import example_inputs

        return example_inputs()[0]
    from pysizing.traces.example import example_traces

    load, solar = example_traces()
    net_load = load - solar * load.sum() / solar.sum()  # with PV that yields the year's load
    net_load.attrs = load.attrs
    return {"load": load, "solar": solar, "net_load": net_load}[kind]


def _validate(model: Generator, n: int, seed: int, threads: int, notes: list[str]) -> Validation:
    count = min(n, VALIDATED_SAMPLES, max(1, VALIDATED_VALUES // len(model.history_)))
    if count < n:
        notes.append(f"The validation is of the first {count:,} samples.")
    result = validate(model, model.sample(count, seed, threads=threads))
    notes += result.notes
    return result
