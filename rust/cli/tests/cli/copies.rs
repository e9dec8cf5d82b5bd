//! Units that share inline code give the same findings, though only one of them keeps it in memory.

use crate::project::{analyze, script};
use catapult_testing::Scratch;

const HEADER: &str = "struct Sink { virtual void take(int *p) { delete p; } virtual ~Sink() {} };
template <class T> void drop(T *p) { Sink().take(p); }
";

#[test]
fn each_unit_sees_the_template_that_another_holds() {
    let scratch = Scratch::new();
    scratch.write("drop.h", HEADER);
    for name in ["a", "b"] {
        let source = format!("#include \"drop.h\"\nvoid {name}() {{ int *p = new int; drop(p); delete p; }}\n");
        scratch.write(&format!("{name}.cpp"), source);
    }
    let both = ["a.cpp:2 double-delete", "b.cpp:2 double-delete"];
    analyze(&scratch, "catapult check b.cpp a.cpp").finds(both, 2);
    analyze(&scratch, "catapult check b.cpp a.cpp --per-file").finds(both, 2);
    // What is stored must be whole, since the unit that held the template may be left out next time.
    analyze(&scratch, "catapult check b.cpp").finds([both[1]], 1);
    analyze(&scratch, "catapult build -- clang++-22 -c a.cpp b.cpp").finds(both, 2);
    script(&scratch, "rm a.cpp");
    analyze(&scratch, "catapult report").finds([both[1]], 1);
}
