//! Any bytes are a spec that opens, or are refused at a place in the file.
#![no_main]

use catapult_spec::{Library, Selection};
use std::sync::LazyLock;

static BUILTIN: LazyLock<Library> = LazyLock::new(Library::builtin);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut library = BUILTIN.clone();
    match library.add("fuzz.spec", bytes) {
        Ok(()) => drop(library.select(&Selection::default()).expect("the default rules exist")),
        Err(error) => assert!(error.to_string().contains("--> fuzz.spec:"), "{error}"),
    }
});
