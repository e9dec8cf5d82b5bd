//! A compiler's target, standard and types, as flags for Clang.

use crate::compile::answer::Answer;

/// The last value of `__STDC_VERSION__` or `__cplusplus` that each standard has, by a name that Clang 16 knows.
const C_STANDARDS: &[(u64, &str)] = &[(199409, "89"), (199901, "99"), (201112, "11"), (201710, "17"), (u64::MAX, "2x")];
const CXX_STANDARDS: &[(u64, &str)] =
    &[(199711, "++98"), (201103, "++11"), (201402, "++14"), (201703, "++17"), (202002, "++20"), (u64::MAX, "++2b")];

/// `asked` are the flags that the compiler was asked with.
pub fn defaults(answer: &Answer, asked: &[String]) -> Vec<String> {
    let target = answer.line("Target: ").unwrap_or_default();
    let mut flags = vec![standard(answer), format!("--target={}", stand_in(answer)), format!("--target={target}")];
    // A wrapper such as mpicc defines macros of its own.
    let mut macros: Vec<_> = answer.macros.iter().filter(|(name, _)| name.starts_with(char::is_uppercase)).collect();
    if !answer.defines("__clang__") {
        macros.extend(answer.macros.iter().filter(|(name, _)| describes_integer_type(name)));
        flags.extend(types(answer).map(str::to_owned));
        if target.starts_with("arm") || target.starts_with("riscv") {
            flags.extend(processor(answer, asked));
        }
    }
    flags.extend(macros.into_iter().map(|(name, value)| format!("-D{name}={value}")));
    flags
}

fn standard(answer: &Answer) -> String {
    let (version, standards) = match answer.number("__cplusplus") {
        Some(version) => (version, CXX_STANDARDS),
        None => (answer.number("__STDC_VERSION__").unwrap_or(0), C_STANDARDS),
    };
    let name = standards.iter().find(|(last, _)| version <= *last).map_or("", |(_, name)| name);
    format!("-std={}{name}", if answer.defines("__STRICT_ANSI__") { "c" } else { "gnu" })
}

/// A target with the same pointers and byte order, which counts if Clang does not know the real one.
fn stand_in(answer: &Answer) -> &'static str {
    let is_big_endian = answer.macros.get("__BYTE_ORDER__").is_some_and(|order| order.contains("BIG"));
    match (answer.number("__SIZEOF_POINTER__"), is_big_endian) {
        (Some(2), _) => "msp430",
        (Some(4), false) => "i386-unknown-elf",
        (Some(4), true) => "powerpc-unknown-elf",
        (_, false) => "x86_64-unknown-elf",
        (_, true) => "powerpc64-unknown-elf",
    }
}

/// The macros that `<stdint.h>` is made from. For arm-none-eabi, GCC's `uint32_t` is a long and Clang's an int.
fn describes_integer_type(name: &str) -> bool {
    ["__INT", "__UINT", "__WINT"].iter().any(|start| name.starts_with(start))
        && ["_TYPE__", "_MAX__", "_MIN__", "_WIDTH__", "_C(c)"].iter().any(|end| name.ends_with(end))
}

fn types(answer: &Answer) -> impl Iterator<Item = &'static str> {
    let is_char_unsigned = answer.defines("__CHAR_UNSIGNED__");
    let choices = [
        ("-funsigned-char", is_char_unsigned),
        ("-fsigned-char", !is_char_unsigned),
        ("-fshort-enums", answer.number("__ARM_SIZEOF_MINIMAL_ENUM") == Some(1)),
        ("-fshort-wchar", answer.number("__SIZEOF_WCHAR_T__") == Some(2) && answer.number("__SIZEOF_INT__") > Some(2)),
        ("-fcommon", answer.number("__GNUC__").is_some_and(|major| major < 10)),
    ];
    choices.into_iter().filter_map(|(flag, applies)| applies.then_some(flag))
}

/// The processor that GCC was configured for, where the build names none. It shows in its own command line.
fn processor(answer: &Answer, asked: &[String]) -> Vec<String> {
    let is_given = |options: &[&str]| asked.iter().any(|flag| options.iter().any(|option| flag.starts_with(option)));
    let implied = crate::compile::words::split(answer.line("COLLECT_GCC_OPTIONS=").unwrap_or_default());
    let choices: [&[&str]; 5] =
        [&["-march=", "-mcpu="], &["-mabi="], &["-mfloat-abi="], &["-mfpu="], &["-mthumb", "-marm"]];
    let first = |options: &[&str]| implied.iter().find(|flag| options.iter().any(|option| flag.starts_with(option)));
    choices.into_iter().filter(|options| !is_given(options)).filter_map(first).cloned().collect()
}
