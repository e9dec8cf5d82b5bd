//! A precompiled header suits only the compiler and the flags that made it, so its source is read in its place.

use super::command::{Command, Job};
use catapult_session::output::absolute;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const HEADER_EXTENSIONS: &[&str] = &["h", "hh", "hpp", "hxx", "h++", "H", "hp", "tcc"];

/// The source of each precompiled header that a build makes.
#[derive(Default)]
pub struct Precompiled(BTreeMap<PathBuf, PathBuf>);

/// What a command precompiles, if anything: the output and the header.
pub fn made_by(command: &Command) -> Option<(String, &str)> {
    let header = command.inputs.iter().find(|input| match &input.language {
        Some(language) => language.ends_with("-header"),
        None => input.path.rsplit_once('.').is_some_and(|(_, extension)| HEADER_EXTENSIONS.contains(&extension)),
    })?;
    let is_alone = command.inputs.len() == 1 && !command.makes_no_code;
    is_alone.then(|| (command.output.clone().unwrap_or_else(|| format!("{}.gch", header.path)), header.path.as_str()))
}

/// With symbolic links followed, if the file is there.
pub fn real(folder: &Path, path: &str) -> PathBuf {
    folder.join(path).canonicalize().unwrap_or_else(|_| absolute(folder, Path::new(path)))
}

impl Precompiled {
    pub fn add(&mut self, folder: &Path, output: &str, header: &str) {
        self.0.insert(real(folder, output), absolute(folder, Path::new(header)));
    }

    /// Meson keeps `pch.h` among the sources and `pch.h.gch` in the build folder, and names only the second.
    pub fn replace_in(&self, job: &mut Job) {
        let mut folders = vec![job.folder.clone()];
        for flag in job.flags.iter().map(|flag| flag.concat()) {
            folders.extend(flag.strip_prefix("-I").or(flag.strip_prefix("-iquote")).map(|path| job.folder.join(path)));
        }
        for flag in &mut job.flags {
            let source = match &flag[..] {
                [option, path] if option == "-include-pch" => self
                    .0
                    .get(&real(&job.folder, path))
                    .cloned()
                    .or_else(|| Some(job.folder.join(path).with_extension("")).filter(|beside| beside.is_file())),
                [option, name] if option == "-include" && !self.0.is_empty() => {
                    let made = |folder: &PathBuf| {
                        ["gch", "pch"].iter().find_map(|ending| self.0.get(&real(folder, &format!("{name}.{ending}"))))
                    };
                    folders.iter().find_map(made).cloned()
                }
                _ => None,
            };
            if let Some(source) = source {
                *flag = vec!["-include".into(), source.to_string_lossy().into_owned()];
            }
        }
    }
}

/// Given `-include p.h`, Clang's driver takes `p.h.gch` if there is one. Its frontend does not.
pub fn past_the_driver(flag: &[String]) -> Vec<&str> {
    match flag {
        [option, header] if option == "-include" => vec!["-Xclang", option, "-Xclang", header],
        _ => flag.iter().map(String::as_str).collect(),
    }
}
