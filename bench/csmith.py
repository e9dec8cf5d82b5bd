#!/usr/bin/env python3
"""Compiles Csmith's random programs with and without the plugin, and runs them to explain the reports.

They have no undefined behaviour on the one path that they take. So a crash, a hang or a changed object is a
fault, and a report must be of something harmless on that path, or of another path. Run `make` first.
"""

import argparse
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

PLUGIN = Path(__file__).resolve().parents[1] / "target/release/libcatapult.so"
PROBES = Path(__file__).resolve().with_name("csmith_probes.c")
WAYS = [(clang, level) for level in ("-O0", "-O2") for clang in ("clang-22", "clang-19")]
FLAGS = ["-Wno-everything", "-isystem", "/usr/include/csmith"]
#: Some of the programs never end.
RUN_CPU_SECONDS = 2
#: One note of a `stack-escape` stands on the variable.
REPORT = re.compile(
    r"^random\.c:(?P<line>\d+):\d+: warning: .* \[(?P<rule>[a-z][a-z-]*)\]$"
    r"(?:(?:\n.*: note: .*)*?\nrandom\.c:(?P<declared>\d+):\d+: note: '(?P<variable>\w+)' lives on the stack$)?",
    re.MULTILINE,
)


class Explanation(StrEnum):
    LEFT = "the run leaves the address behind"
    NOT_REACHED = "the run does not reach the statement"
    NOT_STORED = "the run reaches the return without storing the address"
    ENDLESS = "the run was stopped before it showed anything"
    OVERWRITTEN = "unexplained, as the run overwrites the address"
    UNEXPLAINED = "unexplained"


@dataclass
class Report:
    rule: str
    line: int
    explanation: Explanation
    detail: str = ""


@dataclass
class Outcome:
    fault: str | None = None
    reports: list[Report] = field(default_factory=list)
    is_cut: bool = False


def with_probes(source: str, report: re.Match[str]) -> str:
    """Csmith writes each declaration and statement on a line of its own, and a function's brace in column 1."""
    lines = source.split("\n")
    statement = int(report["line"]) - 1
    brace = next(index for index in range(statement, 0, -1) if lines[index].startswith("{"))
    lines[statement] = "if (probe_statement(), 0); else " + lines[statement]
    lines[brace] += " probe_entry(__builtin_frame_address(0));"
    if name := report["variable"]:
        # A parameter is declared before the brace.
        lines[max(int(report["declared"]) - 1, brace)] += f" probe_variable(&{name}, sizeof {name});"
    return "void probe_entry(), probe_variable(), probe_statement();" + "\n".join(lines)


def explain(folder: Path, report: re.Match[str]) -> Report:
    (folder / "probed.c").write_text(with_probes((folder / "random.c").read_text(), report))
    tracing = ["-gdwarf-4", "-fsanitize-coverage=func,trace-stores"]
    subprocess.run(["clang-22", *FLAGS, *tracing, "-c", "probed.c"], cwd=folder, check=True)
    subprocess.run(["clang-22", "-O1", "-no-pie", "probed.o", PROBES, "-o", "probed"], cwd=folder, check=True)
    with subprocess.Popen([folder / "probed"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        resource.prlimit(run.pid, resource.RLIMIT_CPU, (RUN_CPU_SECONDS, RUN_CPU_SECONDS))
        seen = dict(line.split() for line in run.communicate()[1].splitlines())
    detail = ""
    if "left" in seen:
        explanation = Explanation.LEFT
    elif "overwritten" in seen:
        place = subprocess.check_output(["addr2line", "-se", "probed", seen["overwritten"]], cwd=folder, text=True)
        explanation, detail = Explanation.OVERWRITTEN, f" on line {place.split()[0].partition(':')[2]}"
    elif run.returncode not in (0, -signal.SIGKILL) or (seen and not report["variable"]):
        explanation = Explanation.UNEXPLAINED
    elif run.returncode != 0:
        explanation = Explanation.ENDLESS
    else:
        explanation = Explanation.NOT_STORED if seen else Explanation.NOT_REACHED
    return Report(report["rule"], int(report["line"]), explanation, detail)


def check(seed: int, folder: Path, plugin: Path, patience: int) -> Outcome:
    subprocess.run(["csmith", "--seed", str(seed), "-o", "random.c"], cwd=folder, check=True)
    command = [*WAYS[seed % len(WAYS)], *FLAGS, "-fno-caret-diagnostics", "-c", "random.c"]
    subprocess.run([*command, "-o", "plain.o"], cwd=folder, check=True)
    command += [f"-fplugin={plugin}", f"-fpass-plugin={plugin}"]
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=patience, check=False)
    except subprocess.TimeoutExpired:
        return Outcome("hang")
    (folder / "messages.txt").write_text(done.stderr)
    if done.returncode != 0 or "internal error" in done.stderr:
        return Outcome("crash")
    if (folder / "plain.o").read_bytes() != (folder / "random.o").read_bytes():
        return Outcome("changed object")
    if not any(folder.glob("catapult-out/*.facts")):
        return Outcome("no facts")
    reports = [explain(folder, found) for found in REPORT.finditer(done.stderr)]
    return Outcome(reports=reports, is_cut="cut short" in done.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, metavar="SEED", help="in place of --first and --count")
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--patience", type=int, default=300, help="seconds after which a compile counts as hung")
    parser.add_argument("--plugin", type=Path, default=PLUGIN)
    parser.add_argument("--keep", type=Path, help="a folder for the programs with faults or reports, and the messages")
    options = parser.parse_args()

    def check_seed(seed: int) -> Outcome:
        with tempfile.TemporaryDirectory() as folder:
            outcome = check(seed, Path(folder), options.plugin.resolve(), options.patience)
            if options.keep and (outcome.fault or outcome.reports):
                shutil.copytree(folder, options.keep / str(seed), dirs_exist_ok=True)
            return outcome

    seeds = options.seeds or range(options.first, options.first + options.count)
    faults = cut = 0
    counts: Counter[tuple[str, Explanation]] = Counter()
    with ThreadPoolExecutor(options.jobs) as pool:
        for seed, outcome in zip(seeds, pool.map(check_seed, seeds), strict=True):
            name = f"seed {seed} ({' '.join(WAYS[seed % len(WAYS)])})"
            if outcome.fault:
                faults += 1
                print(f"{name}: {outcome.fault}", flush=True)
            cut += outcome.is_cut
            for report in outcome.reports:
                counts[report.rule, report.explanation] += 1
                print(f"{name}: {report.rule} on line {report.line}: {report.explanation}{report.detail}", flush=True)
    print(f"{len(seeds)} programs: {faults} faults, {counts.total()} reports, {cut} with a function cut short")
    for (rule, explanation), count in sorted(counts.items()):
        print(f"{count:6} {rule}: {explanation}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
