//! The built-in models of libraries, against the headers that Debian ships.

use catapult_ir::{Function, ParamRole, SymbolKind, Type, Unit, facts};
use catapult_spec::libraries::{self, Modelled};
use catapult_spec::{Arguments, Contents, Effect, Model, Target};
use catapult_testing::{Scratch, check_all, files_under, run, succeed};
use std::collections::BTreeSet;

/// The words of a library's comment lines such as `# include: zlib.h`.
fn field<'a>(library: &'a Modelled, name: &str) -> Vec<&'a str> {
    let values = library.text.lines().filter_map(|line| line.strip_prefix("# ")?.strip_prefix(name)?.strip_prefix(':'));
    values.flat_map(str::split_whitespace).collect()
}

/// A unit that takes the address of each function with a model. One that the headers lack is a compiler's error.
fn declarations(library: &Modelled) -> Unit {
    let scratch = Scratch::new();
    let names: BTreeSet<_> = library.all_models().map(|model| &model.function).collect();
    let mut source: String = field(library, "include").iter().map(|header| format!("#include <{header}>\n")).collect();
    // Python declares these in place of their namesakes, and only under `PY_SSIZE_T_CLEAN`.
    for name in names.iter().filter(|name| !name.ends_with("_SizeT")) {
        source += &format!("#undef {name}\nvoid *address_of_{name}(void) {{ return (void *)&{name}; }}\n");
    }
    scratch.write("unit.c", source);
    let mut clang = scratch.clang_with_plugin(22);
    for package in field(library, "packages") {
        let flags = run(scratch.command("pkg-config").args(["--cflags", package])).stdout;
        clang.args(String::from_utf8_lossy(&flags).split_whitespace());
    }
    clang.env("CATAPULT_FACTS_ONLY", "1").args(["-w", "-ferror-limit=0", "-c", "unit.c"]);
    succeed(clang.args(field(library, "flags")));
    let bytes = scratch.read(&files_under(scratch.path(), &[facts::EXTENSION])[0]);
    facts::records(&bytes).expect("valid facts")[0].unit().expect("a valid unit")
}

fn fault(model: &Model, function: &Function) -> Option<String> {
    let params: Vec<_> = function.params.iter().filter(|param| param.role != ParamRole::ReturnSlot).collect();
    let arity = model.arity as usize;
    if if model.is_variadic { arity > params.len() } else { arity != params.len() || function.is_variadic } {
        return Some(format!("has {} parameters", params.len()));
    }
    model.statements.iter().find_map(|statement| {
        let (argument, is_written) = match statement.effect {
            Effect::Reads(Arguments::One(argument)) | Effect::Sends(argument) | Effect::Formats(argument) => {
                (argument, false)
            }
            Effect::Writes { to: Arguments::One(argument), .. }
            | Effect::Stores { argument, .. }
            | Effect::Acquires { target: Target::Element { argument, .. }, .. } => (argument, true),
            Effect::Acquires { target: Target::Result, contents, .. } if contents != Contents::Number => {
                return function.result.points_to_const.then(|| "returns a pointer to const".to_owned());
            }
            _ => return None,
        };
        let param = params[argument as usize];
        let is_wrong = param.ty != Type::Pointer || is_written && param.reads_only;
        is_wrong.then(|| format!("does not allow {:?}", statement.effect))
    })
}

#[test]
fn every_model_fits_the_declaration_in_its_header() {
    // The kernel's headers serve only its own build.
    let libraries: Vec<_> = libraries::all().iter().filter(|library| !field(library, "include").is_empty()).collect();
    assert_eq!(libraries.len(), libraries::all().len() - 1);
    check_all(&libraries, |library| {
        let unit = declarations(library);
        let mut faults = Vec::new();
        // A few are pointers to functions, or have another name for the linker.
        let declared = unit.symbols.iter().filter(|symbol| !library.models(&symbol.name).is_empty()).count();
        assert!(declared * 10 >= library.all_models().count() * 9, "{}: only {declared} are declared", library.name);
        for symbol in &unit.symbols {
            let SymbolKind::Function(function) = &symbol.kind else { continue };
            let (name, file) = (&symbol.name, unit.files.get(symbol.loc.file as usize).map_or("", |file| &file.path));
            for model in library.models(name) {
                faults.extend(fault(model, function).map(|fault| format!("{name} {fault}")));
                if !library.owns(name, file, function.is_system) {
                    faults.push(format!("{name} is declared in `{file}`"));
                }
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(format!("{}:\n{}", library.name, faults.join("\n"))) }
    });
}
