#!/usr/bin/env python3
"""Compiles Csmith's random programs with and without the plugin.

They have no undefined behaviour on the path they take, so a crash, a hang or a changed object is a
fault, and each report needs explaining. Run `make` first.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PLUGIN = Path(__file__).resolve().parents[1] / "target/release/libcatapult.so"
WAYS = [(clang, level) for level in ("-O0", "-O2") for clang in ("clang-22", "clang-19")]
FINDING = re.compile(r"warning: .* \[[a-z][a-z-]*\]$")


def check(seed: int, patience: int) -> tuple[str, list[str]]:
    """Gives the outcome for one seed, and the plugin's warnings."""
    clang, level = WAYS[seed % len(WAYS)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["csmith", "--seed", str(seed), "-o", "random.c"], cwd=folder, check=True)
        command = [clang, level, "-Wno-everything", "-isystem", "/usr/include/csmith", "-c", "random.c"]
        subprocess.run([*command, "-o", "plain.o"], cwd=folder, check=True)
        command += [f"-fplugin={PLUGIN}", f"-fpass-plugin={PLUGIN}"]
        try:
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=patience, check=False)
        except subprocess.TimeoutExpired:
            return "hang", []
        lines = [line for line in done.stderr.splitlines() if FINDING.search(line) or "catapult: " in line]
        if done.returncode != 0 or "internal error" in done.stderr:
            return "crash", lines
        if (folder / "plain.o").read_bytes() != (folder / "random.o").read_bytes():
            return "changed object", lines
        if not any(folder.glob("catapult-out/*.facts")):
            return "no facts", lines
        return "fine", lines


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--patience", type=int, default=300, help="seconds after which a compile counts as hung")
    options = parser.parse_args()

    seeds = range(options.first, options.first + options.count)
    faults = findings = cut = 0
    with ThreadPoolExecutor(options.jobs) as pool:
        results = pool.map(lambda seed: check(seed, options.patience), seeds)
        for seed, (outcome, lines) in zip(seeds, results, strict=True):
            faults += outcome != "fine"
            findings += sum(1 for line in lines if FINDING.search(line))
            cut += any("cut short" in line for line in lines)
            for line in lines if outcome == "fine" else [outcome, *lines]:
                print(f"seed {seed} ({' '.join(WAYS[seed % len(WAYS)])}): {line}", flush=True)
    print(f"{len(seeds)} programs: {faults} faults, {findings} findings, {cut} with a function cut short")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
