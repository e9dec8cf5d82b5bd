"""Time and memory, side by side."""

import random
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench import chart, properties
from bench.catapult import Catapult, Run
from bench.process import Cost, measure
from bench.source import Source
from bench.subjects import Subject
from bench.table import Cell, print_table, share
from bench.units import Unit

PLANS = ("none", "traversal", "full")
_EDITS = 5
_ROUNDS = 5
_ANALYZE = ("--analyze", "--analyzer-output", "text")
_CROSS_CHECK = ("-Xclang", "-analyzer-config", "-Xclang", "crosscheck-with-z3=true")

#: GCC's analyzer can take many minutes over one C++ file. Its time is then a lower bound.
_AT_MOST_HALF_A_MINUTE = ("sh", "-c", 'ulimit -t 30; "$@" || true', "sh")
#: The command of each tool that works file by file. It is given the output's path.
_TOOLS: dict[str, Callable[[Catapult, Unit, str], list[str]]] = {
    "frontend": lambda _, unit, __: unit.clang("-fsyntax-only"),
    "compile": lambda _, unit, out: unit.clang("-O2", "-g", "-c", "-o", out),
    "plugin": lambda it, unit, out: unit.clang("-O2", "-g", f"-fpass-plugin={it.plugin}", "-c", "-o", out),
    "per-file": lambda it, unit, _: [
        *(str(it.program), "check", "-j1", "--no-cache", "--exit-zero", str(unit.file), "--", *unit.flags)
    ],
    "clang-analyze": lambda _, unit, out: unit.clang(*_ANALYZE, "-o", out),
    "clang-z3": lambda _, unit, out: unit.clang(*_ANALYZE, *_CROSS_CHECK, "-o", out),
    "gcc-analyzer": lambda _, unit, out: [*_AT_MOST_HALF_A_MINUTE, *unit.gcc("-fanalyzer", "-S", "-o", out)],
}
#: What each tool's time is held against.
_YARDSTICKS = {"plugin": "compile", "per-file": "clang-analyze"}


