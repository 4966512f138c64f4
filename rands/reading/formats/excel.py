"""xlsx workbooks."""

import io
import itertools
import warnings
import zipfile
from typing import Any

import numpy as np

from rands.errors import InputError
from rands.reading import limits
from rands.reading.cells import cited, tidy
from rands.reading.formats.header import find_header, padded
from rands.reading.numbers import Style, is_number
from rands.reading.options import Options, spelt
from rands.reading.table import Table

_SAMPLE_ROWS = 1200
_MOST_ROWS = 2**20


def read_workbook(content: bytes, label: str, options: Options, one_system: bool) -> Table:
    options.refuse_any("delimiter encoding", f"{label}, which is a workbook")
    try:
        with warnings.catch_warnings():
            # openpyxl warns of every style and extension that it skips.
            warnings.simplefilter("ignore")
            title, rows = _load(content, label, options.sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # A damaged archive or XML part surfaces as almost any exception.
        raise InputError(f"{label} is not a readable xlsx workbook ({type(error).__name__}).") from None
    sample = [["" if cell is None else tidy(cell) for cell in row] for row in rows[:_SAMPLE_ROWS]]
    header, start = find_header(sample, options.header_row, label, one_system)
    width, body = max(map(len, rows), default=0), rows[start:]
    limits.check_size(label, width * len(body), limits.MOST_SHEET_CELLS, "cells")
    cells = np.full((len(body), width), None, dtype=object)
    for i, row in enumerate(body):
        cells[i, : len(row)] = row
    texts = (cell for cell in cells[:_SAMPLE_ROWS].flat if isinstance(cell, str))
    style = Style.given(options.decimal).informed_by(texts)
    form = f"xlsx, sheet {cited(title)}" + f", header in row {start}" * (start > 1 and bool(header))
    return Table.of(padded(header, width), list(cells.T), np.arange(start, len(rows)) + 1, style, label, form)


def _load(content: bytes, label: str, wanted: str | int | None) -> tuple[str, list[tuple[Any, ...]]]:
    import openpyxl

    # zipfile stops at the size that an entry declares, so the declared sizes can be trusted as a ceiling.
    unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
    limit = min(limits.MOST_UNPACKED_BYTES, max(limits.HARMLESS_BYTES, limits.MOST_EXPANSION * len(content)))
    limits.check_size(label, unpacked, limit, f"bytes when its {len(content):,} are unpacked")
    sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    if wanted is not None:
        sheet = _named(sheets, wanted)
        return sheet.title, _rows(sheet, label)
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    used = [sheet for sheet in visible if _holds_numbers(sheet, label)] if len(visible) > 1 else visible
    if len(used) > 1:
        raise InputError(f"{label} has several sheets: {_titles(used)}. Choose one with {spelt('sheet')}.")
    return (used[0].title, _rows(used[0], label)) if used else ("", [])


def _named(sheets: list[Any], wanted: str | int) -> Any:
    text = tidy(wanted).casefold()
    matches = [sheet for sheet in sheets if tidy(sheet.title).casefold() == text]
    matches = matches or [sheet for position, sheet in enumerate(sheets, start=1) if str(position) == text]
    if not matches:
        raise InputError(f"sheet must be one of {_titles(sheets)}, or its position from 1; got {cited(str(wanted))}.")
    return matches[0]


def _titles(sheets: list[Any]) -> str:
    return ", ".join(cited(sheet.title) for sheet in sheets[:30])


def _holds_numbers(sheet: Any, label: str) -> bool:
    """Tells a sheet of results from an empty one, or one of notes."""
    cells = (cell for row in _rows(sheet, label, most=200) for cell in row if cell is not None)
    return sum(is_number(tidy(cell)) for cell in cells) > 1


def _rows(sheet: Any, label: str, most: int | None = None) -> list[tuple[Any, ...]]:
    # The stated dimensions are often wrong, and rows would be padded out to them.
    sheet.reset_dimensions()
    rows: list[tuple[Any, ...]] = []
    cells = used = 0
    for row in itertools.islice(sheet.iter_rows(values_only=True), most):
        cells += len(row)
        limits.check_size(label, cells, limits.MOST_SHEET_CELLS, "cells")
        limits.check_size(label, len(rows), _MOST_ROWS, "rows")
        if row.count(None) == len(row):
            rows.append(())
            continue
        rows.append(tuple(row))
        used = len(rows)
    return rows[:used]
