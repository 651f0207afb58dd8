"""How fast the ARMA model fits, and a sizing from synthetic years.

The comparison with statsmodels takes minutes.
"""

import time
import warnings

import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import pysizing as ps
from pysizing.generators import Arma


@pytest.fixture(scope="module")
def year(shared):
    """The first year of Ausgrid home 1, hourly."""
    home = pd.read_csv(shared / "data/ausgrid/home_001.csv.gz", index_col=0, parse_dates=True)
    return home.loc["2010-07":"2011-06"].resample("1h").mean()


@pytest.mark.benchmark(timer=time.process_time)
def test_fit_against_120_default_arima_fits(benchmark, year):
    from statsmodels.tsa.arima.model import ARIMA

    with threadpool_limits(1), warnings.catch_warnings():
        model = benchmark.pedantic(lambda: Arma().fit(year.load_kw), rounds=10, warmup_rounds=1)
        residual = year.load_kw.to_numpy() - model.seasonal_ - model.trend_
        warnings.simplefilter("ignore")
        start = time.process_time()
        fits = [
            ARIMA(residual[month], order=(p, 0, 1)).fit().mle_retvals["converged"]
            for month in model.history_.months
            for p in range(1, 11)
        ]
        seconds = time.process_time() - start
    ratio = seconds / benchmark.stats["median"]
    benchmark.extra_info.update(arima_seconds=seconds, converged=sum(fits), times_faster=ratio)
    assert len(fits) == 120
    assert ratio >= 100


@pytest.mark.benchmark(timer=time.process_time)
@pytest.mark.parametrize("model", ["arma", "mfgn", "gmm"])
def test_sizing_from_500_synthetic_years(benchmark, year, model):
    def size():
        return ps.size(year.load_kw, year.pv_kw / 3.78, scenarios=model, threads=1)

    with threadpool_limits(1):
        sizing = benchmark.pedantic(size, rounds=3)
    assert len(sizing.curves.pv_kw) == 500
