"""Reads documents on all cores. A document that hangs or kills its worker costs only its own result."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Generic, Self, TypeVar

from kapma.models import Result

from .files.containers import Item
from .phrasebook.additions import Additions
from .pipeline.ahead import Begun, begin
from .pipeline.documents import each_document, failed, read_or_split
from .pipeline.extraction import NO_ADDITIONS
from .processes import Crashed, Lost, Processes

T = TypeVar("T")
Reader = Callable[[Item, Begun | None], Result | list[Item]]

DEFAULT_TIMEOUT = 120.0
# Handing over documents one by one would cost as much as reading them.
_BATCH_ITEMS = 64
_BATCH_BYTES = 4 * 1024 * 1024
# Enough to keep the workers busy while the parent waits for the disk.
_BATCHES_PER_JOB = 3
# After this long at one of a batch's three steps, a worker gives up the documents that it has not reached. So the
# time limit is in effect one per document.
_STEP_SECONDS = 1.0
_INTERNAL_ERROR = "kapma failed on it ({!r}). Please report this with the file."


class _Parts(list[Item]):
    """A worker's answer for a PDF that holds several documents."""


@dataclass
class _Batch(Generic[T]):
    """Items that were handed to the workers."""

    items: list[Item]
    future: Future[list[T | _Parts]]
    is_retry: bool


def read_all(
    items: Iterable[Item], jobs: int | None = None, timeout: float | None = None, additions: Additions = NO_ADDITIONS
) -> Iterator[Result]:
    """A result for each document, in the items' order.

    A lone item without a time limit is read in this process: starting workers would take longer than reading it.
    """
    rest = iter(items)
    first = list(islice(rest, 2))
    if len(first) < 2 and timeout is None:
        for item in first:
            yield from _documents_here(item, additions)
        return
    with Pool(_same, jobs, timeout) as pool:
        for _, result in pool.map(chain(first, rest), additions):
            yield result


def read_here(item: Item, additions: Additions) -> Result:
    """Reads an item as one document, in this process, and so without a time limit."""
    return next(_documents_here(replace(item, whole=True), additions))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(Generic[T]):
    """Reads items in worker processes, which start on first use.

    `convert` turns each result into what the caller keeps. It runs in the worker too, so the parent has little to do.
    """

    def __init__(
        self,
        convert: Callable[[Result], T],
        jobs: int | None = None,
        timeout: float | None = None,
        read: Callable[..., Result | list[Item]] = read_or_split,
        threaded_parent: bool = False,
    ) -> None:
        self._convert = convert
        self._jobs = jobs or available_cores()
        self._timeout = timeout or DEFAULT_TIMEOUT
        self._read = read
        self._processes: Processes[list[T | _Parts]] = Processes(self._jobs, threaded_parent)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._processes.close()

    def map(self, items: Iterable[Item], additions: Additions = NO_ADDITIONS) -> Iterator[tuple[Item, T]]:
        """Each document with its result, in order. A PDF that holds several gives way to those, unless `whole`."""
        return chain.from_iterable(self.grouped(items, additions))

    def grouped(self, items: Iterable[Item], additions: Additions = NO_ADDITIONS) -> Iterator[list[tuple[Item, T]]]:
        """For each item, its documents with their results. Each has the time limit to itself."""
        for item, found in self._answers(items, additions):
            yield list(self.map(found, additions)) if isinstance(found, _Parts) else [(item, found)]

    def _answers(self, items: Iterable[Item], additions: Additions) -> Iterator[tuple[Item, T | _Parts]]:
        """Each item with a worker's answer. Only a few batches are held in memory."""
        waiting = _batches(items, self._jobs)
        running: deque[_Batch[T]] = deque()
        while True:
            room = max(0, _BATCHES_PER_JOB * self._jobs - len(running))
            for following in islice(waiting, room):
                running.append(self._submit(following, additions))
            if not running:
                return
            batch = running.popleft()
            answers = self._collect(batch)
            yield from zip(batch.items, answers, strict=False)
            # What is left of a slow or failed batch goes singly, which finds the culprit and spreads the load.
            rest = [self._submit([item], additions, is_retry=not answers) for item in batch.items[len(answers) :]]
            running.extendleft(reversed(rest))

    def _submit(self, items: list[Item], additions: Additions, is_retry: bool = False) -> _Batch[T]:
        read = self._read if additions == NO_ADDITIONS else partial(self._read, additions=additions)
        limit = self._timeout + (3 * _STEP_SECONDS if len(items) > 1 else 0)
        future = self._processes.submit(partial(_read_batch, read, self._convert, items, additions), limit)
        return _Batch(items, future, is_retry)

    def _collect(self, batch: _Batch[T]) -> list[T | _Parts]:
        """The answers for the batch's first items. A failure gives none, until it is surely one document's fault."""
        is_to_blame = batch.is_retry
        match self._processes.outcome(batch.future, self._timeout):
            case list() as answers:
                return answers
            case Lost():
                return []
            case TimeoutError():
                code, message = "timed_out", f"Reading it took longer than {self._timeout:g} s (--timeout)."
                is_to_blame = len(batch.items) == 1
            case Crashed(exit_code):
                code, message = "crashed", f"Reading it crashed the worker (exit code {exit_code})."
            case error:
                code, message = "internal_error", _INTERNAL_ERROR.format(error)
        return [self._convert(failed(batch.items[0], code, message))] if is_to_blame else []


def _same(result: Result) -> Result:
    return result


def _documents_here(item: Item, additions: Additions) -> Iterator[Result]:
    read = partial(read_or_split, additions=additions)
    return each_document(item, partial(_guarded, read))


def _read_batch(
    read: Reader, convert: Callable[[Result], T], items: list[Item], additions: Additions
) -> list[T | _Parts]:
    """A worker's task: the answers for as many of the first items as it reads in time."""
    begun = begin(items, additions, _in_time)
    found = _in_time(map(partial(_guarded, read), items, begun))
    return [convert(one) if isinstance(one, Result) else _Parts(one) for one in found]


def _guarded(read: Reader, item: Item, begun: Begun | None = None) -> Result | list[Item]:
    try:
        return read(item, begun)
    except Exception as error:  # one document's bug must not end the run
        return failed(item, "internal_error", _INTERNAL_ERROR.format(error))


def _in_time(steps: Iterable[T]) -> list[T]:
    """Takes values until `_STEP_SECONDS` have passed, and at least the first."""
    done, deadline = [], time.monotonic() + _STEP_SECONDS
    for step in steps:
        done.append(step)
        if time.monotonic() > deadline:
            break
    return done


def _batches(items: Iterable[Item], jobs: int) -> Iterator[list[Item]]:
    """Cuts the items into batches. Toward the end they shrink, so that all workers finish together."""
    waiting: deque[Item] = deque()
    size = 0
    for item in items:
        waiting.append(item)
        size += _size(item)
        while len(waiting) >= jobs * _BATCH_ITEMS or size > jobs * _BATCH_BYTES:
            batch = _take(waiting, _BATCH_ITEMS)
            size -= sum(map(_size, batch))
            yield batch
    while waiting:
        yield _take(waiting, len(waiting) // (2 * jobs) + 1)


def _take(waiting: deque[Item], most: int) -> list[Item]:
    batch: list[Item] = []
    size = 0
    while waiting and len(batch) < most and size <= _BATCH_BYTES:
        batch.append(waiting.popleft())
        size += _size(batch[-1])
    return batch


def _size(item: Item) -> int:
    return len(item.data or b"")
