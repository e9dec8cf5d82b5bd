//! Objects, executables and archives in which `catapult report` looks for embedded facts.
#![no_main]

#[allow(dead_code)]
#[path = "../../rust/cli/src/load/container.rs"]
mod container;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A thin archive names other files, which are not ours to open.
    if bytes.starts_with(&object::archive::THIN_MAGIC) {
        return;
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    for section in container::open(file.path()).map(|container| container.sections).unwrap_or_default() {
        catapult_ir::facts::records(&section).unwrap_or_default().iter().for_each(|record| drop(record.unit()));
    }
});
