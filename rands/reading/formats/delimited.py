"""CSV, TSV and text in columns."""

import csv
import io
import itertools
import re
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rands.errors import InputError
from rands.reading import limits, vocabulary
from rands.reading.cells import tidy
from rands.reading.formats.header import Rows, find_header, padded
from rands.reading.numbers import Style, is_number
from rands.reading.options import Options, spelt
from rands.reading.table import Table, no_replications

_NAMES = {",": "CSV", ";": "semicolon-separated text", "\t": "tab-separated text", " ": "space-separated text"}
_SAMPLE_BYTES, _SAMPLE_LINES = 2**17, 300
# Up to this size every cell is kept as written. Beyond it pandas parses the numbers, which is far faster.
_SMALL = 2**18


def read_delimited(
    content: bytes, label: str, options: Options, remark: str, one_system: bool, path: str | None
) -> Table:
    """`path` is a file that holds exactly `content`, if there is one: pandas reads that on several cores."""
    options.refuse_any("sheet", f"{label}, which is not a workbook")
    lines = _first_lines(content, _SAMPLE_LINES + (options.header_row or 0))
    delimiter = options.delimiter or _delimiter(lines)
    rows, ends = _split(lines, delimiter, label)
    header, start = find_header(rows, options.header_row, label, one_system)
    sample = [row for row in rows[start:] if any(row)]
    if not sample:
        raise no_replications(label)
    width = max(map(len, [header or [], *sample]))
    if (
        header
        and len(header) == width - 1
        and all(len(row) == width and row[0].isdigit() and row[-1] for row in sample)
    ):
        header = ["", *header] if sample[0][0] in "01" and len({row[0] for row in sample}) == len(sample) else header
    names = padded(header, width)
    limits.check_size(label, width, limits.MOST_COLUMNS, "columns")
    if width * len(content) > limits.MOST_CELLS:
        limits.check_size(label, width * content.count(b"\n"), limits.MOST_CELLS, "cells")
    texts = list(itertools.islice(itertools.chain(*sample), 600))
    style = Style.given(options.decimal, delimiter == ";").informed_by(texts)
    as_text = len(content) <= _SMALL or any(map(style.is_ambiguous, texts))
    offset = sum(map(len, lines[: ends[start - 1]])) if start else 0
    if width == 1:
        # This is how pandas writes a missing value in a single column, and it must not pass for a blank line.
        content = content[:offset] + re.sub(rb'(?m)^""(?=\r?$)', b"NaN", content[offset:])
    spaced = any(delimiter.encode() + b" " in line for line in lines)
    from_disk = path if width > 1 and not as_text and (not start or ends[start - 1] == start) else None
    parse = partial(_parse, from_disk or content, offset, delimiter, spaced, style, width, start, label)
    named = _label_columns(names, options)
    numeric_names = [i for i in named if any(is_number(row[i]) for row in sample[:50] if i < len(row))]
    frame = parse(object if as_text else dict.fromkeys(numeric_names, object))
    if not as_text and any(pd.api.types.infer_dtype(frame[i]) != "string" for i in set(named) - set(numeric_names)):
        frame = parse(dict.fromkeys(named, object))
    form = _NAMES.get(delimiter, f"text separated by {delimiter}") if width > 1 else "one column of text"
    details = [
        form,
        remark,
        "decimal commas" * (style.mark == ","),
        f"header in row {start}" * (start > 1 and bool(header)),
    ]
    numbers = np.arange(start + 1, start + len(frame) + 1)
    cells = [frame[i].to_numpy() if as_text else frame[i] for i in range(width)]
    table = Table.of(
        names, cells, numbers, style, label, ", ".join(filter(None, [*details, "no header" * (not header)]))
    )
    _check_row_lengths(table, len(header or names), width, delimiter)
    return table


def _first_lines(content: bytes, most: int) -> list[bytes]:
    lines, size = [], 0
    for line in itertools.islice(io.BytesIO(content), most):
        lines.append(line)
        size += len(line)
        if size > _SAMPLE_BYTES and len(lines) >= 12:
            break
    return lines


def _split(lines: list[bytes], delimiter: str, label: str) -> tuple[Rows, list[int]]:
    """The rows of cells, and the line on which each ends."""
    limits.check_size(f"A line of {label}", max(map(len, lines), default=0), 100 * limits.MOST_COLUMNS, "bytes")
    texts = (line.decode() for line in lines)
    if delimiter == " ":
        texts = (text.replace("\t", " ").strip() for text in texts)
    reader, rows, ends = csv.reader(texts, delimiter=delimiter, skipinitialspace=True), [], []
    try:
        for row in reader:
            rows.append([tidy(cell) for cell in row])
            ends.append(reader.line_num)
    except csv.Error as error:
        raise InputError(f"{label} cannot be read as a table near line {reader.line_num}: {error}.") from None
    return rows, ends


