from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

LANES: int

def roll_out(
    weights: Sequence[NDArray[Any]],
    biases: Sequence[NDArray[Any]],
    residuals: tuple[NDArray[Any], NDArray[Any], float, NDArray[Any]],
    series: NDArray[np.float32],
    lowest: float,
    highest: float,
) -> None: ...
