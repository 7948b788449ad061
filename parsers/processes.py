"""A pool of processes that Ctrl-C always ends, and that is replaced when it breaks or stalls.

pebble's threads share locks with their caller. A KeyboardInterrupt raised just after such a lock is taken would leave
it taken: a thread then waits for the lock, and closing the pool waits for that thread, forever. So every use of the
pool or of one of its futures stands inside `_uninterrupted`.
"""

import atexit
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

if TYPE_CHECKING:
    from pebble import ProcessPool

T = TypeVar("T")

# How long the pool may do nothing while work waits, before it is replaced.
_STALL_SECONDS = 10.0
# The longest that a wait for a task holds back Ctrl-C.
_POLL_SECONDS = 0.1


class Crashed(NamedTuple):
    """The process died at this task."""

    exit_code: int


class Lost:
    """The task went down with the whole pool, which says nothing about the task."""


class Processes(Generic[T]):
    """Runs tasks in `count` processes, which start on first use."""

    def __init__(self, count: int, threaded_parent: bool) -> None:
        self._count = count
        # Forking is quickest, but would copy a lock that another thread holds.
        self._start_method = "fork" if sys.platform == "linux" and not threaded_parent else "spawn"
        self._pool: ProcessPool | None = None
        self._pending: set[Future[T]] = set()

    def submit(self, task: Callable[[], T], timeout: float) -> Future[T]:
        """Queues a task. The future is for `outcome` alone."""
        with _uninterrupted():
            pool = self._active_pool()
            try:
                future = pool.schedule(task, timeout=timeout)
            except RuntimeError:
                if pool.active:
                    raise
                return self.submit(task, timeout)
            self._pending.add(future)
            return future

    def outcome(self, future: Future[T], timeout: float) -> T | Crashed | Lost | Exception:
        """Waits for what the task gave or raised. That is a TimeoutError if it passed its limit, `timeout`."""
        from pebble import ProcessExpired

        self._wait(future, timeout)
        with _uninterrupted():
            self._pending.discard(future)
            if not future.done():
                return Lost()
            try:
                return future.result()
            except BrokenExecutor:
                return Lost()
            except ProcessExpired as error:
                return Crashed(error.exitcode)
            except Exception as error:
                return error

    def close(self) -> None:
        """Ends the processes at once. Unfinished tasks are lost."""
        with _uninterrupted():
            self._pending.clear()
            if self._pool:
                self._pool.stop()  # type: ignore[no-untyped-call]
                self._pool.join()
                self._pool = None
                atexit.unregister(self.close)

    def _active_pool(self) -> "ProcessPool":
        from pebble import CONSTS, ProcessPool

        if self._pool and not self._pool.active:
            self.close()
        if self._pool is None:
            # The pool needs a few of its naps to stop, 0.1 s each by default.
            CONSTS.sleep_unit = 0.02
            CONSTS.channel_lock_timeout = _STALL_SECONDS
            context = multiprocessing.get_context(self._start_method)
            self._pool = ProcessPool(self._count, initializer=_start_process, context=context)
            # A second Ctrl-C can stop the caller on its way to `close`, and Python waits for its children at exit.
            atexit.register(self.close)
        return self._pool

    def _wait(self, future: Future[T], timeout: float) -> None:
        """Waits until the task is done, or closes a pool that will never do it.

        A process killed while it holds the pool's lock stalls the pool, and a broken pool forgets queued tasks.
        """
        idle = running = 0.0
        while future in self._pending:
            with _uninterrupted():
                if wait([future], _POLL_SECONDS).done:
                    return
                if future.running():
                    running += _POLL_SECONDS
                idle = 0 if any(other.running() for other in self._pending) else idle + _POLL_SECONDS
                is_stalled = idle > _STALL_SECONDS or running > timeout + _STALL_SECONDS
                if is_stalled or not (self._pool and self._pool.active):
                    self.close()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds back Ctrl-C until the block ends, and SIGTERM too where a command handles that."""
    # Python runs signal handlers in the main thread only.
    numbers = (signal.SIGTERM, signal.SIGINT) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.getsignal(number) for number in numbers if callable(signal.getsignal(number))}
    held: list[int] = []
    try:
        for number in handlers:
            signal.signal(number, lambda received, frame: held.append(received))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])


def _start_process() -> None:
    # pebble's own handler could not run while PDFium hangs.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
