"""Scores SARIF files from NIST's Juliet suite, case by case."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from bench.sarif import Finding, read_findings
from bench.table import Cell, print_table, share

#: The rules that count for each CWE.
_RULES = {
    78: "command-injection",
    121: "out-of-bounds",
    122: "out-of-bounds",
    124: "out-of-bounds",
    126: "out-of-bounds",
    127: "out-of-bounds",
    134: "format-string",
    369: "div-by-zero",
    401: "mem-leak|new-leak",
    415: "double-free|double-delete",
    416: "use-after-free|use-after-delete",
    457: "uninit-.*",
    476: "null-.*",
    562: "stack-escape",
    590: "free-non-heap",
    667: "lock-held|double-lock",
    675: "stream-double-close|fd-double-close",
    # Where a constant makes the size wrap, the defect shows as the overrun that follows.
    680: "alloc-size-overflow|out-of-bounds",
    690: "unchecked-alloc|stream-null",
    762: "mismatched-dealloc",
    775: "stream-leak|fd-leak",
    832: "unlock-unheld",
}
# The files of a case share their name up to the number of its flow variant.
_CASE = re.compile(r"(CWE(\d+)_\w+?_\d\d)(?:[a-e]|_bad|_good\w*|_base)?(?:\.\w+)*")


def _case_of(file: str) -> tuple[int, str] | None:
    name = _CASE.fullmatch(Path(file).name)
    return (int(name[2]), name[1]) if name and int(name[2]) in _RULES else None


def _is_faulty(finding: Finding) -> bool:
    return any("bad" in it.function.lower() or Path(it.file).stem.endswith("_bad") for it in finding.places())


def score(paths: Sequence[Path], names: Iterable[str], *, list_errors: bool) -> None:
    """A case counts if it is among `names`, or a SARIF file is named after it."""
    files = [file for path in paths for file in (sorted(path.rglob("*.sarif")) if path.is_dir() else [path])]
    cases: dict[int, set[str]] = defaultdict(set)
    for cwe, name in filter(None, map(_case_of, [*names, *map(str, files)])):
        cases[cwe].add(name)
    if not cases:
        raise SystemExit("No cases: name each SARIF file after its case, or list the cases with --cases")

    found, flagged = set[str](), set[str]()
    for finding in (finding for file in files for finding in read_findings(file)):
        case = next(filter(None, (_case_of(place.file) for place in finding.places())), None)
        if case and re.fullmatch(_RULES[case[0]], finding.rule):
            (found if _is_faulty(finding) else flagged).add(case[1])

    def row(label: Cell, group: set[str]) -> list[Cell]:
        counts = (len(group & found), len(group & flagged))
        return [label, len(group), *(f"{count} ({share(count, len(group))})" for count in counts)]

    every_case = set[str]().union(*cases.values())
    rows = [row(cwe, cases[cwe]) for cwe in sorted(cases)] + [row("all", every_case)]
    print_table("Juliet", ["CWE", "cases", "faulty code found", "correct code flagged"], rows)
    if list_errors:
        for word, wrong in (("missed", every_case - found), ("flagged", every_case & flagged)):
            print(*(f"{word} {name}\n" for name in sorted(wrong)), sep="", end="")
