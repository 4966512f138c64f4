"""The running mean of every point that a method has tried."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from np_search.protocol import Asking, Search
from np_search.spaces.domain import Row, Rows


@dataclass(slots=True)
class Entry:
    row: Row
    order: int
    count: int = 0
    mean: float = 0.0


class Ranking:
    """Entries by mean. A heap with stale items left in it keeps the cost of a step from growing with the run."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, int, Entry]] = []

    def add(self, entry: Entry) -> None:
        heapq.heappush(self._heap, (-entry.mean, entry.order, entry.count, entry))

    def top(self, least: float = 0) -> Entry | None:
        """The best with `least` replications or more. `least` must never fall from one call to the next."""
        while self._heap and not least <= self._heap[0][2] == self._heap[0][3].count:
            heapq.heappop(self._heap)
        return self._heap[0][3] if self._heap else None


class Archive:
    def __init__(self, search: Search) -> None:
        self._search, self._ranking = search, Ranking()
        self._entries: dict[bytes, Entry] = {}

    @property
    def best(self) -> Entry:
        entry = self._ranking.top()
        assert entry is not None
        return entry

    def entry(self, row: Row) -> Entry:
        if (key := row.tobytes()) not in self._entries:
            self._entries[key] = Entry(row.copy(), len(self._entries))
        return self._entries[key]

    def observe(self, rows: Rows, n: int, together: bool = False) -> Asking[tuple[list[Entry], list[float]]]:
        """The entries of these points after `n` more replications of each, and the means of just those.

        Under common random numbers a point's j-th replication shares its stream with every other point's j-th;
        or, if `together`, these points share fresh streams.
        """
        entries, after = [self.entry(row) for row in rows], None
        if self._search.crn and not together:
            booked: dict[int, int] = {}
            after = np.empty(len(rows), dtype=np.int64)
            for i, entry in enumerate(entries):
                after[i] = booked.get(entry.order, entry.count)
                booked[entry.order] = int(after[i]) + n
        means = (yield from self._search.observe(rows, n, after=after)).mean(axis=1).tolist()
        for entry, mean in zip(entries, means, strict=True):
            entry.count += n
            entry.mean += (mean - entry.mean) * (n / entry.count)
            self._ranking.add(entry)
        return entries, means

    def leading(self) -> Iterator[Row]:
        """The points by mean, less an allowance for the luck of those tried little."""
        entries = [entry for entry in self._entries.values() if entry.count]
        means, counts = np.array([entry.mean for entry in entries]), np.array([entry.count for entry in entries])
        better = means[means >= np.median(means)]
        doubt = 3 * better.std() * np.sqrt(counts.min() / counts)
        return (entries[i].row for i in np.argsort(doubt - means, kind="stable"))
