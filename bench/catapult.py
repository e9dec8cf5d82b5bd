"""Runs the Catapult under test."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bench.process import Cost, measure
from bench.sarif import Finding, read_findings
from bench.subjects import Subject


@dataclass(frozen=True)
class Run:
    cost: Cost
    #: The numbers that `--stats` writes.
    stats: dict[str, float]
    findings: list[Finding]


@dataclass(frozen=True)
class Catapult:
    #: Holds the program and the plugin.
    folder: Path

    @property
    def program(self) -> Path:
        return self.folder / "catapult"

    @property
    def plugin(self) -> Path:
        return self.folder / "libcatapult.so"

    def require(self) -> None:
        if not self.program.exists():
            raise SystemExit(f"There is no {self.program}; run `make`, or name its folder with --catapult")

    def every_finding(self, subject: Subject, facts: Path | None, sarif: Path) -> list[Finding]:
        """Down to the lowest confidence. Nothing is compiled if there is a folder of the subject's `facts`."""
        self.require()
        command = [str(self.program), *(("report", str(facts)) if facts else ("check", "-p", str(subject.folder)))]
        # Releases from before findings had a confidence are scored too.
        if b"--min-confidence" in subprocess.check_output([*command, "--help"]):
            command.append("--min-confidence=low")
        measure([*command, "--no-cache", "--exit-zero", f"--sarif={sarif}"], subject.source)
        return read_findings(sarif)

    def check(self, subject: Subject, *flags: str, cache: Path | None = None) -> Run:
        """Analyzes the subject as a whole program."""
        with tempfile.TemporaryDirectory() as outputs:
            sarif, stats = Path(outputs, "findings.sarif"), Path(outputs, "stats.json")
            command = [str(self.program), "check", "-p", str(subject.folder), "--exit-zero", *flags]
            command += [f"--sarif={sarif}", f"--stats={stats}", f"--cache={cache}" if cache else "--no-cache"]
            cost = measure(command, subject.source)
            numbers = {name: value for name, value in json.loads(stats.read_text()).items() if name != "counters"}
            return Run(cost, numbers, read_findings(sarif))
