//! The rule's message, filled in with the names at the place where the finding stands.

use super::names::{Access, Name};
use super::site::Site;
use crate::draft::SourceKind;
use crate::sink::Sink;
use catapult_graph::{Role, Subject};
use catapult_ir::Operand;
use catapult_spec::Use;

/// What the placeholders of a message stand for.
pub struct Names {
    pub value: Name,
    pub function: Option<Name>,
    pub source: Option<Name>,
    pub extent: Option<[i64; 3]>,
}

impl Names {
    pub fn fill(&self, template: &str) -> String {
        let or = |name: &Option<Name>, words: &str| name.as_ref().map_or(words.to_owned(), Name::to_string);
        template
            .replace("{value}", &self.value.to_string())
            .replace("{function}", &or(&self.function, "the function that is called"))
            .replace("{source}", &or(&self.source, "the function that gives it"))
            .replace("{extent}", &self.extent.map_or("outside its object".into(), extent_words))
    }
}

fn extent_words([offset, length, size]: [i64; 3]) -> String {
    let bytes = |count: i64| if count == 1 { "1 byte".into() } else { format!("{} bytes", count.cast_unsigned()) };
    let access = if length == 0 { String::new() } else { format!("{} ", bytes(length)) };
    format!("{access}at offset {offset} of an object of {}", bytes(size))
}

/// The value that reaches the sink, as the first of `sites` has it, or else as the nearest callee does.
pub fn value_name(sites: &[Site], accesses: &[Option<Access>]) -> Option<Name> {
    let mut named = sites.iter().zip(accesses).map(|(site, access)| site.access_name(access.as_ref()?));
    named.next()?.or_else(|| {
        let (name, site) = named.zip(&sites[1..]).find_map(|(name, site)| Some((name?, site)))?;
        Some(match name {
            Name::Written(ref text) if *site == sites[1] && site.params().iter().any(|param| param.name == *text) => {
                Name::Described(format!("its parameter {name}"))
            }
            Name::Written(_) => Name::Described(format!("{name} in {}", site.function_name())),
            described => described,
        })
    })
}

/// The variable that a value is, or is the address of.
pub fn source_name(kind: SourceKind, site: Option<Site>, anywhere: Site) -> Option<Name> {
    let program = anywhere.context.program;
    match kind {
        SourceKind::Global(key) => Some(anywhere.global_name(program.find(key)?)),
        SourceKind::Copy(key, index) => {
            Some(Name::written(&anywhere.context.function(program.find(key)?)?.params.get(index as usize)?.name))
        }
        SourceKind::Call(_) | SourceKind::Tested | SourceKind::TestedElsewhere => None,
        _ => site.filter(|site| site.call().is_none())?.text().map(Name::written),
    }
}

/// Words for a value that the source has no name for.
pub fn unnamed(sink: Option<(&Sink, Site)>) -> Name {
    let Some((sink, site)) = sink else { return Name::Described("the result".into()) };
    let literal = site.operand(sink.subject).is_some_and(|operand| matches!(operand, Operand::Constant { .. }));
    Name::Described(match (sink.role, sink.subject) {
        (Role::Use(Use::Outlives), _) => "a temporary".into(),
        (Role::Use(Use::ReadPointee), _) => "the memory".into(),
        (Role::Use(Use::Callee), _) => "a function pointer".into(),
        (_, Subject::Operand(position @ 1..)) if site.call().is_some() => format!("argument {position}"),
        _ if literal => "a constant".into(),
        _ if is_about_pointers(sink) => "a pointer".into(),
        _ => "a value".into(),
    })
}

pub fn is_about_pointers(sink: &Sink) -> bool {
    use Use::*;
    !matches!(
        sink.role,
        Role::Use(
            Divisor
                | ShiftAmount
                | ArraySize
                | Index
                | Operand
                | Branch
                | Returned
                | Assigned
                | Stored
                | Argument
                | Captured
        )
    )
}
