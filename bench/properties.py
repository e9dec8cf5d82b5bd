"""Generates properties whose sources and sinks are functions that a subject really calls."""

import random
import re
import subprocess
from collections import defaultdict

from bench.subjects import Subject

# A direct call in LLVM's text: the result's type, a name that is neither mangled nor an intrinsic's, the arguments.
_CALL = re.compile(r"\bcall [^@\n]*?\b(ptr|i32|i64|void) (?:\([^@\n]*\) )?@([A-Za-z]\w*)\((.*)\)")
_CONSTRAINTS = {"pointer": ["true", "v = 0", "v != 0"], "integer": ["true", "v = 0", "v != 0", "v < 0", "v > 16"]}
_KINDS = {"ptr": "pointer", "i32": "integer", "i64": "integer"}
_AGGREGATES = ["never", "never-sim", "must"]


def generate(subject: Subject, count: int, seed: int) -> list[str]:
    """One line a property. Each pairs a function's result with an argument of the same kind."""
    sources: set[tuple[str, str]] = set()
    sinks: dict[str, set[str]] = defaultdict(set)
    for unit in subject.units():
        command = unit.clang("-w", "-S", "-emit-llvm", "-o", "-")
        module = subprocess.run(command, cwd=unit.directory, check=True, stdout=subprocess.PIPE, text=True).stdout
        for result, name, arguments in _CALL.findall(module):
            if result in _KINDS:
                sources.add((f"v = {name}()", _KINDS[result]))
            # Constant expressions have commas of their own, and rarely come first.
            for position, argument in enumerate(arguments.partition("(")[0].split(", ")):
                if kind := _KINDS.get(argument.partition(" ")[0]):
                    sinks[kind].add(f"{name}({'_, ' * position}v)")

    rng = random.Random(seed)
    ordered_sources, ordered_sinks = sorted(sources), {kind: sorted(patterns) for kind, patterns in sinks.items()}
    lines = []
    for number in range(count):
        source, kind = rng.choice(ordered_sources)
        parts = [source, rng.choice(ordered_sinks[kind]), rng.choice(_CONSTRAINTS[kind]), rng.choice(_AGGREGATES)]
        lines.append(f"prop generated-{number} := ({'; '.join(parts)})\n")
    return lines
