//! In each source `@` stands at a leak, and `@kept` at one that must still be reported.

use catapult_engine::StepKind;
use catapult_report::{Ignore, ReportOptions};

use crate::checkout::{Checkout, finding, report, step};

#[track_caller]
fn check(text: &str) {
    for text in [text.to_owned(), text.replace('\n', "\r\n")] {
        let checkout = Checkout::new();
        let places = checkout.marked("a.cpp", &text);
        let expected = places.iter().zip(text.split('@').skip(1)).filter(|(_, rest)| rest.starts_with("kept"));
        let report = checkout.report(places.iter().map(|place| finding("mem-leak", place.clone())).collect());
        let kept: Vec<_> = report.findings().iter().map(|entry| &entry.finding.place).collect();
        assert_eq!(kept, expected.map(|(place, _)| place).collect::<Vec<_>>());
    }
}

#[test]
fn a_comment_covers_its_line_or_the_next_code() {
    check(
        "@a(); // catapult-ignore: mem-leak lives until exit
        @kept();
        // catapult-ignore: mem-leak because
        // of a long reason
        @a();
        @kept();
        /* catapult-ignore: mem-leak*/ @a();
        @kept();
        /*
         * catapult-ignore: mem-leak: freed by the kernel
         */
        @a();
        @kept();
        // catapult-ignore: mem-leak at the end",
    );
}

#[test]
fn a_comment_names_rules_checkers_and_groups() {
    check(
        "@a(); // catapult-ignore: null-deref, mem-leak reason
        @a(); // catapult-ignore: unix.Malloc.
        @a(); // catapult-ignore: unix
        @a(); // catapult-ignore: all
        @kept(); // catapult-ignore: null-deref mem-leak is another matter
        @kept(); // catapult-ignore: mem-leaks
        @kept(); // catapult-ignore:",
    );
}

