//! The message and help of a rule whose author wrote none.

use crate::{Aggregate, CallPlace, Condition, Expr, Origin, Pattern, Property, Relation, Rule, Use};

pub(crate) fn fill_in(rule: &mut Rule) {
    if rule.message.is_empty() {
        rule.message = match rule.properties.as_slice() {
            [property] => message(property),
            _ => format!("{{value}} breaks the rule {}", rule.id),
        };
    }
    if rule.help.title.is_empty() {
        rule.help.title = format!("A value breaks the rule {}", rule.id);
    }
    if rule.help.what.is_empty() {
        let mut properties: Vec<String> = rule.properties.iter().map(|property| format!("`{property}`")).collect();
        properties.extend(rule.breaches.iter().map(|breach| format!("`{breach}`")));
        rule.help.what = format!("A value flows in a way that breaks {}.", properties.join(" or "));
    }
}

fn message(property: &Property) -> String {
    let all = |patterns: &[Pattern], is_kind: fn(&Pattern) -> bool| patterns.iter().all(is_kind);
    let subject = if all(&property.sources, |source| matches!(source, Pattern::Call { .. } | Pattern::Acquired(_))) {
        "{value} from {source}"
    } else if property.sources == [Pattern::Origin(Origin::Global)] {
        "{value}, which points to a global,"
    } else {
        "{value}"
    };
    let last_sinks = if property.later.is_empty() { &property.sinks } else { &property.later };
    let deed = if all(last_sinks, is_argument) {
        "is passed to {function}"
    } else if all(last_sinks, |sink| matches!(sink, Pattern::Use(Use::LoadAddress | Use::StoreAddress | Use::Accessed)))
    {
        "is dereferenced"
    } else {
        "is used"
    };
    let first_sink = match property.sinks.first() {
        Some(Pattern::Call { function, .. }) => function.clone(),
        Some(Pattern::Released(_)) => "a release".to_owned(),
        Some(other) => format!("`{other}`"),
        None => "a sink".to_owned(),
    };
    match (property.aggregate, &property.constraint) {
        (Aggregate::Must, _) => format!("{subject} is lost before it reaches {first_sink}"),
        (Aggregate::NeverSim, _) if property.later.is_empty() => format!("{subject} {deed} a second time"),
        (Aggregate::NeverSim, _) => format!("{subject} {deed} after {first_sink}"),
        (Aggregate::Never, Condition::True) => format!("{subject} {deed}"),
        (Aggregate::Never, Condition::Compare(Relation::Eq, Expr::Value, Expr::Number(0))) => {
            format!("{subject} {deed} while it may be null or zero")
        }
        (Aggregate::Never, constraint) => format!("{subject} {deed} while `{constraint}` may hold of it"),
    }
}

fn is_argument(sink: &Pattern) -> bool {
    match sink {
        Pattern::Call { place, .. } => *place != CallPlace::Result,
        _ => matches!(sink, Pattern::Released(_) | Pattern::Used(_)),
    }
}
