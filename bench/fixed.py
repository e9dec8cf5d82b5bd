"""Scores an analyzer on the bugs that the subjects' maintainers later fixed, which `fixed-bugs/SUBJECT.tsv` lists."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.sarif import CONFIDENCES, Finding
from bench.table import Cell, print_table, read_rows

TABLES = Path(__file__).with_name("fixed-bugs")
#: A step counts if it is this many lines from the bug's, or fewer.
_TOLERANCE = 2

# Whether a null comes from an allocation is often hidden by a wrapper, so those two kinds accept the same rules.
_NULL = "null-.*|unchecked-alloc|stream-null|empty-optional"
#: The rules whose findings count for each kind of bug.
KINDS = {
    "mem-leak": "(?!fd-|stream-).*-leak",
    "fd-leak": "fd-leak|stream-leak",
    "null-deref": _NULL,
    "unchecked-alloc": _NULL,
    "uninit": "uninit-.*",
    "use-after-free": ".*use-after-.*|.*double-(free|delete|close)|stack-escape",
    "bad-free": "free-non-heap|mismatched-dealloc",
    "div-zero": "div-by-zero",
    "lock": "lock-held|double-lock|unlock-unheld",
    "bounds": "out-of-bounds",
    "int-overflow": "alloc-size-overflow|bad-shift",
}
REACHES = ("local", "calls", "state")
WITHIN_REACH, STATE, SIZES = GROUPS = ("within reach", "state", "bounds and overflow")


@dataclass(frozen=True)
class Bug:
    subject: str
    #: The start of the hash of the fix, upstream.
    commit: str
    kind: str
    file: str
    #: The functions that it spans, with commas between them.
    function: str
    line: int
    reach: str
    description: str

    @property
    def group(self) -> str:
        if self.kind in ("bounds", "int-overflow"):
            return SIZES
        return STATE if self.reach == "state" else WITHIN_REACH

    def is_reported_by(self, finding: Finding) -> bool:
        return bool(re.fullmatch(KINDS[self.kind], finding.rule)) and any(
            place.is_in(self.file) and abs(place.line - self.line) <= _TOLERANCE for place in finding.places()
        )


@dataclass(frozen=True)
class Outcome:
    bug: Bug
    #: Catapult's most confident finding of it.
    finding: Finding | None
    #: None if Clang's analyzer was not run.
    by_clang: bool | None = None

    def is_found_at(self, confidence: str) -> bool:
        return self.finding is not None and self.finding.is_shown_at(confidence)

    def __str__(self) -> str:
        bug, found = self.bug, self.finding
        text = f"{found.confidence if found else 'missed':6} {bug.subject} {bug.file}:{bug.line} {bug.kind} {bug.reach}"
        if found:
            doubts = f" ({', '.join(found.doubts)})" if found.doubts else ""
            text += f" <- {found.rule} at {found.place}{doubts}"
        return text + ("; Clang finds it" if self.by_clang else "")


def kind_of(rule: str) -> str:
    """The first kind of bug that a rule finds, or else the rule itself."""
    return next((kind for kind, rules in KINDS.items() if re.fullmatch(rules, rule)), rule)


def subjects_with_bugs() -> list[str]:
    return sorted(path.stem for path in TABLES.glob("*.tsv"))


def read_bugs(subject: str) -> list[Bug]:
    return [Bug(subject, line=int(row.pop("line")), **row) for row in read_rows(TABLES / f"{subject}.tsv")]


def best_finding(bug: Bug, findings: Iterable[Finding]) -> Finding | None:
    return min(filter(bug.is_reported_by, findings), key=lambda it: it.rank, default=None)


def _print_scores(title: str, groups: Iterable[tuple[str, Sequence[Outcome]]], *, with_clang: bool) -> None:
    def row(label: str, outcomes: Sequence[Outcome]) -> list[Cell]:
        counts = [sum(outcome.is_found_at(confidence) for outcome in outcomes) for confidence in CONFIDENCES]
        clang = [sum(bool(outcome.by_clang) for outcome in outcomes)] if with_clang else []
        return [label, len(outcomes), *counts, *clang]

    header = ["", "bugs", *(f"at `{confidence}`" for confidence in CONFIDENCES), *["`clang --analyze`"] * with_clang]
    print_table(title, header, (row(label, outcomes) for label, outcomes in groups if outcomes))


def show(title: str, outcomes: Sequence[Outcome], *, totals_only: bool, list_bugs: bool) -> None:
    def split(labels: Iterable[str], label_of: Callable[[Bug], str]) -> list[tuple[str, list[Outcome]]]:
        return [(label, [it for it in outcomes if label_of(it.bug) == label]) for label in labels]

    with_clang = any(outcome.by_clang is not None for outcome in outcomes)
    if not totals_only:
        if list_bugs:
            print(*outcomes, sep="\n")
        subjects = dict.fromkeys(outcome.bug.subject for outcome in outcomes)
        labels = [f"{subject}, {group}" for subject in subjects for group in GROUPS]
        for aspect, groups in (
            ("program", split(labels, lambda bug: f"{bug.subject}, {bug.group}")),
            ("kind", split(KINDS, lambda bug: bug.kind)),
            ("reach", split(REACHES, lambda bug: bug.reach)),
        ):
            _print_scores(f"{title}, by {aspect}", groups, with_clang=with_clang)
    _print_scores(title, [*split(GROUPS, lambda bug: bug.group), ("all", outcomes)], with_clang=with_clang)
