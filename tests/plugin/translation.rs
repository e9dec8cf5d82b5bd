//! The facts of the programs in translation/, against the text beside each.

use crate::{decode, flags_of, inputs, only_unit};
use catapult_ir::{Piece, SymbolKind, Unit, facts};
use catapult_testing::{CLANG_MAJORS, Scratch, check_all, plugin, succeed};
use std::fs;
use std::path::Path;

fn translate(major: u32, source: &Path, flags: &[&str]) -> Unit {
    let scratch = Scratch::new();
    let mut clang = scratch.clang_with_plugin(major);
    clang.env("CATAPULT_FACTS_ONLY", "1").args(["--target=x86_64-linux-gnu", "-w", "-c"]);
    succeed(clang.args(flags).args(flags_of(source)).arg(source));
    only_unit(&scratch)
}

fn translate_text(name: &str, text: &str, flags: &[&str]) -> Unit {
    translate(22, &Scratch::new().write(name, text), flags)
}

fn first_difference(expected: &str, found: &str) -> Result<(), String> {
    if expected == found {
        return Ok(());
    }
    let same = expected.lines().zip(found.lines()).take_while(|(one, other)| one == other).count();
    Err(format!("\n- {}\n+ {}", expected.lines().nth(same).unwrap_or(""), found.lines().nth(same).unwrap_or("")))
}

#[test]
fn snapshots() {
    check_all(&inputs("translation"), |source| {
        let (found, snapshot) = (translate(22, source, &["-O0"]).to_string(), source.with_extension("txt"));
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&snapshot, &found).expect("write the snapshot");
        }
        first_difference(&fs::read_to_string(&snapshot).unwrap_or_default(), &found)
            .map_err(|difference| format!("{} (UPDATE_SNAPSHOTS=1 accepts it):{difference}", snapshot.display()))
    });
}

/// The bodies of the user's functions, without jumps, numbering, columns, and the place of the one return.
fn essence(unit: &Unit) -> String {
    let mut lines = Vec::new();
    for symbol in &unit.symbols {
        let SymbolKind::Function(function) = &symbol.kind else { continue };
        if function.is_implicit || function.body.is_none() {
            continue;
        }
        for line in unit.display_symbol(symbol).to_string().lines().map(str::trim) {
            let is_bookkeeping = line.contains("assign transport") && !line.contains('`');
            if !is_bookkeeping && !line.ends_with(':') && !line.starts_with("jump ") && !line.starts_with("return ") {
                lines.push(line.split(' ').map(without_numbering).collect::<Vec<_>>().join(" "));
            }
        }
    }
    lines.join("\n")
}

fn without_numbering(word: &str) -> String {
    match word.split_once(':') {
        Some((line, column)) if line.parse::<u32>().is_ok() && column.parse::<u32>().is_ok() => line.to_owned(),
        _ if word.contains('%') || word.starts_with('b') => word.replace(|digit: char| digit.is_ascii_digit(), ""),
        _ => word.to_owned(),
    }
}

#[test]
fn facts_do_not_depend_on_the_level_or_the_version() {
    let ways: [(u32, &[&str]); 4] = [(19, &["-O0"]), (19, &["-O2", "-g"]), (22, &["-O2"]), (22, &["-Os"])];
    check_all(&inputs("translation"), |source| {
        let expected = essence(&translate(22, source, &["-O0"]));
        ways.iter().try_for_each(|(major, flags)| {
            first_difference(&expected, &essence(&translate(*major, source, flags)))
                .map_err(|difference| format!("{} (Clang {major} {flags:?}):{difference}", source.display()))
        })
    });
}

#[test]
fn hardening_and_sanitizers_hide_no_defect() {
    let flags = ["-O2", "-ftrivial-auto-var-init=zero", "-fsanitize=undefined"];
    let text = translate_text("a.c", "int f(int *p) { int unset; return *p / unset; }", &flags).to_string();
    assert!(text.contains("uninit  ; 1:21 `unset`") && !text.contains("call ") && !text.contains("branch "), "{text}");
}

