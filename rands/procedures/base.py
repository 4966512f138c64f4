"""What the shipped procedures share: checks of their settings, and a declaration of what they assume."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import Enum, Flag, auto
from functools import partial
from typing import Any, ClassVar

from rands.arguments import check_beats_guessing, positive, probability, refuse, whole
from rands.bayes.posterior import Posterior
from rands.errors import InputError
from rands.protocol.guarantee import Guarantee
from rands.protocol.procedure import Decision, Procedure, Steps
from rands.protocol.sample import MOST_REPLICATIONS, Sample


class Assumes(Flag):
    NOTHING = 0
    NORMALITY = auto()
    SPHERICITY = auto()
    # Common random numbers are refused.
    INDEPENDENCE = auto()
    # Common random numbers are allowed, but have to be declared.
    NO_HIDDEN_CORRELATION = auto()
    # Replications of the same number are compared, with or without common random numbers.
    PAIRING = auto()


class Promise(Enum):
    """The event whose probability a procedure's `pcs` refers to."""

    WITHIN_DELTA = auto()
    BEST_IF_AHEAD = auto()
    BEST_IN_SUBSET = auto()
    STANDARD_UNLESS_BEATEN = auto()


# The systems that can be compared in pairs by a procedure that holds only some rows of the matrix at a time.
MOST_IN_PARTS = 20_000
_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "delta": positive,
    "pcs": probability,
    "confidence": probability,
    "n0": partial(whole, least=2),
    "budget": partial(whole, least=1, most=MOST_REPLICATIONS),
    "sigma": lambda name, value: None if value is None else positive(name, value),
    "step": lambda name, value: None if value is None else whole(name, value, 1),
}


@dataclass(frozen=True)
class Shipped:
    """The base of the procedures in this package. Fields with the usual names are checked here."""

    # The advice given when the procedure asks for an absurd number of replications.
    _economy: ClassVar[str] = "Raise delta, which is in the units of the output"
    _needs_rivals: ClassVar[bool] = True
    # Whether the promise survives a user who collects data until it looks good.
    _allows_peeking: ClassVar[bool] = False
    # False if, for independent systems, it reads only means, variances and its first stage.
    _needs_every_value: ClassVar[bool] = True
    _promise: ClassVar[Promise] = Promise.WITHIN_DELTA

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.name in _CHECKS:
                self._check(field.name, _CHECKS[field.name])

    def _check(self, name: str, check: Callable[[str, Any], Any]) -> None:
        object.__setattr__(self, name, check(name, getattr(self, name)))

    @property
    def _assumes(self) -> Assumes:
        return Assumes.NORMALITY | Assumes.INDEPENDENCE

    def _posterior(self, sample: Sample) -> Posterior | None:
        """The posterior to show with the result, for a procedure that works from one."""
        return None


def assumptions(procedure: Procedure) -> Assumes:
    return procedure._assumes if isinstance(procedure, Shipped) else Assumes.NOTHING


def check_procedure(name: str, procedure: Any) -> None:
    if isinstance(procedure, type) or not callable(getattr(procedure, "steps", None)):
        refuse(name, procedure, "a procedure with its settings, such as rands.Rinott(delta=0.5)")


def check_room_for_matrix(procedure: Shipped, sample: Sample, most: int = 5_000) -> None:
    """For a procedure that compares every two systems."""
    if sample.k > most:
        others = "Auto has" if sample.crn else "GSP, Knockout, Auto and NSGS have"
        raise InputError(
            f"{type(procedure).__name__} compares all pairs, which limits "
            f"it to {most:,} systems; got {sample.k:,}. {others} no such limit."
        )


def start(procedure: Procedure, sample: Sample) -> Steps:
    """The procedure's steps, if it suits these systems."""
    check_procedure("procedure", procedure)
    if not isinstance(procedure, Shipped):
        return procedure.steps(sample)
    if sample.crn and Assumes.INDEPENDENCE in procedure._assumes:
        raise InputError(
            f"{type(procedure).__name__} needs independent systems, so it cannot be used with common random "
            "numbers (crn). Auto, KN and Nelson-Matejcik can."
        )
    if procedure._needs_rivals:
        if sample.k == 1:
            return _only_system(sample, min(getattr(procedure, "n0", 2), getattr(procedure, "budget", 10**9)))
        check_beats_guessing(getattr(procedure, "pcs", 1.0), sample.k)
    return procedure.steps(sample)


def _only_system(sample: Sample, n0: int) -> Steps:
    yield sample.up_to(n0)
    return Decision(0, Guarantee("proven", 1.0, "There is only one system, so it is the best."))
