"""A file that lists systems, one to a row."""

from typing import Any

import numpy as np

from rands.errors import InputError
from rands.reading.formats.files import read_file
from rands.reading.options import Options
from rands.reading.table import Column, cited

_NAMES = "name", "system", "scenario", "design", "label"


def read_systems(path: str, options: Options) -> tuple[dict[str, dict[str, Any]], str]:
    """Each system's values by column, under its name; and a sentence on how they were read.

    The name is that in a column such as `name`, or else made of the values.
    """
    table = read_file(path, options, one_system=True)
    columns = [column for column in table.columns if column.name]
    if not columns or [column.name for column in columns] == [f"column {i + 1}" for i in range(len(columns))]:
        raise InputError(f"{table.label} needs a header row that names each setting, such as name,servers,rate.")
    label = next((column for name in _NAMES for column in columns if column.name.casefold() == name), None)
    cells = {column.name: _values(column, as_text=column is label) for column in columns}
    systems: dict[str, dict[str, Any]] = {}
    for i in range(len(table)):
        system = {name: values[i] for name, values in cells.items()}
        name = label.text(i) if label else ", ".join(f"{name}={value}" for name, value in system.items())
        if systems.setdefault(name, system) is not system:
            raise InputError(f"{(label or columns[0]).place(i)}: the system {cited(name)} is listed twice.")
    return (
        systems,
        f"Read {len(systems):,} systems from {table.label} ({table.form}), with {', '.join(map(cited, cells))}.",
    )


def _values(column: Column, as_text: bool) -> list[Any]:
    """Whole numbers as int, other numbers as float, and anything else as text. A column is all of one kind."""
    for i in np.flatnonzero(column.blank)[:1]:
        raise InputError(f"{column.place(i)} is empty; every system needs a value in every column.")
    texts = [column.text(i) for i in range(len(column.rows))]
    is_code = any(text[:1] == "0" and text[1:2].isdigit() for text in texts)
    if as_text or is_code or not np.isfinite(column.numbers).all():
        return texts
    if {text.lower() for text in texts} <= {"true", "false"}:
        return [text.lower() == "true" for text in texts]
    column.check_decimal_mark()
    if column.has_fractions or np.abs(column.numbers).max() > 1e30:
        return list(column.numbers.tolist())
    return [
        int(text) if text.isascii() and text.isdigit() else int(x)
        for text, x in zip(texts, column.numbers, strict=True)
    ]
