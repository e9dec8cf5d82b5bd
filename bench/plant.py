"""Plants one defect at a time in a real program, and counts how many each analyzer reports."""

import difflib
import random
import re
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice, zip_longest
from pathlib import Path

from bench import defects
from bench.catapult import Catapult
from bench.defects import KINDS, Kind, Plant
from bench.sarif import Finding
from bench.source import Function, Source, spaced, tokenize
from bench.subjects import Subject
from bench.table import print_table, share
from bench.units import Unit

#: The rules that report some kinds are off by default.
_EVERY_KIND = "--enable=locks,bounds"
_CLANG = "`clang --analyze`"


@dataclass(frozen=True)
class Choice:
    """Which defects a subject gets."""

    count: int
    seed: int
    kinds: Sequence[str]
    #: Matches the start of the paths that may be edited, from the subject's root.
    files: str = ""


@dataclass(frozen=True)
class Site:
    kind: Kind
    unit: Unit
    source: Source
    function: Function
    plant: Plant

    def __str__(self) -> str:
        line = self.source.line_of(self.plant.edits[0][0])
        return f"{self.kind.name} of `{self.plant.variable}` in {self.function.name} ({self.unit.file.name}:{line})"

    def diff(self) -> str:
        texts = (text.splitlines(keepends=True) for text in (self.source.text, self.source.edited(self.plant.edits)))
        return "".join(list(difflib.unified_diff(next(texts), next(texts), n=8))[2:])


@cache
def _expanded_lines(unit: Unit, *, is_for_gcc: bool) -> dict[int, str]:
    """What the preprocessor makes of each line of the unit's own file."""
    command = (unit.gcc if is_for_gcc else unit.clang)("-w", "-E")
    output = subprocess.run(command, cwd=unit.directory, check=True, stdout=subprocess.PIPE).stdout
    lines: dict[int, str] = defaultdict(str)
    number, file = 0, ""
    for line in output.decode("latin-1").split("\n"):
        if marker := re.match(r'# (\d+) "(.*)"', line):
            number, file = int(marker[1]), marker[2]
            continue
        if file == str(unit.file):
            lines[number] += line
        number += 1
    return lines


def _is_what_it_seems(subject: Subject, site: Site) -> bool:
    """Whether the function is compiled at all, and no macro hides a use of the variable or takes one away."""
    body, variable = site.function.body, site.plant.variable
    lines = range(site.source.line_of(body.start), site.source.line_of(body.end) + 1)
    texts = _expanded_lines(site.unit, is_for_gcc=subject.is_for_gcc)
    expanded = spaced(tokenize("\n".join(texts[line] for line in lines))).partition(" {")[2]
    return all(
        count(expanded, variable) == count(body.text, variable) for count in (defects.mentions, defects.assignments)
    )


def choose_sites(subject: Subject, choice: Choice) -> list[Site]:
    """The kinds take turns while they last, and a function gets at most one defect of a kind."""
    units = [unit for unit in subject.units() if re.match(choice.files, str(unit.file.relative_to(subject.source)))]
    sources = [(unit, Source.read(unit.file)) for unit in units if not unit.is_cxx]

    def sites_of(kind: Kind) -> Iterator[Site]:
        rng = random.Random(f"{choice.seed} {kind.name}")
        functions = [(unit, source, function) for unit, source in sources for function in source.functions]
        rng.shuffle(functions)
        for unit, source, function in functions:
            if plants := list(kind.find(source, function)):
                site = Site(kind, unit, source, function, rng.choice(plants))
                if _is_what_it_seems(subject, site):
                    yield site

    turns = zip_longest(*(sites_of(kind) for kind in KINDS if kind.name in choice.kinds))
    return list(islice((site for turn in turns for site in turn if site), choice.count))


def _catapult_reports(site: Site, findings: Sequence[Finding]) -> int:
    def is_about_function(finding: Finding) -> bool:
        places = [(Path(place.file).name, place.function) for place in finding.places()]
        return (site.unit.file.name, site.function.name) in places

    return sum(is_about_function(finding) for finding in findings if re.fullmatch(site.kind.rules, finding.rule))


def _clang_reports(site: Site) -> int | None:
    """None if the file does not compile."""
    only = ("-Xclang", f"-analyze-function={site.function.name}")
    command = site.unit.clang("--analyze", "--analyzer-output", "text", *only, "-o", "/dev/null")
    done = subprocess.run(command, cwd=site.unit.directory, capture_output=True, text=True, errors="replace")
    warnings = re.findall(r"warning: (.*) \[(?:core|unix)\.[\w.]+\]", done.stderr)
    return None if done.returncode else sum(bool(re.search(site.kind.warnings, warning)) for warning in warnings)


#: A defect, and whether each analyzer has more fitting reports about the function with it than without.
_Trial = tuple[Site, dict[str, bool]]


def _trials(catapult: Catapult, subject: Subject, sites: Sequence[Site], *, with_clang: bool) -> Iterator[_Trial]:
    summaries = subject.folder / "cache"
    untouched = catapult.check(subject, _EVERY_KIND, cache=summaries).findings
    for site in sites:
        before = _clang_reports(site) if with_clang else 0
        site.source.write(site.unit.file, site.plant.edits)
        after = _clang_reports(site) if with_clang else 0
        if before is None or after is None:
            print(f"{subject.name}: left out, as it does not compile: {site}")
        else:
            findings = catapult.check(subject, _EVERY_KIND, cache=summaries).findings
            ours = _catapult_reports(site, findings) > _catapult_reports(site, untouched)
            yield site, {"Catapult": ours} | ({_CLANG: after > before} if with_clang else {})
        site.source.write(site.unit.file, [])


def _trials_in_whole(catapult: Catapult, original: Subject, choice: Choice, *, with_clang: bool) -> Iterator[_Trial]:
    with original.scratch_copy() as subject:
        yield from _trials(catapult, subject, choose_sites(subject, choice), with_clang=with_clang)


def _trials_alone(catapult: Catapult, original: Subject, choice: Choice, *, with_clang: bool) -> Iterator[_Trial]:
    sites = choose_sites(original, choice)
    for unit in dict.fromkeys(site.unit for site in sites):
        with original.scratch_unit(unit) as subject:
            moved = [replace(site, unit=subject.units()[0]) for site in sites if site.unit == unit]
            yield from _trials(catapult, subject, moved, with_clang=with_clang)


def list_sites(subjects: Sequence[Subject], choice: Choice) -> None:
    for subject in subjects:
        for site in choose_sites(subject, choice):
            print(f"{subject.name}: {site}\n{site.diff()}")


def measure_recall(
    catapult: Catapult, subjects: Sequence[Subject], choice: Choice, *, is_alone: bool, with_clang: bool
) -> None:
    trials = _trials_alone if is_alone else _trials_in_whole
    planted, found = Counter[str](), defaultdict[str, Counter[str]](Counter)
    for subject in subjects:
        for site, outcomes in trials(catapult, subject, choice, with_clang=with_clang and not subject.is_for_gcc):
            words = (f"{tool} {'found' if is_found else 'missed'}" for tool, is_found in outcomes.items())
            print(f"{subject.name}: {', '.join(words)}: {site}", flush=True)
            groups = (subject.name, site.kind.name, "all")
            planted.update(groups)
            for tool, is_found in outcomes.items():
                found[tool].update(groups * is_found)
    rows = (
        [group, str(planted[group])] + [f"{it[group]} ({share(it[group], planted[group])})" for it in found.values()]
        for group in (*(subject.name for subject in subjects), *choice.kinds, "all")
    )
    print_table("Planted defects", ["", "planted", *found], rows)
