"""Tests of the parts that decide what a measurement counts. Run them with `python3 -m unittest bench.tests`."""

import io
import json
import tempfile
import unittest
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from unittest import mock

from bench import doubts, first_contact, fixed, juliet, recipes, review, stories, verdicts
from bench.defects import KINDS
from bench.sarif import Finding, Place, read_findings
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
    ("inclusive-bound", "int a[N]; for (i = 0; i < N; i++) a[i] = 0;", "int a[N]; for (i = 0; i <= N; i++) a[i] = 0;"),
    ("inclusive-bound", "if (n >= nitems(a)) return 0; use(a[n]);", "if (n > nitems(a)) return 0; use(a[n]);"),
    ("inclusive-bound", "int a[N + 1]; for (i = 0; i < N; i++) a[i] = 0;", None),
]


class PlantingTest(unittest.TestCase):
    def test_only_sure_defects_are_planted(self) -> None:
        for name, body, expected in PLANTS:
            with self.subTest(kind=name, body=body):
                source = Source.parse(f"int f(int n) {{\n{body}\n}}\n")
                [function], [kind] = source.functions, [kind for kind in KINDS if kind.name == name]
                planted = [source.edited(plant.edits).splitlines()[1] for plant in kind.find(source, function)]
                self.assertEqual(planted, [expected] if expected else [])


def _finding(rule: str, *lines: int, confidence: str = "high", reasons: tuple[str, ...] = ()) -> Finding:
    """It stands on the first of the lines, in `/build/lib/a.c`, and its flow has the rest."""
    place, *flow = (Place("/build/lib/a.c", line, "f", "") for line in lines)
    return Finding(rule, f"{rule}{lines}", place, tuple(flow), confidence, reasons)


_LEAK = fixed.Bug("tmux", "0123456789", "mem-leak", "lib/a.c", "f", 20, "local", "")


class FixedBugsTest(unittest.TestCase):
    def test_a_finding_needs_the_kind_and_a_step_within_two_lines(self) -> None:
        self.assertTrue(_LEAK.is_reported_by(_finding("mem-leak", 22)))
        self.assertTrue(_LEAK.is_reported_by(_finding("new-leak", 90, 18)))
        self.assertFalse(_LEAK.is_reported_by(_finding("mem-leak", 17, 23)))
        self.assertFalse(_LEAK.is_reported_by(_finding("fd-leak", 20)))
        self.assertFalse(replace(_LEAK, file="b/a.c").is_reported_by(_finding("mem-leak", 20)))

    def test_a_bug_counts_from_its_best_confidence_down(self) -> None:
        findings = [_finding("mem-leak", 20, confidence="low"), _finding("mem-leak", 21, confidence="medium")]
        outcomes = [fixed.Outcome(_LEAK, fixed.best_finding(_LEAK, findings))]
        for totals_only in (False, True):
            with redirect_stdout(io.StringIO()) as output:
                fixed.show("", outcomes, totals_only=totals_only, list_bugs=True)
            self.assertIn("| within reach | 1 | 0 | 1 | 1 |", output.getvalue())
            self.assertEqual("tmux" in output.getvalue(), not totals_only)

    def test_a_result_without_a_confidence_is_high(self) -> None:
        plain = {"ruleId": "mem-leak", "locations": [{}]}
        doubted = {**plain, "properties": {"confidence": "low", "doubts": ["guess"]}}
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "a.sarif")
            path.write_text(json.dumps({"runs": [{"results": [plain, doubted]}]}))
            read = [(finding.confidence, finding.doubts) for finding in read_findings(path)]
        self.assertEqual(read, [("high", ()), ("low", ("guess",))])

    def test_the_tables_are_well_formed(self) -> None:
        self.assertEqual(fixed.subjects_with_bugs(), sorted(recipes.WITH_FIXED_BUGS | recipes.SET_ASIDE))
        for bug in (bug for subject in fixed.subjects_with_bugs() for bug in fixed.read_bugs(subject)):
            self.assertIn(bug.kind, fixed.KINDS, bug)
            self.assertIn(bug.reach, fixed.REACHES, bug)
        for record in (record for subject in verdicts.subjects_with_verdicts() for record in verdicts.read(subject)):
            self.assertIn(record.verdict, (*verdicts.VERDICTS, verdicts.UNJUDGED), record)
            self.assertEqual(bool(record.reason), record.verdict != verdicts.UNJUDGED, record)


