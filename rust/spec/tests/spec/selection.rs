//! Choosing rules by name.

use crate::read;
use catapult_spec::{Layer, Selection};

fn resolve(name: &str) -> String {
    read("").resolve(name).unwrap().iter().map(|rule| rule.id.as_str()).collect::<Vec<_>>().join(" ")
}

fn layer(only: &str, enable: &str, disable: &str) -> Layer {
    let names = |list: &str| list.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    Layer { only: (!only.is_empty()).then(|| names(only)), enable: names(enable), disable: names(disable) }
}

fn select(layers: &[Layer]) -> Vec<String> {
    let rules = read("").select(&Selection { layers: layers.to_vec() }).unwrap().rules;
    rules.into_iter().map(|rule| rule.id).collect()
}

#[test]
fn clangs_checker_names_select_their_rules() {
    for (name, ids) in [
        ("core.CallAndMessage", "null-call uninit-arg"),
        ("core.DivideZero", "div-by-zero"),
        ("core.DivideByZero", "div-by-zero"),
        ("core.NonNullParamChecker", "null-arg"),
        ("core.NullDereference", "null-deref unchecked-alloc uninit-deref"),
        ("core.StackAddressEscape", "stack-escape"),
        ("core.UndefinedBinaryOperatorResult", "bad-shift uninit-operand"),
        ("core.VLASize", "vla-size"),
        ("core.uninitialized", "uninit-index uninit-assign uninit-branch uninit-block-capture uninit-return"),
        ("cplusplus.NewDelete", "double-delete use-after-delete"),
        ("cplusplus.NewDeleteLeaks", "new-leak"),
        ("clang-analyzer-unix.Malloc", "mem-leak double-free use-after-free free-non-heap"),
        ("clang-analyzer-cplusplus.*", "new-leak double-delete use-after-delete use-after-move"),
        ("unix.MismatchedDeallocator", "mismatched-dealloc"),
        ("unix.cstring.NullArg", "null-string-arg"),
        ("alpha.core.CallAndMessageUnInitRefArg", "uninit-pointee-arg"),
        ("alpha.unix.SimpleStream", "stream-leak stream-double-close"),
        ("alpha.unix.Stream", "stream-null stream-use-after-close"),
        ("fd", "fd-leak fd-double-close fd-use-after-close"),
        ("bounds", "out-of-bounds alloc-size-overflow"),
        ("taint", "command-injection format-string sql-injection"),
    ] {
        assert_eq!(resolve(name), ids, "{name}");
    }
}

#[test]
fn most_rules_are_on_by_default() {
    assert_eq!(select(&[]), select(&[layer("all", "", "taint locks bounds")]));
}

#[test]
fn the_narrower_name_decides_within_a_layer() {
    assert_eq!(select(&[layer("", "double-free", "all")]), ["double-free"]);
    assert_eq!(select(&[layer("mem-leak", "fd", "fd-leak mem-leak")]), ["fd-double-close", "fd-use-after-close"]);
    assert_eq!(select(&[layer("mem-leak", "fd", "fd")]), ["mem-leak"]);
}

#[test]
fn a_later_layer_overrides_an_earlier_one() {
    assert_eq!(select(&[layer("mem-leak", "", "fd-leak"), layer("", "fd", "")]).len(), 4);
    assert_eq!(select(&[layer("", "taint", "mem-leak"), layer("mem-leak", "", "")]), ["mem-leak"]);
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    let error = |name| read("").resolve(name).unwrap_err().to_string();
    assert_eq!(error("doubel-free"), "unknown rule `doubel-free`; did you mean `double-free`?");
    assert_eq!(error("unix.malloc"), "unknown rule `unix.malloc`; did you mean `unix.Malloc`?");
    assert_eq!(error("xyzzy"), "unknown rule `xyzzy`; `catapult rules` lists them");
}
