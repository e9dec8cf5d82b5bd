//! The C++ libraries that the build script made, one for each installed Clang.

use std::io::Write;

static LIBRARIES: &[(u32, &[u8])] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

/// Of all the code that decides what facts a compile gives. The command line keys its cache by this and not by the
/// plugin's file, which also changes with the analysis, the rules and the set of Clangs.
const FACTS_DIGEST: u64 = catapult_embed::digest!("cpp", "rust/plugin", "rust/ir/src", "rust/session/src/output.rs");

/// Called once, as the plugin is loaded.
pub fn clang_library(major: u32) -> &'static [u8] {
    if std::env::var_os("CATAPULT_PRINT_DIGEST").is_some() {
        _ = writeln!(std::io::stderr(), "catapult: the digest of the code that makes facts is {FACTS_DIGEST:016x}");
    }
    LIBRARIES.iter().find(|(built_for, _)| *built_for == major).map_or(&[], |(_, library)| library)
}
