//! Any bytes are settings that open, or are refused at a place in the file and not in what its tables lower to.
#![no_main]

use catapult_session::Settings;
use catapult_spec::Source;
use std::path::Path;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let settings = Settings::parse(Source::decode("catapult.toml", bytes), Path::new("/nonexistent"));
    // Files that the input names are not ours to open.
    let opened = settings.and_then(|settings| settings.specs.is_empty().then(|| settings.spec()).transpose());
    if let Err(error) = opened {
        assert!(error.to_string().contains("--> catapult.toml:"), "{error}");
    }
});
