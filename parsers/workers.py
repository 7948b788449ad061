"""Reads documents on all cores. A document that hangs or kills its worker costs only its own result."""

import os
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from types import TracebackType
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from kapma.models import Result

from . import Additions, Item
from .phrasebook.memory import keep_matches
from .pipeline.ahead import Begun, begin
from .pipeline.documents import each_document, read_or_split
from .pipeline.documents import failed as failed

if TYPE_CHECKING:
    from concurrent.futures import Future

    from pebble import ProcessPool

T = TypeVar("T")
U = TypeVar("U")
Reader = Callable[[Item, Begun | None], Result | list[Item]]
Ahead = Callable[[Item], Begun | None]

DEFAULT_TIMEOUT = 120.0
NO_ADDITIONS = Additions()
# Handing over documents one by one would cost as much as reading them.
_BATCH_ITEMS = 64
_BATCH_BYTES = 4 * 1024 * 1024
# Enough to keep the workers busy while the parent waits for the disk.
_BATCHES_PER_JOB = 3
# The most that Linux grants by default.
_PIPE_BYTES = 1024 * 1024
# After this long at one of a batch's three steps, a worker gives up the documents that it has not reached. So the
# time limit is in effect one per document.
_STEP_SECONDS = 1.0
# How long the pool may do nothing while work waits, before it is replaced.
_STALL_SECONDS = 10.0
_LOOK_SECONDS = 0.2
_INTERNAL_ERROR = "kapma failed on it ({!r}). Please report this with the file."


def _start_worker(forked_by: int | None) -> None:
    import ctypes
    import multiprocessing
    import signal
    import threading

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # Once a process has had a second thread, malloc takes locks, which slows PDFium by a tenth.
    set_parent_death_signal = 1
    if forked_by is None or ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL, 0, 0, 0):
        threading.Thread(target=end_with_parent, daemon=True).start()
    elif os.getppid() != forked_by:
        os._exit(1)


def _keep_freed_memory() -> None:
    """glibc would hand each document's memory back to the system, and fault it in again for the next."""
    if sys.platform == "linux":
        import ctypes

        trim_threshold, mmap_threshold = -1, -3
        with suppress(AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(trim_threshold, 8 * _BATCH_BYTES)
            mallopt(mmap_threshold, 2 * _BATCH_BYTES)


def _context(start_method: str) -> Any:
    """With wide pipes where they can be had: through 64 KB, a worker waits for the parent dozens of times a batch."""
    import copy
    import multiprocessing

    def wide_pipe(duplex: bool) -> object:
        reader, writer = multiprocessing.Pipe(duplex)
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):
                fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        return reader, writer

    context: Any = copy.copy(multiprocessing.get_context(start_method))
    context.Pipe = wide_pipe
    return context


def _guarded(read: Reader, item: Item, begun: Begun | None = None) -> Result | list[Item]:
    try:
        return read(item, begun)
    except Exception as error:  # one document's bug must not end the run
        return failed(item, "internal_error", _INTERNAL_ERROR.format(error))


def read_here(item: Item, additions: Additions) -> Result:
    """As one document, in this process, and so without a time limit."""
    return next(_documents_here(replace(item, whole=True), additions))


def _documents_here(item: Item, additions: Additions, ahead: Ahead | None = None) -> Iterator[Result]:
    read = partial(read_or_split, additions=additions)
    return each_document(item, lambda part: _guarded(read, part, ahead(part) if ahead else None))


class _Parts(list[Item]):
    """A worker's answer for a PDF that holds several documents."""


def _in_time(steps: Iterable[U]) -> list[U]:
    """At least the first."""
    done, deadline = [], time.monotonic() + _STEP_SECONDS
    for step in steps:
        done.append(step)
        if time.monotonic() > deadline:
            break
    return done


def _read_batch(
    read: Reader, convert: Callable[[Result], T], items: list[Item], additions: Additions
) -> list[T | _Parts]:
    found = _in_time(map(partial(_guarded, read), items, begin(items, additions, _in_time)))
    return [convert(one) if isinstance(one, Result) else _Parts(one) for one in found]


