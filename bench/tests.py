"""Tests of the parts that decide what a measurement counts. Run them with `python3 -m unittest bench.tests`."""

import io
import json
import tempfile
import unittest
from contextlib import redirect_stdout
from pathlib import Path

from bench import juliet
from bench.defects import KINDS
from bench.source import Source

#: A kind, a function's body, and what planting makes of it. None means that the edit might be harmless.
PLANTS = [
    (
        "dropped-free",
        "char *p = malloc(9); if (n) { free(p); return 1; } keep(p);",
        "char *p = malloc(9); if (n) { ; return 1; } keep(p);",
    ),
    ("dropped-free", "char *p = malloc(9); if (!p) { free(p); return 1; } keep(p);", None),
    ("dropped-free", "char *p = cached(); if (n) { free(p); return 1; }", None),
    ("dropped-free", "static char *p; p = malloc(9); if (n) { free(p); return 1; }", None),
    ("dropped-null-test", "p = lookup(n); if (!p) return 1; p->n = 1;", "p = lookup(n); ; p->n = 1;"),
    ("dropped-null-test", "if ((p = malloc(9)) == NULL) goto out; *p = 1;", "p = malloc(9); *p = 1;"),
    ("dropped-null-test", "p = lookup(n); if (!p) return 1; n = p ? p->n : 0;", None),
    ("dropped-null-test", "p = xmalloc(9); if (!p) return 1; *p = 1;", None),
    ("early-free", "n = p->n; log(n); free(p);", "free(p); n = p->n; log(n); ;"),
    ("early-free", "n = sizeof(p->n); free(p);", None),
    ("early-free", "n = p->n; p = q; free(p);", None),
    ("repeated-free", "free(p->a); n++; p->a = 0;", "free(p->a); n++; free(p->a); p->a = 0;"),
    ("repeated-free", "if (n) free(p);", "if (n) { free(p); free(p); }"),
    ("repeated-free", "buffer_free(p);", None),
    ("dropped-initializer", "int s = 0; while (n--) s += n;", "int s ; while (n--) s += n;"),
    ("dropped-initializer", "int r = 0; if (n) r = 1; return r;", "int r ; if (n) r = 1; return r;"),
    (
        "dropped-initializer",
        "int r = 0; if (n) goto out; r = 1; out: return r;",
        "int r ; if (n) goto out; r = 1; out: return r;",
    ),
    ("dropped-initializer", "int r = 0; if (n) r = 1; else r = 2; return r;", None),
    ("dropped-initializer", "int r = 0; fill(&r); return r;", None),
    ("dropped-initializer", "int last = 0; for (i = 0; i < n; i++) { if (i) use(last); last = i; }", None),
]


class PlantingTest(unittest.TestCase):
    def test_only_sure_defects_are_planted(self) -> None:
        for name, body, expected in PLANTS:
            with self.subTest(kind=name, body=body):
                source = Source.parse(f"int f(int n) {{\n{body}\n}}\n")
                [function], [kind] = source.functions, [kind for kind in KINDS if kind.name == name]
                planted = [source.edited(plant.edits).splitlines()[1] for plant in kind.find(source, function)]
                self.assertEqual(planted, [expected] if expected else [])


class JulietTest(unittest.TestCase):
    def test_results_count_by_rule_and_function(self) -> None:
        def result(rule: str, file: str, function: str) -> dict[str, object]:
            location = {
                "physicalLocation": {"artifactLocation": {"uri": file}},
                "logicalLocations": [{"fullyQualifiedName": function}],
            }
            described = {"level": "warning", "message": {"text": ""}, "partialFingerprints": {"catapultFinding/v1": ""}}
            return {"ruleId": rule, "locations": [location], **described}

        results = [
            result("double-free", "CWE415_Double_Free__int_64b.c", "badSink"),
            result("double-free", "CWE415_Double_Free__int_84_goodG2B.cpp", "release"),
            result("mem-leak", "CWE415_Double_Free__int_01.c", "bad"),
        ]
        cases = [f"CWE415_Double_Free__int_{variant}" for variant in ("01.c", "02.c", "64a.c", "64b.c", "84a.cpp")]
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()) as output:
            Path(folder, "all.sarif").write_text(json.dumps({"runs": [{"results": results}]}))
            juliet.score([Path(folder)], cases, list_errors=True)
        self.assertIn("| 415 | 4 | 1 (25.0%) | 1 (25.0%) |", output.getvalue())
        self.assertIn("flagged CWE415_Double_Free__int_84\n", output.getvalue())
