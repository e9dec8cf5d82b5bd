"""Keeps a verdict on each finding in the subjects, by fingerprint, in `verdicts/SUBJECT.tsv`."""

import csv
import random
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path

from bench.catapult import Catapult
from bench.sarif import Finding, Place
from bench.subjects import Subject
from bench.table import Cell, print_table, share

VERDICTS = Path(__file__).with_name("verdicts")
UNJUDGED = "unjudged"


@dataclass(frozen=True)
class Record:
    fingerprint: str
    #: `real`, `false` or `unjudged`.
    verdict: str
    rule: str
    level: str
    place: str
    function: str
    #: What triggers a real finding, or why one is false.
    reason: str

    @classmethod
    def of(cls, finding: Finding, known: "Record | None") -> "Record":
        verdict, reason = (known.verdict, known.reason) if known else (UNJUDGED, "")
        place = finding.place
        return cls(finding.fingerprint, verdict, finding.rule, finding.level, str(place), place.function, reason)

    def __str__(self) -> str:
        return f"{self.fingerprint} {self.verdict} {self.rule} {self.place} {self.function} {self.reason}".rstrip()


def _read(subject: str) -> dict[str, Record]:
    path = VERDICTS / f"{subject}.tsv"
    lines = path.read_text().splitlines() if path.exists() else []
    return {row["fingerprint"]: Record(**row) for row in csv.DictReader(lines, delimiter="\t")}


def _write(subject: str, records: dict[str, Record]) -> None:
    VERDICTS.mkdir(exist_ok=True)
    with (VERDICTS / f"{subject}.tsv").open("w", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(field.name for field in fields(Record))
        writer.writerows(map(astuple, records.values()))


def _records(findings: Sequence[Finding], known: dict[str, Record]) -> dict[str, Record]:
    return {finding.fingerprint: Record.of(finding, known.get(finding.fingerprint)) for finding in findings}


def show_changes(catapult: Catapult, subject: Subject, *, update: bool) -> None:
    known = _read(subject.name)
    current = _records(catapult.check(subject).findings, known)
    removed = [f"- {record}" for fingerprint, record in known.items() if fingerprint not in current]
    added = [f"+ {record}" for fingerprint, record in current.items() if fingerprint not in known]
    summary = f"{subject.name}: {len(current)} findings, {len(added)} added, {len(removed)} removed"
    print(summary, *removed, *added, sep="\n", flush=True)
    if update:
        _write(subject.name, current)


def show_sample(catapult: Catapult, subject: Subject, count: int, seed: int, context: int) -> None:
    """Notes are drawn apart from warnings and errors. The sample's findings are recorded, ready to be judged."""
    findings, known = catapult.check(subject).findings, _read(subject.name)
    for are_notes in (False, True):
        group = [finding for finding in findings if (finding.level == "note") == are_notes]
        drawn = random.Random(seed).sample(group, min(count, len(group)))
        print(f"\n{subject.name}: {len(drawn)} of {len(group)} {'notes' if are_notes else 'warnings and errors'}")
        known |= _records(drawn, known)
        for finding in drawn:
            print(f"\n=== {known[finding.fingerprint]}\n{finding.place.message}")
            print(*_listing(subject, finding.flow, context), sep="\n")
    _write(subject.name, known)


def _listing(subject: Subject, flow: Sequence[Place], context: int) -> Iterator[str]:
    """The lines around the steps, file by file, with each step's number and message under its line."""
    for file in dict.fromkeys(place.file for place in flow):
        steps = [(number, place) for number, place in enumerate(flow, 1) if place.file == file]
        path = subject.source / file
        lines = path.read_text(errors="replace").split("\n") if path.is_file() else []
        shown = {line for _, place in steps for line in range(place.line - context, place.line + context + 1)}
        for line in sorted(shown.intersection(range(1, len(lines) + 1))):
            if line - 1 not in shown or line == 1:
                yield f"--- {file}"
            yield f"{line:6} {lines[line - 1]}"
            yield from (f"     > ({number}) {place.message}" for number, place in steps if place.line == line)


def judge(subject: str, prefix: str, verdict: str, reason: str) -> None:
    records = _read(subject)
    matches = [fingerprint for fingerprint in records if fingerprint.startswith(prefix)]
    if len(matches) != 1:
        raise SystemExit(f"{len(matches)} recorded findings of {subject} have a fingerprint that starts with {prefix}")
    records[matches[0]] = replace(records[matches[0]], verdict=verdict, reason=reason)
    _write(subject, records)


def show_precision(group: str, subjects: Sequence[str]) -> None:
    records = {subject: list(_read(subject).values()) for subject in subjects}
    records["all"] = [record for listed in records.values() for record in listed]

    def row(name: str, are_notes: bool) -> list[Cell]:
        verdicts = [record.verdict for record in records[name] if (record.level == "note") == are_notes]
        real, false = verdicts.count("real"), verdicts.count("false")
        return [name, len(verdicts), real, false, share(false, real + false)]

    for title, are_notes in (("Warnings and errors", False), ("Notes", True)):
        header = ["", "recorded", "real", "false", "false of those judged"]
        print_table(f"{title} on {group}", header, [row(name, are_notes) for name in records])
