"""Compile databases, and the commands that the measurements derive from them."""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

CLANG = "clang-22"
CLANGXX = "clang++-22"
SOURCE_SUFFIXES = (".c", ".cc", ".cpp", ".cxx")

# Each measurement chooses its own output, optimization level and warnings.
_DROPPED = re.compile(r"-c|-M[DMP]*|-O.*|-g(gdb)?\d?|-W(?!p,).*|-pedantic.*|-flto.*")
_DROPPED_WITH_VALUE = ("-o", "-MF", "-MT", "-MQ")


@dataclass(frozen=True)
class Unit:
    """One source file, with the flags that decide what it means."""

    directory: Path
    file: Path
    flags: tuple[str, ...]

    @classmethod
    def from_arguments(cls, directory: Path, arguments: Iterable[str]) -> "Unit | None":
        """Reads a compiler's arguments, without its name. Gives None unless they name exactly one source."""
        sources, flags = [], []
        remaining = iter(arguments)
        for argument in remaining:
            if argument in _DROPPED_WITH_VALUE:
                next(remaining)
            elif argument.endswith(SOURCE_SUFFIXES) and not argument.startswith("-"):
                sources.append(Path(os.path.normpath(directory / argument)))
            elif not _DROPPED.fullmatch(argument):
                flags.append(argument)
        return cls(directory, sources[0], tuple(flags)) if len(sources) == 1 else None

    @property
    def is_cxx(self) -> bool:
        return self.file.suffix != ".c"

    def clang(self, *extra: str) -> list[str]:
        return [CLANGXX if self.is_cxx else CLANG, *self.flags, *extra, str(self.file)]

    def gcc(self, *extra: str) -> list[str]:
        flags = [flag for flag in self.flags if flag != "-Qunused-arguments"]
        return ["g++" if self.is_cxx else "gcc", *flags, *extra, str(self.file)]


def write_database(folder: Path, units: Iterable[Unit], *, is_for_gcc: bool = False) -> None:
    command = Unit.gcc if is_for_gcc else Unit.clang
    entries = [
        {"directory": str(unit.directory), "file": str(unit.file), "arguments": command(unit, "-O2", "-c")}
        for unit in units
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "compile_commands.json").write_text(json.dumps(entries, indent=1) + "\n")


def read_database(folder: Path) -> list[Unit]:
    entries = json.loads((folder / "compile_commands.json").read_text())
    units = (Unit.from_arguments(Path(entry["directory"]), entry["arguments"][1:]) for entry in entries)
    return [unit for unit in units if unit]
