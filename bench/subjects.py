"""Gets the real programs from Debian's source packages, and finds how each is compiled without compiling it."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bench.units import CLANG, CLANGXX, Unit, read_database, write_database

_RECORDER = Path(__file__).with_name("record-compiler.sh").resolve()
_DEBIAN_SOURCES = (
    "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] http://deb.debian.org/debian bookworm main\n"
)


@dataclass(frozen=True)
class Recipe:
    package: str
    #: A shell script. `$CC` and `$CXX` are real compilers; what `$RECORD` is asked to compile becomes the database.
    script: str
    #: Matches the paths of the product's own sources.
    sources: str


RECIPES = {
    "bzip2": Recipe("bzip2", "make CC=$RECORD bzip2 bzip2recover", r"\w+\.c"),
    "gzip": Recipe(
        "gzip", "./configure DEFS=NO_ASM && make CC=$RECORD -C lib && make CC=$RECORD version.h gzip", r".*\.c"
    ),
    "lua": Recipe("lua5.4", 'make -C src linux CC="$RECORD -std=gnu99"', r"src/.*"),
    "redis": Recipe("redis", "make -C src CC=$RECORD MALLOC=libc USE_SYSTEMD=no all", r"src/\w[\w-]*\.c"),
    "wabt": Recipe(
        "wabt",
        "cmake -S . -B build -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTS=OFF -DBUILD_LIBWASM=OFF"
        ' -DCMAKE_CXX_COMPILER_LAUNCHER="$RECORD" -DCMAKE_CXX_LINKER_LAUNCHER="$RECORD" && make -k -C build',
        r"src/.*",
    ),
    "openssl": Recipe(
        "openssl",
        "./Configure no-shared no-module no-tests no-asm && make build_generated && make CC=$RECORD build_sw",
        r"(apps|crypto|engines|providers|ssl)/.*",
    ),
    "sqlite": Recipe(
        "sqlite3",
        "./configure --disable-tcl --disable-readline && make sqlite3.c shell.c"
        " && for file in sqlite3.c shell.c; do $RECORD -I. -c $file; done",
        r"(sqlite3|shell)\.c",
    ),
    "curl": Recipe(
        "curl",
        "./configure --disable-shared --disable-manual --disable-ldap --without-ssl --without-zlib --without-brotli"
        " --without-zstd --without-libpsl --without-libidn2 --without-nghttp2 --without-librtmp --without-libgsasl"
        " && make CC=$RECORD -C lib && make CC=$RECORD -C src",
        r"(lib|src)/.*",
    ),
}

#: Programs that no policy was tuned on. They are used only when they are named.
HELD_OUT = {
    "file": Recipe("file", "autoreconf -fi && ./configure --disable-shared && make CC=$RECORD -C src", r"src/.*"),
    "libyaml": Recipe("libyaml", "autoreconf -fi && ./configure --disable-shared && make CC=$RECORD -C src", r"src/.*"),
    "sed": Recipe("sed", "./configure --without-selinux && (make -k CC=$RECORD; true)", r"sed/.*"),
    "wget": Recipe("wget", "./configure --without-ssl --without-libpsl && (make -k CC=$RECORD; true)", r"src/.*"),
    "lighttpd": Recipe(
        "lighttpd",
        'cmake -S . -B build -DWITH_PCRE2=OFF -DCMAKE_C_COMPILER_LAUNCHER="$RECORD" && (make -k -C build; true)',
        r"src/(?!t/|lemon).*",
    ),
    "libpcap": Recipe("libpcap", "./configure && make CC=$RECORD libpcap.a", r"[\w-]+\.c"),
    "jansson": Recipe("jansson", "autoreconf -fi && ./configure --disable-shared && make CC=$RECORD -C src", r"src/.*"),
}


@dataclass(frozen=True)
class Subject:
    name: str
    #: Holds `compile_commands.json`, and the program under `source`.
    folder: Path

    @property
    def source(self) -> Path:
        return self.folder / "source"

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


def prepare(work: Path, name: str) -> Subject:
    """Does nothing for a subject that is already there."""
    subject = Subject(name, work / name)
    if not (subject.folder / "compile_commands.json").exists():
        print(f"Preparing {name} in {subject.folder}", flush=True)
        recipe = (RECIPES | HELD_OUT)[name]
        _unpack(work / "apt", recipe.package, subject)
        units = _record(recipe, subject)
        # Paths in findings, and so their fingerprints, start from the repository's root.
        subprocess.run(["git", "init", "--quiet", subject.source], check=True)
        write_database(subject.folder, units)
    return subject


def _unpack(apt: Path, package: str, subject: Subject) -> None:
    """Uses package lists of its own, so it needs no root and leaves the system's alone."""
    (apt / "lists" / "partial").mkdir(parents=True, exist_ok=True)
    (apt / "sources.list").write_text(_DEBIAN_SOURCES)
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
        unit = Unit.from_arguments(Path(directory), (word for word in arguments if not word.endswith(CLANGXX)))
        if "-c" in arguments and unit and unit.file.exists():
            units.setdefault(unit.file, unit)
    own = re.compile(re.escape(f"{subject.source}/") + recipe.sources)
    return [units[file] for file in sorted(units) if own.fullmatch(str(file))]
