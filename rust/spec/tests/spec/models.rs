//! What models and aliases mean.

use crate::{VERSION_1, model, read};
use catapult_spec::{Arguments, Condition, Contents, Effect, Expr, Model, Relation, Size, Statement, Target};

fn effects(model: Model) -> Vec<Effect> {
    model.statements.into_iter().map(|statement| statement.effect).collect()
}

#[test]
fn statements_keep_their_order_and_their_condition() {
    let library = read("model f, g(a, b) { when a != 0: reads a, b\n acquires b[1] as fd; throws\n returns b }");
    let when = Condition::Compare(Relation::Ne, Expr::Argument(0), Expr::Number(0));
    let always = |effect| Statement { when: Condition::True, effect };
    let target = Target::Element { argument: 1, index: 1 };
    let statements = vec![
        Statement { when: when.clone(), effect: Effect::Reads(Arguments::One(0)) },
        Statement { when, effect: Effect::Reads(Arguments::One(1)) },
        always(Effect::Acquires { target, family: "fd".into(), contents: Contents::Number, never_fails: false }),
        always(Effect::Throws(None)),
        always(Effect::Returns(Expr::Argument(1))),
    ];
    let expected = Model { function: "g".into(), arity: 2, is_variadic: false, is_builtin: false, statements };
    assert_eq!(model(&library, "g"), expected);
}

#[test]
fn an_alias_moves_the_arguments() {
    let fortified = model(&read(""), "__sprintf_chk");
    assert_eq!((fortified.arity, fortified.is_variadic, fortified.is_builtin), (4, true, true));
    let text = Effect::Text { to: Expr::Argument(0), from: vec![Arguments::One(3), Arguments::From(4)] };
    let writes = Effect::Writes { to: Arguments::One(0), bytes: None };
    let bytes = Expr::Add(Box::new(Expr::Printed(3)), Box::new(Expr::Number(1)));
    let spans = Effect::Size(Size::Spans { argument: 0, bytes });
    assert_eq!(effects(fortified), [Effect::Reads(Arguments::One(3)), Effect::Formats(3), writes, spans, text]);
}

#[test]
fn an_alias_is_the_model_written_with_its_parameters() {
    let body = "{ copies src to dst (n * 2 - 1 bytes); fills src with 0xff (n & 7 bytes); returns dst + n }";
    let direct = read(format!("model pool_copy_back(src, _, dst, n) {body}"));
    assert_eq!(model(&read(VERSION_1), "pool_copy_back"), model(&direct, "pool_copy_back"));
}

#[test]
fn a_users_model_wins_and_covers_the_builtin_aliases() {
    let library = read("model fopen(path, mode) { aborts }");
    for function in ["fopen", "fopen64"] {
        assert!(!model(&library, function).is_builtin);
        assert_eq!(effects(model(&library, function)), [Effect::Aborts]);
    }
}

#[test]
fn a_users_alias_of_a_builtin_is_the_users() {
    let library = read("alias malloc := strlen");
    assert!(!model(&library, "strlen").is_builtin);
    assert_eq!(effects(model(&library, "strlen")), effects(model(&library, "malloc")));
}

#[test]
fn a_parameter_may_have_the_name_of_a_function_of_the_language() {
    for name in ["length", "wide_length", "printed", "lacks", "error_code"] {
        let library = read(format!("model f(p, {name}) {{ fills p with {name} (4 bytes) }}"));
        assert_eq!(
            effects(model(&library, "f")),
            [Effect::Fills { to: 0, byte: Expr::Argument(1), bytes: Expr::Number(4) }]
        );
    }
    let library = read("model f(bytes) { returns length( bytes ) }");
    assert!(matches!(effects(model(&library, "f"))[..], [Effect::Returns(Expr::Length(0, _))]));
}
