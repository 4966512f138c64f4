"""What a column is for: numbering the rows, naming the system, or holding outputs."""

import numpy as np
import pandas as pd

from rands.arrays import Floats, Ints
from rands.errors import InputError
from rands.reading import vocabulary
from rands.reading.column import Column
from rands.reading.options import spelt
from rands.reading.table import Table, names


def is_called_numbering(column: Column) -> bool:
    called = vocabulary.INDEX.fullmatch(column.name) or vocabulary.REPLICATION.fullmatch(column.name)
    return bool(called) and not column.has_fractions


def counts_up(numbers: Floats) -> bool:
    return (
        len(numbers) > 2
        and numbers[0] in (0, 1)
        and numbers[1] - numbers[0] == 1
        and bool((np.diff(numbers) == 1).all())
    )


def is_numbering(column: Column, groups: list[Ints]) -> bool:
    """By its name, or because it counts the rows of the table or of every system."""
    numbers = column.numbers
    return (
        is_called_numbering(column)
        or counts_up(numbers)
        or (bool(groups) and all(counts_up(numbers[rows]) for rows in groups))
    )


def repeats(column: Column) -> bool:
    if column.is_whole and not column.blank.any() and np.ptp(column.numbers) + 1 < len(column.numbers):
        return True
    if (column.numbers[1:] > column.numbers[:-1]).all():
        return False
    return len(column.labels[1]) - int(column.blank.any()) < int((~column.blank).sum())


def system_columns(table: Table, output: Column | None) -> list[Column]:
    """The column that names the systems of a long table; none for a table of another layout."""
    others = [column for column in table.columns if column is not output]
    # A system may itself be called "Design"; then its column holds outputs, which seldom repeat.
    called = [column for column in others if vocabulary.SYSTEM.fullmatch(column.name)]
    candidates = [c for c in called if output or c.is_text or 2 * len(c.labels[1]) <= len(table)]
    candidates = candidates or [c for c in called if c is table.columns[0] and not c.has_fractions]
    candidates = candidates or [c for c in others if _holds_labels(c)]
    if len(candidates) == 1:
        return candidates
    candidates = candidates or [
        c for c in others if not is_numbering(c, []) and _looks_like_groups(c) and len(table) >= 6
    ]
    if not candidates and _is_beside_a_counter(table):
        candidates = [c for c in others if not is_called_numbering(c) and 1 < len(c.labels[1]) <= len(table) / 2]
    if candidates:
        way_out = "" if output else " If each column is a system, say --layout wide."
        raise InputError(
            f"Name the column that tells the systems apart with {spelt('system')}; repeat it if several do. "
            f"Likely: {names(candidates)}.{way_out}"
        )
    return []


def names_several_systems(column: Column) -> bool:
    called = vocabulary.SYSTEM.fullmatch(column.name) and not column.has_fractions
    return bool(called and len(column.labels[1]) > 1) or _holds_labels(column)


def _is_beside_a_counter(table: Table) -> bool:
    """Replication numbers that repeat mean that the table holds one system after another."""
    return any(vocabulary.REPLICATION.fullmatch(c.name) and not c.has_fractions and repeats(c) for c in table.columns)


def _holds_labels(column: Column) -> bool:
    """Several words, some repeated. A column of one word may be a status, or a system whose runs all failed."""
    if vocabulary.REPLICATION.fullmatch(column.name) or vocabulary.REMARKS.fullmatch(column.name):
        return False
    return column.is_text and len(column.labels[1]) - int(column.blank.any()) > 1 and repeats(column)


def _looks_like_groups(column: Column) -> bool:
    """Values that come in blocks or in a cycle, as the settings of a designed experiment do."""
    if np.isnan(column.numbers).any() or len(pd.unique(column.numbers[:400])) > 0.5 * len(column.numbers[:400]):
        return False
    codes, levels = column.labels
    if len(levels) == 1:
        return False
    in_blocks = (np.diff(codes) >= 0).all() and np.bincount(codes).min() > 1
    balanced = np.ptp(np.bincount(codes)) == 0
    return bool((in_blocks and balanced) or (codes == np.arange(len(codes)) % len(levels)).all())


def value_column(columns: list[Column], groups: list[Ints]) -> Column:
    filled = [column for column in columns if not column.blank.all()]
    candidates = [column for column in filled if not column.is_text]
    if len(candidates) > 1:
        # A column that never changes within a system is one of its settings.
        candidates = [
            c for c in candidates if any(np.ptp(np.nan_to_num(c.numbers[rows], posinf=0, neginf=0)) for rows in groups)
        ] or candidates
    candidates = candidates or filled
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise InputError(f"No column holds outputs. Name one with {spelt('value')}.")
    raise InputError(f"Several columns could be the output: {names(candidates)}. Name one with {spelt('value')}.")
