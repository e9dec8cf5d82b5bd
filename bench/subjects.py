"""Gets the real programs from Debian's source packages, and finds how each is compiled without compiling it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bench.recipes import EVERY_RECIPE, Recipe
from bench.units import CLANG, CLANGXX, Unit, read_database, write_database

_RECORDER = Path(__file__).with_name("record-compiler.sh").resolve()
_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


@dataclass(frozen=True)
class Subject:
    name: str
    #: Holds `compile_commands.json`, and the program under `source`.
    folder: Path

    @property
    def source(self) -> Path:
        return self.folder / "source"

    @property
    def is_for_gcc(self) -> bool:
        return self.name in EVERY_RECIPE and EVERY_RECIPE[self.name].is_for_gcc

    def units(self) -> list[Unit]:
        return read_database(self.folder)

    @contextmanager
    def scratch_copy(self) -> Iterator["Subject"]:
        """A copy whose sources may be edited."""
        with tempfile.TemporaryDirectory(prefix="scratch-", dir=self.folder) as folder:
            copy = Subject(self.name, Path(folder))
            shutil.copytree(self.source, copy.source, symlinks=True)
            database = (self.folder / "compile_commands.json").read_text()
            (copy.folder / "compile_commands.json").write_text(database.replace(str(self.source), str(copy.source)))
            yield copy

    @contextmanager
    def scratch_unit(self, unit: Unit) -> Iterator["Subject"]:
        """A program of a copy of this one file, which may be edited."""
        with tempfile.TemporaryDirectory(prefix="scratch-", dir=self.folder) as folder:
            copy = Subject(self.name, Path(folder))
            copy.source.mkdir()
            file = Path(shutil.copy(unit.file, copy.source))
            moved = Unit(unit.directory, file, ("-iquote", str(unit.file.parent), *unit.flags))
            write_database(copy.folder, [moved], is_for_gcc=self.is_for_gcc)
            yield copy


def prepare(work: Path, name: str) -> Subject:
    """Does nothing for a subject that is already there."""
    subject = Subject(name, work / name)
    if not (subject.folder / "compile_commands.json").exists():
        print(f"Preparing {name} in {subject.folder}", flush=True)
        recipe = EVERY_RECIPE[name]
        if recipe.python_release:
            _unpack_release(recipe.package, recipe.python_release, subject)
        else:
            _unpack(work / "apt", recipe.package, subject)
        units = _record(recipe, subject)
        # Paths in findings, and so their fingerprints, start from the repository's root.
        subprocess.run(["git", "init", "--quiet", subject.source], check=True)
        write_database(subject.folder, units, is_for_gcc=recipe.is_for_gcc)
    return subject


def _mirror() -> str:
    """The one that this system takes its packages from."""
    query = ["--no-release-info", "--format", "$(REPO_URI)", "Release: bookworm", "Component: main"]
    mirrors = subprocess.check_output(["apt-get", "indextargets", *query], text=True).split()
    if not mirrors:
        raise SystemExit("The subjects are Debian 12's, and apt has no source for it (bookworm, main)")
    return mirrors[0]


def _unpack(apt: Path, package: str, subject: Subject) -> None:
    """Uses package lists of its own, so it needs no root and leaves the system's alone."""
    (apt / "lists" / "partial").mkdir(parents=True, exist_ok=True)
    (apt / "sources.list").write_text(f"deb-src [signed-by={_KEYRING}] {_mirror()} bookworm main\n")
    settings = {
        "Dir::Etc::SourceList": apt / "sources.list",
        "Dir::Etc::SourceParts": "-",
        "Dir::State::Lists": apt / "lists",
        "Dir::Cache": apt,
    }
    apt_get = ["apt-get", "-qq", *(f"-o{key}={value}" for key, value in settings.items())]
    if not any((apt / "lists").glob("*Sources*")):
        subprocess.run([*apt_get, "update"], check=True)
    subprocess.run([*apt_get, "source", "--download-only", package], cwd=apt, check=True)
    shutil.rmtree(subject.source, ignore_errors=True)
    subject.folder.mkdir(exist_ok=True)
    # Debian's patches swap in its own build machinery and libraries.
    description = max(apt.glob(f"{package}_*.dsc"))
    subprocess.run(["dpkg-source", "-q", "--no-copy", "--skip-patches", "-x", description, subject.source], check=True)


def _unpack_release(package: str, release: str, subject: Subject) -> None:
    with tempfile.TemporaryDirectory() as folder:
        options = ["--quiet", "--no-deps", "--no-binary", package, "--dest", folder]
        subprocess.run([sys.executable, "-m", "pip", "download", *options, f"{package}=={release}"], check=True)
        shutil.rmtree(subject.source, ignore_errors=True)
        subject.source.mkdir(parents=True)
        subprocess.run(["tar", "-xf", *Path(folder).iterdir(), "--strip-components=1"], cwd=subject.source, check=True)


def _record(recipe: Recipe, subject: Subject) -> list[Unit]:
    log = subject.folder / "prepare.log"
    with tempfile.TemporaryDirectory() as records, log.open("w") as output:
        tools = {"CC": CLANG, "CXX": CLANGXX, "RECORD": str(_RECORDER), "RECORDED_COMMANDS": records}
        done = subprocess.run(
            recipe.script, shell=True, cwd=subject.source, env=os.environ | tools, stdout=output, stderr=output
        )
        if done.returncode != 0:
            raise SystemExit(f"Could not configure {subject.name}; see {log}")
        commands = sorted(record.read_text().split("\0")[:-1] for record in Path(records).iterdir())
    units: dict[Path, Unit] = {}
    for directory, *arguments in commands:
        # As a launcher, the recorder is given the real compiler's name first.
        unit = Unit.from_arguments(Path(directory), (word for word in arguments if not word.endswith((CLANG, CLANGXX))))
        if "-c" in arguments and unit and unit.file.exists():
            units.setdefault(unit.file, unit)
    own = re.compile(re.escape(f"{subject.source}/") + recipe.sources)
    return [units[file] for file in sorted(units) if own.fullmatch(str(file))]
