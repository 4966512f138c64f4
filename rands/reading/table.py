"""A table of named columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from rands.arrays import Flags, Ints
from rands.errors import InputError
from rands.reading.cells import cited, tidy
from rands.reading.column import Column
from rands.reading.numbers import Style


@dataclass(frozen=True)
class Table:
    """`form` says what kind of file it was, and `remarks` what was passed over."""

    columns: list[Column]
    label: str
    form: str
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, header: Sequence[Any], cells: Sequence[Any], rows: Ints, style: Style, label: str, form: str) -> Self:
        """Without blank rows, and without blank columns that have no name."""
        columns = [Column.of(key, column, rows, style) for key, column in zip(header, cells, strict=True)]
        columns = [column for column in columns if column.name or not column.blank.all()]
        seen = set()
        for column in columns:
            if column.name and column.name in seen:
                raise InputError(f"{label} has two columns named {cited(column.name)}; rename one.")
            seen.add(column.name)
        empty = np.ones(len(rows), dtype=bool)
        for column in columns:
            empty &= column.blank
        return cls(columns, label, form).without(empty)

    def __len__(self) -> int:
        return len(self.columns[0].rows)

    def without(self, unwanted: Flags, remark: str = "") -> Self:
        if unwanted.all():
            raise no_replications(self.label)
        if not unwanted.any():
            return self
        columns = [column.take(~unwanted) for column in self.columns]
        return replace(self, columns=columns, remarks=[*self.remarks, remark] if remark else self.remarks)

    def column(self, name: Any, argument: str) -> Column:
        """The column of that name; failing that, the only one that differs from it in letter case or spacing."""
        wanted = tidy(name)
        matches = [column for column in self.columns if column.name == wanted]
        matches = matches or [column for column in self.columns if _folded(column.name) == _folded(wanted)]
        if len(matches) != 1:
            raise InputError(f"{argument} must be one of the columns {names(self.columns)}; got {cited(wanted)}.")
        return matches[0]


def no_replications(label: str) -> InputError:
    return InputError(f"{label} holds no replications: it needs a header row, and data under it.")


def _folded(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())


def names(columns: list[Column], most: int = 30) -> str:
    shown = [cited(column.name) for column in columns if column.name]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
