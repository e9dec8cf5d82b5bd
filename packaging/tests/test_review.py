"""From a project with old findings to a review that shows only the new one, by the commands that users copy."""

import itertools
import json
import re
import sys
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from support import (
    CHECKOUT,
    DOUBLE_FREE,
    OLD_FINDINGS,
    Outside,
    clangs,
    findings,
    package,
)

WALKTHROUGH = ("README.md", "## Report only new bugs")

MARKED = """#include "vendored.h"
void a(void) { void *p = malloc(1); free(p); free(p); } // catapult-ignore: double-free
void b(void) { void *p = malloc(1); free(p); __attribute__((suppress)) { free(p); } }
// NOLINTNEXTLINE(clang-analyzer-unix.Malloc)
void c(void) { void *p = malloc(1); free(p); free(p); }
void d(void) { void *p = malloc(1); free(p); free(p); } // catapult-ignore: mem-leak
"""

# GCC builds both. Clang needs GCC's headers for the first, and has no way to read the second.
WITH_OPENMP = "#include <omp.h>\n"
NESTED_FUNCTION = "int outer(void) { int inner(void) { return 1; } return inner(); }\n"

# Checks that the packages exist, and unpacks a .deb where the test's path leads.
APT_GET = """#!/bin/sh -e
[ "$1" = install ] || exit 0
shift 2
case $1 in
*.deb) dpkg-deb --extract "$1" "$RUNNER_TEMP/root" ;;
*) for name; do apt-cache show "$name" >/dev/null; done ;;
esac
"""


def commands(file: str, heading: str) -> str:
    section = (CHECKOUT / file).read_text().split(f"\n{heading}\n")[1].split("\n## ")[0]
    return "".join(re.findall(r"^```sh\n(.*?)^```$", section, re.MULTILINE | re.DOTALL))


class Walkthrough(Outside):
    def test_it_ends_in_only_the_new_bug(self) -> None:
        for name, folder in [("CARGO_HOME", ".cargo"), ("RUSTUP_HOME", ".rustup")]:
            self.variables.setdefault(name, str(Path.home() / folder))
        self.variables["HOME"] = str(self.home)
        self.shell(commands(*WALKTHROUGH), cwd=CHECKOUT, status=1)
        self.assertEqual(findings(self.home / "shop/catapult-baseline.sarif"), OLD_FINDINGS)
        self.assertEqual(findings(self.home / "shop/new.sarif"), [("double-free", "item.c")])


class PluginAndCommand(Outside):
    def test_they_agree_on_marks_and_fingerprints_at_any_level(self) -> None:
        self.shell(f"tar xf {package('*.tar.gz')} --strip-components=1")
        (self.home / "marked.c").write_text(MARKED)
        (self.home / "vendored.h").write_text(DOUBLE_FREE)
        (self.home / "catapult.toml").write_text('ignore = ["vendored.*"]\n')
        self.shell("bin/catapult check marked.c --sarif command.sarif", status=1)
        self.assertEqual(findings(self.home / "command.sarif"), [("double-free", "marked.c")])

        for clang, level in itertools.product(clangs(), ["-O0", "-O2"]):
            flags = f"-fplugin=lib/libcatapult.so -fpass-plugin=lib/libcatapult.so {level}"
            said = self.shell(f"rm -rf out; CATAPULT_OUT=out {clang} {flags} -c marked.c")
            # Clang 16 warns that it does not know the attribute.
            warned = re.findall(r"(\S+:\d+):\d+: warning: (?!unknown attribute)", said)
            self.assertEqual(warned, ["marked.c:6"])
            [log] = self.home.glob("out/**/*.sarif")
            self.assertEqual(len(findings(log)), 1)
            self.shell(f"bin/catapult check marked.c --baseline '{log}'")


