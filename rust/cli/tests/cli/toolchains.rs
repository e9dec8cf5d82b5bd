//! Sources that lean on their own compiler's headers, macros and types. Each is first compiled by that compiler.

use crate::project::*;
use catapult_testing::{CLANG_MAJORS, Scratch};

/// Requires the defect of `FAULTY` in a source that goes on with `text`, under each Clang.
#[track_caller]
fn is_analyzed(compiler: &str, file: &str, text: &str) {
    let scratch = Scratch::new();
    scratch.write(file, format!("{FAULTY}{text}\n"));
    let command = format!("{compiler} -c {file}");
    script(&scratch, &command);
    write_database(&scratch, &[(file, &command)]);
    for major in CLANG_MAJORS {
        let outcome = analyze(&scratch, &format!("CATAPULT_CLANG=clang-{major} catapult check --strict -p ."));
        assert!(!outcome.stderr.contains("gave none"), "{}", outcome.stderr);
        outcome.finds([&format!("{file}:1 null-deref")], 1);
    }
}

fn includes(headers: &str) -> String {
    headers.split(' ').map(|header| format!("#include <{header}>\n")).collect()
}

fn holds(condition: &str) -> String {
    format!("_Static_assert({condition}, \"\");\n")
}

#[test]
fn native_gcc() {
    let headers = includes("omp.h quadmath.h stdatomic.h limits.h stdio.h stdlib.h math.h error.h xmmintrin.h");
    let checks = holds("__GNUC__ >= 12 && PATH_MAX > 0 && __STDC_VERSION__ == 201710L");
    let atomic = "int load(atomic_int *count) { return atomic_load(count); }";
    is_analyzed("gcc -O2 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2 -fopenmp", "a.c", &(headers + &checks + atomic));
    is_analyzed("g++", "a.cpp", &(includes("omp.h string cmath") + "static_assert(__GNUC__ >= 12);"));
}

#[test]
fn code_that_only_gcc_can_read_gives_way_to_its_alternative() {
    is_analyzed("gcc", "a.c", "#if __GNUC__ >= 7\n_Decimal32 price;\n#else\nfloat price;\n#endif");
}

#[test]
fn arm_with_newlib() {
    let checks = [
        includes("stdint.h stdio.h inttypes.h limits.h"),
        holds("sizeof(enum { ONE }) == 1 && sizeof(void *) == 4 && (char)-1 > 0"),
        "extern unsigned long ticks;\nuint32_t ticks;".into(),
    ];
    is_analyzed("arm-none-eabi-gcc", "a.c", &checks.concat());
    let cortex = "-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16";
    let overloads = "void put(unsigned) {}\nvoid put(std::uint32_t) {}\nstd::vector<int> numbers;";
    is_analyzed(&format!("arm-none-eabi-g++ {cortex}"), "a.cpp", &(includes("vector cstdint") + overloads));
}

#[test]
fn aarch64_linux() {
    let checks = includes("stdio.h stdlib.h arm_neon.h") + &holds("__aarch64__ && (char)-1 > 0 && __GNUC__ >= 12");
    is_analyzed("aarch64-linux-gnu-gcc -mabi=lp64", "a.c", &checks);
}

#[test]
fn bare_metal_risc_v() {
    let compiler = "riscv64-unknown-elf-gcc -ffreestanding";
    is_analyzed(compiler, "a.c", &(includes("stdint.h") + &holds("__riscv_xlen == 64 && __riscv_flen == 64")));
    let checks = includes("stdint.h") + &holds("sizeof(long) == 4") + "extern long ticks;\nint32_t ticks;";
    is_analyzed(&format!("{compiler} -march=rv32imac_zicsr -mabi=ilp32"), "a.c", &checks);
}

#[test]
fn an_older_clang_keeps_its_standard() {
    is_analyzed("clang++-14", "a.cpp", "static_assert(__cplusplus == 201402L, \"\");\nvoid old() throw(int);");
}

#[test]
fn a_compiler_is_asked_once_and_only_if_allowed() {
    let scratch = project();
    let unknown_target = "arm-none-eabi-gcc \"$@\" 2>answer; sed 's/^Target: .*/Target: novel-none-elf/' answer >&2";
    scratch.write("board-cc", format!("#!/bin/sh\necho \"$@\" >>asked\n{unknown_target}\n"));
    scratch.write("store.c", format!("{STORE}{}", holds("sizeof(void *) == 4")));
    script(&scratch, "chmod +x board-cc");
    let flags = "-mthumb -fplugin=absent.so -c";
    write_database(
        &scratch,
        &[("main.c", &format!("./board-cc {flags} main.c")), ("store.c", &format!("./board-cc -DA {flags} store.c"))],
    );
    analyze(&scratch, "CATAPULT_ASK_COMPILERS=0 catapult check -p .").says("store.c: warning: not analyzed");
    assert!(!scratch.path().join("asked").exists());
    analyze(&scratch, "catapult check --strict -p .").finds([DEFECT], 2);
    assert_eq!(scratch.read("asked"), b"-mthumb -E -v -dM -x c /dev/null\n");
}

#[test]
fn a_compiler_that_is_not_installed_is_known_by_its_name() {
    let scratch = Scratch::new();
    scratch.write("a.c", FAULTY.to_owned() + &holds("__mips__"));
    write_database(&scratch, &[("a.c", "/absent/mips-none-elf-gcc -c a.c")]);
    analyze(&scratch, "catapult check --strict -p .").says("not installed").finds(["a.c:1 null-deref"], 1);
}
