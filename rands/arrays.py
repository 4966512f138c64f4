"""Names for the array types used throughout, and the user's things as an array."""

from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def as_array(things: Sequence[Any]) -> NDArray[Any]:
    """Numbers, rows of numbers or text as such, and the rest as objects."""
    if all(isinstance(item, str) for item in things):
        return np.array(things)
    if all(isinstance(item, Number | tuple | list | np.ndarray | np.generic) for item in things):
        try:
            array = np.array(things)
        except ValueError:
            pass
        else:
            if array.dtype.kind in "biufc":
                return array
    return np.fromiter(things, dtype=object, count=len(things))
