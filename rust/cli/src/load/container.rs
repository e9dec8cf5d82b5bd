//! Finds facts in a file: a facts file, an object, an executable, a shared library or an archive.

use anyhow::{Context, Result, bail, ensure};
use catapult_ir::facts;
use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind, ObjectSection, ReadCache, ReadRef};
use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Holds the largest record that the format allows.
const LONGEST_FACTS_FILE: u64 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    FactsFile,
    /// An object, or an archive of them.
    Objects,
    SharedLibrary,
    Executable,
}

pub struct Container {
    pub kind: Kind,
    /// Each holds one or more records.
    pub sections: Vec<Vec<u8>>,
    /// The members of an archive that hold no facts.
    pub bare_members: Vec<String>,
}

/// Reads only the headers and our section, since executables can be gigabytes long.
pub fn open(path: &Path) -> Result<Container> {
    let file = ReadCache::new(File::open(path)?);
    let length = file.len().ok().context("it is not a regular file")?;
    let start = file.read_bytes_at(0, length.min(8)).ok().context("it cannot be read")?;
    let mut container = Container { kind: Kind::Objects, sections: Vec::new(), bare_members: Vec::new() };
    if start == facts::MAGIC || path.extension().is_some_and(|extension| extension == facts::EXTENSION) {
        container.kind = Kind::FactsFile;
        ensure!(length <= LONGEST_FACTS_FILE, facts::Error::Oversized);
        container.sections.push(if start == facts::MAGIC { std::fs::read(path)? } else { start.to_vec() });
    } else if [object::archive::MAGIC, object::archive::THIN_MAGIC].iter().any(|magic| start == magic) {
        container.add_archive(&file, path)?;
    } else if start.starts_with(&object::elf::ELFMAG) {
        container.kind = container.add_object(&file)?;
    } else if start.starts_with(b"BC\xc0\xde") {
        bail!("it is LLVM bitcode; name the linked program, or pass it to `catapult check` as a .bc file");
    } else {
        bail!("it is not a facts file, an ELF file or an archive; for sources, use `catapult check`");
    }
    ensure!(!container.sections.is_empty(), "it holds no facts; compile it with the plugin and CATAPULT_EMBED=1");
    Ok(container)
}

impl Container {
    fn add_object<'a>(&mut self, data: impl ReadRef<'a>) -> Result<Kind> {
        let object = object::File::parse(data)?;
        for section in object.sections().filter(|section| section.name() == Ok(facts::SECTION)) {
            self.sections.push(section.data()?.to_vec());
        }
        Ok(match object.kind() {
            ObjectKind::Executable => Kind::Executable,
            ObjectKind::Dynamic if object.section_by_name(".interp").is_some() => Kind::Executable,
            ObjectKind::Dynamic => Kind::SharedLibrary,
            _ => Kind::Objects,
        })
    }

    fn add_archive(&mut self, file: &ReadCache<File>, path: &Path) -> Result<()> {
        for member in ArchiveFile::parse(file)?.members() {
            let member = member?;
            let name = String::from_utf8_lossy(member.name());
            let before = self.sections.len();
            let added = if member.is_thin() {
                let outside = File::open(path.with_file_name(OsStr::from_bytes(member.name())));
                outside.map_err(Into::into).and_then(|outside| self.add_member(&ReadCache::new(outside)))
            } else {
                let (offset, size) = member.file_range();
                self.add_member(file.range(offset, size))
            };
            added.with_context(|| format!("its member {name}"))?;
            if self.sections.len() == before {
                self.bare_members.push(name.into_owned());
            }
        }
        Ok(())
    }

    fn add_member<'a>(&mut self, data: impl ReadRef<'a>) -> Result<()> {
        if data.read_bytes_at(0, 4).ok().context("it is cut short")? == object::elf::ELFMAG {
            self.add_object(data)?;
        }
        Ok(())
    }
}
