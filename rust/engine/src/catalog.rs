//! The properties of all rules in one list, indexed by what their patterns match.

use crate::plan::Constraints;
use crate::properties::{Properties, list_properties};
use crate::reach::Reachable;
use catapult_graph::{Context, Graph, Role, Side, translate};
use catapult_solver::Term;
use catapult_spec::{Aggregate, Condition, Expr, Origin, Pattern, Property, Rule, Spec};
use rustc_hash::FxHashMap;

/// The properties for which a role is each kind of pattern.
#[derive(Clone, Default)]
pub struct Matches {
    pub source: Properties,
    pub sink: Properties,
    pub later: Properties,
    pub sanitizer: Properties,
    /// All but `source`.
    pub hit: Properties,
    /// Those whose every value is a defect here, if only of another property, so that later uses need no search.
    pub stops: Properties,
    pub record: Reachable,
}

type Part = fn(&mut Matches) -> &mut Properties;

pub struct Catalog<'a> {
    pub spec: &'a Spec,
    /// Each property with the index of its rule.
    pub properties: Vec<(usize, &'a Property)>,
    pub all: Properties,
    pub never: Properties,
    pub never_sim: Properties,
    pub must: Properties,
    /// The `never-sim` properties with no sanitizers: nothing before the first sink of a pair matters to them.
    pub plain_pairs: Properties,
    /// Those whose sources include values of some nature, such as constants.
    pub natural: Properties,
    /// Those that some role [`stops`](Matches::stops).
    pub stoppable: Properties,
    pub constraints: Constraints<'a>,
    roles: FxHashMap<Role, Matches>,
    /// The commonest roles again, by index.
    uses: Vec<Matches>,
    /// By the number of each [`Origin`].
    origins: Vec<Properties>,
    nothing: Matches,
}

impl<'a> Catalog<'a> {
    pub fn new(spec: &'a Spec, context: &Context) -> Self {
        let properties = list_properties(spec);
        let with = |aggregate| -> Properties {
            (0..properties.len()).filter(|&index| properties[index].1.aggregate == aggregate).collect()
        };
        let mut roles: FxHashMap<Role, Matches> = FxHashMap::default();
        let mut origins: Vec<Properties> = Vec::new();
        for (index, (_, property)) in properties.iter().enumerate() {
            let this = Properties::one(index);
            for pattern in &property.sources {
                match pattern {
                    Pattern::Origin(Origin::Tested) => [Role::Tested, Role::TestedElsewhere]
                        .into_iter()
                        .for_each(|role| roles.entry(role).or_default().source.add(&this)),
                    Pattern::Origin(origin) => {
                        origins.resize(origins.len().max(*origin as usize + 1), Properties::default());
                        origins[*origin as usize].add(&this);
                    }
                    _ => roles_of(pattern, true, context)
                        .into_iter()
                        .for_each(|role| roles.entry(role).or_default().source.add(&this)),
                }
            }
            // With no `then`, any sink may also be the second of a pair.
            let is_unordered = property.aggregate == Aggregate::NeverSim && property.later.is_empty();
            let later = if is_unordered { &property.sinks } else { &property.later };
            let parts: [(_, Part); 3] = [
                (&property.sinks, |matches| &mut matches.sink),
                (later, |matches| &mut matches.later),
                (&property.sanitizers, |matches| &mut matches.sanitizer),
            ];
            for (patterns, part) in parts {
                for role in patterns.iter().flat_map(|pattern| roles_of(pattern, false, context)) {
                    let matches = roles.entry(role).or_default();
                    part(matches).add(&this);
                    matches.hit.add(&this);
                }
            }
        }
        let mut uses = Vec::new();
        for (role, matches) in &mut roles {
            let Matches { hit, sink, source, .. } = matches;
            matches.record = Reachable {
                sinks: hit.digest(),
                opening: sink.digest(),
                sources: source.digest(),
                ..Reachable::default()
            };
            if let Role::Use(kind) = *role {
                matches.stops = stopped_by(&matches.sink, &properties);
                uses.resize(uses.len().max(kind as usize + 1), Matches::default());
                uses[kind as usize] = matches.clone();
            }
        }
        Catalog {
            spec,
            all: (0..properties.len()).collect(),
            never: with(Aggregate::Never),
            never_sim: with(Aggregate::NeverSim),
            plain_pairs: with(Aggregate::NeverSim)
                .iter()
                .filter(|&index| properties[index].1.sanitizers.is_empty())
                .collect(),
            must: with(Aggregate::Must),
            natural: origins.iter().flat_map(Properties::iter).collect(),
            stoppable: uses.iter().flat_map(|matches| matches.stops.iter()).collect(),
            constraints: Constraints::new(&properties),
            properties,
            roles,
            uses,
            origins,
            nothing: Matches::default(),
        }
    }

