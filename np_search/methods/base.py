"""What a method tells the driver about itself."""

from dataclasses import dataclass
from typing import ClassVar

from np_search.protocol import Search, Steps
from np_search.settings import Settings
from np_search.spaces.numeric import Numeric
from rands.errors import InputError


@dataclass(frozen=True)
class Method(Settings):
    """A search method. Its settings are all that it holds, so one can serve many searches."""

    # What `crn=None` means.
    _prefers_crn: ClassVar[bool] = False
    # Whether the answer rests on enough evidence to stand in the closing selection until it is shown to be worse.
    _trusts_its_answer: ClassVar[bool] = True
    _why_no_promise: ClassVar[str] = "the method is a heuristic"

    @property
    def _ends_by_itself(self) -> bool:
        return False

    def _steps(self, search: Search) -> Steps:
        raise NotImplementedError

    def _ordered(self, search: Search, real: bool = False) -> Numeric:
        """The space, for a method that moves along axes; with `real`, for one that takes slopes."""
        space = search.space
        if not isinstance(space, Numeric) or space._nominal.any() or (real and space._whole.any()):
            kinds = "real variables, as in a Box" if real else "variables with an order, as in a Box or a Grid"
            raise InputError(f"{type(self).__name__} needs {kinds}. The default method and BEES take any space.")
        return space
