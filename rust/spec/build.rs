//! Indexes the functions of `builtin/libraries`, so that a compile reads only the libraries that it uses.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

const FOLDER: &str = "builtin/libraries";

/// The words of the comment lines such as `# headers: zlib.h`.
fn field<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let values = text.lines().filter_map(|line| line.strip_prefix("# ")?.strip_prefix(name)?.strip_prefix(':'));
    values.flat_map(str::split_whitespace).collect()
}

fn function_names(text: &str) -> impl Iterator<Item = &str> {
    let lists = text.split("\nmodel ").skip(1).filter_map(|declaration| declaration.split('(').next());
    lists.flat_map(|list| list.split(',')).map(str::trim)
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let entries = fs::read_dir(Path::new(FOLDER).canonicalize()?)?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "spec"));
    paths.sort();
    let texts = paths.iter().map(fs::read_to_string).collect::<io::Result<Vec<_>>>()?;
    let (mut libraries, mut functions) = (String::new(), Vec::new());
    for (number, (path, text)) in paths.iter().zip(&texts).enumerate() {
        let name = path.file_stem().unwrap_or_default();
        let (headers, prefixes) = (field(text, "headers"), field(text, "prefixes"));
        let replaces_bodies = field(text, "replaces-bodies") == ["yes"];
        let fields = format!("{name:?}, include_str!({path:?}), &{headers:?}, &{prefixes:?}, {replaces_bodies}");
        write!(libraries, "Modelled::new({fields}),").map_err(io::Error::other)?;
        functions.extend(function_names(text).map(|name| (name, number, name.as_ptr().addr() - text.as_ptr().addr())));
    }
    functions.sort_unstable();
    let index: Vec<_> = functions.iter().map(|(name, library, start)| (library, name.len(), start)).collect();
    let code = format!(
        "static LIBRARIES: [Modelled; {}] = [{libraries}];\nstatic FUNCTIONS: &[Entry] = &{index:?};\n",
        paths.len()
    );
    fs::write(Path::new(&env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join("libraries.rs"), code)
}
