"""Timing whole commands, with the memory of all their processes summed."""

import os
import platform
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

LMTOOLS = [sys.executable, "-m", "lmtools", "--quiet"]
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
# An installed package does not compile its source at each start.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    output: str


def _resident(roots):
    total = 0
    for root in roots:
        with suppress(psutil.Error):
            for process in (root, *root.children(recursive=True)):
                total += process.memory_info().rss
    return total


def measure_together(jobs, **options):
    """Run (command, input or None, output or None) side by side. Shared pages count for each process."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started, peak = time.perf_counter(), 0
        running = []
        for command, source, target in jobs:
            with open(source or os.devnull, "rb") as stdin, open(target or os.devnull, "wb") as stdout:
                streams = {"stdin": stdin, "stdout": stdout if target else output, "stderr": errors} | options
                running.append(psutil.Popen(list(map(str, command)), **streams))
        for process in running:
            while process.poll() is None:
                peak = max(peak, _resident(running))
                with suppress(psutil.TimeoutExpired):
                    process.wait(0.1)
        seconds = time.perf_counter() - started
        if any(process.returncode for process in running):
            errors.seek(0)
            sys.exit(f"{jobs[0][0]} failed:\n{errors.read().decode(errors='replace')[-2000:]}")
        output.seek(0)
        return Measured(seconds, peak / 1e6, output.read(1 << 20).decode(errors="replace"))


def measure(command, source=None, **options):
    return measure_together([(command, source, None)], **options)


def hardware():
    model = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        model = next(line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    memory = psutil.virtual_memory().total / 2**30
    return f"{CORES} cores of {model}, {memory:.0f} GiB, Python {platform.python_version()}"


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print(f"|{'---|' * len(cells)}")
