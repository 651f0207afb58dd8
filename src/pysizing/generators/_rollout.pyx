# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The step-by-step loop of `FourierAnn`.

Each step needs the one before, so the loop runs `LANES` scenarios side by side, in inner loops
of a fixed length that the compiler turns into vector instructions. No lane reads another, so a
scenario's bits depend neither on its neighbours nor on the instruction set.
"""

from libc.string cimport memmove

import numpy as np

cdef extern from *:
    """
    #include <stddef.h>
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    /* Compile the function twice; the loader picks the one that the processor can run. */
    static void pysizing_layer(const float*, const float*, Py_ssize_t, Py_ssize_t, const float*,
                               float*, int) __attribute__((target_clones("avx2", "default")));
    #endif
    """

cdef enum:
    WIDTH = 32  # GCC unrolls a loop of 16 before it can vectorise it, and is then ten times slower

LANES = WIDTH


cdef inline float clamp(float x, float low, float high) noexcept nogil:
    x = x if x > low else low
    return x if x < high else high


cdef inline float rational_tanh(float x) noexcept nogil:
    """Lambert's continued fraction, cut at nine terms: within 1e-5 of tanh for |x| <= 6.3."""
    cdef float s = x * x
    cdef float above = (((s + <float>990) * s + <float>135135) * s + <float>4729725) * s
    cdef float below = (((<float>45 * s + <float>13860) * s + <float>945945) * s + <float>16216200) * s
    return x * (above + <float>34459425) / (below + <float>34459425)


cdef void layer "pysizing_layer"(
    const float* weights,
    const float* biases,
    Py_ssize_t n_in,
    Py_ssize_t n_out,
    const float* inputs,
    float* outputs,
    int squash,
) noexcept nogil:
    """Compute one layer. Weights are (n_out, n_in); inputs and outputs have a row a unit."""
    cdef float total[WIDTH]
    cdef float weight
    cdef Py_ssize_t i, j, lane
    for j in range(n_out):
        for lane in range(WIDTH):
            total[lane] = biases[j]
        for i in range(n_in):
            weight = weights[j * n_in + i]
            for lane in range(WIDTH):
                total[lane] += weight * inputs[i * WIDTH + lane]
        for lane in range(WIDTH):
            outputs[j * WIDTH + lane] = total[lane]
    if squash:
        for i in range(n_out * WIDTH):
            outputs[i] = clamp(outputs[i], -6.3, 6.3)
        for i in range(n_out * WIDTH):
            outputs[i] = rational_tanh(outputs[i])


def roll_out(weights, biases, residuals, float[:, ::1] series, float lowest, float highest):
    """Turn `series`, of shape (LANES, T), from uniform draws in [0, 1) into scenarios, in place.

    This is equation 3 of Chen and Zhao: x[k] = net(x[k - p : k]) + a residual, held between
    `lowest` and `highest`. The first p columns are the start, and stay as they are. `weights`
    and `biases` are those of two tanh layers and a linear one, in scikit-learn's shapes.

    `residuals` is (values, pools, slope, offsets). A row of `pools` is the start and the length of
    a run of `values`, and step k draws from row floor(slope * net(...) + offsets[k]), or the nearest.
    """
    cdef const float[:, ::1] w1, w2, w3
    cdef const float[::1] b1, b2, b3
    w1, w2, w3 = [np.ascontiguousarray(w.T, np.float32) for w in weights]
    b1, b2, b3 = [np.ascontiguousarray(b, np.float32) for b in biases]
    cdef const float[::1] values = np.ascontiguousarray(residuals[0], np.float32)
    cdef const int[:, ::1] pools = np.ascontiguousarray(residuals[1], np.intc)
    cdef float slope = residuals[2]
    cdef const float[::1] offsets = np.ascontiguousarray(residuals[3], np.float32)

    cdef Py_ssize_t lags = w1.shape[1], units = w1.shape[0], steps = series.shape[1], k, lane
    shapes = [np.shape(each) for each in (*weights, *biases)]
    if shapes != [(lags, units), (units, units), (units, 1), (units,), (units,), (1,)]:
        raise ValueError(f"the layers do not fit together: {shapes}")
    if series.shape[0] != WIDTH or not 1 <= lags <= steps <= len(offsets):
        raise ValueError(f"series must have {LANES} rows of {lags} to {len(offsets)} steps")
    starts, lengths = np.array(pools, np.int64).T
    if starts.min() < 0 or lengths.min() < 1 or (starts + lengths).max() > len(values):
        raise ValueError("the pools are not within the residuals")

    cdef float[:, ::1] past = np.array(np.asarray(series)[:, :lags].T, order="C")
    cdef float[:, :, ::1] hidden = np.empty((2, units, WIDTH), np.float32)
    cdef float* newest = &past[lags - 1, 0]
    cdef float last_pool = len(pools) - 1
    cdef int pool, pick
    with nogil:
        for k in range(lags, steps):
            layer(&w1[0, 0], &b1[0], lags, units, &past[0, 0], &hidden[0, 0, 0], True)
            layer(&w2[0, 0], &b2[0], units, units, &hidden[0, 0, 0], &hidden[1, 0, 0], True)
            memmove(&past[0, 0], &past[0, 0] + WIDTH, (lags - 1) * WIDTH * sizeof(float))
            layer(&w3[0, 0], &b3[0], units, 1, &hidden[1, 0, 0], newest, False)
            for lane in range(WIDTH):
                pool = <int>clamp(slope * newest[lane] + offsets[k], 0, last_pool)
                pick = pools[pool, 0] + <int>(<double>series[lane, k] * pools[pool, 1])
                newest[lane] = clamp(newest[lane] + values[pick], lowest, highest)
                series[lane, k] = newest[lane]
