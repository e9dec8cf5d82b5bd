"""Keeps each program's precision from before anything was mended for it, in `first-contact.tsv`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bench import verdicts
from bench.sarif import CONFIDENCES, Finding
from bench.table import Cell, print_table, read_rows, write_rows
from bench.verdicts import Tally

TABLE = Path(__file__).with_name("first-contact.tsv")


@dataclass(frozen=True)
class Contact:
    subject: str
    #: Of the Catapult that was run.
    commit: str
    confidence: str
    reports: int
    real: int
    deliberate: int
    false: int
    out_of_memory: int


def _read() -> list[Contact]:
    return [
        Contact(row.pop("subject"), row.pop("commit"), row.pop("confidence"), **{k: int(v) for k, v in row.items()})
        for row in read_rows(TABLE)
    ]


def record(subject: str, commit: str, findings: Sequence[Finding]) -> None:
    """The same commit may be recorded again as more of its findings are read. A later one may not."""
    contacts = _read()
    if earlier := next((it.commit for it in contacts if it.subject == subject and it.commit != commit), None):
        raise SystemExit(f"The first contact with {subject} was at {earlier}, and there is no second")
    contacts = [contact for contact in contacts if contact.subject != subject]
    matched = verdicts.match(verdicts.read(subject), findings)
    for confidence in CONFIDENCES:
        group = [finding for finding in findings if finding.confidence == confidence]
        tally = Tally.of(matched[finding] for finding in group if finding in matched)
        if group or confidence == "high":
            contacts.append(Contact(subject, commit, confidence, len(group), **vars(tally)))
    write_rows(TABLE, Contact, contacts)


def show() -> None:
    def row(label: str, contacts: Sequence[Contact]) -> list[Cell]:
        counts = [(it.reports, it.real, it.deliberate, it.false, it.out_of_memory) for it in contacts]
        reports, *tally = map(sum, zip(*counts, strict=True))
        return [label, reports, *Tally(*tally).cells()]

    every = _read()
    for commit, confidence in dict.fromkeys((it.commit, it.confidence) for it in every):
        group = [it for it in every if (it.commit, it.confidence) == (commit, confidence)]
        rows = [*(row(it.subject, [it]) for it in group), row("all", group)]
        print_table(f"First contact at {commit}, {confidence} confidence", ["", "reports", *Tally.HEADER], rows)
