"""Runs `clang --analyze` on the functions that hold a known bug."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice, product
from pathlib import Path

from bench.fixed import Bug
from bench.sarif import Finding, read_findings
from bench.subjects import Subject
from bench.units import Unit

#: Catapult's rule for a warning's text. One of Clang's checkers gives several kinds of warning.
_RULES = {
    "stream-leak": "opened (stream|file) (is )?never closed",
    "mem-leak": "leak",
    "use-after-free": "after it is (freed|released)|released memory|after re/dealloc|stack memory",
    "free-non-heap": "not memory allocated by|should be deallocated by|offset by",
    "div-by-zero": "division by zero",
    "uninit-operand": "garbage|uninitiali[sz]ed|undefined (pointer )?value",
    "null-deref": "null",
    "out-of-bounds": "out.of.bound|overflows",
    "bad-shift": "shift",
    "double-lock": "lock",
}


def _analyze(unit: Unit, *flags: str) -> str:
    """Gives what Clang prints."""
    command = unit.clang("--analyze", "-w", "-Xclang", "-analyzer-opt-analyze-headers", *flags)
    done = subprocess.run(command, cwd=unit.directory, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise SystemExit(f"{done.stderr[-4000:]}\nFailed in {unit.directory}: {' '.join(command)}")
    return done.stderr


@cache
def _signatures(unit: Unit) -> list[str]:
    """Clang selects a C++ function by its name and parameters, as its list of progress spells them."""
    options = ("-analyzer-display-progress", "-analyzer-config", "max-nodes=1")
    progress = _analyze(unit, *(word for option in options for word in ("-Xclang", option)), "-o", "/dev/null")
    return sorted(set(re.findall(r"^ANALYZE \(Syntax\): \S+ (.*?)(?: : [\d.]+ ms)?$", progress, re.MULTILINE)))


@cache
def _findings(unit: Unit, function: str) -> list[Finding]:
    with tempfile.NamedTemporaryFile(suffix=".sarif") as output:
        _analyze(unit, "-Xclang", f"-analyze-function={function}", "--analyzer-output", "sarif", "-o", output.name)
        found = read_findings(Path(output.name)) if Path(output.name).stat().st_size else []
    return [
        replace(it, rule=next((rule for rule, text in _RULES.items() if re.search(text, it.place.message, re.I)), ""))
        for it in found
    ]


def _units_of(bug: Bug, subject: Subject) -> list[Unit]:
    """The bug's file or what is generated from it, and the first that includes it."""
    path, units = subject.source / bug.file, subject.units()
    include = re.compile(rf'#\s*include\s*["<](.*/)?{re.escape(path.name)}[">]')
    own = [unit for unit in units if unit.file.with_suffix("") == path.with_suffix("")]
    including = (unit for unit in units if include.search(unit.file.read_text(errors="replace")))
    # A file that only headers include is looked for in a unit beside it.
    holding = own + list(islice(including, 1)) or [unit for unit in units if unit.file.parent == path.parent][:1]
    if not holding:
        raise SystemExit(f"No unit of {subject.name} holds {bug.file}")
    return holding


def findings_near(bug: Bug, subject: Subject) -> Iterator[Finding]:
    for unit, name in product(_units_of(bug, subject), bug.function.split(",")):
        named = re.compile(rf"(.*::)?{re.escape(name)}(<.*>)?\(.*")
        for function in filter(named.fullmatch, _signatures(unit)) if unit.is_cxx else [name]:
            yield from _findings(unit, function)
