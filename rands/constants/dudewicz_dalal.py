"""Dudewicz and Dalal's constant."""

from functools import lru_cache

import numpy as np
from scipy import special

from rands.constants.rinott import rinott_h
from rands.constants.student import log_density


@lru_cache(maxsize=256)
def dudewicz_dalal_h(k: int, n0: int, pcs: float) -> float:
    """The h at which E[F(T + h)^(k-1)] = pcs, for T ~ t(n0 - 1) with distribution function F."""
    from scipy import integrate, optimize

    df, ceiling = float(n0 - 1), 1.01 * rinott_h(k, n0, pcs) + 0.01
    typical_best_rival = -float(special.stdtrit(df, 0.5 / k))

    def excess_miss(h: float) -> float:
        def integrand(u: np.ndarray) -> np.ndarray:
            # t = sinh(u) reaches the heaviest tails within a short range of u.
            t = np.sinh(u)
            density = np.exp(log_density(t, np.array(df)))
            with np.errstate(divide="ignore"):
                return -np.expm1((k - 1) * np.log1p(-special.stdtr(df, -t - h))) * density * np.cosh(u)

        cuts = np.unique(np.arcsinh([-1e30, -h, typical_best_rival - h, -3, 0, 3, 1e30]))
        pieces = integrate.tanhsinh(integrand, cuts[:-1], cuts[1:], atol=1e-12 * (1 - pcs), minlevel=4)
        return float(pieces.integral.sum()) / (1 - pcs) - 1

    return 0.0 if excess_miss(0) <= 1e-9 else float(optimize.brentq(excess_miss, 0, ceiling, rtol=1e-10))
