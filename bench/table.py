"""Prints results as Markdown, ready for the documentation, and keeps records as tab-separated text."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

Cell = str | int | float


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Prints each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def share(part: float, whole: float) -> str:
    return f"{100 * part / whole:.1f}%" if whole else "-"


def read_rows(path: Path) -> list[dict[str, str]]:
    """By the names in the first line. A file that is not there has none."""
    header, *rows = (line.split("\t") for line in (path.read_text().splitlines() if path.exists() else [""]))
    return [dict(zip(header, row, strict=True)) for row in rows]


def write_rows(path: Path, record_class: Any, records: Iterable[Any]) -> None:
    rows = [[field.name for field in fields(record_class)], *map(astuple, records)]
    path.write_text("".join("\t".join(" ".join(str(cell).split()) for cell in row) + "\n" for row in rows))
