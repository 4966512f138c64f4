"""What a climber has seen, and what that says about the noise."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from np_search.methods.adaptive.cloud import Cloud
from np_search.spaces.domain import Row, Rows
from rands.arrays import Floats, Ints

# Old blocks are forgotten, so that an iteration's cost does not grow with the run.
_MOST_BLOCKS, _RECENT_BLOCKS = 1200, 200
_FAINTEST = 0.02


class Block(NamedTuple):
    """Points that shared their streams, and the means of `n` replications of each."""

    rows: Rows
    values: Floats
    n: int


class Evidence:
    """A climber's own blocks begin with its centre."""

    def __init__(self, cloud: Cloud, surveyed: Iterable[Block]) -> None:
        self._cloud = cloud
        self._data = deque(((cloud.positions(rows), values, n) for rows, values, n in surveyed), _MOST_BLOCKS)
        self._recent: deque[Block] = deque(maxlen=_RECENT_BLOCKS)
        self._noise: deque[tuple[int, float]] = deque(maxlen=6)

    def add(self, rows: Rows, values: Floats, n: int, twice: int) -> None:
        """One block to a row. The last `twice` repeat the points of the first, on other streams."""
        positions = self._cloud.positions(rows.reshape(values.size, -1)).reshape(*values.shape, -1)
        self._data.extend((own, block, n) for own, block in zip(positions, values, strict=True))
        self._recent.extend(Block(*block, n) for block in zip(rows, values, strict=True))
        if twice:
            self._noise.append((twice, n * float((values[:twice] - values[-twice:]).var(axis=1, ddof=1).mean()) / 2))

    @property
    def noise(self) -> float:
        """The deviation of one replication, less what its block shares. Unlike a misfit, it holds no model's error."""
        counts, variances = np.array(self._noise or [(1, np.inf)]).T
        return math.sqrt(np.average(variances, weights=counts * 2.0 ** np.arange(len(counts))))

    @property
    def whole_noise(self) -> float:
        """The deviation of one replication at the centre."""
        latest = list(self._recent)[-20:]
        return float(np.std([block.values[0] for block in latest])) * math.sqrt(latest[-1].n)

    def nearby(self) -> tuple[Floats, Floats, Floats, Ints]:
        """Coordinates in the cloud, values, weights that fade beyond its edge, and the block of each."""
        positions, values, counts = zip(*self._data, strict=True)
        sizes, d, z = (
            [len(block) for block in values],
            self._cloud.d,
            self._cloud.coordinates(np.concatenate(positions)),
        )
        closeness = np.maximum((z * z).sum(axis=1) / (d + 1 + d**0.5), 1) ** -(3 + d / 2)
        kept = closeness > _FAINTEST
        kept[-sizes[-1] :] = True
        weights = np.maximum(closeness, _FAINTEST) * np.repeat(counts, sizes)
        return z[kept], np.concatenate(values)[kept], weights[kept], np.arange(len(sizes)).repeat(sizes)[kept]

    def best_seen(self) -> list[Row]:
        """Recent points, by how far they beat the centre of their block, less an allowance for luck."""
        seen: dict[bytes, tuple[Row, list[float]]] = {}
        for block in self._recent:
            for row, lead in zip(block.rows, (block.values - block.values[0]).tolist(), strict=True):
                seen.setdefault(row.tobytes(), (row, []))[1].append(lead)
        spread = np.std([lead for _, leads in seen.values() for lead in leads]) if seen else 0
        seen.pop(self._cloud.row.tobytes(), None)
        return [row for row, _ in sorted(seen.values(), key=lambda s: 2 * spread / len(s[1]) ** 0.5 - np.mean(s[1]))]
