//! Where the plugin is loaded, and from where.

use crate::{FAULTY, only_unit, units};
use catapult_testing::{Scratch, cli, files_under, plugin, repository, run, succeed};
use std::fs;
use std::time::UNIX_EPOCH;

#[test]
fn another_clang_gets_one_line_and_its_object() {
    let scratch = Scratch::new();
    scratch.write("faulty.c", FAULTY);
    succeed(scratch.clang(14).args(["-O2", "-c", "faulty.c", "-o", "plain.o"]));
    let printed = succeed(scratch.clang_with_plugin(14).args(["-O2", "-Werror", "-c", "faulty.c"]));
    assert!(
        printed.starts_with("catapult: this plugin was built for Clang") && printed.lines().count() == 1,
        "{printed}"
    );
    assert!(scratch.read("plain.o") == scratch.read("faulty.o"));
}

#[test]
fn the_plugin_is_one_file_found_by_its_bare_name() {
    let scratch = Scratch::new();
    scratch.write("faulty.c", FAULTY);
    scratch.write("lib/libcatapult.so", fs::read(plugin()).unwrap());
    let mut clang = scratch.clang(22);
    succeed(clang.env("LD_LIBRARY_PATH", scratch.path().join("lib")).args([
        "-fpass-plugin=libcatapult.so",
        "-c",
        "faulty.c",
    ]));
    assert_eq!(only_unit(&scratch).symbols[0].name, "twice");
}

#[test]
fn steps_that_generate_no_code_are_left_alone() {
    let scratch = Scratch::new();
    scratch.write("faulty.c", FAULTY);
    scratch.write("broken.c", "int broken( {\n");
    for step in ["-E", "-fsyntax-only", "-M"] {
        assert_eq!(succeed(scratch.clang_with_plugin(22).args([step, "faulty.c"])), "");
    }
    assert_eq!(run(scratch.clang_with_plugin(22).args(["-c", "broken.c"])).status.code(), Some(1));
    assert_eq!(units(&scratch).unwrap(), []);
}

#[test]
fn the_command_line_alone_unpacks_its_own_plugin() {
    let scratch = Scratch::new();
    scratch.write("fine.c", "int fine(void) { return 0; }\n");
    // A link: a copy could not be run while another test's child still held it open.
    let alone = cli().with_file_name(format!("alone-{}", std::process::id())).join("bin/catapult");
    fs::create_dir_all(alone.parent().unwrap()).unwrap();
    fs::hard_link(cli(), &alone).unwrap();
    let cache = scratch.path().join("cache");
    let check = || succeed(scratch.command(&alone).env("XDG_CACHE_HOME", &cache).args(["check", "fine.c"]));
    check();
    let [unpacked] = &files_under(&cache, &["so"])[..] else { panic!("no plugin in {}", cache.display()) };
    fs::write(unpacked, "damaged").unwrap();
    check();
    assert!(fs::read(unpacked).unwrap().starts_with(b"\x7fELF"));
    fs::remove_dir_all(alone.ancestors().nth(2).unwrap()).unwrap();
}

#[test]
fn a_newly_installed_clang_outdates_the_plugin() {
    // Cargo builds the plugin again when a file that its build script names has a new date.
    let release = plugin().with_file_name("");
    let watched = format!("cargo::rerun-if-changed={}", release.with_file_name("clangs").display());
    let mut scripts = fs::read_dir(release.join("build")).unwrap().map(|entry| entry.unwrap().path().join("output"));
    assert!(
        scripts.any(|output| fs::read_to_string(output).is_ok_and(|said| said.lines().any(|line| line == watched)))
    );

    let scratch = Scratch::new();
    let list = scratch.path().join("clangs");
    let is_renewed_by_make = || {
        _ = fs::File::open(&list).and_then(|list| list.set_modified(UNIX_EPOCH));
        let mut make = scratch.command("make");
        make.env("PATH", format!("{}:{}", scratch.path().join("bin").display(), std::env::var("PATH").unwrap()));
        succeed(make.env("CARGO_TARGET_DIR", scratch.path()).env_remove("MAKEFLAGS").arg("-C").arg(repository()));
        fs::metadata(&list).unwrap().modified().unwrap() != UNIX_EPOCH
    };
    let install = |name: &str, script: &str| {
        let program = scratch.write(&format!("bin/{name}"), format!("#!/bin/sh\n{script}\n"));
        succeed(scratch.command("chmod").arg("+x").arg(program));
    };
    install(
        "cargo",
        "cd $CARGO_TARGET_DIR; mkdir -p release; cd release; touch libcatapult.so; touch -d 2001-01-01 libcatapult_plugin.a",
    );
    assert!(is_renewed_by_make() && !is_renewed_by_make());
    install("llvm-config-20", "[ $1 = --version ] && echo 20.0.99 || echo $CARGO_TARGET_DIR/include");
    is_renewed_by_make();
    scratch.write("include/clang/AST/Decl.h", "");
    assert!(is_renewed_by_make() && !is_renewed_by_make());
    assert!(fs::read_to_string(&list).unwrap().contains("\n20 20.0.99 "));
}