def _delimiter(lines: list[bytes]) -> str:
    """The first mark that runs through the data. A comma comes late, since it may be a decimal mark."""
    texts = [re.sub(r'"[^"]*"', "x", line[:20_000].decode(errors="ignore")).strip(" \r\n") for line in lines[:120]]
    texts = [text for text in texts if text.strip() and not text.startswith("# ")]
    data = [text for text in texts if re.search(r"\d", text)] or texts
    data = data[len(data) // 4 :]

    def runs_through(pattern: str) -> bool:
        return sum(bool(re.search(pattern, text)) for text in data) > 0.6 * len(data)

    for mark in ";\t|":
        if runs_through(re.escape(mark)) and not (
            mark == "\t" and runs_through(r",\t|\t,|\S +[-\d.]+\t|\t[-\d.]+ +\S")
        ):
            return mark
    in_columns = any(not is_number(text) and all(map(is_number, text.split())) for text in texts)
    # Words under a header of one word are one column of names.
    is_list = not any(is_number(word) for text in texts for word in text.split()) and " " not in "".join(texts[:1])
    spaced = in_columns or (runs_through(r"[^\s,]\s+[^\s,]") and not is_list)
    if runs_through(","):
        # Decimal commas, alone or between spaces, show by a header that has no comma in it.
        above = list(itertools.takewhile(lambda text: not any(map(is_number, text.split())), texts))
        decimal = all(is_number(word) for text in data for word in text.split() if "," in word)
        if not (decimal and (spaced or above) and not (above and "," in above[-1])):
            return ","
    # A single column: any mark that it lacks will do.
    return " " if spaced else "," if texts and "," in texts[0] and not runs_through(",") and len(texts) < 3 else "\t"


def _label_columns(names: list[str], options: Options) -> list[int]:
    """The columns that may name systems, whose text has to survive: 001 is not 1."""
    wanted = {tidy(name).casefold() for name in options.system}
    return [
        i
        for i, name in enumerate(names)
        if name.casefold() in wanted or vocabulary.SYSTEM.fullmatch(name) or (i == 0 and options.layout == "rows")
    ]


def _parse(
    source: str | bytes,
    offset: int,
    delimiter: str,
    spaced: bool,
    style: Style,
    width: int,
    start: int,
    label: str,
    dtype: Any,
) -> pd.DataFrame:
    """The rows under the header, which ends after `start` rows and `offset` bytes."""
    body: Any = source
    if isinstance(source, bytes):
        (body := io.BytesIO(source)).seek(offset)
    try:
        with warnings.catch_warnings():
            # A column of numbers with a word in it comes back mixed, which is what is wanted here.
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            return pd.read_csv(
                body,
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(width),
                dtype=dtype,
                decimal="," if style.mark == "," and delimiter != "," else ".",
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=spaced,
                skiprows=start if isinstance(source, str) else 0,
                compression=None,
            )
    except pd.errors.ParserError as error:
        if found := re.search(r"in line (\d+), saw (\d+)", str(error)):
            raise _too_many_cells(int(found[1]) + start * isinstance(source, bytes), label) from None
        raise InputError(f"{label} cannot be read as a table: a quotation mark is never closed.") from None


def _too_many_cells(row: int, label: str) -> InputError:
    return InputError(
        f"Row {row} of {label} has more cells than the header. If commas in numbers split them, save the file with "
        f"another separator; if the header is elsewhere, give {spelt('header_row')}."
    )


def _check_row_lengths(table: Table, named: int, width: int, delimiter: str) -> None:
    last = table.columns[-1]
    if named < width and not last.name and np.isfinite(last.numbers).any():
        raise _too_many_cells(last.rows[np.isfinite(last.numbers).argmax()], table.label)
    if delimiter == " " and last.blank.any():
        short = last.blank & np.any([np.isfinite(column.numbers) for column in table.columns], axis=0)
        for row in last.rows[short & ~table.columns[0].matches(vocabulary.SUMMARY.fullmatch)][:1]:
            raise InputError(
                f"Row {row} of {table.label} has too few cells, and with only spaces between them there is no telling "
                "which is missing. Write NaN in its place, and put names that hold spaces in quotation marks."
            )
