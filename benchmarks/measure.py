"""Runs a command as a user would, and measures it."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

KAPMA = str(Path(sys.executable).with_name("kapma"))
WORK = Path(tempfile.gettempdir()) / "kapma-benchmarks"


def seconds(command: Sequence[object], code: int = 0) -> float:
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True)
    if done.returncode != code:
        raise SystemExit(f"{command[0]} failed: {done.stderr.decode()[-2000:]}")
    return time.perf_counter() - start


def in_turns(rounds: int, **runs: Callable[[], float]) -> dict[str, float]:
    """Medians. The runs take turns, so that a busy spell of the machine hits all alike."""
    times = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
    return {name: median(turn[name] for turn in times) for name in runs}


def peak_megabytes(command: Sequence[object]) -> float:
    """The largest resident size of the process or any of its workers, sampled every 50 ms."""
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, *(member.memory_info().rss for member in [process, *process.children(recursive=True)]))
        time.sleep(0.05)
    return peak / 1e6