#[test]
fn marks_in_literals_do_not_count() {
    check(
        r#"@kept("// catapult-ignore: mem-leak \" [[clang::suppress]]");
        @kept(R"x(" // catapult-ignore: mem-leak )" )x");
        @a('"', 1'000); // catapult-ignore: mem-leak
        #error don't
        // [[clang::suppress]]
        @kept();"#,
    );
}

#[test]
fn nolint_needs_a_name_of_the_analyzer() {
    check(
        "@a(); // NOLINT(clang-analyzer-unix.Malloc)
        @a(); /* NOLINT(bugprone-x, clang-analyzer-unix.*): reason */
        @kept(); // NOLINT
        @kept(); // NOLINT(unix.Malloc)
        @kept(); // NOLINT(clang-analyzer-core.NullDereference)
        @kept(); // NOLINT(clang-analyzer-*,-clang-analyzer-unix.Malloc)
        @kept(); // NOLINTNEXTLINE(clang-analyzer-*)
        @a();
        @kept();
        // NOLINTBEGIN(clang-analyzer-unix.Malloc)
        // NOLINTBEGIN(other)
        @a();
        // NOLINTEND(other)
        @a();
        // NOLINTEND(clang-analyzer-unix.Malloc)
        @kept();
        // NOLINTBEGIN(clang-analyzer-unix.Malloc)
        @kept();",
    );
}

#[test]
fn an_attribute_covers_its_statement() {
    check(
        "@kept(); [[clang::suppress]] @a(1,
            @b()); @kept();
        [[clang::suppress]] { @a(); { @a(\"}\"); } @} @kept();
        __attribute__((suppress)) if (@a) @a(); else if (b) { @a(); } else @a(); @kept();
        if (a) [[clang::suppress]] @a(); else @kept();
        [[clang::suppress]] for (;;) if constexpr (a) do @a(); while (@a); else @a(); @kept();
        [[likely, clang::suppress]] try { @a(); } catch (...) { @a(); } @kept();
        [[clang::suppress]] return T{1} + @a(); @kept();
        [[using clang: suppress]] @a();
        [[clang::suppress(\"mem-leak\")]] @a();
        [[clang::suppress(\"null-deref\")]] @kept();
        [[gsl::suppress(\"type\")]] @kept();",
    );
}

#[test]
fn an_attribute_covers_its_declaration() {
    check(
        "[[clang::suppress]] void f(int x = 1) { @a(); } void g() { @kept(); }
        int *p __attribute__((unused, suppress)) = @a(); @kept();
        struct [[clang::suppress]] S { void f() { @a(); } }; void g() { @kept(); }
        [[clang::suppress]] S::S() : a{@a()}, b{2} { @a(); } void g() { @kept(); }
        [[clang::suppress]] S &operator=(S &) { @a(); } void g() { @kept(); }
        namespace [[clang::suppress]] n { void f() { @a(); } } void g() { @kept(); }
        void f([[clang::suppress]] int x) { @kept(); }
        [[clang::suppress]] auto l = [] { @a(); }; @kept();",
    );
}

#[test]
fn an_attribute_may_hide_behind_the_preprocessor() {
    check(
        "#ifdef __clang__
        #define QUIET \\
            [[clang::suppress]]
        #endif
        @kept();
        QUIET @a();
        #ifdef __clang__
        [[clang::suppress]]
        #endif
        @a();
        @kept();",
    );
}

#[test]
fn unfinished_code_and_long_chains_are_harmless() {
    let text = "[[clang::suppress(\"a\", R\"(b)\")]] do if (a) '\\''; else { /* c */ } while (0);\n#define Q [[a]]\n";
    for end in 0..text.len() {
        check(&format!("@kept();\n{}", &text[..end]));
    }
    check(&format!("[[clang::suppress]] {} @a(); @kept();", "if (a) b(); else ".repeat(20_000)));
}

#[test]
fn a_leak_may_be_marked_where_it_is_lost() {
    let checkout = Checkout::new();
    let places = checkout.marked("a.c", "p = @malloc(1);\n@return; // catapult-ignore: mem-leak\n@return;");
    let through = |first: usize, last: usize| {
        let mut leak = finding("mem-leak", places[0].clone());
        leak.steps = [first, last].map(|index| step(&places[index], StepKind::Event, "", 0)).to_vec();
        checkout.report(vec![leak]).findings().len()
    };
    assert_eq!((through(0, 1), through(1, 2)), (0, 1));
}

#[test]
fn path_patterns_read_as_in_gitignore() {
    let checkout = Checkout::new();
    let files = ["lib/vendor/a.c", "src/a.c", "src/a.gen.c", "vendor/x/b.c"];
    let findings = files.map(|file| finding("mem-leak", checkout.marked(file, "@a();").remove(0)));
    let with = |paths: &[&str], rules: &[&str], base: &str| {
        let owned = |names: &[&str]| names.iter().map(ToString::to_string).collect();
        let ignore = vec![Ignore { paths: owned(paths), rules: owned(rules) }];
        report(
            findings.to_vec(),
            &ReportOptions { ignore, ignore_base: Some(checkout.root().join(base)), ..checkout.options() },
        )
    };
    let kept = |paths: &[&str], rules: &[&str], base: &str| {
        let report = with(paths, rules, base);
        findings.each_ref().map(|finding| u8::from(report.findings().iter().any(|entry| entry.finding == *finding)))
    };
    assert_eq!(kept(&["vendor"], &[], ""), [0, 1, 1, 0]);
    assert_eq!(kept(&["/vendor/"], &[], ""), [1, 1, 1, 0]);
    assert_eq!(kept(&["vendor/**"], &[], ""), [1, 1, 1, 0]);
    assert_eq!(kept(&["vendor/**"], &[], "lib"), [0, 1, 1, 1]);
    assert_eq!(kept(&["vendor/*.c", "a.c/"], &[], ""), [1, 1, 1, 1]);
    assert_eq!(kept(&["**/vendor/*.c", "*.gen.c"], &[], ""), [0, 1, 0, 1]);
    assert_eq!(kept(&["./src", "!a.c"], &[], ""), [1, 1, 0, 1]);
    assert_eq!(kept(&["src"], &["unix.Malloc"], ""), [1, 0, 0, 1]);
    assert_eq!(kept(&["src"], &["null-deref"], ""), [1, 1, 1, 1]);
    assert_eq!(kept(&[checkout.root().join("src").to_str().unwrap()], &[], "lib"), [1, 0, 0, 1]);
    assert_eq!(kept(&[checkout.root().file_name().unwrap().to_str().unwrap()], &[], ""), [1, 1, 1, 1]);
    assert!(with(&["src/["], &[], "").summary().contains("the ignore pattern 'src/[' has no effect"));
    assert!(with(&["src"], &[], "").summary().contains("(2 suppressed)"));
}
