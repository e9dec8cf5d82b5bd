"""Checks the steps of every finding, as far as a program can."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from bench.sarif import Finding
from bench.table import Cell, print_table

#: Catapult replays each story on the function's blocks, and adds this step where one run cannot take all the others.
_INCONSISTENT = "may not fit one run"
#: The words for a value that has no name in the source.
_NAMELESS = ("a pointer ", "a value ", "a constant ")

FAULTS = ("inconsistent", "no step at its place", "skips a call", "no name")


def faults(finding: Finding) -> Iterator[str]:
    inconsistent, elsewhere, skips, nameless = FAULTS
    if any(_INCONSISTENT in step.message for step in finding.flow):
        yield inconsistent
    if not any((step.file, step.line) == (finding.place.file, finding.place.line) for step in finding.flow):
        yield elsewhere
    if any(later > earlier + 1 for earlier, later in pairwise((0, *finding.depths))):
        yield skips
    if any(words in f"{finding.place.message} " for words in _NAMELESS) and "'" not in finding.place.message:
        yield nameless


def show(findings: Mapping[str, Sequence[Finding]]) -> bool:
    """Lists the faults and counts them. Gives whether every story is consistent."""
    found = {name: [(fault, it) for it in listed for fault in faults(it)] for name, listed in findings.items()}
    for name, listed in found.items():
        print(*(f"{name}: {it.place} {it.rule} ({it.confidence}): {fault}\n" for fault, it in listed), sep="", end="")
    kinds = {name: [fault for fault, _ in listed] for name, listed in found.items()}
    rows: list[list[Cell]] = [[name, len(findings[name]), *map(seen.count, FAULTS)] for name, seen in kinds.items()]
    print_table("Faults in stories", ["", "findings", *FAULTS], rows)
    return not any(FAULTS[0] in listed for listed in kinds.values())
