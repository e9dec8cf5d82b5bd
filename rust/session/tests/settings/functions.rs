//! Each table of functions means what its spec does.

use crate::{ids, spec};
use catapult_spec::{Arguments, Effect};

fn assert_means(tables: &str, language: &str) {
    let (short, long) = (spec(tables), spec(&format!("spec = '''{language}'''")));
    assert!(short == long && short != spec(""), "{tables}");
}

#[test]
fn fatal_functions_abort() {
    assert_means("fatal = ['die', 'Log::panic']", "model die, Log::panic(...) { aborts }");
}

#[test]
fn an_allocator_that_pairs_with_free_is_of_mallocs_family() {
    let language = "model xalloc(...) { keeps ...; acquires result as malloc zeroed never-fails }";
    assert_means("[[allocator]]\nallocate = 'xalloc'\nzeroed = true\nnever_fails = true", language);
    assert_means("allocator = { allocate = 'xalloc', release = 'free', zeroed = true, never_fails = true }", language);
}

#[test]
fn another_pair_is_a_family_of_its_own() {
    assert_means(
        "[[allocator]]\nallocate = 'get'\nrelease = 'put'\nrelease_argument = 2",
        "model get(...) { keeps ...; acquires result as put }
         model put(pool, block, ...) { keeps pool, ...; releases block as put }
         set allocations += acquired as put
         set frees += released as put
         prop mismatched-dealloc +=
             (acquired as put; released as malloc | new | new[]; v != 0; never),
             (acquired as malloc | new | new[]; released as put; v != 0; never)",
    );
}

#[test]
fn only_the_named_argument_changes_owner() {
    let models = spec("[[takes_ownership]]\nfunction = 'put'\nargument = 2").models;
    let model = models.iter().rfind(|model| model.function == "put" && model.arity == 3).unwrap();
    let effects: Vec<Effect> = model.statements.iter().map(|statement| statement.effect.clone()).collect();
    let writes = |index| Effect::Writes { to: Arguments::One(index), bytes: None };
    assert_eq!(effects, [writes(0), Effect::Keeps(Arguments::One(1)), writes(2)]);
}

#[test]
fn taint_tables_add_to_the_sets_and_switch_the_rules_on() {
    let tables = "[taint]
        source = [{ function = 'header' }, { function = 'fill', argument = [1, 3] }]
        sink = { function = 'run', argument = 2, rule = 'sql-injection' }
        sanitizer = [{ function = 'quote', rule = 'sql-injection' }, { function = 'check', argument = 1 }]";
    let language = "enable = 'taint'
        spec = '''set taint-sources += text v = header(), fill(text a, _, text b)
        set sql-sinks += run(_, text v)
        set sql-sanitizers += text v = quote()
        set taint-sanitizers += check(text v)'''";
    assert!(spec(tables) == spec(language));
    assert_eq!(ids(&spec(&format!("disable = 'taint'\n{tables}"))), ids(&spec("")));
}

#[test]
fn a_function_that_pairs_with_close_gives_a_descriptor() {
    let language = "model dial(...) { keeps ...; acquires result as fd number }";
    assert_means("[[allocator]]\nallocate = 'dial'\nrelease = 'close'", language);
}
