"""Finding the header among titles and notes."""

import re
from collections import Counter

from rands.errors import InputError
from rands.reading import vocabulary
from rands.reading.cells import cited
from rands.reading.numbers import is_number
from rands.reading.options import spelt

_REACH = 60
Rows = list[list[str]]


def find_header(rows: Rows, header_row: int | None, label: str, one_system: bool) -> tuple[list[str] | None, int]:
    """From the first rows of a file: its header, if it has one, and how many rows come before the data."""
    if header_row is not None:
        if header_row > len(rows):
            raise InputError(f"{label} has no row {header_row} for {spelt('header_row')}.")
        return rows[header_row - 1] if header_row else None, header_row
    filled = [{i for i, cell in enumerate(row) if cell} for row in rows[: _REACH * 2]]
    numeric = [any(map(is_number, row)) for row in rows[: _REACH * 2]]
    body = [i for i, has_numbers in enumerate(numeric) if has_numbers and not _is_comment(rows[i], filled[i])]
    if not body:
        start = next((i for i, cells in enumerate(filled) if cells), 0)
        return rows[start] if rows else None, start + 1
    start = _first_row_of_the_table(rows, filled, numeric, body)
    below = [rows[i] for i in body if i > start][:20]
    if numeric[start]:
        if start and not numeric[start - 1] and (header := _passed_over(rows[start - 1], rows[start])):
            return header, start
        if _is_data(rows[start], below, start, label, one_system):
            return None, start
    header = rows[start]
    is_commented = header[0].startswith("# ") or (header[0] == "#" and all(len(row) < len(header) for row in below))
    return _uncommented(header) if is_commented else header, start + 1


def _first_row_of_the_table(rows: Rows, filled: list[set[int]], numeric: list[bool], body: list[int]) -> int:
    """Among the rows that span the columns which the data usually fill."""
    lower = body[len(body) // 3 :]
    usual = {i for i, count in Counter(i for row in lower for i in filled[row]).items() if 2 * count > len(lower)}
    usual = usual or filled[lower[0]]

    def spans(i: int, cells: set[int]) -> bool:
        # A header may leave the columns of an index unnamed, and those come first; R leaves that cell out altogether.
        reaches_the_end = max(usual) in cells or _lacks_only_the_index(rows, i, cells, usual)
        return 2 * len(cells & usual) >= len(usual) and reaches_the_end and not _is_comment(rows[i], cells)

    spanning = [i for i, cells in enumerate(filled[:_REACH]) if spans(i, cells)]
    return _last_title_or_header(spanning or body, filled, numeric, len(usual))


def _passed_over(above: list[str], first: list[str]) -> list[str] | None:
    """The words just above the first numbers are their header if they are a comment that fits, or do not fit at all.

    In the second case it is the rows that are at fault, and their error should say so.
    """
    if _is_comment(above, set()):
        return _uncommented(above) if len(_uncommented(above)) == len(first) else None
    is_header = len(above) > 1 and all(above) and " " not in above[0]
    return above if is_header and len(above) != len(first) and all(map(is_number, first)) else None


def _is_comment(row: list[str], filled: set[int]) -> bool:
    return (
        bool(row)
        and bool(re.match(r"(#|//|%)($| |#)", row[0]))
        and not (len(filled) > 1 and row[0] == "#" and not any(map(is_number, row)))
    )


def _uncommented(row: list[str]) -> list[str]:
    first = row[0].lstrip("#/% ")
    return [first, *row[1:]] if first else row[1:]


def _lacks_only_the_index(rows: Rows, i: int, cells: set[int], usual: set[int]) -> bool:
    first_cells = [row[0] for row in rows[i + 1 : i + 4] if row]
    counting = first_cells[:1] in (["0"], ["1"]) and all(cell.isdigit() for cell in first_cells)
    return counting and len(rows[i]) == len(cells) == max(usual) > 1


def _last_title_or_header(spanning: list[int], filled: list[set[int]], numeric: list[bool], width: int) -> int:
    """A title or a block of settings can be as wide as the table. The header is then the words just above the data."""
    start = spanning[0]
    for i in spanning[1:]:
        if not numeric[i]:
            set_apart = not filled[i - 1] and sum(numeric[:i]) < sum(numeric[i:])
            only_words_above = not any(numeric[start:i]) and (width == 1 or len(filled[i]) > len(filled[start]))
            if set_apart or only_words_above:
                start = i
    return start


def _is_data(row: list[str], below: Rows, index: int, label: str, one_system: bool) -> bool:
    """Whether a first row with numbers in it is data, or names systems such as 1, 2, 3 or 001."""
    columns = [[cells[i] for cells in below if i < len(cells) and cells[i]] for i in range(len(row))]
    pairs = [(cell, under) for cell, under in zip(row, columns, strict=True) if under]
    if any(
        not is_number(cell) and is_number(under[0].rstrip("% ")) and not (cell and vocabulary.FAILURE.fullmatch(cell))
        for cell, under in pairs
    ):
        return False
    if any(not is_number(cell) and (not cell or vocabulary.SYSTEM.fullmatch(cell)) for cell, _ in pairs):
        return False
    numbers = [(cell, under) for cell, under in pairs if is_number(cell)]
    if one_system or len(pairs) <= 1 or any(not is_number(cell) and cell in under for cell, under in pairs):
        return True
    cells = [cell for cell, _ in numbers]
    plain = all(re.fullmatch(r"\d+(e\d+)?", cell) for cell in cells)
    under_differs = all(sum(bool(re.search("[.,]", cell)) for cell in under) > 0.7 * len(under) for _, under in numbers)
    if plain and (under_differs or any(re.match(r"0\d", cell) for cell in cells)):
        return False
    raise InputError(
        f"Row {index + 1} of {label} ({', '.join(map(cited, row[:3]))}) could be data or the names of the systems. "
        f"Say {spelt('header_row', str(index + 1))} if it is names, or --header-row 0 if there is no header."
    )


def padded(header: list[str] | None, width: int) -> list[str]:
    if header is None:
        return [f"column {i}" for i in range(1, width + 1)]
    return [*header, *[""] * width][:width]
