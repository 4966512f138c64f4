"""Deciding which layout a table has."""

from dataclasses import replace

import numpy as np

from rands.errors import InputError
from rands.reading import vocabulary
from rands.reading.cells import cited
from rands.reading.layouts import roles
from rands.reading.layouts.footers import without_labelled_summaries
from rands.reading.layouts.long import one_system, rows_as_replications
from rands.reading.layouts.tracks import Track
from rands.reading.layouts.wide import columns_as_systems, has_systems_in_rows, rows_as_systems
from rands.reading.options import Options
from rands.reading.table import Table


def find_tracks(table: Table, options: Options) -> tuple[list[Track], list[str]]:
    """Each system's cells, and remarks on how they were found."""
    table = _filled_down(without_labelled_summaries(table), options)
    if options.layout == "wide":
        options.refuse_any("system value", "the wide layout")
        return columns_as_systems(table)
    keys = [table.column(name, "--system") for name in options.system]
    if options.layout == "rows":
        options.refuse_any("value", "the layout with a row for each system")
        return rows_as_systems(table, keys)
    output = None if options.value is None else table.column(options.value, "--value")
    if output in keys:
        raise InputError(f"Column {cited(str(options.value))} cannot be both --system and --value.")
    is_long = options.layout == "long" or output is not None
    if (
        not is_long
        and keys in ([], table.columns[:1])
        and not _has_repeated_labels(table)
        and has_systems_in_rows(table)
    ):
        return rows_as_systems(table, keys)
    if keys := keys or roles.system_columns(table, output):
        return rows_as_replications(table, keys, output, options.layout == "long")
    if is_long:
        track, remarks = one_system(table, options.value)
        return [track], remarks
    return columns_as_systems(table)


def _filled_down(table: Table, options: Options) -> Table:
    """Merged cells and pivot tables name a system only in the first of its rows."""
    named = [table.column(name, "--system") for name in options.system]
    columns, remarks = [], list(table.remarks)
    for column in table.columns:
        is_key = column in named or (not named and vocabulary.SYSTEM.fullmatch(column.name) and column.is_text)
        if is_key and not column.blank[0] and column.blank.mean() >= 0.5:
            above = np.maximum.accumulate(np.where(column.blank, 0, np.arange(len(table))))
            remarks.append(f"names in {column.title} carry down to the blank cells under them")
            columns.append(replace(column.take(above), rows=column.rows))
        else:
            columns.append(column)
    return replace(table, columns=columns, remarks=remarks)


def _has_repeated_labels(table: Table) -> bool:
    return any(column.is_text and roles.repeats(column) for column in table.columns)