#[test]
fn without_the_frontend_debug_information_serves() {
    let scratch = Scratch::new();
    scratch.write(
        "box.cpp",
        "template <class T> struct Box { T *get(bool wanted); };\n\
         template <> int *Box<int>::get(bool wanted) {\n  int *unset;\n  if (wanted)\n    return unset;\n  \
         delete unset;\n  return 0;\n}\n",
    );
    let pass_only = format!("-fpass-plugin={}", plugin().display());
    succeed(scratch.clang(22).args(["-g", "-w", "-S", "-emit-llvm", "box.cpp"]));
    for (major, source) in [(16, "box.cpp"), (19, "box.cpp"), (22, "box.ll")] {
        succeed(scratch.clang(major).args([&pass_only, "-g", "-w", "-c", source]));
        let text = only_unit(&scratch).to_string();
        for part in ["`Box::get`($0 ptr `this`", "uninit  ; 3:8 `unset`", "return-statement %0  ; 5:5", "6:3 compiler"]
        {
            assert!(text.contains(part), "no {part} in\n{text}");
        }
        fs::remove_dir_all(scratch.path().join("catapult-out")).unwrap();
    }
}

#[test]
fn a_frozen_unknown_is_one_value() {
    let source = "define i32 @f() {\n  %any = freeze i32 poison\n  %zero = sub i32 %any, %any\n  ret i32 %zero\n}\n";
    let text = translate_text("a.ll", source, &[]).to_string();
    assert!(text.contains("sub %0, %0"), "{text}");
}

#[test]
fn files_keep_their_real_paths_and_kinds() {
    let scratch = Scratch::new();
    scratch.write("vendor/library.h", "static int vendored(void) { return 1; }\n");
    let source = scratch.write("src/main.c", "#include <library.h>\nint own(void) { return vendored(); }\n");
    let mapping = format!("-ffile-prefix-map={}=/mapped", scratch.path().display());
    succeed(scratch.clang_with_plugin(22).args([&mapping, "-g", "-isystem", "src/../vendor", "-c", "./src/main.c"]));
    let unit = only_unit(&scratch);
    let files: Vec<_> = unit.files.iter().map(|file| (Path::new(&file.path), file.is_system)).collect();
    assert_eq!(Path::new(&unit.source), source);
    assert_eq!(files, [(&*source, false), (&*scratch.path().join("vendor/library.h"), true)]);
    assert!(unit.to_string().contains("@vendored internal() system"));
}

#[test]
fn numbers_are_in_the_targets_order() {
    let unit = translate_text("a.c", "short pair[] = {1, 2}; int one = 3;", &["--target=powerpc-linux-gnu"]);
    assert_eq!((unit.pointer_bits, unit.big_endian), (32, true));
    let text = unit.to_string();
    assert!(text.contains(r#""\x00\x01\x00\x02""#) && text.contains(r#""\x00\x00\x00\x03""#), "{text}");
}

#[test]
fn large_data_is_left_out_but_pointers_are_not() {
    let source = format!("struct {{ char text[9000]; void *self; }} big = {{\"{}\", &big}};", "x".repeat(8999));
    let unit = translate_text("a.c", &source, &[]);
    let SymbolKind::Variable(variable) = &unit.symbols[0].kind else { panic!("{unit}") };
    let initializer = variable.initializer.as_ref().unwrap();
    assert!(!initializer.rest_is_zero);
    assert!(
        matches!(&initializer.pieces[..], [(0, Piece::Bytes(text)), (9000, Piece::Pointer(_))] if text.len() == 4096)
    );
}

#[test]
fn the_optimized_stage_sees_what_the_optimizer_left() {
    let scratch = Scratch::new();
    scratch.write("a.c", "static int twice(int n) { return 2 * n; }\nint six(void) { return twice(3); }\n");
    succeed(scratch.clang_with_plugin(22).env("CATAPULT_STAGE", "optimized").args(["-O2", "-c", "a.c"]));
    let text = only_unit(&scratch).to_string();
    assert!(text.contains("return 6  ; 2:17") && !text.contains("twice"), "{text}");
}

#[test]
fn embedded_facts_outlive_the_linker() {
    for major in CLANG_MAJORS {
        let scratch = Scratch::new();
        scratch.write("a.c", "int main(void) { return 0; }\n");
        succeed(scratch.clang_with_plugin(major).env("CATAPULT_EMBED", "1").args(["-O2", "-Wl,--gc-sections", "a.c"]));
        succeed(scratch.command("objcopy").args(["--dump-section", &format!("{}=section", facts::SECTION), "a.out"]));
        assert_eq!(decode(&scratch.read("section")), [only_unit(&scratch)]);
    }
}
