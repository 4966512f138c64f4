"""Real boxes."""

from collections.abc import Iterable
from typing import Any

from np_search.spaces.coordinates import Feasible
from np_search.spaces.numeric import Numeric, checked_bounds
from rands.arguments import number, refuse, whole

# Beyond this a float does not hold every integer.
LARGEST_WHOLE = 2**52


class Box(Numeric):
    """The real points of a box, as tuples.

    Parameters
    ----------
    bounds
        One finite ``(low, high)`` for each coordinate.
    feasible, start
        As for `Grid`.
    integers
        The positions of any coordinates that take only whole numbers.

    Examples
    --------
    >>> Box([(0, 1), (1, 9)], start=(0.5, 3), integers=[1]).start
    (0.5, 3)
    """

    _dtype = float

    def __init__(
        self,
        bounds: Iterable[tuple[float, float]],
        feasible: Feasible = None,
        start: Iterable[float] | None = None,
        integers: Iterable[int] = (),
    ) -> None:
        if not isinstance(integers, Iterable):
            refuse("integers", integers, "a list of positions, such as [0, 2]")
        self.integers = tuple(whole("A position in integers", axis, 0) for axis in integers)

        def check(axis: int, name: str, bound: Any) -> float:
            return whole(name, bound, -LARGEST_WHOLE, LARGEST_WHOLE) if axis in self.integers else real(name, bound)

        self.bounds: tuple[tuple[float, float], ...] = checked_bounds(bounds, check)
        axes = range(len(self.bounds))
        whole("A position in integers", max(self.integers, default=0), 0, axes[-1])
        super().__init__(self.bounds, [axis in self.integers for axis in axes], [False] * len(axes), feasible, start)

    def __repr__(self) -> str:
        return self._described(f"{list(self.bounds)}" + f", integers={list(self.integers)}" * bool(self.integers))


def real(name: str, bound: Any) -> float:
    return number(name, bound, "a finite number: a search needs somewhere to look", lambda x: abs(x) < 1e140)
