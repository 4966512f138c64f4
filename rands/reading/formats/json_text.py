"""JSON and JSON Lines."""

import json
import re
from itertools import pairwise
from typing import Any

import numpy as np

from rands.errors import InputError
from rands.reading import limits, vocabulary
from rands.reading.cells import cited
from rands.reading.numbers import Style
from rands.reading.options import Options
from rands.reading.table import Table

_START = re.compile(rb'\s*((```|//).*\s*)*(\{\s*["}]|\[\s*[-\[\]{"\d])')
Columns = dict[str, list[Any]]


def looks_like_json(content: bytes) -> bool:
    """`[1] run,cost` is a header, so a bracket is not enough."""
    return bool(_START.match(content)) and not re.match(rb"\s*\[[^\[\]{}\n]*\][^\n]*[^\s]", content[:1000])


def read_json(content: bytes, label: str, options: Options) -> Table:
    options.refuse_any("sheet header_row delimiter", f"{label}, which is JSON")
    limits.check_size(label, len(content), limits.MOST_JSON_BYTES, "bytes")
    try:
        documents = _documents(content.decode(), label)
        columns = _columns(documents[0] if len(documents) == 1 else documents, label)
    except RecursionError:
        raise InputError(f"{label} is nested too deeply to be a table of results.") from None
    length = max(map(len, columns.values()), default=0)
    limits.check_size(label, length * len(columns), limits.MOST_CELLS, "cells")
    cells = [np.fromiter([*values, *[None] * (length - len(values))], dtype=object) for values in columns.values()]
    style, form = Style.given(options.decimal), "JSON" if len(documents) == 1 else "JSON Lines"
    return Table.of(list(columns), cells, np.arange(1, length + 1), style, label, form)


def _documents(text: str, label: str) -> list[Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            twice = next(key for key, following in pairwise(keys) if key == following)
            raise InputError(f"{label} has the key {cited(twice)} twice in one object; rename one.")
        return found

    # NaN is kept as a word: it marks a failed run, where null at the end of a list is only padding.
    decoder = json.JSONDecoder(object_pairs_hook=without_repeats, parse_constant=str)
    documents, position, filled = [], 0, re.compile(r"\S")
    try:
        while start := filled.search(text, position):
            document, position = decoder.raw_decode(text, start.start())
            documents.append(document)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{label} is not valid JSON: {error}.") from None
    return documents


def _all(values: Any, kind: Any) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _columns(document: Any, label: str) -> Columns:
    if isinstance(document, dict):
        return _from_object(document, label)
    if _all(document, dict):
        return _from_records(document, label)
    if _all(document, list) and _all(document[0], str):
        return _from_records(
            [dict(zip(document[0], row, strict=False)) for row in _no_longer(document, label)[1:]], label
        )
    if document and not any(isinstance(item, list | dict) for item in document):
        return {"value": document}
    raise _unknown_shape(label)


def _no_longer(rows: list[list[Any]], label: str) -> list[list[Any]]:
    if len(set(rows[0])) < len(rows[0]) or max(map(len, rows)) > len(rows[0]):
        raise InputError(f"The first list in {label} has to give every column a name of its own.")
    return rows


def _from_object(document: dict[str, Any], label: str) -> Columns:
    values = list(document.values())
    if (
        _all(document.get("columns"), str | int)
        and isinstance(document["columns"], list)
        and _all(document.get("data"), list)
    ):
        return _columns([[str(name) for name in document["columns"]], *document["data"]], label)
    if _all(values, list) and not any(isinstance(item, list | dict) for items in values for item in items):
        return document
    if _all(values, dict) and not any(isinstance(item, list | dict) for items in values for item in items.values()):
        if all(key.isdigit() for items in values for key in items):
            index = dict.fromkeys(key for items in values for key in items)
            limits.check_size(label, len(index) * len(values), limits.MOST_SHEET_CELLS, "cells")
            return {name: [items.get(key) for key in index] for name, items in document.items()}
        is_summary = any(vocabulary.MEAN.fullmatch(key) for key in values[0])
        return _from_records(
            [{"system" if is_summary else "": name} | items for name, items in document.items()], label
        )
    if (
        _all(values, dict)
        and all(any(isinstance(item, list) for item in items.values()) for items in values)
        and len(values) > 1
    ):
        return _from_records([{"system": name} | items for name, items in document.items()], label)
    # Results are often wrapped, beside a few facts about the run.
    inner = [value for value in values if _holds_a_list_or_table(value)]
    if len(inner) == 1:
        return _columns(inner[0], label)
    raise _unknown_shape(label)


def _holds_a_list_or_table(value: Any) -> bool:
    if isinstance(value, dict):
        return _all(value.values(), list | dict)
    return isinstance(value, list) and bool(value) and not _all(value, str)


def _from_records(records: list[dict[str, Any]], label: str) -> Columns:
    rows = [row for record in records for row in _spread(_flat(record), label)]
    keys = dict.fromkeys(key for row in rows for key in row)
    limits.check_size(label, len(keys) * len(rows), limits.MOST_CELLS, "cells")
    return {key: [row.get(key) for row in rows] for key in keys}


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _spread(record: dict[str, Any], label: str) -> list[dict[str, Any]]:
    """A record that holds a system's replications as lists becomes one row for each."""
    lists = {key: value for key, value in record.items() if isinstance(value, list)}
    lengths = set(map(len, lists.values()))
    if not lists:
        return [record]
    if len(lengths) > 1:
        raise _unknown_shape(label)
    return [
        record | {key: items[i] if items else None for key, items in lists.items()} for i in range(lengths.pop() or 1)
    ]


def _unknown_shape(label: str) -> InputError:
    return InputError(
        f'{label} is not a table of results. Use {{"name": [replications], …}}, or a list of records such as '
        '{"system": "a", "cost": 1.5}.'
    )
