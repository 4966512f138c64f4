"""What the methods share: checks of their settings, and what they tell the driver about themselves."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, ClassVar

from np_search.protocol import Search, Steps
from np_search.spaces.numeric import Numeric
from rands.arguments import flag, number, one_of, positive, probability, whole
from rands.errors import InputError
from rands.procedures.base import check_procedure

Check = Callable[[str, Any], Any]

count = partial(whole, least=1, most=10**9)
several = partial(whole, least=2, most=10**6)
share = partial(number, allowed="a number from 0 to 1", accepts=lambda x: 0 <= x <= 1)
below_one = partial(number, allowed="at least 0 and below 1", accepts=lambda x: 0 <= x < 1)


def optional(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def a_procedure(name: str, value: Any) -> Any:
    check_procedure(name, value)
    return value


_USUAL: dict[str, Check] = {
    "replications": count,
    "radius": count,
    "population": several,
    "particles": several,
    "parts": several,
    "selector": optional(a_procedure),
    "neighbourhood": partial(one_of, choices=("local", "global")),
    "deterministic": flag,
    "confidence": probability,
    "step": positive,
}


@dataclass(frozen=True)
class Settings:
    """Fields are checked by `_checks`, or else by their usual names."""

    _checks: ClassVar[dict[str, Check]] = {}

    def __post_init__(self) -> None:
        for field in fields(self):
            if check := self._checks.get(field.name, _USUAL.get(field.name)):
                object.__setattr__(self, field.name, check(field.name, getattr(self, field.name)))

    def _refuse_unused(self, unused: bool, when: str, *names: str) -> None:
        for field in fields(self):
            if unused and field.name in names and getattr(self, field.name) != field.default:
                raise InputError(f"{field.name} has no effect {when}; got {getattr(self, field.name)!r}.")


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
