"""Tables of n, mean and standard deviation in place of the replications."""

from collections.abc import Callable
from re import Pattern
from typing import Any

import numpy as np

from rands.arrays import Floats
from rands.errors import InputError
from rands.protocol.summary import Summary
from rands.reading import vocabulary
from rands.reading.cells import cited
from rands.reading.column import Column
from rands.reading.layouts import roles
from rands.reading.layouts.long import grouped
from rands.reading.options import Options, spelt
from rands.reading.table import Table, names

Found = tuple[list[Any], Summary]
# From the name of a statistic to its value for each system, if the table has it.
Lookup = Callable[[Pattern[str]], Floats | None]
_SPREADS = vocabulary.DEVIATION, vocabulary.VARIANCE, vocabulary.ERROR


def read_summaries(table: Table, options: Options) -> Found | None:
    """None for a table that holds replications."""
    if options.value is not None or options.layout is not None:
        return None
    return _one_row_a_system(table, options) or (None if options.system else _one_column_a_system(table))


def _is_complete(has: Callable[[Pattern[str]], Any]) -> bool:
    return bool(has(vocabulary.COUNT) and has(vocabulary.MEAN) and (any(map(has, _SPREADS))))


def _one_row_a_system(table: Table, options: Options) -> Found | None:
    def columns(pattern: Pattern[str]) -> list[Column]:
        return [column for column in table.columns if pattern.fullmatch(column.name) and column not in keys]

    def lookup(pattern: Pattern[str]) -> Floats | None:
        found = [column for column in columns(pattern) if column.name.lower() != "s"] or columns(pattern)
        if len(found) > 1:
            raise InputError(f"{table.label} summarizes several outputs, in {names(found)}. Keep the columns of one.")
        return found[0].outputs(np.arange(len(table))) if found else None

    keys = [table.column(name, "--system") for name in options.system]
    if len(columns(vocabulary.A_REPLICATION)) > 1:
        return None
    if not _is_complete(columns):
        has_spread = any(map(columns, _SPREADS))
        if (
            columns(vocabulary.MEAN_OR_TOTAL)
            and (has_spread or columns(vocabulary.COUNT))
            and table.columns[0].is_text
            and not roles.repeats(table.columns[0])
        ):
            lacking = "'n' with the number of replications" if has_spread else "'std' with the standard deviations"
            raise InputError(
                f"{table.label} has means, but no column {lacking}. Add it; or, if those columns are systems, "
                f"say {spelt('layout', 'wide')}."
            )
        return None
    statistics = vocabulary.SUMMARY, vocabulary.COUNT, vocabulary.MEAN, *_SPREADS, vocabulary.FIRST_DEVIATION
    others = [column for column in table.columns if not any(pattern.fullmatch(column.name) for pattern in statistics)]
    keys = (
        keys or [c for c in others if vocabulary.SYSTEM.fullmatch(c.name)] or [c for c in others if c.is_text] or others
    )
    if not keys:
        raise InputError(f"{table.label} needs a column that names the system of each row.")
    totals = keys[0].matches(vocabulary.MEAN_OR_TOTAL.fullmatch) & (np.arange(len(table)) == len(table) - 1)
    if totals.any() and len(table) > 2:
        return _one_row_a_system(table.without(totals), options)
    labels, _ = grouped(keys)
    if len(labels) < len(table):
        raise InputError(
            f"{table.label} has n, mean and std, but several rows for one system in {names(keys)}. Add a --system "
            f"column; or, if each row is one replication, name its output with {spelt('value')}."
        )
    return labels, _summary(labels, lookup)


def _one_column_a_system(table: Table) -> Found | None:
    first, *systems = table.columns
    if len(table) > 20 or not systems or not first.wordy.all():
        return None
    labels = [first.text(i) for i in range(len(table))]

    def rows(pattern: Pattern[str]) -> list[int]:
        return [i for i, label in enumerate(labels) if pattern.fullmatch(label)]

    def lookup(pattern: Pattern[str]) -> Floats | None:
        return np.concatenate([c.outputs(np.array(rows(pattern)[:1])) for c in systems]) if rows(pattern) else None

    known = {
        i for name in ("SUMMARY", "COUNT", "DEVIATION", "FIRST_DEVIATION") for i in rows(getattr(vocabulary, name))
    }
    if not _is_complete(rows) or len(known) < len(labels):
        return None
    systems = [column for column in systems if not vocabulary.REPLICATION.fullmatch(column.name)]
    keys = [column.key for column in systems]
    return keys, _summary(keys, lookup)


def _summary(keys: list[Any], lookup: Lookup) -> Summary:
    counts, means, first = lookup(vocabulary.COUNT), lookup(vocabulary.MEAN), lookup(vocabulary.FIRST_DEVIATION)
    kind, spreads = next((kind, found) for kind in _SPREADS if (found := lookup(kind)) is not None)
    assert counts is not None
    assert means is not None
    wrong = (counts < 2) | (counts > 1e9) | (counts % 1 != 0) | (spreads < 0) | (False if first is None else first < 0)
    for i in np.flatnonzero(wrong)[:1]:
        raise InputError(
            f"System {cited(str(keys[i]))} needs a whole n from 2 to 1e9 and a spread of 0 or more; "
            f"got {counts[i]:g} and {spreads[i]:g}."
        )
    variances = spreads if kind is vocabulary.VARIANCE else spreads**2 * (counts if kind is vocabulary.ERROR else 1)
    return Summary(counts.astype(np.int64), means, variances, None if first is None else first**2)