@dataclass(frozen=True)
class Bench:
    catapult: Catapult
    subject: Subject
    seed: int
    #: How many files the tools that work file by file get, or all.
    sample: int | None
    property_counts: Sequence[int]
    charts: Path

    def file_by_file(self, tools: Sequence[str]) -> None:
        every_unit = self.subject.units()
        units = random.Random(self.seed).sample(every_unit, min(self.sample or len(every_unit), len(every_unit)))
        costs: dict[str, list[Cost]] = {tool: [] for tool in tools}
        with tempfile.TemporaryDirectory() as out:
            variables = {"CATAPULT_OUT": out, "CATAPULT_THREADS": "1"}
            # Taking turns on each file spreads the machine's noise over all the tools.
            for unit in units:
                for tool in tools:
                    command = _TOOLS[tool](self.catapult, unit, f"{out}/output")
                    costs[tool].append(measure(command, unit.directory, variables))
        totals = {tool: Cost.total(each) for tool, each in costs.items()}

        def row(tool: str) -> list[Cell]:
            cost, yardstick = totals[tool], totals.get(_YARDSTICKS.get(tool, ""))
            ratio = f"{cost.cpu_seconds / yardstick.cpu_seconds:.3f} of {_YARDSTICKS[tool]}" if yardstick else ""
            return [tool, cost.cpu_seconds, round(cost.peak_mib), ratio]

        title = f"{self.subject.name}: {len(units)} of {len(every_unit)} files, one by one"
        print_table(title, ["tool", "CPU s", "peak MiB", "CPU ratio"], map(row, tools))

    def whole(self) -> None:
        def rows() -> Iterator[list[Cell]]:
            run = self.catapult.check(self.subject)
            functions, queries = run.stats["functions"], run.stats["solver_queries"]
            cut, by_z3 = share(run.stats["functions_cut"], functions), share(run.stats["z3_calls"], queries)
            yield [run.cost.cpu_seconds, round(run.cost.peak_mib), functions, cut, queries, by_z3, len(run.findings)]

        header = ["CPU s", "peak MiB", "functions", "cut", "solver queries", "reach Z3", "findings"]
        print_table(f"{self.subject.name}: whole program", header, rows())

    def plans(self) -> None:
        self._variants("plans", [f"--plan={plan}" for plan in PLANS], "-j1")

    def threads(self) -> None:
        self._variants("threads", ["-j1", "-j2"])

    def _variants(self, title: str, variants: Sequence[str], *flags: str) -> None:
        """Medians of several rounds, in each of which the variants take turns."""
        rounds = [[self.catapult.check(self.subject, variant, *flags) for variant in variants] for _ in range(_ROUNDS)]

        def figures(run: Run) -> list[float]:
            work = [run.stats[name] for name in ("search_seconds", "vertices_visited", "solver_queries")]
            return [*work, run.cost.cpu_seconds, run.cost.wall_seconds, round(run.cost.peak_mib)]

        def rows() -> Iterator[list[Cell]]:
            for variant, runs in zip(variants, zip(*rounds, strict=True), strict=True):
                medians = [statistics.median_low(column) for column in zip(*map(figures, runs), strict=True)]
                yield [f"`{variant}`", *medians, _agreement(rounds[0][0], runs)]

        header = ["", "search s", "vertices", "solver queries", "CPU s", "wall s", "peak MiB", "findings"]
        print_table(f"{self.subject.name}: {title}", header, rows())

    def incremental(self) -> None:
        """Each edit adds a line that calls an unknown function, which also moves every line below it."""

        def row(name: str, run: Run, cold: Run, note: str = "") -> list[Cell]:
            reused = share(run.stats["functions_from_cache"], run.stats["functions"])
            return [name, run.cost.cpu_seconds, share(run.cost.cpu_seconds, cold.cost.cpu_seconds), reused, note]

        def rows(subject: Subject) -> Iterator[list[Cell]]:
            cache = subject.folder / "cache"
            cold = run = self.catapult.check(subject, cache=cache)
            yield row("cold", cold, cold)
            rng = random.Random(self.seed)
            functions = [(unit.file, it.name) for unit in subject.units() for it in Source.read(unit.file).functions]
            for file, name in rng.sample(functions, min(_EDITS, len(functions))):
                source = Source.read(file)
                start = next(function.opening.end for function in source.functions if function.name == name)
                source.write(file, [(start, start, "\n{ void edited(void); edited(); }")])
                run = self.catapult.check(subject, cache=cache)
                yield row(f"after an edit to `{name}`", run, cold)
            uncached = self.catapult.check(subject)
            yield row(
                "without the cache", uncached, cold, "the same" if uncached.findings == run.findings else "DIFFER"
            )

        with self.subject.scratch_copy() as subject:
            print_table(f"{subject.name}: edits", ["run", "CPU s", "of cold", "reused", "findings"], rows(subject))

    def properties(self) -> None:
        """Generated properties alone, beside the default rules."""
        lines = properties.generate(self.subject, max(self.property_counts), self.seed)
        spec = self.subject.folder / "generated.spec"
        runs: dict[str, list[tuple[int, Run]]] = {plan: [] for plan in PLANS}

        def row(rules: Cell, plan: str, run: Run) -> list[Cell]:
            return [rules, plan, run.stats["search_seconds"], run.cost.cpu_seconds, round(run.cost.peak_mib)]

        def rows() -> Iterator[list[Cell]]:
            yield row("default", "full", self.catapult.check(self.subject, "-j1"))
            for count in self.property_counts:
                spec.write_text("".join(lines[:count]))
                rules = ",".join(line.split()[1] for line in lines[:count])
                for plan in PLANS:
                    run = self.catapult.check(
                        self.subject, "-j1", f"--plan={plan}", f"--spec={spec}", f"--rules={rules}"
                    )
                    runs[plan].append((count, run))
                    yield row(count, plan, run)

        header = ["properties", "plan", "search s", "CPU s", "peak MiB"]
        print_table(f"{self.subject.name}: generated properties", header, rows())
        measures: list[tuple[str, str, Callable[[Run], float]]] = [
            ("time", "CPU seconds, end to end", lambda run: run.cost.cpu_seconds),
            ("memory", "peak memory in MiB", lambda run: run.cost.peak_mib),
        ]
        self.charts.mkdir(parents=True, exist_ok=True)
        for name, title, value in measures:
            series = {plan: [(float(count), value(run)) for count, run in runs[plan]] for plan in PLANS}
            path = self.charts / f"{self.subject.name}-{name}.svg"
            path.write_text(chart.curves(f"{self.subject.name}: {title}", "properties", series))
            print(f"\n![{title}]({path})")


def _agreement(first: Run, others: Sequence[Run]) -> str:
    expected = [it.fingerprint for it in first.findings]
    same = all([it.fingerprint for it in other.findings] == expected for other in others)
    return f"{len(others[0].findings)}{'' if same else ' DIFFER'}"


_WHOLE_PROGRAM = {
    method.__name__: method for method in (Bench.whole, Bench.plans, Bench.threads, Bench.incremental, Bench.properties)
}
COMPARISONS = (*_TOOLS, *_WHOLE_PROGRAM)


def compare(bench: Bench, chosen: Sequence[str]) -> None:
    if tools := [name for name in chosen if name in _TOOLS]:
        bench.file_by_file(tools)
    for name in chosen:
        if name in _WHOLE_PROGRAM:
            _WHOLE_PROGRAM[name](bench)
