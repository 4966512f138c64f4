"""Student's t in logarithms, which stay finite far out in the tails."""

import numpy as np
from scipy import special

from rands.arrays import Floats

_FAR = 30.0


def peak(df: Floats) -> Floats:
    """The density at 0."""
    return special.poch(df / 2, 0.5) / np.sqrt(df * np.pi)


def log_density(z: Floats, df: Floats) -> Floats:
    return np.log(peak(df)) - (df + 1) / 2 * np.log1p(z * z / df)


def log_excess(z: Floats, df: Floats) -> Floats:
    """log E[max(T - z, 0)], for z ≥ 0 and df > 1."""
    near, far = np.minimum(z, _FAR), np.maximum(z, _FAR)
    exact = np.log((df + near * near) / (df - 1) * np.exp(log_density(near, df)) - near * special.stdtr(df, -near))
    if z.max() <= _FAR:
        return exact
    # The difference above cancels, and then underflows; this limit is within 0.5% of it.
    limit = log_density(far, df) + 2 * np.log(df / far + far) - np.log(df * (df - 1))
    return np.where(z > _FAR, limit, exact)
