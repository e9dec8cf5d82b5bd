"""Measures Catapult on real programs."""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from bench import (
    clang_analyzer,
    compare,
    doubts,
    first_contact,
    fixed,
    juliet,
    plant,
    recipes,
    review,
    stories,
    subjects,
    verdicts,
)
from bench.catapult import Catapult
from bench.defects import KINDS
from bench.sarif import CONFIDENCES, Finding, read_findings

_RELEASE = Path(__file__).resolve().parents[1] / "target" / "release"
_KNOWN = list(recipes.EVERY_RECIPE)
_WORK = os.environ.get("CATAPULT_BENCH_WORK", f"{tempfile.gettempdir()}/catapult-bench")


def _some_of(choices: Iterable[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        if unknown := set(text.split(",")) - set(choices):
            raise argparse.ArgumentTypeError(f"{min(unknown)} is not one of {', '.join(choices)}")
        return text.split(",")

    return parse


def _absolute(text: str) -> Path:
    return Path(text).resolve()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python3 -m bench", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, usual_subjects: str | None = None) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=summary, description=summary, formatter_class=argparse.ArgumentDefaultsHelpFormatter
        )
        if usual_subjects:
            added.add_argument("--subjects", type=_some_of(_KNOWN), default=usual_subjects, help="A,B")
            added.add_argument("--work", type=_absolute, default=_WORK, help="the folder for the subjects")
            added.add_argument("--catapult", type=_absolute, default=_RELEASE, help="the folder of the build to run")
            added.add_argument("--seed", type=int, default=1, help="decides every random choice")
        return added

    def add_sources_of_findings(options: argparse.ArgumentParser) -> None:
        source = options.add_mutually_exclusive_group()
        source.add_argument("--sarif", type=Path, nargs="+", help="read these files, named SUBJECT[.ANYTHING].sarif")
        source.add_argument("--facts", type=_absolute, help="analyze the facts in FACTS/SUBJECT, and compile nothing")
        options.add_argument("--keep", type=_absolute, help="leave each subject's findings in KEEP/SUBJECT.sarif")

    every_subject, with_fixed_bugs = ",".join(recipes.RECIPES), ",".join(recipes.WITH_FIXED_BUGS)
    command("prepare", "get and configure the subjects; other commands do so as needed", every_subject)

    options = command("compare", "time and memory, side by side", "bzip2,lua,redis,wabt")
    options.add_argument(
        "--only", type=_some_of(compare.COMPARISONS), default=",".join(compare.COMPARISONS), help="A,B"
    )
    options.add_argument("--sample", type=int, help="give the tools that work file by file only this many files")
    options.add_argument("--properties", type=int, nargs="+", default=[1, 10, 100, 1000], help="the curves' points")
    options.add_argument("--charts", type=_absolute, help="the folder for the curves, if not the work folder")

    options = command("fixed", "count the reported bugs that maintainers later fixed", with_fixed_bugs)
    add_sources_of_findings(options)
    options.add_argument("--clang", action="store_true", help="also run Clang's analyzer on each faulty function")
    options.add_argument("--list", action="store_true", help="say of each bug whether it is found, and how confidently")
    options.add_argument("--reveal", action="store_true", help="show more than totals for programs that are set aside")

    kinds = [kind.name for kind in KINDS]
    options = command("plant", "plant defects and count how many are reported", "redis,openssl,curl,sqlite")
    options.add_argument("--count", type=int, default=60, help="defects in each subject")
    options.add_argument("--kinds", type=_some_of(kinds), default=",".join(kinds), help="A,B")
    options.add_argument("--files", default="", help="a regular expression for the start of the paths to edit")
    options.add_argument("--alone", action="store_true", help="analyze only the edited file")
    options.add_argument("--no-clang", action="store_true", help="do not run Clang's analyzer")
    options.add_argument("--list", action="store_true", help="only show the edits")

    options = command("changes", "the findings added and removed since the verdicts were recorded", every_subject)
    add_sources_of_findings(options)
    options.add_argument("--min-confidence", choices=CONFIDENCES, default="high", help="of the added findings to list")
    options.add_argument("--update", action="store_true", help="record today's findings, keeping their verdicts")

    options = command("sample", "print random findings with their source, to be judged", every_subject)
    add_sources_of_findings(options)
    options.add_argument("--confidence", choices=CONFIDENCES, default="high", help="draw from those of exactly this")
    options.add_argument("--count", type=int, default=40, help="findings from each subject")
    options.add_argument("--context", type=int, default=4, help="lines on each side of a step")

    options = command("judge", "record a verdict on a finding")
    options.add_argument("subject", choices=_KNOWN)
    options.add_argument("fingerprint", help="or its start")
    options.add_argument("verdict", choices=verdicts.VERDICTS)
    options.add_argument("reason", help="what triggers it, or why nothing can")
    options.add_argument("--out-of-memory", action="store_true", help="it needs an allocation to fail")

    command("precision", "count the recorded verdicts")

    options = command("first-contact", "precision from before anything was mended for a program")
    options.add_argument("--record", metavar="COMMIT", help="count the verdicts on these findings of this Catapult")
    options.add_argument("--sarif", type=Path, nargs="+", help="the findings, in files named SUBJECT[.ANYTHING].sarif")

    options = command("doubts", "the real and false findings with each reason for doubt", with_fixed_bugs)
    add_sources_of_findings(options)
    options.add_argument("--alone", action="store_true", help="count a reason only where a finding has no other")

    add_sources_of_findings(command("stories", "check the steps of every finding", with_fixed_bugs))

    options = command("juliet", "score SARIF files from the Juliet suite")
    options.add_argument("paths", type=Path, nargs="+", help="SARIF files, or folders of them")
    options.add_argument("--cases", type=Path, help="a list of the analyzed cases or their files, one a line")
    options.add_argument("--list", action="store_true", help="name the cases that were missed or wrongly flagged")
    return parser


def _choice(options: argparse.Namespace) -> plant.Choice:
    return plant.Choice(options.count, options.seed, options.kinds, options.files)


def _on_subjects(options: argparse.Namespace) -> None:
    chosen = [subjects.prepare(options.work, name) for name in options.subjects]
    catapult = Catapult(options.catapult)
    if options.command == "prepare":
        print(*(subject.folder / "compile_commands.json" for subject in chosen), sep="\n")
    elif options.command == "plant" and options.list:
        plant.list_sites(chosen, _choice(options))
    elif options.command == "plant":
        catapult.require()
        plant.measure_recall(
            catapult, chosen, _choice(options), is_alone=options.alone, with_clang=not options.no_clang
        )
    else:
        catapult.require()
        for subject in chosen:
            charts = options.charts or options.work
            bench = compare.Bench(catapult, subject, options.seed, options.sample, options.properties, charts)
            compare.compare(bench, options.only)


def _findings(options: argparse.Namespace) -> dict[str, list[Finding]]:
    """Of every confidence, by subject."""
    found: dict[str, list[Finding]] = {}
    if options.sarif:
        for path in options.sarif:
            name = path.name.partition(".")[0]
            if name not in _KNOWN or name in found:
                raise SystemExit(f"{path}: give one file for each subject, and name it after the subject")
            found[name] = read_findings(path)
        return found
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in options.subjects:
            subject, facts = subjects.prepare(options.work, name), options.facts and options.facts / name
            found[name] = Catapult(options.catapult).every_finding(subject, facts, folder / f"{name}.sarif")
    return found


def _score_fixed(options: argparse.Namespace) -> None:
    def outcome(bug: fixed.Bug, findings: list[Finding]) -> fixed.Outcome:
        by_clang = None
        if options.clang:
            near = clang_analyzer.findings_near(bug, subjects.prepare(options.work, bug.subject))
            by_clang = any(map(bug.is_reported_by, near))
        return fixed.Outcome(bug, fixed.best_finding(bug, findings), by_clang)

    outcomes = [outcome(bug, found) for name, found in _findings(options).items() for bug in fixed.read_bugs(name)]
    if not outcomes:
        raise SystemExit(f"Only these have a table of fixed bugs: {', '.join(fixed.subjects_with_bugs())}")
    for title, are_aside in (("Fixed bugs", False), ("Fixed bugs of the programs that are set aside", True)):
        if group := [it for it in outcomes if (it.bug.subject in recipes.SET_ASIDE) == are_aside]:
            fixed.show(title, group, totals_only=are_aside and not options.reveal, list_bugs=options.list)


def _review(options: argparse.Namespace) -> None:
    for name, findings in _findings(options).items():
        if name in recipes.SET_ASIDE:
            raise SystemExit(f"{name} is set aside, so its findings are not to be read")
        if options.command == "changes":
            review.show_changes(name, findings, options.min_confidence, update=options.update)
        else:
            subject = subjects.prepare(options.work, name)
            review.show_sample(subject, findings, options.confidence, options.count, options.seed, options.context)


def _first_contact(options: argparse.Namespace) -> None:
    if bool(options.record) != bool(options.sarif):
        raise SystemExit("--record and --sarif go together")
    for name, findings in _findings(options).items() if options.record else ():
        first_contact.record(name, options.record, findings)
    first_contact.show()


def main() -> None:
    options = _parser().parse_args()
    if options.command == "judge":
        verdicts.judge(
            options.subject, options.fingerprint, options.verdict, options.reason, out_of_memory=options.out_of_memory
        )
    elif options.command == "precision":
        review.show_precision()
    elif options.command in ("changes", "sample"):
        _review(options)
    elif options.command == "first-contact":
        _first_contact(options)
    elif options.command == "doubts":
        doubts.show(_findings(options), alone=options.alone)
    elif options.command == "stories":
        if not stories.show(_findings(options)):
            raise SystemExit("Some steps do not fit one run")
    elif options.command == "fixed":
        _score_fixed(options)
    elif options.command == "juliet":
        juliet.score(
            options.paths, options.cases.read_text().split() if options.cases else [], list_errors=options.list
        )
    else:
        _on_subjects(options)


if __name__ == "__main__":
    main()
