#!/usr/bin/env python3
"""Compiles huge inputs, at a tenth of their size and in full, under a cap on memory.

Prints the CPU seconds and peak memory of the plain compile, of the plugin writing only facts, and of
the plugin analyzing too. Run `make` first.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

PLUGIN = Path(__file__).resolve().parents[1] / "target/release/libcatapult.so"
MEMORY_CAP = 2 << 30
PRELUDE = "void *malloc(unsigned long); void free(void *); int input(int); void output(int);\n"


def function(head: str, lines: list[str]) -> str:
    return head + " {\n" + "\n".join(lines) + "\n}\n"


def statements(count: int) -> str:
    kinds = ["a += p[{0} % 64];", "if (a > {0}) b = a ^ b;", "p[b & 63] = a;", "{{ int t = input({0}); b += t; }}"]
    body = [kinds[index % len(kinds)].format(index) for index in range(count)]
    return function("int f(int *p, int a, int b)", [*body, "return a + b;"])


def cases(count: int) -> str:
    body = [f"case {index}: r = input({index}) + *p; break;" for index in range(count)]
    return function("int f(int *p, int k)", ["int r = 0;", "switch (k) {", *body, "}", "return r;"])


def branches(count: int) -> str:
    body = [f"if (input({index})) p[{index}] = 1;" for index in range(count)]
    return function("void f(void)", [f"char *p = malloc({count});", "if (!p) return;", *body, "free(p);"])


def exits(count: int) -> str:
    body = [f"int v{index} = input({index}); if (v{index} < 0) return v{index};" for index in range(count)]
    return function("int f(void)", [*body, "return 0;"])


def loops(depth: int) -> str:
    heads = [f"for (int i{level} = 0; i{level} < n; i{level}++)" for level in range(depth)]
    return function("void f(int *p, int n)", [*heads, f"p[i{depth - 1}] += i0;"])


def chain(depth: int) -> str:
    links = [f"void f{index}(char *p) {{ f{index - 1}(p); }}\n" for index in range(1, depth)]
    return "void f0(char *p) { free(p); }\n" + "".join(links) + f"void top(void) {{ f{depth - 1}(malloc(1)); }}\n"


def recursion(count: int) -> str:
    heads = [f"int f{index}(int *p, int n)" for index in range(count)]
    bodies = [
        function(head, [f"return n ? f{(index + 1) % count}(p, n - 1) + f{index * 7 % count}(p, n / 2) : *p;"])
        for index, head in enumerate(heads)
    ]
    return "".join(head + ";\n" for head in heads) + "".join(bodies)


def initializer(size: int) -> str:
    line = '"' + "0123456789" * 100 + '"\n'
    return "const char data[] =\n" + line * (size // 1000) + ";\nint f(int i) { return data[i]; }\n"


INPUTS: dict[str, tuple[Callable[[int], str], int]] = {
    "statements": (statements, 100_000),
    "cases": (cases, 10_000),
    "branches": (branches, 1_000),
    "exits": (exits, 10_000),
    "loops": (loops, 20),
    "chain": (chain, 10_000),
    "recursion": (recursion, 1_000),
    "initializer": (initializer, 50_000_000),
}


def measure(command: list[str], folder: str, variables: dict[str, str], patience: int) -> tuple[str, bool]:
    """Gives a cell of the table, and whether the compile went well."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (patience, patience))

    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen(command, cwd=folder, env=os.environ | variables, stderr=log, preexec_fn=limit)
        _, status, usage = os.wait4(child.pid, 0)
        log.seek(0)
        printed = log.read()
    is_fine = status == 0 and b"internal error" not in printed
    remark = " FAILED" if not is_fine else " (cut)" if b"cut short" in printed else ""
    return f"{usage.ru_utime + usage.ru_stime:.2f} s, {usage.ru_maxrss // 1024} MiB{remark}", is_fine


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="INPUT", help=f"of {', '.join(INPUTS)}; all by default")
    parser.add_argument("--clang", default="clang-22")
    parser.add_argument("--patience", type=int, default=300, help="CPU seconds after which a compile is stopped")
    options = parser.parse_args()

    plain = [options.clang, "-O0", "-c", "huge.c"]
    analyzed = [*plain, f"-fplugin={PLUGIN}", f"-fpass-plugin={PLUGIN}"]
    runs: list[tuple[list[str], dict[str, str]]] = [
        (plain, {}),
        (analyzed, {"CATAPULT_FACTS_ONLY": "1"}),
        (analyzed, {}),
    ]
    all_fine = True
    print("| Input | Size | Plain | Facts only | Analyzed |\n|---|--:|--:|--:|--:|")
    for name in options.names or INPUTS:
        generate, full = INPUTS[name]
        for size in (full // 10, full):
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "huge.c").write_text(PRELUDE + generate(size))
                cells = [measure(command, folder, variables, options.patience) for command, variables in runs]
            all_fine &= all(is_fine for _, is_fine in cells)
            print(f"| {name} | {size:,} | {' | '.join(cell for cell, _ in cells)} |", flush=True)
    return 0 if all_fine else 1


if __name__ == "__main__":
    sys.exit(main())
