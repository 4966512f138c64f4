"""The model of counter.py as a function, for `rands run` and `rands search`."""

from typing import Any

import numpy as np
from counter import hourly_cost


def simulate(design: dict[str, Any], rng: np.random.Generator) -> float:
    return hourly_cost(design["servers"], design["rate"], int(rng.integers(2**31)), customers=500)
