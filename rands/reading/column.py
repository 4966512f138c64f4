"""A column of cells as the user wrote them, each of which knows where the user would look for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from rands.arguments import LARGEST_OUTPUT
from rands.arrays import Flags, Floats, Ints
from rands.errors import InputError
from rands.reading import vocabulary
from rands.reading.cells import MANY, cited, coded, parse, tidy
from rands.reading.numbers import Style, is_number
from rands.reading.options import spelt


@dataclass(frozen=True, eq=False)
class Column:
    """`numbers` is NaN where a cell is no number. Unless the cells came as numbers, they are `words[codes]`."""

    key: Any
    rows: Ints
    numbers: Floats
    blank: Flags
    style: Style
    words: Any = None
    codes: Any = None
    is_whole: bool = False
    # Whether the codes still follow the order in which the words first appear.
    is_intact: bool = False
    ambiguous: str = ""
    locate: Callable[[int], str] | None = None

    @classmethod
    def of(cls, key: Any, cells: Any, rows: Ints, style: Style) -> Self:
        key = tidy(key) if isinstance(key, str) else key
        if cells.dtype.kind in "biuf":
            plain = isinstance(cells.dtype, np.dtype)
            numbers = np.asarray(cells, dtype=float) if plain else cells.to_numpy(float, na_value=np.nan)
            return cls(key, rows, numbers, np.isnan(numbers), style, is_whole=cells.dtype.kind != "f")
        words, codes, is_intact = coded(cells)
        numbers, blank, style, ambiguous = parse(words, style)
        # A column of names has no numbers to spread over its rows.
        numbers = np.broadcast_to(np.nan, len(codes)) if np.isnan(numbers).all() else numbers[codes]
        return cls(key, rows, numbers, blank[codes], style, words, codes, is_intact=is_intact, ambiguous=ambiguous)

    def take(self, where: Any) -> Self:
        codes = None if self.codes is None else self.codes[where]
        return replace(
            self,
            rows=self.rows[where],
            numbers=self.numbers[where],
            blank=self.blank[where],
            codes=codes,
            is_intact=False,
        )

    @property
    def name(self) -> str:
        return tidy(self.key)

    @property
    def title(self) -> str:
        return f"column {cited(self.name)}" if self.name else "the unnamed column"

    def place(self, i: int) -> str:
        return self.locate(int(self.rows[i])) if self.locate else f"Row {self.rows[i]}, {self.title}"

    def text(self, i: int) -> str:
        return (
            "" if self.blank[i] else tidy(float(self.numbers[i]) if self.words is None else self.words[self.codes[i]])
        )

    @cached_property
    def labels(self) -> tuple[Ints, list[Any]]:
        """A code for each row, and the distinct labels in order of first appearance. Text stays text."""
        if self.words is None:
            codes, values = pd.factorize(self.numbers, use_na_sentinel=False)
            return codes, (values.astype(np.int64) if self.is_whole and not self.blank.any() else values).tolist()
        if self.is_intact and not self.blank.any():
            codes, used = self.codes, np.arange(len(self.words) - 1)
        else:
            codes, used = pd.factorize(self.codes, size_hint=len(self.words))
        merged, labels = pd.factorize(np.array([tidy(word) for word in self.words[used]], dtype=object))
        return codes if len(labels) == len(used) else merged[codes], labels.tolist()

    @cached_property
    def wordy(self) -> Flags:
        """The cells that are filled, but not with a number."""
        return np.isnan(self.numbers) & ~self.blank

    def matches(self, accepts: Callable[[str], Any]) -> Flags:
        """The cells that hold one of these words."""
        if self.words is None:
            return np.zeros(len(self.rows), dtype=bool)
        few = len(self.words) <= MANY
        suspects = range(len(self.words)) if few else pd.unique(self.codes[self.wordy])[-MANY * 10 :]
        found = np.zeros(len(self.words), dtype=bool)
        found[[code for code in suspects if accepts(tidy(self.words[code]))]] = True
        return found[self.codes] & self.wordy if found[:-1].any() or not few else np.zeros(len(self.rows), dtype=bool)

    @cached_property
    def is_text(self) -> bool:
        """Whether most filled cells are words, other than the marks of failed runs."""
        words = int(self.wordy.sum())
        if 2 * words <= (~self.blank).sum():
            return False
        words -= int(self.matches(vocabulary.FAILURE.fullmatch).sum())
        return words > int(np.isfinite(self.numbers).sum())

    @cached_property
    def has_fractions(self) -> bool:
        return not self.is_whole and any((part > np.floor(part)).any() for part in (self.numbers[:99], self.numbers))

    def outputs(self, where: Ints, skip_missing: bool = False) -> Floats:
        """The cells at these positions as numbers, with NaN for a failed run if those may be skipped."""
        self.check_decimal_mark()
        values = self.numbers[where]
        if not len(values) or -LARGEST_OUTPUT < values.min() <= values.max() < LARGEST_OUTPUT:
            return values
        for bad in np.flatnonzero(~(np.abs(values) < LARGEST_OUTPUT)):
            text = self.text(where[bad])
            found = f"{self.place(where[bad])} " + (f"holds {cited(text)}" if text else "is empty")
            if not vocabulary.FAILURE.fullmatch(text):
                mark = f" with a decimal {'comma' if self.style.mark == ',' else 'point'}, as elsewhere in the file"
                fault = (
                    f"a number below {LARGEST_OUTPUT:g}"
                    if values[bad] == values[bad]
                    else "a number" + mark * is_number(text)
                )
                raise InputError(f"{found}, which is not {fault}.")
            if not skip_missing:
                raise InputError(
                    f"{found}. It may be a failed run, and leaving those out biases the choice. Fill it in, or "
                    f"give {spelt('skip_missing')} to leave it out."
                )
            values[bad] = np.nan
        return values

    def check_decimal_mark(self) -> None:
        if self.ambiguous:
            raise InputError(
                f"In {self.title}, the mark in {cited(self.ambiguous)} could set off decimals or thousands. "
                f"Give the decimal mark: --decimal point or {spelt('decimal', 'comma')}."
            )
