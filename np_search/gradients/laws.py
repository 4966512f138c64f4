"""The derivatives of the input distributions, by each parameter and for each direct method.

With x the draw: `pathwise` is dx/dθ at a fixed quantile; `score` is d ln f(x)/dθ; and `weak` gives (c, x⁺, x⁻) with
df/dθ = c·(f⁺ − f⁻). Wherever it can, a weak derivative builds both from x, which keeps their difference small.
Text in place of a formula is the reason why there is none.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

Formula = Callable[..., Any] | str

_JUMPS = "it is discrete, so a draw does not move with the parameter but jumps. Use LikelihoodRatio or WeakDerivatives"
_SUPPORT = "its support moves with the parameter, so there is no likelihood ratio. Use IPA or WeakDerivatives"
_UNKNOWN = "no closed form is known. Use LikelihoodRatio"


class Derivatives(NamedTuple):
    """The first two take the draw and the parameters; `weak` takes a generator before them."""

    pathwise: Formula
    score: Formula
    weak: Formula


class Law(NamedTuple):
    """The parameters are NumPy's, in its order, with their defaults."""

    parameters: dict[str, float | None]
    derivatives: dict[str, Derivatives]


def _weak_binomial(rng: np.random.Generator, x: int, n: int, p: float) -> tuple[float, int, int]:
    others = x - int(rng.random() * n < x)
    return n, others + 1, others


def _weak_mean(rng: np.random.Generator, x: float, loc: float, scale: float) -> tuple[float, float, float]:
    reach = rng.rayleigh(scale)
    return 1 / (scale * math.sqrt(2 * math.pi)), loc + reach, loc - reach


def _weak_deviation(rng: np.random.Generator, x: float, loc: float, scale: float) -> tuple[float, float, float]:
    """A two-sided Maxwell variable against the normal."""
    return 1 / scale, loc + math.copysign(math.hypot(x - loc, rng.rayleigh(scale)), x - loc), x


def _weak_weibull(rng: np.random.Generator, x: float, shape: float, scale: float) -> tuple[float, float, float]:
    return shape / scale, scale * ((x / scale) ** shape + rng.exponential()) ** (1 / shape), x


LAWS = {
    "binomial": Law(
        {"n": None, "p": None}, {"p": Derivatives(_JUMPS, lambda x, n, p: x / p - (n - x) / (1 - p), _weak_binomial)}
    ),
    "geometric": Law(
        {"p": None},
        {
            "p": Derivatives(
                _JUMPS, lambda x, p: 1 / p - (x - 1) / (1 - p), lambda rng, x, p: (1 / p, x, x + rng.geometric(p))
            )
        },
    ),
    "poisson": Law(
        {"lam": 1.0}, {"lam": Derivatives(_JUMPS, lambda x, lam: x / lam - 1, lambda rng, x, lam: (1, x + 1, x))}
    ),
    "normal": Law(
        {"loc": 0.0, "scale": 1.0},
        {
            "loc": Derivatives(
                lambda x, loc, scale: np.ones_like(x), lambda x, loc, scale: (x - loc) / scale**2, _weak_mean
            ),
            "scale": Derivatives(
                lambda x, loc, scale: (x - loc) / scale,
                lambda x, loc, scale: (((x - loc) / scale) ** 2 - 1) / scale,
                _weak_deviation,
            ),
        },
    ),
    "uniform": Law(
        {"low": 0.0, "high": 1.0},
        {
            "low": Derivatives(lambda x, a, b: (b - x) / (b - a), _SUPPORT, lambda rng, x, a, b: (1 / (b - a), x, a)),
            "high": Derivatives(lambda x, a, b: (x - a) / (b - a), _SUPPORT, lambda rng, x, a, b: (1 / (b - a), b, x)),
        },
    ),
    "exponential": Law(
        {"scale": 1.0},
        {
            "scale": Derivatives(
                lambda x, scale: x / scale,
                lambda x, scale: (x / scale - 1) / scale,
                lambda rng, x, scale: (1 / scale, x + rng.exponential(scale), x),
            )
        },
    ),
    "gamma": Law(
        {"shape": None, "scale": 1.0},
        {
            "shape": Derivatives(
                _UNKNOWN, lambda x, shape, scale: np.log(x / scale) - special.digamma(shape), _UNKNOWN
            ),
            "scale": Derivatives(
                lambda x, shape, scale: x / scale,
                lambda x, shape, scale: (x / scale - shape) / scale,
                lambda rng, x, shape, scale: (shape / scale, x + rng.exponential(scale), x),
            ),
        },
    ),
    "weibull": Law(
        {"a": None, "scale": 1.0},
        {
            "a": Derivatives(
                lambda x, a, scale: -x * np.log(x / scale) / a,
                lambda x, a, scale: 1 / a + np.log(x / scale) * (1 - (x / scale) ** a),
                _UNKNOWN,
            ),
            "scale": Derivatives(
                lambda x, a, scale: x / scale, lambda x, a, scale: a * ((x / scale) ** a - 1) / scale, _weak_weibull
            ),
        },
    ),
}
