//! A compiler's include folders, as Clang can use them.
//!
//! The headers that come with GCC, such as `<stdatomic.h>` and `<immintrin.h>`, need GCC's builtins, and Clang has
//! its own. So their folder is left out, and each that Clang lacks, such as `<omp.h>`, gets a stub that includes it.

use crate::compile::answer::{Answer, is_compilers_own};
use crate::compile::hash_of;
use crate::interrupt;
use anyhow::{Context, Result};
use catapult_session::output::write_atomically;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

/// Told that the compiler is a recent GCC, glibc uses `_Float128` and builtins that Clang lacks. It asks through
/// this macro, so that alone keeps the answer that it has under Clang.
const GLIBC_STUB: &str = "#ifdef __GNUC_PREREQ
#undef __GNUC_PREREQ
#define __GNUC_PREREQ(major, minor) ((major) < 4 || ((major) == 4 && (minor) <= 2))
#endif
#include_next <sys/cdefs.h>
";

pub struct Headers {
    /// The folders before the compiler's own, such as those of the C++ library, and those after it.
    early: Vec<PathBuf>,
    late: Vec<PathBuf>,
    /// The text of each, by its name.
    stubs: BTreeMap<PathBuf, String>,
    stub_folder: PathBuf,
}

/// Without the stubs' folder, which is another in each run.
impl Hash for Headers {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.early, &self.late, &self.stubs).hash(hasher);
    }
}

impl Headers {
    pub fn new(answer: &Answer, clangs_headers: Option<&Path>) -> Result<Self> {
        let early: Vec<_> = answer.folders.iter().take_while(|folder| !is_compilers_own(folder)).cloned().collect();
        let (own, late): (Vec<_>, Vec<_>) =
            answer.folders[early.len()..].iter().cloned().partition(|folder| is_compilers_own(folder));
        let mut stubs = BTreeMap::new();
        // Those that GCC has mended for itself are better read as they were.
        for folder in own.iter().filter(|folder| !folder.ends_with("include-fixed")) {
            let lacks = |name: &PathBuf| !clangs_headers.is_some_and(|clangs| clangs.join(name).exists());
            for name in names_under(folder, Path::new("")).into_iter().filter(lacks) {
                stubs.entry(name).or_insert_with_key(|name| stub_of(&folder.join(name)));
            }
        }
        if late.iter().any(|folder| folder.join("gnu/libc-version.h").exists()) {
            stubs.insert("sys/cdefs.h".into(), GLIBC_STUB.into());
        }
        let stub_folder = interrupt::scratch_folder()?.join(format!("include-{:016x}", hash_of(&stubs)));
        if !stub_folder.exists() {
            for (name, text) in &stubs {
                write_atomically(&stub_folder.join(name), text.as_bytes()).context("cannot write a temporary file")?;
            }
        }
        Ok(Self { early, late, stubs, stub_folder })
    }

    /// The flags that go before the build's own, and those that go after. Clang's own headers lie between the
    /// folders of `-isystem` and those of `-idirafter`.
    pub fn flags(&self) -> (Vec<Vec<String>>, Vec<Vec<String>>) {
        let flag = |option: &str, folder: &PathBuf| vec![option.to_owned(), folder.to_string_lossy().into_owned()];
        let late = [&self.stub_folder].into_iter().chain(&self.late).map(|folder| flag("-idirafter", folder));
        let before = [vec!["-nostdlibinc".to_owned()], vec!["-nostdinc++".to_owned()]].into_iter().chain(late);
        (before.collect(), self.early.iter().map(|folder| flag("-isystem", folder)).collect())
    }
}

/// Clang refuses GCC's `__attribute__((__malloc__(omp_free)))`.
fn stub_of(header: &Path) -> String {
    let (push, pop) = ("#pragma push_macro(\"__malloc__\")", "#pragma pop_macro(\"__malloc__\")");
    format!("{push}\n#undef __malloc__\n#define __malloc__(...) __malloc__\n#include \"{}\"\n{pop}\n", header.display())
}

fn names_under(top: &Path, folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(top.join(folder)).into_iter().flatten().flatten();
    let names = |entry: std::fs::DirEntry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => names_under(top, &folder.join(entry.file_name())),
        _ => vec![folder.join(entry.file_name())],
    };
    entries.flat_map(names).collect()
}
