//! The test programs that build systems compile while they configure. They are no part of the project.

use std::ffi::OsStr;
use std::path::Path;

const SCRATCH_FOLDERS: &[&str] = &[
    "CMakeTmp",
    "CMakeScratch",
    "CompilerIdC",
    "CompilerIdCXX",
    "_CMakeLTOTest-C",
    "_CMakeLTOTest-CXX",
    "meson-private",
];

pub fn is_probe(source: &Path, object: &Path) -> bool {
    let is_scratch = |folder: &str| SCRATCH_FOLDERS.contains(&folder) || folder.starts_with("cmTC_");
    let is_conftest = |stem: &str| stem.trim_end_matches(|last: char| last.is_ascii_digit()) == "conftest";
    source.file_stem().and_then(OsStr::to_str).is_some_and(is_conftest)
        || source.iter().chain(object).filter_map(OsStr::to_str).any(is_scratch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_probes_from_the_project() {
        let probe = |source: &str, object: &str| is_probe(Path::new(source), Path::new(object));
        assert!(probe("/b/conftest.c", "/b/conftest.o"));
        assert!(probe("/b/conftest2.cpp", ""));
        assert!(probe("/s/cmake/has_feature.c", "/b/CMakeFiles/cmTC_1a2b3.dir/has_feature.c.o"));
        assert!(probe("/b/meson-private/tmpab12/testfile.c", ""));
        assert!(!probe("/s/conftest_parser.c", "/b/CMakeFiles/app.dir/conftest_parser.c.o"));
        assert!(!probe("/s/testfile.c", "/b/app.p/testfile.c.o"));
    }
}
