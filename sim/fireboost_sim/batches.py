"""Shares work out over any concurrent.futures executor, or none."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from typing import TypeVar

LARGEST_BATCH = 20

Item = TypeVar("Item")
Done = TypeVar("Done")


def batches_of(items: Sequence[Item]) -> list[Sequence[Item]]:
    """Large enough to be worth sending to a worker, and small enough for a progress bar to move."""
    size = max(1, min(LARGEST_BATCH, len(items) // 50))
    return [items[first : first + size] for first in range(0, len(items), size)]


def each(work: Callable[[Item], Done], items: Sequence[Item], executor: Executor | None) -> Iterator[Done]:
    """In the order in which they finish."""
    if executor is None:
        yield from map(work, items)
        return
    futures = [executor.submit(work, item) for item in items]
    try:
        for future in as_completed(futures):
            yield future.result()
    finally:
        for future in futures:
            future.cancel()