class Recipes(Outside):
    def setUp(self) -> None:
        super().setUp()
        mock = self.home / "apt-get"
        mock.write_text(APT_GET)
        mock.chmod(0o755)
        self.put_on_path(self.home)
        self.put_on_path(self.home / "root/usr/bin")
        self.variables |= {
            "RUNNER_TEMP": str(self.home),
            "CATAPULT_DEB_URL": package("*.deb").as_uri(),
        }

        # The baseline comes from a developer's folder, optimization level and copy of Catapult.
        self.example()
        self.shell(
            f"tar xf {package('*.tar.gz')}\n"
            "cd shop && git init -q\n"
            "../catapult-*/bin/catapult check main.c item.c --sarif catapult-baseline.sarif --exit-zero -- -O2\n"
            "rm -r catapult-out && mv ../shop ../runner"
        )
        self.runner = self.home / "runner"

    def recipe(self, name: str, schema: str) -> Any:
        path = CHECKOUT / "examples/ci" / name
        self.shell(f"'{sys.executable}' -m check_jsonschema --builtin-schema {schema} '{path}'")
        return YAML(typ="safe").load(path)

    def add(self, code: str) -> None:
        source = self.runner / "item.c"
        source.write_text(code + source.read_text())

    def run_job(self, steps: list[Any]) -> tuple[bool, str]:
        """As GitHub does: after a step fails, only those with a condition run. Gives success and the annotations."""
        passed, output = True, ""
        for step in steps:
            if "run" in step and (passed or "!cancelled()" in step.get("if", "")):
                self.variables["STEP"] = step["run"]
                said = self.shell('sh -ec "$STEP" || echo FAILED', cwd=self.runner)
                passed = passed and not said.endswith("FAILED\n")
                output += said
        return passed, "\n".join(re.findall("^::.*", output, re.MULTILINE))

    def test_github(self) -> None:
        workflow = self.recipe("github.yml", "github-workflows")
        # A pull request from a fork gets neither.
        self.assertNotRegex(json.dumps(workflow), r"\b(vars|secrets)\.")
        steps = workflow["jobs"]["catapult"]["steps"]
        uses = {step["uses"].split("@")[0]: step.get("with") for step in steps if "uses" in step}
        self.assertEqual(self.run_job(steps), (True, ""))
        cache = uses["actions/cache/save"]["path"]
        self.assertEqual(uses["actions/cache/restore"]["path"], cache)
        self.assertEqual(len(list((self.runner / cache).rglob("*.unit"))), 2)

        self.add(WITH_OPENMP + DOUBLE_FREE)
        passed, annotations = self.run_job(steps)
        self.assertFalse(passed)
        self.assertRegex(annotations, r"^::warning file=item.c,line=3::.*\[double-free]$")
        sarif = uses["github/codeql-action/upload-sarif"]["sarif_file"]
        self.assertEqual(findings(self.runner / sarif), [("double-free", "item.c")])
        page = self.runner / uses["actions/upload-artifact"]["path"]
        self.assertIn("double-free", page.read_text())
        self.assertTrue(self.run_job(steps[:-1])[0])

        self.add(NESTED_FUNCTION)
        passed, annotations = self.run_job(steps[:-1])
        self.assertFalse(passed)
        self.assertRegex(annotations, "^::error file=item.c::not analyzed")

    def test_gitlab(self) -> None:
        job = self.recipe("gitlab.yml", "gitlab-ci")["catapult"]
        script = "\n".join(job["before_script"] + job["script"])
        self.shell(script, cwd=self.runner)
        [cache] = job["cache"]["paths"]
        self.assertEqual(len(list((self.runner / cache).rglob("*.unit"))), 2)

        self.add(WITH_OPENMP + DOUBLE_FREE)
        self.shell(script, cwd=self.runner, status=1)
        [issue] = json.loads((self.runner / job["artifacts"]["reports"]["codequality"]).read_text())
        self.assertEqual(
            (issue["check_name"], issue["location"]),
            ("double-free", {"path": "item.c", "lines": {"begin": 3}}),
        )
        self.assertIn("double-free", (self.runner / job["artifacts"]["paths"][0]).read_text())

        self.add(NESTED_FUNCTION)
        self.shell(script, cwd=self.runner, status=2)
