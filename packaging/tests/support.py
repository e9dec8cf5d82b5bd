"""What the tests of an installed Catapult share: a folder outside the checkout, and a shell in it."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]

DOUBLE_FREE = "#include <stdlib.h>\nvoid twice(void) { void *p = malloc(1); free(p); free(p); }\n"
OLD_FINDINGS = [("mem-leak", "item.c"), ("use-after-free", "main.c")]


def findings(sarif: Path) -> list[tuple[str, str]]:
    """The rule and the file of each result."""
    results = json.loads(sarif.read_text())["runs"][0]["results"]
    return [
        (
            result["ruleId"],
            result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        )
        for result in results
    ]


def make(*arguments: str) -> None:
    """Runs a target on what is already built."""
    done = subprocess.run(
        ["make", "-C", CHECKOUT, "-o", "all", *arguments],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr


_packages: list[tempfile.TemporaryDirectory[str]] = []


def package(pattern: str) -> Path:
    if not _packages:
        _packages.append(tempfile.TemporaryDirectory())
        make("package", f"PACKAGE_DIR={_packages[0].name}")
    [path] = Path(_packages[0].name).glob(pattern)
    return path


def clangs() -> list[str]:
    """Those that the .deb says will do."""
    field = ["dpkg-deb", "--field", str(package("*.deb")), "Depends"]
    return re.findall(r"clang-\d+", subprocess.check_output(field, text=True))


class Outside(unittest.TestCase):
    def setUp(self) -> None:
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        own = (
            "CATAPULT_",
            "CARGO_TARGET",
            "LD_",
            "MAKE",
            "MFLAGS",
            "OLDPWD",
            "PWD",
            "SUDO_",
        )
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        folders = os.environ["PATH"].split(":")
        self.variables["PATH"] = ":".join(folder for folder in folders if not Path(folder).is_relative_to(CHECKOUT))

    def put_on_path(self, folder: Path) -> None:
        self.variables["PATH"] = f"{folder}:{self.variables['PATH']}"

    def example(self) -> Path:
        return Path(shutil.copytree(CHECKOUT / "examples/shop", self.home / "shop"))

    def shell(
        self,
        script: str,
        *,
        status: int = 0,
        cwd: Path | None = None,
        under: tuple[str, ...] = (),
    ) -> str:
        done = subprocess.run(
            [*under, "bash", "-e", "-c", script],
            cwd=cwd or self.home,
            env=self.variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        self.assertEqual(done.returncode, status, f"{script}\n{done.stdout}")
        return done.stdout

    def without_checkout(self, script: str, *, status: int = 0) -> str:
        """Runs a script, and fails if any of its processes so much as asks about a path in the checkout."""
        trace = self.home / "trace"
        output = self.shell(
            script,
            status=status,
            under=("strace", "-f", "--seccomp-bpf", "-e", "%file", "-o", str(trace)),
        )
        calls = trace.read_text(errors="replace").splitlines()
        self.assertTrue(any("execve(" in call for call in calls))
        self.assertEqual(
            [call for call in calls if f"{CHECKOUT}/" in call or f'{CHECKOUT}"' in call],
            [],
        )
        return output

    def assert_finds_the_old_bugs(self) -> None:
        project = self.example()
        self.without_checkout("cd shop && catapult check main.c item.c --sarif all.sarif", status=1)
        self.assertEqual(findings(project / "all.sarif"), OLD_FINDINGS)
