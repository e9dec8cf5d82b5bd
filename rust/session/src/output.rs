//! The output folder: what a unit's files are called, and writing them whole or not at all.

use catapult_ir::Unit;
use catapult_ir::facts::{self, Envelope};
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

/// An absolute path without `.` or `..`, and with symbolic links kept where they can be.
pub fn absolute(folder: &Path, path: &Path) -> PathBuf {
    let joined = folder.join(path);
    let joined = std::path::absolute(&joined).unwrap_or(joined);
    joined.components().fold(PathBuf::new(), |mut clean, part| {
        match part {
            Component::ParentDir if clean.is_symlink() => clean = clean.join(part).canonicalize().unwrap_or(clean),
            Component::ParentDir => _ = clean.pop(),
            part => clean.push(part),
        }
        clean
    })
}

/// Where a unit's file goes. A new build of an object replaces the old one, and nothing else does.
pub fn unit_file(out: &Path, envelope: &Envelope, extension: &str) -> PathBuf {
    const LONGEST_NAME: usize = 48;
    let name = Path::new(&envelope.source).file_name().unwrap_or_default().to_string_lossy();
    let name: String = name.trim_start_matches('.').chars().take(LONGEST_NAME).collect();
    let identity = facts::content_hash(format!("{}\0{}", envelope.source, envelope.object).as_bytes());
    out.join(format!("{name}-{identity:016x}.{extension}"))
}

/// The hash of a regular file. Reading anything else, such as a pipe, could block or steal input.
pub fn hash_file(path: &Path) -> Option<u64> {
    path.is_file().then(|| fs::read(path).ok()).flatten().map(|bytes| facts::content_hash(&bytes))
}

/// Records what the user's files of a unit hold now.
pub fn envelope_of(unit: &Unit, object: &Path) -> Envelope {
    let headers = unit.files.iter().filter(|file| !file.is_system && file.path != unit.source);
    let paths = [&unit.source].into_iter().chain(headers.map(|file| &file.path));
    Envelope {
        source: unit.source.clone(),
        object: object.to_string_lossy().into_owned(),
        inputs: paths.filter_map(|path| Some((path.clone(), hash_file(Path::new(path))?))).collect(),
    }
}

/// Readers see the old file or the new one, never a part, whoever else writes and whenever we are killed.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    let mut draft = builder.suffix(".tmp").permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    draft.as_file_mut().write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}
