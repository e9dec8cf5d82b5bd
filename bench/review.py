"""Shows findings to be judged, and what a change does to those that were."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bench import verdicts
from bench.sarif import CONFIDENCES, Finding, Place
from bench.subjects import Subject
from bench.table import print_table
from bench.verdicts import GONE, UNJUDGED, Record, Tally


def show_changes(subject: str, findings: Sequence[Finding], minimum: str, *, update: bool) -> None:
    """`findings` are of every confidence, so that one which has only sunk is told from one which has gone."""
    known = verdicts.read(subject)
    matched = verdicts.match(known, findings)
    kept = set(matched.values())
    gone = [record for record in known if record not in kept]
    added = [Record.of(it, None) for it in findings if it not in matched and it.is_shown_at(minimum)]
    removed = [record for record in gone if record.confidence != GONE]
    moved = [(old, it.confidence) for it, old in matched.items() if old.confidence != it.confidence]
    shown = sum(finding.is_shown_at(minimum) for finding in findings)
    print(f"{subject}: {shown} findings, {len(added)} added, {len(removed)} removed, {len(moved)} at a new confidence")
    lines = [f"- {it}" for it in removed] + [f"~ now {new}: {it}" for it, new in moved] + [f"+ {it}" for it in added]
    print(*(f"{line}\n" for line in lines), sep="", end="", flush=True)
    if update:
        judged = [replace(record, confidence=GONE) for record in gone if record.verdict != UNJUDGED]
        verdicts.write(subject, [*(Record.of(it, old) for it, old in matched.items()), *added, *judged])


def show_sample(
    subject: Subject, findings: Sequence[Finding], confidence: str, count: int, seed: int, context: int
) -> None:
    """The sample's findings are recorded, ready to be judged."""
    records = verdicts.read(subject.name)
    matched = verdicts.match(records, findings)
    group = [finding for finding in findings if finding.confidence == confidence]
    drawn = random.Random(seed).sample(group, min(count, len(group)))
    print(f"\n{subject.name}: {len(drawn)} of {len(group)} findings of {confidence} confidence")
    for finding in sorted(drawn, key=group.index):
        record = Record.of(finding, matched.get(finding))
        records = [*(it for it in records if it != matched.get(finding)), record]
        print(f"\n=== {record}\n{finding.place.message}")
        print(*_listing(subject.source, finding.flow, context), sep="\n")
    verdicts.write(subject.name, records)


def _listing(source: Path, flow: Sequence[Place], context: int) -> Iterator[str]:
    """The lines around the steps, file by file, with each step's number and message under its line."""
    for file in dict.fromkeys(place.file for place in flow):
        steps = [(number, place) for number, place in enumerate(flow, 1) if place.file == file]
        path = source / file
        lines = path.read_text(errors="replace").split("\n") if path.is_file() else []
        shown = {line for _, place in steps for line in range(place.line - context, place.line + context + 1)}
        for line in sorted(shown.intersection(range(1, len(lines) + 1))):
            if line - 1 not in shown or line == 1:
                yield f"--- {file}"
            yield f"{line:6} {lines[line - 1]}"
            yield from (f"     > ({number}) {place.message}" for number, place in steps if place.line == line)


def show_precision() -> None:
    records = {subject: verdicts.read(subject) for subject in verdicts.subjects_with_verdicts()}
    records["all"] = [record for listed in records.values() for record in listed]
    for confidence in (*CONFIDENCES, GONE):
        tallies = {
            name: Tally.of(it for it in listed if it.confidence == confidence) for name, listed in records.items()
        }
        if rows := [[name, *tally.cells()] for name, tally in tallies.items() if tally.read]:
            title = "No longer reported" if confidence == GONE else f"Findings of {confidence} confidence"
            print_table(title, ["", *Tally.HEADER], rows)
