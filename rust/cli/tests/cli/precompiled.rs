use crate::project::*;
use catapult_testing::Scratch;

const FINDING: &str = "a.c:1 double-free";

fn with_a_header(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(name, "#include <stdlib.h>\n#define TWICE(p) (free(p), free(p))\n");
    scratch.write("a.c", "void twice(char *text) { TWICE(text); }\nint main(void) { return 0; }\n");
    scratch
}

#[test]
fn meson_with_gcc_and_clang() {
    for compiler in ["gcc", "clang-22"] {
        let scratch = with_a_header("pch/pch.h");
        scratch.write("meson.build", "project('app', 'c')\nexecutable('app', 'a.c', c_pch: 'pch/pch.h')\n");
        script(&scratch, &format!("CC={compiler} meson setup --buildtype release build"));
        analyze(&scratch, "catapult check --strict --no-cache -p build").finds([FINDING], 1);
        analyze(&scratch, "catapult build --strict -- ninja -C build").finds([FINDING], 1);
        analyze(&scratch, "catapult check --strict --no-cache -p build a.c").finds([FINDING], 1);
    }
}

#[test]
fn a_header_beside_its_precompiled_form() {
    for compiler in ["gcc", "clang-22"] {
        let scratch = with_a_header("p.h");
        let build = format!("{compiler} -O2 -x c-header p.h -o p.h.gch; {compiler} -O2 -include p.h -c a.c");
        analyze(&scratch, &format!("catapult build --strict -- sh -ec '{build}'")).finds([FINDING], 1);
        analyze(&scratch, "catapult check a.c -- -O2 -include p.h").finds([FINDING], 1);
    }
}
