"""Measures Catapult on real programs."""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from bench import compare, juliet, plant, review, subjects
from bench.catapult import Catapult
from bench.defects import KINDS

_RELEASE = Path(__file__).resolve().parents[1] / "target" / "release"
_KNOWN = [*subjects.RECIPES, *subjects.HELD_OUT]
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

    every_subject = ",".join(subjects.RECIPES)
    command("prepare", "get and configure the subjects; other commands do so as needed", every_subject)

    options = command("compare", "time and memory, side by side", "bzip2,lua,redis,wabt")
    options.add_argument(
        "--only", type=_some_of(compare.COMPARISONS), default=",".join(compare.COMPARISONS), help="A,B"
    )
    options.add_argument("--sample", type=int, help="give the tools that work file by file only this many files")
    options.add_argument("--properties", type=int, nargs="+", default=[1, 10, 100, 1000], help="the curves' points")
    options.add_argument("--charts", type=_absolute, help="the folder for the curves, if not the work folder")

    kinds = [kind.name for kind in KINDS]
    options = command("plant", "plant defects and count how many are reported", "redis,openssl,curl,sqlite")
    options.add_argument("--count", type=int, default=60, help="defects in each subject")
    options.add_argument("--kinds", type=_some_of(kinds), default=",".join(kinds), help="A,B")
    options.add_argument("--list", action="store_true", help="only show the edits")

    options = command("changes", "the findings added and removed since the verdicts were recorded", every_subject)
    options.add_argument("--update", action="store_true", help="record today's findings, keeping their verdicts")

    options = command("sample", "print random findings with their source, to be judged", every_subject)
    options.add_argument("--count", type=int, default=40, help="findings from each subject")
    options.add_argument("--context", type=int, default=4, help="lines on each side of a step")

    options = command("judge", "record a verdict on a finding")
    options.add_argument("subject", choices=_KNOWN)
    options.add_argument("fingerprint", help="or its start")
    options.add_argument("verdict", choices=["real", "false"])
    options.add_argument("reason", help="what triggers it, or why nothing can")

    command("precision", "count the recorded verdicts")

    options = command("juliet", "score SARIF files from the Juliet suite")
    options.add_argument("paths", type=Path, nargs="+", help="SARIF files, or folders of them")
    options.add_argument("--cases", type=Path, help="a list of the analyzed cases or their files, one a line")
    options.add_argument("--list", action="store_true", help="name the cases that were missed or wrongly flagged")
    return parser


def _on_subjects(options: argparse.Namespace) -> None:
    chosen = [subjects.prepare(options.work, name) for name in options.subjects]
    catapult = Catapult(options.catapult)
    if options.command == "prepare":
        print(*(subject.folder / "compile_commands.json" for subject in chosen), sep="\n")
    elif options.command == "plant" and options.list:
        plant.list_sites(chosen, options.count, options.seed, options.kinds)
    elif not catapult.program.exists():
        raise SystemExit(f"There is no {catapult.program}; run `make`, or name its folder with --catapult")
    elif options.command == "plant":
        plant.measure_recall(catapult, chosen, options.count, options.seed, options.kinds)
    else:
        for subject in chosen:
            if options.command == "changes":
                review.show_changes(catapult, subject, update=options.update)
            elif options.command == "sample":
                review.show_sample(catapult, subject, options.count, options.seed, options.context)
            else:
                charts = options.charts or options.work
                bench = compare.Bench(catapult, subject, options.seed, options.sample, options.properties, charts)
                compare.compare(bench, options.only)


def main() -> None:
    options = _parser().parse_args()
    if options.command == "judge":
        review.judge(options.subject, options.fingerprint, options.verdict, options.reason)
    elif options.command == "precision":
        review.show_precision("the subjects", list(subjects.RECIPES))
        review.show_precision("held-out programs", list(subjects.HELD_OUT))
    elif options.command == "juliet":
        juliet.score(
            options.paths, options.cases.read_text().split() if options.cases else [], list_errors=options.list
        )
    else:
        _on_subjects(options)


if __name__ == "__main__":
    main()
