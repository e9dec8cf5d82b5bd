//! The models of libraries, against the libraries' real headers.

use crate::{findings, only_unit};
use catapult_ir::{Function, SymbolKind, Type, Unit};
use catapult_spec::libraries::{self, Modelled};
use catapult_spec::{Arguments, Contents, Effect, Model, Target};
use catapult_testing::{Scratch, check_all, check_marks, repository, run, succeed};
use std::collections::BTreeSet;
use std::process::Command;

/// The words of the comment lines such as `# include: zlib.h`.
fn field(library: &Modelled, name: &str) -> Vec<&'static str> {
    let start = format!("# {name}:");
    library.text.lines().filter_map(|line| line.strip_prefix(&start)).flat_map(str::split_whitespace).collect()
}

fn flags(library: &Modelled) -> Vec<String> {
    let mut flags: Vec<String> = field(library, "flags").into_iter().map(str::to_owned).collect();
    for package in field(library, "packages") {
        let output = run(Command::new("pkg-config").args(["--cflags", package]));
        assert!(output.status.success(), "{package} is not installed");
        flags.extend(String::from_utf8_lossy(&output.stdout).split_whitespace().map(str::to_owned));
    }
    flags
}

/// Those whose headers can be included without building them, which the kernel's cannot.
fn installed() -> Vec<&'static Modelled> {
    libraries::all().iter().filter(|library| !field(library, "include").is_empty()).collect()
}

/// Python declares the others in place of their namesakes, and only under `PY_SSIZE_T_CLEAN`.
fn declared_models(library: &Modelled) -> impl Iterator<Item = &Model> {
    library.all_models().filter(|model| !model.function.ends_with("_SizeT"))
}

/// A unit that takes the address of every function that has a model.
fn declarations(library: &Modelled) -> Unit {
    let names: BTreeSet<&str> = declared_models(library).map(|model| model.function.as_str()).collect();
    let includes = field(library, "include").into_iter().map(|header| format!("#include <{header}>\n"));
    let uses = names.iter().map(|name| format!("#undef {name}\nvoid *address_of_{name}(void) {{ return &{name}; }}\n"));
    let scratch = Scratch::new();
    scratch.write("all.c", includes.chain(uses).collect::<String>());
    succeed(scratch.clang_with_plugin(22).args(flags(library)).args(["-w", "-ferror-limit=0", "-c", "all.c"]));
    only_unit(&scratch)
}

/// The argument that a statement takes for a pointer.
fn pointer_in(effect: &Effect) -> Option<u32> {
    match *effect {
        Effect::Reads(Arguments::One(argument))
        | Effect::Writes { to: Arguments::One(argument) | Arguments::Pointee(argument), .. }
        | Effect::Borrows(Arguments::Element { argument, .. })
        | Effect::Acquires { target: Target::Element { argument, .. }, .. }
        | Effect::ReleasesElement { argument, .. }
        | Effect::Stores { argument, .. }
        | Effect::PointsInto { whole: argument, .. }
        | Effect::Formats(argument) => Some(argument),
        Effect::Releases { argument, ref family } => (family != "fd").then_some(argument),
        _ => None,
    }
}

fn misfit(model: &Model, function: &Function) -> Option<String> {
    let (arity, declared) = (model.arity as usize, function.params.len());
    if arity != declared && !(model.is_variadic && arity < declared) || function.is_variadic && !model.is_variadic {
        return Some(format!("the model has {arity} parameters, and the declaration {declared}"));
    }
    let wrong = |effect: &&Effect| {
        let is_written = matches!(effect, Effect::Writes { .. } | Effect::Stores { .. })
            || matches!(effect, Effect::Acquires { contents, .. } if *contents != Contents::Number);
        let param = pointer_in(effect).map(|argument| &function.params[argument as usize]);
        param.is_some_and(|param| param.ty != Type::Pointer || is_written && param.reads_only)
    };
    let effect = model.statements.iter().map(|statement| &statement.effect).find(wrong)?;
    Some(format!("the declaration does not allow {effect:?}"))
}

#[test]
fn every_model_fits_its_declaration() {
    check_all(&installed(), |library| {
        let unit = declarations(library);
        let fault = |model: &Model| {
            let Some(symbol) = unit.symbols.iter().find(|symbol| symbol.name == model.function) else {
                return Some("the linker knows it by another name".to_owned());
            };
            let file = &unit.files[symbol.loc.file as usize];
            match &symbol.kind {
                _ if !library.owns(&symbol.name, &file.path, file.is_system) => {
                    Some(format!("{} is not its header", file.path))
                }
                SymbolKind::Function(function) => misfit(model, function),
                _ => None,
            }
        };
        let faults =
            declared_models(library).filter_map(|model| Some(format!("{}: {}\n", model.function, fault(model)?)));
        Some(faults.collect::<String>()).filter(|faults| !faults.is_empty()).map_or(Ok(()), Err)
    });
}

#[test]
fn each_library_has_a_program_that_gives_its_marked_findings() {
    check_all(&installed(), |library| {
        let program = repository().join(format!("tests/plugin/libraries/{}.c", library.name));
        let source = std::fs::read_to_string(&program).map_err(|error| format!("{}: {error}", program.display()))?;
        let analyze = |min_confidence: &str| {
            let scratch = Scratch::new();
            let mut clang = scratch.clang_with_plugin(22);
            clang.env("CATAPULT_MIN_CONFIDENCE", min_confidence).args(flags(library));
            Ok(findings(&succeed(clang.arg("-c").arg(&program))))
        };
        check_marks(&source, analyze).map_err(|fault| format!("{}: {fault}", library.name))
    });
}
