"""Ends a run of the benchmarks with a table of the figures that they put in `extra_info`."""

import pytest

from pysizing._text import figure

_figures = {}


@pytest.fixture(autouse=True)
def _collect(request):
    if "benchmark" in request.fixturenames:
        _figures[request.node.name] = request.getfixturevalue("benchmark").extra_info


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("ratios and other figures")
    for name, figures in _figures.items():
        for key, value in figures.items():
            shown = figure(value) if isinstance(value, float) else value
            terminalreporter.line(f"{name:<60} {key:<32} {shown}")
