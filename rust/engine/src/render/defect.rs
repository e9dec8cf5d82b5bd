//! The parts of a draft that decide a finding's rule, place and headline.

use super::headline::{self, Names};
use super::names::{self, Access, Name};
use super::site::{Site, user_sites};
use super::story::{self, Holder};
use super::{place, protocol};
use crate::draft::{Allocation, Draft, DraftStep, SourceKind};
use crate::outcome::Place;
use crate::sink::Sink;
use catapult_graph::Context;
use catapult_ir::{Op, Operand, Type};
use catapult_spec::{Rule, Spec};

pub struct Defect<'a, 'd> {
    pub rule: &'a Rule,
    /// The user's calls down to where it goes wrong. Never empty.
    sites: Vec<Site<'a>>,
    /// How each of them has the value.
    accesses: Vec<Option<Access>>,
    /// The one of them on which the finding stands.
    level: usize,
    source: Option<SourceKind>,
    /// The user's calls down to where the value comes from.
    origin: Vec<Site<'a>>,
    /// The call whose failed allocation makes the value null, and is not tested.
    failing: Option<Site<'a>>,
    sink: Option<&'d Sink>,
    /// For a leak.
    exit: Option<Site<'a>>,
    /// For the breach of a protocol.
    object: Option<Name>,
    extent: Option<[i64; 3]>,
}

impl<'a, 'd> Defect<'a, 'd> {
    /// `None` if it lies wholly in system headers.
    pub fn read(context: &'a Context<'a>, spec: &'a Spec, draft: &'d Draft) -> Option<Self> {
        let sites = user_sites(context, &draft.place);
        let last = *sites.last()?;
        let (mut source, mut origin, mut failures, mut sink, mut exit) = (None, Vec::new(), Vec::new(), None, None);
        for step in draft.story.all_steps() {
            let sites = || user_sites(context, step.trail());
            match step {
                DraftStep::Source(kind, _) => (source, origin) = (Some(*kind), sites()),
                DraftStep::Failure(_) => failures.extend(sites().first().copied()),
                DraftStep::Sink(last) => sink = Some(last),
                DraftStep::Lost { .. } => exit = sites().pop(),
                _ => {}
            }
        }
        let mut rule = &spec.rules[draft.rule as usize];
        // After `item = NULL; get(&item);` the null is the caller's own, even if an allocation in `get` fails.
        let mut failing = failures.iter().copied().find(|call| origin.first() == Some(call));
        let is_untested = draft.allocation == Allocation::FailsUntested
            && source != Some(SourceKind::Tested)
            && (failing.is_some() || failures.is_empty());
        match spec.rules.iter().find(|other| is_untested && rule.yields_failed_allocations_to(other)) {
            Some(other) => rule = other,
            None => failing = None,
        }
        let accesses = names::accesses(&sites, sink.and_then(|sink| sink_operand(sink, last)));
        let is_null = rule.is_about_zero() && failing.is_none() && source == Some(SourceKind::Constant(0));
        let level = place::culprit(&sites, &accesses, is_null && sink.is_some_and(headline::is_about_pointers));
        let object = protocol::origin(&draft.story).map(|origin| protocol::object_name(context, origin));
        Some(Defect { rule, sites, accesses, level, source, origin, failing, sink, exit, object, extent: draft.extent })
    }

    pub fn place(&self) -> Place {
        self.sites[self.level].place()
    }

    pub fn innermost_place(&self) -> Place {
        self.last().place()
    }

