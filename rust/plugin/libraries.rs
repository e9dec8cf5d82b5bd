//! The C++ libraries that the build script made, one for each installed Clang.

static LIBRARIES: &[(u32, &[u8])] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

pub fn clang_library(major: u32) -> &'static [u8] {
    LIBRARIES.iter().find(|(built_for, _)| *built_for == major).map_or(&[], |(_, library)| library)
}
