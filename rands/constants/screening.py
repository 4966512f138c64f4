"""The constant η of the good selection procedure's screening."""

from functools import lru_cache

import numpy as np
from scipy import special

from rands.constants.sidak import miss_per_comparison


@lru_cache(maxsize=256)
def screening_eta(k: int, n0: int, pcs: float) -> float:
    """Solves E[2·Φ(−η√R)] = 1 − pcs^(1/(k−1)), where R is the smaller of two χ² on n0 − 1 degrees of freedom."""
    from scipy.optimize import brentq

    # By parts, the mean is P(R < Z²/η²) for a standard normal Z; the trapezoid rule in log |Z| converges geometrically.
    z = np.exp(np.arange(-40, 3.7, step := min(0.02, 0.2 / n0**0.5)))
    weights, target = step * z * np.exp(-z * z / 2) * np.sqrt(2 / np.pi), miss_per_comparison(k, pcs)

    def excess(log_eta: float) -> float:
        below = special.chdtr(n0 - 1, z * z / np.exp(2 * log_eta))
        return float(weights @ (below * (2 - below))) / target - 1

    return float(np.exp(brentq(excess, -25, 80, xtol=1e-12)))
