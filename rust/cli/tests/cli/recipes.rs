//! The recipes of docs/builds.md, run as they are printed.

use crate::project::*;
use catapult_testing::{Scratch, cli, files_under, plugin, repository};

/// The first block in `language` under a heading.
pub fn recipe(heading: &str, language: &str) -> String {
    let manual = std::fs::read_to_string(repository().join("docs/builds.md")).unwrap();
    let section = manual.split_once(&format!("# {heading}\n")).unwrap().1;
    section.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0.to_owned()
}

fn follow(scratch: &Scratch, heading: &str) {
    let recipe = recipe(heading, "sh");
    let (build, report) = recipe.trim_end().rsplit_once('\n').unwrap();
    script(scratch, build);
    assert_eq!(files_under(scratch.path(), &["facts"]).len(), 2, "probes left facts");
    analyze(scratch, report).finds([DEFECT], 2);
}

#[test]
fn make() {
    follow(&project(), "Make");
}

#[test]
fn autotools() {
    let scratch = project();
    let macros =
        "AC_INIT([app], [1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n";
    scratch.write("configure.ac", macros);
    scratch.write("Makefile.am", "bin_PROGRAMS = app\napp_SOURCES = main.c store.c\n");
    script(&scratch, "autoreconf -i");
    follow(&scratch, "Autotools");
}

#[test]
fn meson() {
    let scratch = project();
    let probe = "meson.get_compiler('c').has_function('malloc')";
    scratch.write("meson.build", format!("project('app', 'c')\n{probe}\nexecutable('app', 'main.c', 'store.c')\n"));
    follow(&scratch, "Meson");
    analyze(&scratch, "catapult check -p build --target app").finds([DEFECT], 2);
}

fn cmake_project(ending: &str) -> Scratch {
    let scratch = project();
    scratch.write("faulty.c", FAULTY);
    let targets = "cmake_minimum_required(VERSION 3.20)
        project(app C)
        add_library(store store.c)
        add_library(vendored faulty.c)
        add_executable(app main.c)
        target_link_libraries(app store vendored)
        target_precompile_headers(app PRIVATE <stdlib.h>)\n";
    scratch.write("CMakeLists.txt", format!("{targets}{ending}"));
    scratch
}

#[test]
fn cmake_from_a_checkout() {
    let scratch = cmake_project(&recipe("CMake", "cmake"));
    let checkout = repository().join("cmake");
    script(&scratch, &format!("export CC=clang-19 Catapult_DIR='{}'\n{}", checkout.display(), recipe("CMake", "sh")));
    assert!(!files_under(&scratch.path().join("build/catapult-out"), &["facts"]).is_empty());
    assert_eq!(findings_in(&scratch.read("build/catapult.sarif")), [DEFECT]);
}

#[test]
fn cmake_installed_with_gcc_and_ninja() {
    let scratch = cmake_project(
        &recipe("CMake", "cmake").replace("REQUIRED", concat!(env!("CARGO_PKG_VERSION"), " EXACT REQUIRED")),
    );
    let (cli, plugin, package) = (cli(), plugin(), repository().join("cmake"));
    let install = format!(
        "install -D -t prefix/bin {cli:?}; install -D -t prefix/lib {plugin:?}
         install -D -t prefix/lib/cmake/Catapult {package:?}/*.cmake
         export CC=gcc CMAKE_GENERATOR=Ninja CMAKE_PREFIX_PATH=$PWD/prefix CMAKE_EXPORT_COMPILE_COMMANDS=ON\n"
    );
    script(&scratch, &(install + &recipe("CMake", "sh")));
    assert_eq!(findings_in(&scratch.read("build/catapult.sarif")), [DEFECT]);
    analyze(&scratch, "prefix/bin/catapult check main.c store.c").finds([DEFECT], 2);
}

#[test]
fn cmake_under_catapult_build() {
    let scratch = cmake_project("");
    let outcome = analyze(&scratch, "catapult build -- sh -c 'cmake -B build && cmake --build build'");
    // CMake's probes and the precompiled header are no units.
    outcome.finds(["faulty.c:1 null-deref", DEFECT], 3);
}
