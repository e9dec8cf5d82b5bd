//! The plan: how properties share their work, derived from their specs.
//!
//! The rules are numbered as in the table of plans of Shi et al., "Conquering the Extensional
//! Scalability Problem for Value-Flow Analysis Frameworks" (ICSE 2020).

use crate::properties::{Properties, list_properties};
use catapult_solver::Range;
use catapult_spec::{Condition, Expr, Pattern, Property, Relation, Spec};
use std::fmt::Write;

/// How much work the properties share. All three give the same findings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum PlanKind {
    /// Each property alone, with its own search, summaries and solver.
    None,
    /// Rules 5 to 8.
    Traversal,
    #[default]
    Full,
}

/// The properties whose constraints allow the same values.
pub struct Class<'a> {
    pub condition: &'a Condition,
    pub values: Range,
    pub members: Properties,
}

/// The distinct constraints on the tracked value, the strongest first (rule 6). Those that hold
/// for every value, or that speak of more than the value, are left to the judge.
pub struct Constraints<'a> {
    pub classes: Vec<Class<'a>>,
    /// The members of all classes.
    pub classified: Properties,
    /// The properties whose constraints speak of more than the value, such as its width at the sink.
    pub of_the_sink: Properties,
    /// The properties that are only about zero.
    pub need_zero: Properties,
}

impl<'a> Constraints<'a> {
    pub fn new(properties: &[(usize, &'a Property)]) -> Self {
        let mut classes: Vec<Class> = Vec::new();
        for (index, (_, property)) in properties.iter().enumerate() {
            let Some(values) = allowed_values(&property.constraint).filter(|values| !values.is_full()) else {
                continue;
            };
            match classes.iter_mut().find(|class| class.values == values) {
                Some(class) => class.members.add(&Properties::one(index)),
                None => {
                    classes.push(Class { condition: &property.constraint, values, members: Properties::one(index) })
                }
            }
        }
        let all: Vec<Range> = classes.iter().map(|class| class.values.clone()).collect();
        classes.sort_by_cached_key(|class| all.iter().filter(|other| other.is_subset(&class.values)).count());
        let zero = classes.iter().find(|class| class.values == Range::of(0, 0));
        Constraints {
            classified: classes.iter().flat_map(|class| class.members.iter()).collect(),
            of_the_sink: (0..properties.len())
                .filter(|&index| allowed_values(&properties[index].1.constraint).is_none())
                .collect(),
            need_zero: zero.map(|class| class.members.clone()).unwrap_or_default(),
            classes,
        }
    }

    pub fn keep_those_allowing(&self, number: i64, properties: &mut Properties) {
        for class in &self.classes {
            if class.members.intersects(properties) && !class.values.contains(number) {
                *properties = properties.without(&class.members);
            }
        }
    }
}

/// The values that satisfy a constraint which only compares `v` with numbers.
fn allowed_values(condition: &Condition) -> Option<Range> {
    let (relation, number, is_mirrored) = match condition {
        Condition::True => return Some(Range::full()),
        Condition::Not(inner) => return Some(allowed_values(inner)?.complement()),
        Condition::And(left, right) => return Some(allowed_values(left)?.intersect(&allowed_values(right)?)),
        Condition::Or(left, right) => return Some(allowed_values(left)?.union(&allowed_values(right)?)),
        Condition::Compare(relation, Expr::Value, Expr::Number(number)) => (relation, *number, false),
        Condition::Compare(relation, Expr::Number(number), Expr::Value) => (relation, *number, true),
        Condition::Compare(..) => return None,
    };
    let (up_to, from) = (Range::of(i64::MIN, number), Range::of(number, i64::MAX));
    let (at_most, at_least) = if is_mirrored { (from, up_to) } else { (up_to, from) };
    Some(match relation {
        Relation::Eq => Range::of(number, number),
        Relation::Ne => Range::of(number, number).complement(),
        Relation::Le => at_most,
        Relation::Ge => at_least,
        Relation::Lt => at_least.complement(),
        Relation::Gt => at_most.complement(),
    })
}

/// The plan for these rules, with the reason for each step.
pub fn describe_plan(spec: &Spec, plan: PlanKind) -> String {
    let mut text = String::new();
    write_plan(&mut text, spec, plan).expect("writing to a string");
    text
}

fn write_plan(out: &mut String, spec: &Spec, plan: PlanKind) -> std::fmt::Result {
    let properties = list_properties(spec);
    let names = |members: &Properties| {
        let mut names: Vec<&str> = members.iter().map(|index| spec.rules[properties[index].0].id.as_str()).collect();
        names.dedup();
        abridged(names.into_iter().map(String::from).collect())
    };
    writeln!(out, "{} properties in {} rules", properties.len(), spec.rules.len())?;
    if plan == PlanKind::None {
        writeln!(out, "\nEach property is searched alone, with its own summaries and solver:")?;
        return properties
            .iter()
            .try_for_each(|(rule, property)| writeln!(out, "  {} := {property}", spec.rules[*rule].id));
    }
    let mut by_source: Vec<(&Pattern, Properties)> = Vec::new();
    for (index, (_, property)) in properties.iter().enumerate() {
        for source in &property.sources {
            match by_source.iter_mut().find(|(known, _)| *known == source) {
                Some((_, members)) => members.add(&Properties::one(index)),
                None => by_source.push((source, Properties::one(index))),
            }
        }
    }
    writeln!(out, "\nTraversals (rule 5: one search from a source serves all its properties)")?;
    writeln!(out, "  from the inputs of each function: every property, for its summary")?;
    while let Some((_, members)) = by_source.first().cloned() {
        let sources = by_source.extract_if(.., |(_, others)| *others == members).map(|(source, _)| source.to_string());
        writeln!(out, "  from {}: {}", abridged(sources.collect()), names(&members))?;
    }

    let classes = Constraints::new(&properties).classes;
    writeln!(out, "\nConstraint checks, in order")?;
    for (position, class) in classes.iter().enumerate() {
        writeln!(out, "  {}: {}", class.condition, names(&class.members))?;
        for other in &classes[position + 1..] {
            let (this, that) = (class.condition, other.condition);
            if class.values.is_subset(&other.values) {
                writeln!(out, "    rule 6: if it can hold, so can {that}")?;
            } else if !class.values.intersect(&other.values).is_empty() {
                writeln!(out, "    rule 7: try {this} together with {that}, which may settle both")?;
            }
            if class.values.union(&other.values).is_full() {
                writeln!(out, "    rule 8: if it cannot hold, {that} must")?;
            }
        }
    }
    if plan == PlanKind::Full {
        writeln!(out, "\nWhat the searches of one function share")?;
        writeln!(out, "  rule 1: the sources of the properties with the most sinks there go first")?;
        writeln!(
            out,
            "  rule 2: one pass records whose sinks each vertex can reach, and searches keep out of the rest"
        )?;
        writeln!(
            out,
            "  rule 3: conditions that contradict each other or a constraint are recorded, and prune later paths"
        )?;
        writeln!(out, "  rule 4: what those conditions allow of the value prunes paths for the other constraints")?;
    }
    Ok(())
}

fn abridged(mut items: Vec<String>) -> String {
    const SHOWN: usize = 12;
    if items.len() > SHOWN + 1 {
        let rest = items.drain(SHOWN..).count();
        items.push(format!("and {rest} more"));
    }
    items.join(", ")
}
