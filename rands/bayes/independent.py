"""Which of some independent Student t variables is the largest, by adaptive quadrature.

With G the distribution function of the maximum, variable i is within delta of the maximum with
probability ∫ f_i(x - delta) G(x)/F_i(x) dx. All variables share one set of Gauss-Legendre panels.
The t distribution function is slow, so it is called only at the panels' edges; inside a panel it is
the integral of the density's interpolant. A panel is halved until that interpolant is accurate and
accounts for each variable's exact mass, so a narrow posterior cannot slip between the nodes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from rands.arrays import Flags, Floats
from rands.constants import student

ERROR = 1e-6
_PANEL_ERROR = 2e-9
_TAIL = 1e-10
_ORDER = 20
_CELLS_AT_ONCE = 2_000_000

_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
_TO_INTEGRAL = legendre.legvander(_NODES, _ORDER) @ legendre.legint(_TO_SERIES, lbnd=-1)


class _Panels(NamedTuple):
    """What some accepted panels add to ∫(1 - G) and to each variable's probability."""

    above: Floats
    within: Floats


class IndependentT:
    """Independent variables means + scales·t(df). A scale of 0 is a known constant."""

    error = ERROR

    def __init__(self, means: Floats, scales: Floats, df: Floats) -> None:
        self._unit = float(scales.max()) or 1.0
        self._means = (means - means.max()) / self._unit
        self._varies: Flags = scales / self._unit > 1e-12 * np.abs(self._means) + 1e-100
        self._floor = self._means[~self._varies].max(initial=-np.inf)
        self._centres = self._means[self._varies]
        self._scales = scales[self._varies] / self._unit
        self._df = df[self._varies]
        self._peaks = student.peak(self._df) / self._scales

    def probability_within(self, delta: float) -> Floats:
        """Each variable's chance of being within `delta` of the largest; at 0, constants share a tie."""
        delta /= self._unit
        result = np.zeros(len(self._means))
        if self._varies.any():
            edges = self._edges()
            inside = sum(panels.within for panels in self._integrate(edges, delta))
            result[self._varies] = inside + 1 - self._cdf(edges[-1:] - delta)[0]
        contends = ~self._varies & (self._means + delta >= self._floor)
        levels, level_of = np.unique(self._means[contends] + delta, return_inverse=True)
        result[contends] = self._cdf(levels).prod(axis=1)[level_of] / (1 if delta else max(1, contends.sum()))
        return np.clip(result, 0, 1)

    def opportunity_cost(self) -> Floats:
        """The expected shortfall of each variable from the largest."""
        if len(self._means) == 1 or not self._varies.any():
            return (0 - self._means) * self._unit
        if (self._df <= 1).any():
            return np.full(len(self._means), np.inf)
        edges = self._edges()
        inside = sum(float(panels.above) for panels in self._integrate(edges, 0.0))
        # Past the last edge at most one variable is ever there, so their expected excesses add up.
        z = (edges[-1] - self._centres) / self._scales
        excess = np.exp(student.log_excess(z, self._df))
        return np.maximum(edges[0] + inside + excess @ self._scales - self._means, 0) * self._unit

    def _cdf(self, x: Floats) -> Floats:
        return special.stdtr(self._df, (x[..., None] - self._centres) / self._scales)

    def _pdf(self, x: Floats) -> Floats:
        z = (x[..., None] - self._centres) / self._scales
        return self._peaks * np.exp(np.log1p(z * z / self._df) * (-0.5 * (self._df + 1)))

    def _edges(self) -> Floats:
        """First panels: narrow about the typical maximum, widening geometrically into the tails."""
        df, df_of = np.unique(self._df, return_inverse=True)
        k = len(self._df)
        reach = -special.stdtrit(df, _TAIL / k)[df_of] * self._scales
        typical = self._centres - special.stdtrit(df, 0.5 / k)[df_of] * self._scales
        centre, width = typical.max(), self._scales[typical.argmax()]
        low = max(self._floor, (self._centres - reach).max())
        high = max(low + width, (self._centres + reach).max())
        ends = np.arcsinh((np.array([low, high]) - centre) / width)
        edges = centre + width * np.sinh(np.linspace(ends[0], ends[1], 2 + int((ends[1] - ends[0]) / 0.9)))
        edges[0] = low
        return edges

    def _integrate(self, edges: Floats, delta: float) -> Iterator[_Panels]:
        def cdfs(x: Floats) -> Floats:
            here = self._cdf(x)
            return np.stack([here, self._cdf(x - delta) if delta else here], axis=1)

        at_edges = cdfs(edges)
        pending = [(edges[:-1], edges[1:], at_edges[:-1], at_edges[1:])]
        most = max(1, _CELLS_AT_ONCE // (_ORDER * len(self._df)))
        while pending:
            left, right, at_left, at_right = batch = pending.pop()
            if len(left) > most:
                pending += [(left[s], right[s], at_left[s], at_right[s]) for s in (slice(most), slice(most, None))]
                continue
            above, within, error = self._panels(*batch, delta)
            rough = (error > _PANEL_ERROR) & (right - left > 1e-13 * np.abs(left))
            yield _Panels(above[~rough].sum(), within[~rough].sum(axis=0))
            if rough.any():
                left, right, at_left, at_right = (part[rough] for part in batch)
                middle = (left + right) / 2
                at_middle = cdfs(middle)
                joined = (left, middle), (middle, right), (at_left, at_middle), (at_middle, at_right)
                a, b, c, d = (np.concatenate(pair) for pair in joined)
                pending.append((a, b, c, d))

    def _panels(
        self, left: Floats, right: Floats, at_left: Floats, at_right: Floats, delta: float
    ) -> tuple[Floats, Floats, Floats]:
        """For each panel: ∫(1 - G), each variable's share of its probability, and an estimate of error."""
        half = (right - left)[:, None] / 2
        x = left[:, None] + half * (1 + _NODES)
        density = self._pdf(x) * half[..., None]
        shifted = self._pdf(x - delta) * half[..., None] if delta else density
        low, high = at_left[:, :1], at_right[:, :1]
        inside = np.clip(low + _TO_INTEGRAL @ density, low, high)
        logs = np.log(np.maximum(np.concatenate([low, inside, high], axis=1), 1e-300))
        log_maximum = logs.sum(axis=2)
        rivals = np.exp(log_maximum[..., None] - logs)
        masses = at_right - at_left
        # Scaled to the exact mass, a share errs by no more than the rivals' factor moves across the panel.
        found = _WEIGHTS @ shifted
        within = _WEIGHTS @ (shifted * rivals[:, 1:-1]) + (masses[:, 1] - found) * rivals[:, _ORDER // 2]

        def misfit(values: Floats, mass: Floats) -> Floats:
            return np.abs(_WEIGHTS @ values - mass) + np.abs(_TO_SERIES[-2:] @ values).sum(axis=1) / _ORDER

        maximum = np.exp(log_maximum)
        rise = (maximum[:, -1] - maximum[:, 0])[:, None]
        error = (
            (misfit(density, masses[:, 0]) * rivals[:, -1]).sum(axis=1)
            + (misfit(shifted, masses[:, 1]) * (rivals[:, -1] - rivals[:, 0])).max(axis=1)
            + misfit((density * rivals[:, 1:-1]).sum(axis=2, keepdims=True), rise)[:, 0]
        )
        return -np.expm1(log_maximum[:, 1:-1]) @ _WEIGHTS * half[:, 0], within, error
