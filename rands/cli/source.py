"""The file arguments and reading options, declared once for every command that reads data."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

from rands.reading.data import Data, load

Command = Callable[..., None]


def _option(kind: Any, metavar: str, help: str) -> Any:
    return Annotated[kind | None, Option(metavar=metavar, help=help)], None


_FORMATS = "CSV, TSV, text, xlsx, JSON, JSON Lines or Parquet; - for standard input."
_FORM = {
    "sheet": _option(str, "NAME", "The sheet of a workbook, by name or position."),
    "header_row": _option(int, "ROW", "The row that holds the header; 0 for none.  [default: found]"),
    "delimiter": _option(str, "MARK", "comma, semicolon, tab, space, or the mark itself.  [default: found]"),
    "decimal": _option(str, "point|comma", "The decimal mark.  [default: found]"),
    "encoding": _option(str, "NAME", "Such as utf-8 or cp1252.  [default: found]"),
}
_CONTENT = {
    "system": _option(list[str], "COLUMN", "The column that names the system. Repeat it if several do."),
    "value": _option(str, "COLUMN", "The column of outputs, where each row is a replication."),
    "layout": _option(str, "wide|long|rows", "A column a system, a row a replication, or a row a system."),
    "skip_missing": (
        Annotated[bool, Option("--skip-missing", help="Leave out gaps and failed runs, and count them.")],
        False,
    ),
}


@dataclass(frozen=True)
class Source:
    files: list[str]
    options: dict[str, Any]

    def load(self, paired: bool = False) -> Data:
        return load(self.files, self.options, paired)


def reads_files(command: Command) -> Command:
    """Give a command whose first parameter is a `Source` the arguments that make one."""
    files = Annotated[list[str], Argument(metavar="FILE...", help=f"{_FORMATS} Several files hold a system each.")]
    return _with_source(command, files, _CONTENT | _FORM)


def reads_one_table(command: Command) -> Command:
    return _with_source(command, Annotated[str, Argument(metavar="FILE", help=_FORMATS)], _FORM)


def reads_systems(command: Command) -> Command:
    """The file comes after the command's own first argument."""
    files = Annotated[str, Argument(metavar="SYSTEMS", help=f"A header, then a system to a row. {_FORMATS}")]
    return _with_source(command, files, _FORM, position=1)


def _with_source(command: Command, files: Any, options: dict[str, Any], position: int = 0) -> Command:
    @functools.wraps(command)
    def run(**given: Any) -> None:
        paths = given.pop("files")
        source = Source([paths] if isinstance(paths, str) else paths, {name: given.pop(name) for name in options})
        command(source, **given)

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = [
        *list(inspect.signature(command).parameters.values())[1:],
        *(
            inspect.Parameter(name, kind, default=default, annotation=type_)
            for name, (type_, default) in options.items()
        ),
    ]
    parameters.insert(position, inspect.Parameter("files", kind, annotation=files))
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
