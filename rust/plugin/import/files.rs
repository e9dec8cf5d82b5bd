//! The unit's source files, each once, by absolute path.

use crate::bridge::FileKind;
use catapult_ir::SourceFile;
use catapult_session::output::absolute;
use rustc_hash::FxHashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// Where system headers lie, for when Clang's frontend is not there to say.
const SYSTEM_FOLDERS: [&str; 6] =
    ["/usr/include/", "/usr/lib/", "/usr/lib64/", "/usr/local/include/", "/include/c++/", "/lib/clang/"];

pub struct Files {
    working_directory: PathBuf,
    pub list: Vec<SourceFile>,
    numbers: FxHashMap<String, u32>,
}

impl Files {
    pub fn new() -> Self {
        let working_directory = std::env::current_dir().unwrap_or_else(|_| "/".into());
        Files { working_directory, list: Vec::new(), numbers: FxHashMap::default() }
    }

    pub fn absolute(&self, directory: &[u8], name: &[u8]) -> String {
        let folder = self.working_directory.join(OsStr::from_bytes(directory));
        absolute(&folder, Path::new(OsStr::from_bytes(name))).to_string_lossy().into_owned()
    }

    pub fn add(&mut self, directory: &[u8], name: &[u8], kind: FileKind) -> u32 {
        let path = self.absolute(directory, name);
        let number = *self.numbers.entry(path).or_insert_with_key(|path| {
            let is_system = SYSTEM_FOLDERS.iter().any(|folder| path.contains(folder));
            self.list.push(SourceFile { path: path.clone(), is_system });
            self.list.len() as u32 - 1
        });
        if kind != FileKind::Unknown {
            self.list[number as usize].is_system = kind == FileKind::System;
        }
        number
    }
}
