"""The wind model's speed, and the memory that 3,000 years of it take."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from pysizing.generators import FourierAnn

SCENARIOS = 100
JOBS = {
    "stream": "years = sum(len(b) for b in FourierAnn().fit(wind[:52560]).batches(3000))",
    "hybrid": "years = len(hybrid.run(wind, years=3000).years)",
}
# A new process, since a peak cannot be reset. Its ru_maxrss would start from this one's.
SCRIPT = """
import re, sys
import pandas as pd
from pysizing.generators import FourierAnn
from pysizing.studies import hybrid
wind = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True).wind_speed_m_s
{job}
print(years, re.search(r"VmHWM:\\s*(\\d+) kB", open("/proc/self/status").read())[1])
"""


@pytest.fixture(scope="module")
def file(shared):
    return shared / "data/la_haute_borne/R80711.csv.gz"


def step_with_predict(model, steps):
    """Algorithm 2 on the same network, with one call of scikit-learn a step for all scenarios."""
    from sklearn.neural_network import MLPRegressor

    lags, rng = model.lags_, np.random.default_rng(0)
    network = MLPRegressor(hidden_layer_sizes=(3 * lags, 3 * lags), activation="tanh")
    network.partial_fit(np.zeros((1, lags)), [0.0])
    network.coefs_ = [model.weights1_, model.weights2_, model.weights3_]
    network.intercepts_ = [model.biases1_, model.biases2_, model.biases3_]
    series = rng.choice(model.residuals_, (steps, SCENARIOS)).astype(float)
    for k in range(lags, steps):
        series[k] += network.predict(series[k - lags : k].T)
    return series.T * model.scale_ + model.trend_


@pytest.mark.benchmark(timer=time.process_time)
def test_roll_out_against_stepping_predict(benchmark, file):
    import pandas as pd

    year = pd.read_csv(file, index_col=0, parse_dates=True).wind_speed_m_s.loc["2014"]
    model = FourierAnn().fit(year)
    ours = benchmark.pedantic(lambda: model.sample(SCENARIOS, threads=1), rounds=5)
    with threadpool_limits(1):
        start = time.process_time()
        theirs = step_with_predict(model, len(year))
        seconds = time.process_time() - start
    ratio = seconds / benchmark.stats["median"]
    benchmark.extra_info.update(predict_seconds=seconds, ratio=ratio)
    assert theirs.shape == ours.shape
    assert theirs.std() == pytest.approx(ours.std(), rel=0.1)
    assert ratio >= 5


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads Linux's peak memory")
@pytest.mark.parametrize("job", JOBS)
def test_3000_years_in_under_1_gb(benchmark, file, job):
    command = [sys.executable, "-c", SCRIPT.format(job=JOBS[job]), file]
    printed = benchmark.pedantic(subprocess.check_output, (command,))
    years, peak_kb = map(int, printed.split())
    peak_mb = peak_kb * 1024 / 1e6
    benchmark.extra_info.update(peak_mb=peak_mb)
    assert years == 3000
    assert peak_mb < 1000
