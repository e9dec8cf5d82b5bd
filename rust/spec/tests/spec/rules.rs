//! What rules, sets and patterns mean.

use crate::{VERSION_1, read, rule};
use catapult_spec::{
    Aggregate, CallPlace, Condition, Expr, Level, Origin, Pattern, Property, Relation, Selection, Use,
};

fn call(function: &str, place: CallPlace) -> Pattern {
    Pattern::Call { function: function.to_owned(), place, is_text: false }
}

fn property(text: &str) -> Property {
    rule(&read(format!("prop p := {text}")), "p").properties.remove(0)
}

#[test]
fn the_papers_specs_parse_as_printed() {
    let library = read(
        "prop null-deref := (v = malloc(_); _ = *v, *v = _; v = 0; never)
         prop free-glob-ptr := (glob; free(v); true; never)
         prop double-free := (v = malloc(_); free(v); v != 0; never-sim)
         prop mem-leak := (v = malloc(_); free(v); v ≠ 0; must)",
    );
    let (malloc, free) = (call("malloc", CallPlace::Result), call("free", CallPlace::Argument(0)));
    let zero = |relation| Condition::Compare(relation, Expr::Value, Expr::Number(0));
    let dereferences = vec![Pattern::Use(Use::LoadAddress), Pattern::Use(Use::StoreAddress)];
    for (id, source, sinks, constraint, aggregate) in [
        ("null-deref", malloc.clone(), dereferences, zero(Relation::Eq), Aggregate::Never),
        ("free-glob-ptr", Pattern::Origin(Origin::Global), vec![free.clone()], Condition::True, Aggregate::Never),
        ("double-free", malloc.clone(), vec![free.clone()], zero(Relation::Ne), Aggregate::NeverSim),
        ("mem-leak", malloc, vec![free], zero(Relation::Ne), Aggregate::Must),
    ] {
        let expected =
            Property { sources: vec![source], sinks, later: vec![], sanitizers: vec![], constraint, aggregate };
        assert_eq!(rule(&library, id).properties, [expected]);
        assert!(rule(&library, id).is_default);
    }
    assert_eq!(library.rules().len(), read("").rules().len() + 1);
    assert_eq!(rule(&library, "double-free").message, "{value} from {source} is passed to {function} a second time");
    assert_eq!(rule(&library, "mem-leak").message, "{value} from {source} is lost before it reaches free");
    assert_eq!(rule(&library, "mem-leak").cwe, None);
    assert!(rule(&library, "mem-leak").answers_to("unix.Malloc"));
}

#[test]
fn patterns_pick_each_place_that_they_name() {
    for (written, printed) in [
        ("_ = post(_, v, _, _)", "post(_, v)"),
        ("a = f(b, _, text c...)", "v = f(_), f(v), f(_, _, text v...)"),
        ("text v = f(...)", "text v = f(_)"),
        ("*p = q", "*v = _, *_ = v"),
        ("p = *q", "v = *_, _ = *v"),
        ("v0 = v1, v = _, _ = v", "assigned"),
        ("index(v), index, released(v), text(v)", "index(v), index, released(v), text(v)"),
        ("released as new | new[], used", "released as new, released as new[], used"),
        ("::ns::Box<std::pair<int, int>>::~Box(v)", "\"ns::Box::~Box\"(v)"),
        ("v = operator new [](_), operator delete(v)", "v = \"operator new[]\"(_), \"operator delete\"(v)"),
        ("operator==(v), K::operator()(_, v)", "\"operator==\"(v), \"K::operator()\"(_, v)"),
        ("K::operator<<(v), K::operator bool(v)", "\"K::operator<<\"(v), \"K::operator bool\"(v)"),
        ("printf(text v)", "printf(text v), __printf_chk(_, text v)"),
        ("printf(_, v...)", "printf(_, v...), __printf_chk(_, _, v...)"),
    ] {
        let property = property(&format!("(any; {written}; true; never)"));
        assert_eq!(property.to_string(), format!("(any; {printed}; true; never)"));
    }
}

#[test]
fn operators_bind_as_documented() {
    for (written, same) in [
        ("v & 1 + 2 * 3 == 0", "(v & (1 + (2 * 3))) == 0"),
        ("v-1-2 < 0", "((v - 1) - 2) < 0"),
        ("v < 0 || !v > 1 && v = NULL", "(v < 0) or ((not (v > 1)) and (v == 0))"),
        ("v ≤ 0x10 ∧ ¬ v ≥ −010", "v <= 16 and not v >= -8"),
        ("p > 0", "v > 0"),
    ] {
        let parse = |constraint| property(&format!("(any; f(p); {constraint}; never)")).constraint;
        assert_eq!(parse(written), parse(same), "{written}");
    }
}

#[test]
fn adding_to_a_set_extends_the_rules_that_use_it() {
    let library = read("set taint-sanitizers += clean(v)\nset sql-sanitizers += quote(v)\nset sql-sinks := run(v)");
    let argument = |function| call(function, CallPlace::Argument(0));
    let sql = rule(&library, "sql-injection").properties.remove(0);
    assert_eq!((sql.sinks, sql.sanitizers), (vec![argument("run")], vec![argument("clean"), argument("quote")]));
    assert_eq!(rule(&library, "format-string").properties[0].sanitizers, [argument("clean")]);
}

#[test]
fn sets_may_be_cyclic_or_deep() {
    let chain: String = (0..20_000).map(|n| format!("set s{n} := s{}\n", n + 1)).collect();
    let library = read(chain + "set s20000 := s0, divisor\nprop p := (any; s0; true; never)");
    assert_eq!(rule(&library, "p").properties[0].sinks, [Pattern::Use(Use::Divisor)]);
}

#[test]
fn then_with_an_empty_set_is_never_broken() {
    let library = read("set late := none\nprop p := (any; f(v) then late; true; never-sim)");
    assert_eq!(rule(&library, "p").properties[0].sinks, []);
}

#[test]
fn a_thousand_rules_are_all_selected() {
    let text: String = (0..1000).map(|n| format!("prop p{n} := (v = f{n}(_); g{n}(v); v != {n}; never)\n")).collect();
    let count = |text: &str| read(text).select(&Selection::default()).unwrap().rules.len();
    assert_eq!(count(&text), count("") + 1000);
}

#[test]
fn version_1_keeps_its_meaning() {
    let library = read(VERSION_1);
    let twice = rule(&library, "pool-twice");
    assert_eq!(twice.message, "{value} from {source} goes to {function} \"twice\"");
    assert_eq!((twice.level, twice.cwe, twice.is_default), (Level::Error, Some(415), false));
    assert_eq!([twice.aliases, twice.wins_over], [["pool", "my.Checker"], ["pool-leak", "double-free"]]);
    assert_eq!(twice.help.what, "Two lines of one paragraph.");
    assert_eq!(twice.help.faulty, "void f(void) {\n    g();\n}\n");
    assert_eq!(
        twice.properties[1].to_string(),
        "(v = pool_get(_); pool_put(v), pool_drop(v); v == 1 or not offset >= width and v <= 2; never-sim)"
    );
    let leak = rule(&library, "mem-leak");
    assert_eq!((leak.level, leak.cwe, leak.properties.len()), (Level::Note, Some(401), 1));
}

#[test]
fn files_mean_the_same_however_an_editor_saves_them() {
    let text = "# Größe\nprop p := (any;\tf(v); v != 0; never) {\n\tmessage \"naïve\"\n\tlevel note\n}\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    for saved in [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(" := ", "\u{a0}:=\u{a0}").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ] {
        assert_eq!(rule(&read(saved), "p"), rule(&read(text), "p"));
    }
}
