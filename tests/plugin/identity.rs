//! However Clang is called and whatever it compiles, its output is the same with the plugin as without.

use crate::{FAULTY, flags_of, inputs, only_unit, units};
use catapult_testing::{CLANG_MAJORS, OLDEST_CLANG, Scratch, check_all, plugin, plugin_flags, run, succeed};
use std::fs::File;
use std::path::{Path, PathBuf};

const WAYS: [&str; 21] = [
    "-O0",
    "-O1 -gline-tables-only",
    "-O2",
    "-O3 -ffunction-sections",
    "-Os",
    "-O0 -g",
    "-O2 -g -ffile-prefix-map=/=/elsewhere/",
    "-O2 -g -gno-column-info",
    "-O2 -flto",
    "-O2 -flto=thin",
    "-O1 -fsanitize=address",
    "-O0 -fsanitize=undefined",
    "-O1 -fsanitize=memory",
    "-O2 -fsanitize=thread -ftrivial-auto-var-init=pattern",
    "-O2 -S",
    "-O2 -S -emit-llvm",
    "-O0 -S -emit-llvm -fno-discard-value-names",
    "-O0 -emit-llvm",
    "-O2 -fembed-bitcode=bitcode",
    "-O1 --coverage",
    "-O2 -fprofile-instr-generate -fcoverage-mapping",
];

/// Compiles without the plugin and with it, and compares the outputs and the messages.
pub fn compare(major: u32, source: &Path, flags: &str, stage: &str) -> Result<String, String> {
    let scratch = Scratch::new();
    let compile = |plugin: &[String]| {
        let mut clang = scratch.clang(major);
        clang.args(plugin).args(["-c", "-o", "output"]).args(flags.split(' ')).args(flags_of(source)).arg(source);
        let output = run(clang.env("CATAPULT_STAGE", stage));
        let printed = String::from_utf8_lossy(&output.stderr).into_owned();
        if output.status.success() { Ok((scratch.read("output"), printed)) } else { Err(printed) }
    };
    let outcome = || {
        let ((plain, _), (analyzed, printed)) = (compile(&[])?, compile(&plugin_flags())?);
        match units(&scratch)?.len() {
            _ if plain != analyzed => Err("the outputs differ".to_owned()),
            _ if printed.contains("internal error") => Err(printed),
            1 => Ok(printed),
            count => Err(format!("{count} units were written")),
        }
    };
    outcome().map_err(|fault| format!("{} (Clang {major} {flags}, {stage}): {fault}", source.display()))
}

fn compare_all(sources: &[PathBuf], ways: &[&str], stage: &str) {
    let ways = CLANG_MAJORS.into_iter().flat_map(|major| ways.iter().map(move |flags| (major, flags)));
    let runs = ways.flat_map(|way| sources.iter().map(move |source| (source, way)));
    let runs = runs.enumerate().filter(|(index, (_, (major, _)))| *major != OLDEST_CLANG || index % 3 == 0);
    let runs: Vec<_> = runs.map(|(_, run)| run).collect();
    check_all(&runs, |&(source, (major, flags))| compare(major, source, flags, stage).map(drop));
}

#[test]
fn every_way_to_compile() {
    compare_all(&inputs("odd"), &WAYS, "early");
}

#[test]
fn after_the_optimizer() {
    let sources = [inputs("odd"), inputs("translation")].concat();
    compare_all(&sources, &["-O0", "-O3 -flto=thin", "-O2 -g"], "optimized");
}

#[test]
fn other_targets() {
    let mut sources = inputs("odd");
    sources.retain(|source| source.ends_with("types.c") || source.ends_with("objects.cpp"));
    let targets = [
        "i386-linux-gnu",
        "armv7-linux-gnueabihf",
        "powerpc-linux-gnu",
        "s390x-linux-gnu",
        "x86_64-pc-windows-msvc -mno-incremental-linker-compatible",
    ];
    let ways = targets.map(|target| format!("-O1 --target={target}"));
    compare_all(&sources, &ways.each_ref().map(String::as_str), "early");
}

#[test]
fn standard_input() {
    for major in CLANG_MAJORS {
        let scratch = Scratch::new();
        let source = scratch.write("faulty.c", FAULTY);
        for (mut clang, object) in [(scratch.clang(major), "plain.o"), (scratch.clang_with_plugin(major), "analyzed.o")]
        {
            succeed(clang.args(["-O2", "-xc", "-c", "-", "-o", object]).stdin(File::open(&source).unwrap()));
        }
        assert!(scratch.read("plain.o") == scratch.read("analyzed.o"));
        assert!(only_unit(&scratch).to_string().contains("call @free(%0)  ; 4:3"));
    }
}

#[test]
fn module_interface() {
    let scratch = Scratch::new();
    let source = scratch.write("get.cppm", "export module get;\nexport int get(int *place) { return *place; }\n");
    compare(22, &source, "-std=c++20 -O2", "early").unwrap();
}

#[test]
fn precompiled_header() {
    for major in CLANG_MAJORS {
        let scratch = Scratch::new();
        scratch.write(
            "get.hpp",
            "template <class T> T get(T *place) { return *place; }\nstatic int start = get(&start);\n",
        );
        scratch.write("use.cpp", "long use(long *place) { return get(place); }\n");
        succeed(scratch.clang_with_plugin(major).args(["-O2", "get.hpp", "-o", "get.pch"]));
        for (mut clang, object) in [(scratch.clang(major), "plain.o"), (scratch.clang_with_plugin(major), "analyzed.o")]
        {
            succeed(clang.args(["-O2", "-include-pch", "get.pch", "-c", "use.cpp", "-o", object]));
        }
        assert!(scratch.read("plain.o") == scratch.read("analyzed.o"));
        assert!(only_unit(&scratch).to_string().contains("1:45 `*place`"));
    }
}

#[test]
fn several_sources_and_an_lto_link() {
    for lto in ["-flto=full", "-flto=thin"] {
        for stage in ["early", "optimized"] {
            let scratch = Scratch::new();
            scratch.write("first.c", "int second(int);\nint main(int count, char **words) { return second(count); }\n");
            scratch.write("second.c", "int second(int n) { return n - 1; }\n");
            let flags = ["-O2", lto, "-Werror", "-fuse-ld=lld", "first.c", "second.c", "-o"];
            succeed(scratch.clang(22).args(flags).arg("plain"));
            let mut clang = scratch.clang(22);
            clang.arg(format!("-fpass-plugin={}", plugin().display())).env("CATAPULT_STAGE", stage);
            assert_eq!(succeed(clang.args(flags).arg("analyzed")), "");
            assert!(scratch.read("plain") == scratch.read("analyzed"));
            assert_eq!(units(&scratch).unwrap().len(), 2);
        }
    }
}

#[test]
fn the_allocator_leaves_a_capped_address_space_to_clang_and_the_analysis() {
    let scratch = Scratch::new();
    let source = scratch.write("a.c", "int first(void) { int *none = 0; return *none; }\n");
    for kibibytes in (1_200_000..=1_800_000).step_by(150_000) {
        let mut capped = scratch.command("sh");
        capped.args(["-c", &format!("ulimit -v {kibibytes} && exec \"$@\""), "sh", &format!("clang-{OLDEST_CLANG}")]);
        let printed = succeed(capped.args(plugin_flags()).arg("-c").arg(&source));
        assert!(printed.contains("null-deref"), "under {kibibytes} KiB: {printed}");
    }
}
