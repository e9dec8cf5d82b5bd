"""Counts the real and the false findings that carry each reason for doubt."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from bench import fixed, verdicts
from bench.sarif import CONFIDENCES, Finding
from bench.table import Cell, print_table, share
from bench.verdicts import DELIBERATE, FALSE, REAL, UNJUDGED

#: Real without being read. It is kept apart because no like source of false findings balances it.
_FIXED = "fixed"


def _labelled(subject: str, findings: Sequence[Finding]) -> Iterator[tuple[Finding, str]]:
    """A fixed bug vouches for one finding, its most confident, and a verdict overrules it."""
    matched = verdicts.match(verdicts.read(subject), findings)
    of_fixed_bugs = {fixed.best_finding(bug, findings) for bug in fixed.read_bugs(subject)}
    for finding in findings:
        verdict = matched[finding].verdict if finding in matched else UNJUDGED
        yield finding, _FIXED if verdict == UNJUDGED and finding in of_fixed_bugs else verdict


def show(findings: Mapping[str, Sequence[Finding]], *, alone: bool) -> None:
    """With `alone`, a reason counts only where it is a finding's one reason: what dropping it would bring back."""
    by_reason: dict[str, Counter[str]] = defaultdict(Counter)
    by_confidence: dict[str, Counter[str]] = {confidence: Counter() for confidence in CONFIDENCES}
    for subject, listed in findings.items():
        for finding, label in _labelled(subject, listed):
            by_confidence[finding.confidence][label] += 1
            reasons = {f"`{reason}`" for reason in finding.doubts} or {"none"}
            for reason in reasons if len(reasons) == 1 or not alone else ():
                by_reason[reason][label] += 1

    def row(name: str, labels: Counter[str]) -> list[Cell]:
        read = labels[REAL] + labels[DELIBERATE] + labels[FALSE]
        counts = (labels[REAL] + labels[_FIXED], labels[DELIBERATE], labels[FALSE])
        return [name, labels.total(), *counts, labels[_FIXED], share(read - labels[FALSE], read)]

    header = ["", "findings", "real", "deliberate", "false", "real, by a fix and unread", "not false, of those read"]
    most_first = sorted(by_reason.items(), key=lambda item: (-item[1].total(), item[0]))
    print_table("Reasons for doubt", header, (row(*item) for item in most_first))
    print_table("Confidence", header, (row(*item) for item in by_confidence.items()))
