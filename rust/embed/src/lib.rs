//! Links the plugin while the command line compiles, and hashes its sources while it compiles itself.
//!
//! A build script runs before its package's dependencies are built, so it could only build them all a
//! second time. A macro runs after, and the compiler's arguments say where they are.

use proc_macro::TokenStream;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The bytes of `libcatapult.so`, in a crate that depends on `catapult-plugin`. Under `cargo check` there are none.
#[proc_macro]
pub fn plugin(_: TokenStream) -> TokenStream {
    let library = std::env::args().find_map(|argument| argument.strip_prefix("catapult_plugin=").map(PathBuf::from));
    let expression = match library.filter(|library| library.extension().is_some_and(|ending| ending == "rlib")) {
        None => "&[]".to_owned(),
        Some(library) => match link(&library) {
            Ok(plugin) => format!("include_bytes!({plugin:?})"),
            Err(error) => format!("compile_error!({:?})", format!("cannot link the plugin: {error}")),
        },
    };
    expression.parse().expect("an expression")
}

fn link(library: &Path) -> Result<PathBuf, String> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../cpp/link.sh");
    let plugin = library.with_extension("so");
    let archive = library.with_extension("a");
    let output = Command::new("sh").arg(script).arg(&archive).arg(&plugin).output();
    let output = output.map_err(|error| error.to_string())?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into_owned());
    }
    // Cargo compiles a crate again if a file that it includes is newer than the start of its last compile.
    let backdate = || File::open(&plugin)?.set_modified(archive.metadata()?.modified()?);
    backdate().map_err(|error| error.to_string())?;
    Ok(plugin)
}

/// A `u64` that changes with the files in these folders, which are named from the calling crate's own.
///
/// A build script could do this too, but the plugin's would then compile its C++ again after each change to Rust.
#[proc_macro]
pub fn digest(folders: TokenStream) -> TokenStream {
    let top = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("cargo names the crate's folder"));
    let mut hasher = DefaultHasher::new();
    for folder in folders.to_string().split(',').map(|literal| literal.trim().trim_matches('"')) {
        hash_tree(&top.join(folder), &mut hasher).unwrap_or_else(|error| panic!("cannot read {folder}: {error}"));
    }
    format!("{}_u64", hasher.finish()).parse().expect("a number")
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if !path.is_dir() {
        return std::fs::read(path).map(|bytes| bytes.hash(hasher));
    }
    let mut entries = std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    // An editor's lock and swap files come and go.
    entries.retain(|entry| !entry.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
    entries.sort();
    entries.iter().try_for_each(|entry| hash_tree(entry, hasher))
}
