//! Graphs and effects as text, and graphs as DOT.

use super::Graph;
use crate::effects::Effects;
use crate::event::Role;
use crate::program::Context;
use crate::value::flow::inflows;
use crate::value::{Provenance, Values};
use catapult_solver::Term;
use std::collections::BTreeSet;
use std::fmt::{self, Write};

impl Values {
    pub fn show(&self, context: &Context, term: Term) -> String {
        self.terms.display(term, &|var| {
            let variable = &self.variables()[var.0 as usize];
            match variable.provenance {
                Provenance::Param(index) => format!("param{index}"),
                Provenance::Input { base, offset } => format!("{}[{offset}]", self.show(context, base)),
                Provenance::Global(key) => {
                    format!("&{}", context.program.find(key).map_or("?", |id| &context.program.symbol(id).display))
                }
                Provenance::Local => format!("local{}", var.0),
                Provenance::Resource(_) => format!("resource{}", var.0),
                Provenance::Uninit => format!("uninit{}", var.0),
                Provenance::Static => format!("static{}", var.0),
                Provenance::External | Provenance::Outcome | Provenance::Environment => format!("external{}", var.0),
                Provenance::HandlerReturns => format!("handler_returns{}", var.0),
                Provenance::Hidden => format!("unknown{}", var.0),
            }
        })
    }
}

impl Context<'_> {
    pub fn show(&self, role: Role) -> String {
        match role {
            Role::Use(kind) => format!("{kind:?}"),
            Role::Call { function, place, text } => {
                format!("{} {place:?}{}", self.spelling(function), if text.is_some() { " text" } else { "" })
            }
            Role::Acquired(family) => format!("Acquired {}", self.spelling(family)),
            Role::Released(family) => format!("Released {}", self.spelling(family)),
            Role::Used(family) => format!("Used {}", self.spelling(family)),
            Role::Tested | Role::TestedElsewhere | Role::State { .. } => format!("{role:?}"),
            Role::Port { site, port } => format!("Port {port} of call {site}"),
        }
    }
}

impl Effects {
    pub fn write(&self, context: &Context, out: &mut String) -> fmt::Result {
        let show = |term| self.values.show(context, term);
        let mut line = |label: String, term: Term| {
            if term == Term::FALSE { Ok(()) } else { writeln!(out, "  {label} {}", show(term)) }
        };
        line("returns when".into(), self.returns)?;
        line("throws when".into(), self.throws)?;
        line("result".into(), self.result.unwrap_or(Term::FALSE))?;
        line("runs unknown code when".into(), self.runs_unknown_code)?;
        for object in &self.objects {
            let base = show(object.base);
            line(format!("shares {base} when"), if object.is_shared { Term::TRUE } else { Term::FALSE })?;
            for escape in &object.escapes {
                let what = if escape.is_of_contents { format!("what {base} holds") } else { base.clone() };
                line(format!("{what} escapes ({:?}) when", escape.swallower.cause), escape.when)?;
            }
            line(format!("{base} is released when"), object.released)?;
            if let Some((when, low, high)) = object.havocked {
                line(format!("{base}[{low}..{high}] is unknown when"), when)?;
            }
            object.writes.iter().try_for_each(|&(offset, value)| line(format!("{base}[{offset}] ="), value))?;
        }
        Ok(())
    }
}

impl Graph<'_> {
    pub fn write_text(&self, out: &mut String) -> fmt::Result {
        let show = |term| self.values.show(self.context, term);
        for event in &self.events {
            write!(
                out,
                "  %{}: {} {} if {}",
                event.inst,
                self.context.show(event.role),
                show(event.value),
                show(self.control(event.guard))
            )?;
            if event.when == Term::TRUE { writeln!(out)? } else { writeln!(out, " and {}", show(event.when))? }
        }
        Ok(())
    }

    pub fn write_dot(&self, out: &mut String) -> fmt::Result {
        let show = |term| self.values.show(self.context, term);
        writeln!(out, "digraph {:?} {{", self.context.program.symbol(self.function).display)?;
        let mut pending: BTreeSet<Term> = self.events.iter().map(|event| event.value).collect();
        while let Some(vertex) = pending.pop_last() {
            let edges = inflows(&self.values.terms, vertex);
            writeln!(
                out,
                "  v{} [label={:?}];",
                vertex.0,
                if edges.len() == 2 { "choice".into() } else { show(vertex) }
            )?;
            for edge in edges {
                let label = match edge.condition {
                    Term::TRUE => String::new(),
                    condition => format!("{}{}", if edge.when { "" } else { "not " }, show(condition)),
                };
                writeln!(out, "  v{} -> v{} [label={label:?}];", edge.from.0, vertex.0)?;
                pending.insert(edge.from);
            }
        }
        for (index, event) in self.events.iter().enumerate() {
            writeln!(
                out,
                "  e{index} [shape=box, label={:?}];",
                format!("%{} {}", event.inst, self.context.show(event.role))
            )?;
            writeln!(out, "  v{} -> e{index} [label={:?}];", event.value.0, show(self.control(event.guard)))?;
        }
        writeln!(out, "}}")
    }
}
