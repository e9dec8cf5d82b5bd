//! Links the plugin while the command line compiles.
//!
//! A build script runs before its package's dependencies are built, so it could only build them all a
//! second time. A macro runs after, and the compiler's arguments say where they are.

use proc_macro::TokenStream;
use std::fs::File;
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