    pub fn matches(&self, role: Role) -> &Matches {
        match role {
            Role::Port { .. } => &self.nothing,
            Role::Use(kind) => self.uses.get(kind as usize).unwrap_or(&self.nothing),
            _ => self.roles.get(&role).unwrap_or(&self.nothing),
        }
    }

    /// The index in the spec of the rule that has this property.
    pub fn rule_index(&self, property: usize) -> u32 {
        self.properties[property].0 as u32
    }

    pub fn rule(&self, property: usize) -> &'a Rule {
        &self.spec.rules[self.properties[property].0]
    }

    /// What a property asks of `value`, at a sink that gets it `offset` bytes further on and `width` bits wide.
    pub fn constraint(&self, graph: &mut Graph, property: usize, value: Term, offset: i64, width: u32) -> Term {
        let [offset, width] = [offset, i64::from(width)].map(|number| graph.values.terms.constant(64, number as u64));
        let meaning = |name: &Expr| match name {
            Expr::Offset => Some(offset),
            Expr::Width => Some(width),
            _ => Some(value),
        };
        translate::condition(&mut graph.values, &self.properties[property].1.constraint, &meaning)
    }

    /// One more than the highest number of a [`Use`](catapult_spec::Use) that a property names.
    pub fn count_uses(&self) -> usize {
        self.uses.len()
    }

    pub fn starting_at(&self, origin: Origin) -> &Properties {
        self.origins.get(origin as usize).unwrap_or(&self.nothing.source)
    }
}

/// The `never` properties whose every value is a defect at a sink of these `others`.
fn stopped_by(others: &Properties, properties: &[(usize, &Property)]) -> Properties {
    let is_there_at_once = |source: &Pattern| matches!(source, Pattern::Origin(origin) if *origin != Origin::Tested);
    let is_never = |property: &Property| property.aggregate == Aggregate::Never;
    let is_unconditional =
        |other: &&Property| is_never(other) && other.sanitizers.is_empty() && other.constraint == Condition::True;
    let others: Vec<&Property> = others.iter().map(|index| properties[index].1).filter(is_unconditional).collect();
    let is_covered =
        |source: &Pattern| is_there_at_once(source) && others.iter().any(|other| other.sources.contains(source));
    let is_stopped = |property: &Property| is_never(property) && property.sources.iter().all(is_covered);
    (0..properties.len()).filter(|&index| is_stopped(properties[index].1)).collect()
}

fn roles_of(pattern: &Pattern, is_source: bool, context: &Context) -> Vec<Role> {
    let in_family = |family: &Option<String>, role: fn(catapult_graph::Name) -> Role| match family {
        Some(family) => vec![role(context.name(family))],
        None => context.families().map(role).collect(),
    };
    match pattern {
        Pattern::Call { function, place, is_text } => {
            vec![Role::Call {
                function: context.name(function),
                place: *place,
                text: is_text.then(|| Side::of(*place, is_source)),
            }]
        }
        Pattern::Acquired(family) => in_family(family, Role::Acquired),
        Pattern::Released(family) => in_family(family, Role::Released),
        Pattern::Used(family) => in_family(family, Role::Used),
        Pattern::Use(kind) => vec![Role::Use(*kind)],
        Pattern::Origin(_) => Vec::new(),
    }
}

/// An attacker who supplies the text can choose the path too, so nothing has to force the way to such a sink.
pub fn is_attacker_controlled(sink: Role) -> bool {
    matches!(sink, Role::Call { text: Some(_), .. })
}