class StoriesTest(unittest.TestCase):
    def test_each_fault_is_found_alone(self) -> None:
        place = Place("a.c", 3, "f", "'p' is freed a second time")
        sound = Finding("double-free", "", place, (replace(place, line=2), place), depths=(0, 1))
        faulty = [
            replace(sound, flow=(replace(place, message="the following steps may not fit one run"), place)),
            replace(sound, place=replace(place, line=4)),
            replace(sound, depths=(0, 2)),
            replace(sound, place=replace(place, message="a pointer is freed a second time")),
        ]
        self.assertEqual(list(stories.faults(sound)), [])
        self.assertEqual([tuple(stories.faults(it)) for it in faulty], [(fault,) for fault in stories.FAULTS])


class VerdictsTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(mock.patch.object(verdicts, "FOLDER", folder))
        self.enterContext(mock.patch.object(first_contact, "TABLE", folder / "first-contact"))
        self.output = self.enterContext(redirect_stdout(io.StringIO()))
        self.real, self.false = _finding("null-deref", 5), _finding("mem-leak", 50)
        review.show_changes("tmux", [self.real, self.false], "high", update=True)
        verdicts.judge("tmux", "null", "real", "malloc fails.", out_of_memory=True)
        verdicts.judge("tmux", "mem", "false", "It is kept.", out_of_memory=False)

    def test_a_verdict_follows_a_finding_that_moves_to_the_call(self) -> None:
        moved, other_kind = _finding("unchecked-alloc", 70, 5), _finding("double-free", 71, 50)
        matched = verdicts.match(verdicts.read("tmux"), [other_kind, moved])
        self.assertEqual({finding: record.verdict for finding, record in matched.items()}, {moved: "real"})

    def test_verdicts_outlive_findings_that_sink_or_go(self) -> None:
        review.show_changes("tmux", [replace(self.real, confidence="low")], "high", update=True)
        self.assertIn("tmux: 0 findings, 0 added, 1 removed, 1 at a new confidence", self.output.getvalue())
        kept = [(record.verdict, record.confidence) for record in verdicts.read("tmux")]
        self.assertEqual(kept, [("real", "low"), ("false", "gone")])

    def test_there_is_one_first_contact(self) -> None:
        first_contact.record("tmux", "aaaaaaa", [self.real, self.false, _finding("fd-leak", 9)])
        with self.assertRaises(SystemExit):
            first_contact.record("tmux", "bbbbbbb", [self.real])
        first_contact.show()
        self.assertIn("| tmux | 3 | 2 | 1 | 0 | 1 | 50.0% | 1 |", self.output.getvalue())

    def test_doubts_are_counted_from_verdicts_and_fixed_bugs(self) -> None:
        findings = [
            replace(self.real, confidence="medium", doubts=("a",)),
            replace(self.false, confidence="low", doubts=("a", "b")),
            _finding("mem-leak", 20, confidence="medium", reasons=("b",)),
            _finding("mem-leak", 21, confidence="low", reasons=("b",)),
        ]
        with mock.patch.object(fixed, "read_bugs", return_value=[_LEAK]):
            doubts.show({"tmux": findings}, alone=False)
            doubts.show({"tmux": findings}, alone=True)
        every, _, alone = self.output.getvalue().partition("### Confidence")
        self.assertIn("| `a` | 2 | 1 | 0 | 1 | 0 | 50.0% |", every)
        self.assertIn("| `b` | 3 | 1 | 0 | 1 | 1 | 0.0% |", every)
        self.assertIn("| `b` | 2 | 1 | 0 | 0 | 1 | - |", alone)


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