    fn last(&self) -> Site<'a> {
        self.sites[self.sites.len() - 1]
    }

    pub fn is_leak(&self) -> bool {
        self.sink.is_none()
    }

    /// Whether the value comes out of a function of the program's own.
    pub fn is_wrapped(&self) -> bool {
        self.origin.first().is_some_and(|site| site.call().is_some() && site.model().is_none())
    }

    pub fn is_about_pointers(&self) -> bool {
        self.sink.is_none_or(headline::is_about_pointers)
    }

    /// The call whose result is the null or the zero.
    pub fn untested_call(&self) -> Option<Site<'a>> {
        let call = *self.origin.first().filter(|call| self.rule.is_about_zero() && call.call().is_some())?;
        let value = self.accesses[0].as_ref().filter(|access| access.is_direct())?;
        let is_result = || call.roots(value.operand).contains(&call.result());
        (call.function == self.sites[0].function && is_result()).then_some(call)
    }

    /// What the function at `level` calls the value.
    pub fn value_name(&self, level: usize) -> Name {
        if let Some(object) = &self.object {
            return object.clone();
        }
        headline::value_name(&self.sites[level..], &self.accesses[level..])
            .or_else(|| headline::source_name(self.source?, self.origin.last().copied(), self.last()))
            .unwrap_or_else(|| headline::unnamed(self.sink.map(|sink| (sink, self.last()))))
    }

    fn message(&self, value: Name) -> String {
        // A wrapper is what the user called. Only for a family, or for input, does the function behind it matter.
        let giver = match (self.is_leak(), self.rule.is_about_zero()) {
            (true, _) => self.origin.first(),
            (_, true) => {
                // A callee that only stores the null in a member or an output does not return it.
                let inner = self.origin.iter().rposition(|&site| is_only_stored(site)).unwrap_or(0);
                self.origin[inner..].iter().find(|site| site.call().is_some() && site.inst().ty == Type::Pointer)
            }
            _ => None,
        };
        let source = match self.source {
            Some(SourceKind::Argv) => Some(Name::Described("the program's arguments".into())),
            _ => giver.or(self.failing.as_ref()).or(self.origin.last()).and_then(|site| site.callee_name()),
        };
        Names { value, function: self.last().callee_name(), source, extent: self.extent }.fill(&self.rule.message)
    }

    /// The message in the words of the function where it goes wrong.
    pub fn at_sink(&self) -> String {
        self.message(self.value_name(self.sites.len() - 1))
    }

    /// `holder` is for a leak.
    pub fn headline(&self, holder: Option<Holder>) -> String {
        let Holder { variable, until } = holder.unwrap_or(Holder { variable: None, until: 0 });
        let message = self.message(variable.clone().unwrap_or_else(|| self.value_name(self.level)));
        if let [call, callee, ..] = self.sites[self.level..] {
            return format!(
                "in this call to {}, {message}",
                call.callee_name().unwrap_or_else(|| callee.function_name())
            );
        }
        // A review tool may show nothing but the headline, and the fix belongs where it is lost.
        match (variable.filter(|_| !self.rule.message.contains("{value}")), until) {
            (None, 0) => message,
            (None, line) => format!("{message} (lost on line {line})"),
            (Some(variable), 0) => format!("{message} (held in {variable})"),
            (Some(variable), line) => format!("{message} (held in {variable}, lost on line {line})"),
        }
    }

    /// What other findings may have in common with this one, if one decision or one idiom explains them all.
    pub fn cause(&self) -> Option<String> {
        if let Some(exit) = self.exit {
            let is_return = matches!(exit.op(), Op::ReturnStatement { .. });
            return match (exit.written().filter(|_| is_return), exit.inst().loc.line) {
                (Some(name), _) => Some(format!("the macro '{name}' returns without cleaning up")),
                (None, 0) => None,
                (None, line) => Some(format!("{} leaves on line {line} without cleaning up", exit.function_name())),
            };
        }
        let wrapper =
            |call: Site| call.callee_name().filter(|_| call.model().is_none() || call.direct_callee().is_none());
        if let Some(call) = self.origin.first().filter(|call| call.place() == self.place())
            && let (Some(name), Some(line)) = (call.written(), call.line_in_macro())
            && self.rule.is_about_zero()
        {
            return Some(format!("the macro '{name}' does not test the call at {line}"));
        }
        match (self.failing, self.untested_call(), &self.origin[..]) {
            (Some(call), ..) => Some(format!("{} can fail, and its callers do not test for that", wrapper(call)?)),
            (_, Some(_), [.., last]) if story::may_fail(*last) => {
                Some(format!("{} can fail, and its result is used without a test", last.callee_name()?))
            }
            (_, Some(call), [_, _, ..]) => Some(format!("the result of {} is used without a test", wrapper(call)?)),
            (.., [call]) if self.source == Some(SourceKind::Constant(0)) && *call == self.sites[0] => {
                let value = if self.is_about_pointers() { "null" } else { "0" };
                Some(format!("{value} is passed to {}", wrapper(*call)?))
            }
            _ => None,
        }
    }
}

/// Whether the function puts the result of this call in memory, and never returns it.
fn is_only_stored(call: Site) -> bool {
    let has_it = |value| call.roots(value).contains(&call.result());
    call.call().is_some()
        && call.all().any(|site| matches!(*site.op(), Op::Store { value, .. } if has_it(value)))
        && !call.returns(call.result())
}

/// What goes wrong inside a library's method, as in `*iterator`, is told of the method's object.
fn sink_operand(sink: &Sink, site: Site) -> Option<Operand> {
    let is_inside = sink.trail.last() != Some(&site.frame());
    let operand = site.operand(sink.subject);
    if is_inside { site.receiver().or(operand) } else { operand.or(site.receiver()) }
}