def _batches(items: Iterable[Item], jobs: int) -> Iterator[list[Item]]:
    """Toward the end they shrink, so that all workers finish together."""
    waiting: deque[Item] = deque()
    size = 0
    for item in items:
        waiting.append(item)
        size += _size(item)
        while len(waiting) >= jobs * _BATCH_ITEMS or size > jobs * _BATCH_BYTES:
            yield (batch := _take(waiting, _BATCH_ITEMS))
            size -= sum(map(_size, batch))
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


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(Generic[T]):
    """`convert` runs in the worker too, so that the parent has little to do. Workers start on first use."""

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
        # Forking is quickest, but would copy a lock that another thread holds.
        self._start_method = "fork" if sys.platform == "linux" and not threaded_parent else "spawn"
        self._pool: ProcessPool | None = None
        self._pending: set[Future[list[T | _Parts]]] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self._pending.clear()
        if self._pool:
            self._pool.stop()  # type: ignore[no-untyped-call]
            self._pool.join()
            self._pool = None

    def map(self, items: Iterable[Item], additions: Additions = NO_ADDITIONS) -> Iterator[tuple[Item, T]]:
        """In the items' order. A PDF that holds several documents gives way to those, unless it is marked `whole`."""
        return chain.from_iterable(self.grouped(items, additions))

    def grouped(self, items: Iterable[Item], additions: Additions = NO_ADDITIONS) -> Iterator[list[tuple[Item, T]]]:
        """For each item, its documents. Each has the time limit to itself."""
        for item, found in self._answers(items, additions):
            yield list(self.map(found, additions)) if isinstance(found, _Parts) else [(item, found)]

    def _answers(self, items: Iterable[Item], additions: Additions) -> Iterator[tuple[Item, T | _Parts]]:
        """Only a few batches are held in memory."""
        batches = _batches(items, self._jobs)
        running: deque[tuple[list[Item], Future[list[T | _Parts]], bool]] = deque()
        while True:
            for batch in islice(batches, max(0, _BATCHES_PER_JOB * self._jobs - len(running))):
                running.append((batch, self._submit(batch, additions), False))
            if not running:
                return
            batch, future, is_retry = running.popleft()
            done = self._outcome(batch, future, is_retry)
            yield from zip(batch, done, strict=False)
            # What is left of a slow or failed batch goes singly, which finds the culprit and spreads the load.
            rest = [([item], self._submit([item], additions), not done) for item in batch[len(done) :]]
            running.extendleft(reversed(rest))

    def _outcome(self, batch: list[Item], future: "Future[list[T | _Parts]]", is_retry: bool) -> list[T | _Parts]:
        from concurrent.futures.process import BrokenProcessPool

        from pebble import ProcessExpired

        try:
            return self._result(future)
        except TimeoutError:
            code, message = "timed_out", f"Reading it took longer than {self._timeout:g} s (--timeout)."
            is_retry = len(batch) == 1
        except ProcessExpired as error:
            code, message = "crashed", f"Reading it crashed the worker (exit code {error.exitcode})."
        except BrokenProcessPool:
            # Every waiting batch fails with the pool, so this says nothing about these items.
            return []
        except Exception as error:
            code, message = "internal_error", _INTERNAL_ERROR.format(error)
        return [self._convert(failed(batch[0], code, message))] if is_retry else []

    def _result(self, future: "Future[list[T | _Parts]]") -> list[T | _Parts]:
        """A worker killed while it holds the pool's lock stalls the pool, and a broken pool forgets queued tasks."""
        from concurrent.futures import wait
        from concurrent.futures.process import BrokenProcessPool

        idle = overdue = 0.0
        while future in self._pending and not wait([future], _LOOK_SECONDS).done:
            idle = 0 if any(other.running() for other in self._pending) else idle + _LOOK_SECONDS
            overdue += _LOOK_SECONDS * future.running()
            if max(idle, overdue - self._timeout) > _STALL_SECONDS or not (self._pool and self._pool.active):
                self.close()
        self._pending.discard(future)
        if not future.done():
            raise BrokenProcessPool
        return future.result()

    def _submit(self, batch: list[Item], additions: Additions) -> "Future[list[T | _Parts]]":
        from pebble import CONSTS, ProcessPool

        # The pool needs a few of its naps to stop, 0.1 s each by default.
        CONSTS.sleep_unit = 0.02
        CONSTS.channel_lock_timeout = _STALL_SECONDS
        if self._pool and not self._pool.active:
            self.close()
        if self._pool is None:
            _keep_freed_memory()
            start = partial(_start_worker, os.getpid() if self._start_method == "fork" else None)
            self._pool = ProcessPool(self._jobs, initializer=start, context=_context(self._start_method))
        read = self._read if additions == NO_ADDITIONS else partial(self._read, additions=additions)
        limit = self._timeout + (3 * _STEP_SECONDS if len(batch) > 1 else 0)
        try:
            future = self._pool.schedule(_read_batch, args=(read, self._convert, batch, additions), timeout=limit)
        except RuntimeError:
            if self._pool.active:
                raise
            return self._submit(batch, additions)
        self._pending.add(future)
        return future


def _same(result: Result) -> Result:
    return result


def read_all(
    items: Iterable[Item],
    jobs: int | None = None,
    timeout: float | None = None,
    additions: Additions = NO_ADDITIONS,
    ahead: Ahead | None = None,
) -> Iterator[Result]:
    """A lone document is read in this process: starting workers would take longer than reading it."""
    rest = iter(items)
    first = list(islice(rest, 2))
    if len(first) < 2 and timeout is None:
        yield from (result for item in first for result in _documents_here(item, additions, ahead))
        keep_matches()
        return
    with Pool(_same, jobs, timeout) as pool:
        yield from (result for _, result in pool.map(chain(first, rest), additions))
