"""Keeps a verdict on each finding that was read, in `verdicts/SUBJECT.tsv`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bench.fixed import kind_of
from bench.sarif import Finding
from bench.table import Cell, read_rows, share, write_rows

FOLDER = Path(__file__).with_name("verdicts")
REAL, DELIBERATE, FALSE = VERDICTS = ("real", "deliberate", "false")
UNJUDGED = "unjudged"
#: In place of a confidence, for a finding that is no longer reported.
GONE = "gone"


@dataclass(frozen=True)
class Record:
    #: Empty if the finding was read without its SARIF file.
    fingerprint: str
    verdict: str
    #: `yes` if a finding that is not false needs an allocation to fail, and otherwise `no`.
    out_of_memory: str
    confidence: str
    rule: str
    place: str
    function: str
    #: What triggers a real finding, or why one is false.
    reason: str

    @classmethod
    def of(cls, finding: Finding, known: "Record | None") -> "Record":
        place = finding.place
        new = cls(finding.fingerprint, UNJUDGED, "no", finding.confidence, finding.rule, str(place), place.function, "")
        return (
            replace(new, verdict=known.verdict, out_of_memory=known.out_of_memory, reason=known.reason)
            if known
            else new
        )

    def __str__(self) -> str:
        fields = (self.fingerprint, self.verdict, self.confidence, self.rule, self.place, self.function, self.reason)
        return " ".join(fields).rstrip()


def subjects_with_verdicts() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.tsv"))


def read(subject: str) -> list[Record]:
    return [Record(**row) for row in read_rows(FOLDER / f"{subject}.tsv")]


def write(subject: str, records: Iterable[Record]) -> None:
    write_rows(FOLDER / f"{subject}.tsv", Record, records)


def match(records: Sequence[Record], findings: Sequence[Finding]) -> dict[Finding, Record]:
    """By fingerprint. A finding that has moved, say from a callee to the call, is known by a step at its old place."""
    by_fingerprint = {record.fingerprint: record for record in records}
    matched = {it: by_fingerprint[it.fingerprint] for it in findings if it.fingerprint in by_fingerprint}
    taken = set(matched.values())
    lost = [record for record in records if record not in taken]
    for finding in sorted((it for it in findings if it not in matched), key=lambda it: it.rank):
        places = set(map(str, finding.places()))
        fitting = [it for it in lost if it.place in places and kind_of(it.rule) == kind_of(finding.rule)]
        # Where reports at one place were judged differently, there is no telling which of them this is.
        if len({record.verdict for record in fitting}) == 1:
            matched[finding] = max(fitting, key=lambda record: finding.place.function in record.reason)
            lost.remove(matched[finding])
    return matched


def judge(subject: str, prefix: str, verdict: str, reason: str, *, out_of_memory: bool) -> None:
    records = read(subject)
    matches = [index for index, record in enumerate(records) if record.fingerprint.startswith(prefix)]
    if len(matches) != 1:
        raise SystemExit(f"{len(matches)} recorded findings of {subject} have a fingerprint that starts with {prefix}")
    needs = "yes" if out_of_memory else "no"
    records[matches[0]] = replace(records[matches[0]], verdict=verdict, out_of_memory=needs, reason=reason)
    write(subject, records)


@dataclass(frozen=True)
class Tally:
    real: int
    deliberate: int
    false: int
    #: How many of the real ones need an allocation to fail.
    out_of_memory: int

    HEADER = ("read", "real", "deliberate", "false", "not false", "real, if an allocation fails")

    @classmethod
    def of(cls, records: Iterable[Record]) -> "Tally":
        pairs = [(record.verdict, record.out_of_memory) for record in records]
        real, deliberate, false = (sum(verdict == it for it, _ in pairs) for verdict in VERDICTS)
        return cls(real, deliberate, false, pairs.count((REAL, "yes")))

    @property
    def read(self) -> int:
        return self.real + self.deliberate + self.false

    def cells(self) -> list[Cell]:
        not_false = share(self.read - self.false, self.read)
        return [self.read, self.real, self.deliberate, self.false, not_false, self.out_of_memory]
