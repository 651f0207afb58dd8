"""How fast the ARMA model fits and draws. The comparison with statsmodels takes minutes."""

import time
import warnings

import pytest
from threadpoolctl import threadpool_limits

from pysizing.generators import Arma
from pysizing.generators.windows import draw_windows
from pysizing.traces import pair


@pytest.fixture(scope="module")
def year(shared):
    """The first year of Ausgrid home 1, hourly."""
    import pandas as pd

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
    benchmark.extra_info.update(arima_seconds=seconds, ratio=ratio)
    print(f"\n{len(fits)} ARIMA fits, {sum(fits)} converged: {seconds:.0f} s, {ratio:.0f} times")
    assert len(fits) == 120
    assert ratio >= 100


def test_500_windows_with_both_fits(benchmark, year):
    both = pair(year.load_kw, year.pv_kw / 3.78)
    load, *_ = benchmark(draw_windows, both, "arma", n=500, steps=2400, seed=0)
    assert load.shape == (500, 2400)
