"""Runs a command and measures it."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    """Of a process and those that it waited for."""

    cpu_seconds: float
    wall_seconds: float
    #: Of the largest single process.
    peak_mib: float

    @classmethod
    def total(cls, costs: Iterable["Cost"]) -> "Cost":
        """Of processes that ran one after another."""
        costs = list(costs)
        cpu, wall = sum(cost.cpu_seconds for cost in costs), sum(cost.wall_seconds for cost in costs)
        return cls(cpu, wall, max(cost.peak_mib for cost in costs))


def measure(command: Sequence[str | Path], folder: Path, variables: Mapping[str, str] | None = None) -> Cost:
    """A failed command ends the measurement, since its cost would mean nothing."""
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        start = time.monotonic()
        environment = {**os.environ, **(variables or {})}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            output.seek(0)
            raise SystemExit(f"{output.read()[-4000:]}\nFailed in {folder}: {' '.join(map(str, command))}")
        return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - start, usage.ru_maxrss / 1024)
