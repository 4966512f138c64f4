"""Options that are declared once and serve several commands."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from typer import Option

Command = Callable[..., None]
# An annotation and a default.
Declaration = tuple[Any, Any]
REQUIRED = inspect.Parameter.empty


def optional(kind: Any, metavar: str | None, help: str) -> Declaration:
    return Annotated[kind | None, Option(metavar=metavar, help=help)], None


def spelt_out(command: Command, name: str, parts: Mapping[str, Declaration], join: Callable[..., Any]) -> Command:
    """The command with `parts` for its parameter `name`, whose value `join` makes from theirs.

    Required parts take that parameter's place, and the others follow the command's own options.
    """

    @functools.wraps(command)
    def run(**given: Any) -> None:
        whole = join(**{part: given.pop(part) for part in parts})
        command(**given, **{name: whole})

    declared: dict[str, Declaration] = {}
    for own in inspect.signature(command).parameters.values():
        required = {key: part for key, part in parts.items() if part[1] is REQUIRED}
        declared |= required if own.name == name else {own.name: (own.annotation, own.default)}
    parameters = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
        for key, (annotation, default) in {**declared, **parts}.items()
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
