//! Objects that a build links although no command was seen to make them. Their code is missing from the run.

use super::step::{Kind, Step};
use crate::inventory::Gap;
use catapult_session::is_probe;
use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind, ObjectSymbol, ReadCache, ReadRef, SymbolKind};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

type Steps = BTreeMap<PathBuf, Step>;

/// What a linker's input holds.
struct Code {
    is_library: bool,
    /// The file names of its sources, as its symbol tables give them. `None` stands for a part that names none.
    sources: BTreeSet<Option<OsString>>,
}

/// The objects that were seen made, by the file names of their sources.
fn objects_by_source(steps: &Steps) -> BTreeMap<OsString, Vec<&PathBuf>> {
    let mut objects: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (output, step) in steps {
        for job in &step.jobs {
            objects.entry(job.source().file_name().unwrap_or_default().to_owned()).or_default().push(output);
        }
    }
    objects
}

/// Builds pass objects through `mv`, `objcopy`, `ld -r` and `ar x`, which are not observed. Where a linked object came
/// from seen ones in that way, those take its place.
pub fn trace_to_seen(steps: &mut Steps) {
    let linked: BTreeSet<&PathBuf> = steps.values().flat_map(|step| &step.inputs).collect();
    let by_source = objects_by_source(steps);
    let origins_of = |input: &Path| -> Option<Vec<PathBuf>> {
        if is_deleted_object(input) {
            return Some(steps.keys().filter(|made| made.file_name() == input.file_name()).cloned().collect());
        }
        // One that is linked under its own name is another object, from a source of the same name.
        let spare = |source: &Option<OsString>| {
            let objects = by_source.get(source.as_ref()?)?.iter().copied();
            let spare = objects.filter(|&made| steps[made].kind == Kind::Object && !linked.contains(made));
            Some(spare.cloned().collect::<Vec<_>>()).filter(|spare| !spare.is_empty())
        };
        let code = code_in(input).filter(|code| !code.is_library)?;
        Some(code.sources.iter().map(spare).collect::<Option<Vec<_>>>()?.concat())
    };
    let unmade = linked.iter().filter(|&&input| !steps.contains_key(input));
    let traced =
        unmade.filter_map(|&input| Some((input.clone(), origins_of(input).filter(|found| !found.is_empty())?)));
    let traced: BTreeMap<_, _> = traced.collect();
    for step in steps.values_mut() {
        let inputs = std::mem::take(&mut step.inputs).into_iter();
        step.inputs = inputs.flat_map(|input| traced.get(&input).cloned().unwrap_or_else(|| vec![input])).collect();
    }
}

/// A library outside `top`, the folder where the build began, is another project's. So is a C library's `crt1.o`.
pub fn gaps(steps: &Steps, standing: &BTreeSet<&PathBuf>, top: &Path) -> Vec<Gap> {
    let mut users: BTreeMap<&PathBuf, &PathBuf> = BTreeMap::new();
    for &output in standing.iter().filter(|&&output| !matches!(steps[output].kind, Kind::Object | Kind::Header)) {
        // Files that go with their program were a probe of some hand-written configure script.
        let inputs = steps[output].inputs.iter().filter(|input| input.exists() || output.exists());
        users.extend(inputs.filter(|&input| !steps.contains_key(input)).map(|input| (input, output)));
    }
    let by_source = objects_by_source(steps);
    let is_missing = |input: &Path| match code_in(input) {
        None => is_deleted_object(input),
        Some(Code { is_library: true, sources }) => {
            let is_seen = |source: &Option<OsString>| source.as_ref().is_some_and(|name| by_source.contains_key(name));
            // `-lz` may mean either of libz.so and libz.a.
            let has_seen_twin = ["so", "a"].iter().any(|ending| steps.contains_key(&input.with_extension(ending)));
            input.starts_with(top) && !has_seen_twin && !sources.iter().all(is_seen)
        }
        Some(_) => input.starts_with(top) || !input.file_name().unwrap_or_default().to_string_lossy().contains("crt"),
    };
    let gap = |(input, output): (&PathBuf, &PathBuf)| {
        let reason = format!("it is linked into {}, but no command was seen to make it", output.display());
        Gap { path: input.clone(), reason }
    };
    users.into_iter().filter(|(input, _)| !is_probe(input, input) && is_missing(input)).map(gap).collect()
}

fn is_named_as_object(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "o" || extension == "obj")
}

fn is_deleted_object(path: &Path) -> bool {
    is_named_as_object(path) && !path.exists()
}

/// `None` for what is not code, such as a linker script.
fn code_in(path: &Path) -> Option<Code> {
    let file = ReadCache::new(path.is_file().then(|| std::fs::File::open(path).ok())??);
    if let Ok(archive) = ArchiveFile::parse(&file) {
        let sources_of = |member: object::read::archive::ArchiveMember| {
            let (offset, size) = member.file_range();
            object_code(file.range(offset, size))
                .filter(|_| !member.is_thin())
                .map_or([None].into(), |code| code.sources)
        };
        return Some(Code {
            is_library: true,
            sources: archive.members().map_while(Result::ok).flat_map(sources_of).collect(),
        });
    }
    // Bitcode and the formats of other systems tell no more than their name does.
    object_code(&file).or_else(|| is_named_as_object(path).then(|| Code { is_library: false, sources: [None].into() }))
}

fn object_code<'a>(data: impl ReadRef<'a>) -> Option<Code> {
    let object = object::File::parse(data).ok()?;
    let files = object.symbols().filter(|symbol| symbol.kind() == SymbolKind::File);
    let names = files.filter_map(|symbol| Some(Path::new(symbol.name().ok()?).file_name()?.to_owned()));
    // The compiler links this one into every shared library.
    let mut sources: BTreeSet<_> = names.filter(|name| name != "crtstuff.c").map(Some).collect();
    if sources.is_empty() {
        sources.insert(None);
    }
    Some(Code { is_library: object.kind() != ObjectKind::Relocatable, sources })
}
