//! Where the plugin is loaded, and from where.

use crate::{FAULTY, only_unit, units};
use catapult_testing::{Scratch, cli, files_under, plugin, run, succeed};
use std::fs;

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
