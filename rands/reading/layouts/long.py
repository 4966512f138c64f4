"""A row for each replication."""

from typing import Any

import numpy as np
import pandas as pd

from rands.arrays import Ints
from rands.errors import InputError
from rands.reading import vocabulary
from rands.reading.cells import cited, tidy
from rands.reading.column import Column
from rands.reading.layouts import roles
from rands.reading.layouts.footers import check_numbered, without_unlabelled_summaries
from rands.reading.layouts.tracks import Track
from rands.reading.options import spelt
from rands.reading.table import Table, names


def grouped(keys: list[Column]) -> tuple[list[Any], list[Ints]]:
    """The systems in order of first appearance, and the positions of their rows."""
    for column in keys:
        for position in np.flatnonzero(column.blank)[:1]:
            raise InputError(f"{column.place(position)} names no system. Every row needs its system's name.")
    codes, labels = keys[0].labels
    for column in keys[1:]:
        codes = pd.factorize(codes * len(column.labels[1]) + column.labels[0])[0]
    counts = np.bincount(codes)
    # NumPy sorts small integers by radix, in linear time.
    order = np.argsort(codes.astype(np.min_scalar_type(len(counts))), kind="stable")
    groups = np.split(order, counts.cumsum()[:-1])
    if len(keys) > 1:
        labels = [", ".join(f"{column.name}={column.text(rows[0])}" for column in keys) for rows in groups]
    return labels, groups


def rows_as_replications(
    table: Table, keys: list[Column], output: Column | None, is_declared: bool
) -> tuple[list[Track], list[str]]:
    labels, groups = grouped(keys)
    output, counters = _output_and_counters(table, keys, output, groups)
    for column in counters:
        check_numbered(column, ~output.blank)
    # What pairs replications differs within a system and recurs in the others; a seed says so most surely.
    pairing = [c for c in counters if len(counters) > 1 and roles.repeats(c) and not roles.repeats(c.take(groups[0]))]
    counter = pairing[-1] if pairing else next(iter(counters), None)
    if counter and not is_declared:
        _check_one_output(table, [*keys, output, *counters], counter, groups[0])
    tracks = [Track(label, output, rows, counter) for label, rows in zip(labels, groups, strict=True)]
    remarks = [f"systems named in {names(keys) or keys[0].title}, outputs in {cited(output.name)}", *table.remarks]
    folded = pd.Series([tidy(label).casefold() for label in labels])
    for twin in folded[folded.duplicated()][:1]:
        remarks.append(f"names like {cited(twin)} that differ only in letter case are separate systems")
    return tracks, remarks


def _check_one_output(table: Table, known: list[Column], counter: Column, rows: Ints) -> None:
    """A replication number that comes twice for one system may be two metrics, or two systems."""
    others = [
        c for c in table.columns if c not in known and not c.has_fractions and not vocabulary.SITTING.fullmatch(c.name)
    ]
    if not others or not roles.repeats(counter := counter.take(rows)):
        return
    for column in (other.take(rows) for other in others):
        if roles.repeats(column) and not pd.DataFrame({0: counter.labels[0], 1: column.labels[0]}).duplicated().any():
            raise InputError(
                f"A system's replication numbers repeat, once for each value in {column.title}. If that column helps "
                "to name the system, add it as another --system; if it names outputs, keep the rows of one. To pool "
                f"them all, say {spelt('layout', 'long')}."
            )


def one_system(table: Table, value: Any) -> tuple[Track, list[str]]:
    """The table's one column of outputs, under that column's name."""

    def columns_of(table: Table) -> tuple[Column, list[Column]]:
        named = None if value is None else table.column(value, "--value")
        return _output_and_counters(table, [], named, [np.arange(len(table))])

    output, counters = columns_of(table)
    table = without_unlabelled_summaries(table, [output], [column for column in counters if not column.is_text])
    output, counters = columns_of(table)
    if counters and roles.repeats(counters[0]):
        raise InputError(
            f"The numbers in {counters[0].title} of {table.label} repeat, so it holds several systems. "
            f"Name their column with {spelt('system')}: one of {names(table.columns)}."
        )
    track = Track(output.key, output, np.arange(len(table)), counters[0] if counters else None)
    return track, [f"outputs in {output.title}", *table.remarks]


def _output_and_counters(
    table: Table, keys: list[Column], output: Column | None, groups: list[Ints]
) -> tuple[Column, list[Column]]:
    others = [column for column in table.columns if column not in keys and column is not output]
    numbering = [
        c
        for c in others
        if roles.is_numbering(c, groups) and (len(others) > 1 or output or roles.is_called_numbering(c))
    ]
    output = output or roles.value_column([column for column in others if column not in numbering], groups)
    counters = [column for column in numbering if vocabulary.REPLICATION.fullmatch(column.name)]
    counters = counters or [
        c for c in numbering if not vocabulary.INDEX.fullmatch(c.name) and not roles.counts_up(c.numbers)
    ]
    return output, sorted(counters, key=lambda column: bool(vocabulary.SEED.fullmatch(column.name)))
