//! Inline methods that no unit calls.

use crate::project::*;
use catapult_testing::Scratch;

const PARSER: &str = "namespace text {
struct Parser {
    int depth(const int *level) { return level ? 0 : *level; }
    int width(const int *level);
};
inline int Parser::width(const int *level) { return level ? 0 : *level; }
}
";

fn parser() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("parser.h", PARSER);
    scratch.write("main.cpp", "#include \"parser.h\"\nint main() {}\n");
    scratch
}

#[test]
fn the_command_analyzes_them() {
    analyze(&parser(), "catapult check main.cpp").finds(["parser.h:3 null-deref", "parser.h:6 null-deref"], 1);
}

#[test]
fn the_plugin_never_adds_them_to_an_object() {
    let compile = "CATAPULT_UNUSED_METHODS=1 $CLANG -c main.cpp -o with.o; clang-22 -c main.cpp -o without.o";
    script(&parser(), &format!("{compile}; cmp with.o without.o"));
}

#[test]
#[cfg(target_arch = "x86_64")]
fn one_that_needs_other_flags_does_not_cost_the_unit() {
    let scratch = Scratch::new();
    let wide = "__attribute__((always_inline, target(\"avx2\"))) inline int wide() { return 1; }";
    scratch.write("main.cpp", format!("{FAULTY}{wide}\nstruct Sum {{ int of() {{ return wide(); }} }};\n"));
    analyze(&scratch, "catapult check main.cpp").finds(["main.cpp:1 null-deref"], 1);
}
