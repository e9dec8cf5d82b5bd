//! Graphs and summaries as text, for those who work on Catapult or write rules.

use crate::function::{Analyzer, Summaries};

use crate::properties::Properties;
use crate::schedule::{Run, in_pool};
use crate::setup::{Round, Setup};
use crate::summary::Summary;
use catapult_ir::Program;
use catapult_spec::Spec;
use std::fmt::{self, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Graph,
    Dot,
    Summary,
}

/// The view of every function of the user's, or of those with this name.
pub fn dump(program: &Program, spec: &Spec, view: View, function: Option<&str>) -> String {
    let write = || {
        let run = Run::summarizing_all(program, spec);
        let mut out = String::new();
        for &id in &run.setup.calls.schedule {
            let symbol = program.symbol(id);
            let is_system = run.setup.context.is_system(id);
            if function.map_or(is_system, |name| name != symbol.display && name != symbol.name) {
                continue;
            }
            if view != View::Dot {
                writeln!(out, "{}:", symbol.display)?;
            }
            match (view, run.summary(id), Analyzer::new(&run.setup, &run, id).graph(id, &[], Round::Second)) {
                (View::Summary, Some(summary), _) => write_summary(&run.setup, &summary, &mut out)?,
                (View::Graph, _, Ok((graph, _))) => graph.write_text(&mut out)?,
                (View::Dot, _, Ok((graph, _))) => graph.write_dot(&mut out)?,
                _ => writeln!(out, "  // cut short")?,
            }
        }
        Ok::<_, fmt::Error>(out)
    };
    in_pool(0, write).map_or_else(|reason| reason, Result::unwrap_or_default)
}

fn write_summary(setup: &Setup, summary: &Summary, out: &mut String) -> fmt::Result {
    let (context, catalog) = (&setup.context, &setup.catalog);
    let show = |term| summary.effects.values.show(context, term);
    let rules = |properties: &Properties| {
        let mut ids: Vec<&str> = properties.iter().map(|index| catalog.rule(index).id.as_str()).collect();
        ids.dedup();
        ids.join(", ")
    };
    summary.effects.write(context, out)?;
    for paths in summary.all_paths() {
        let port = summary.effects.ports[paths.port as usize];
        for source in &paths.sources {
            writeln!(
                out,
                "  output {} when {} and {} [{}]",
                show(port.value),
                show(port.is_held),
                show(source.when),
                rules(&source.properties)
            )?;
        }
        for path in &paths.sinks {
            writeln!(
                out,
                "  input {} to {} when {} [{}]",
                show(port.value),
                context.show(path.sink.role),
                show(path.when),
                rules(&path.properties)
            )?;
        }
    }
    summary.latent.iter().try_for_each(|latent| {
        writeln!(
            out,
            "  latent {} when {} and {}",
            catalog.spec.rules[latent.draft.rule as usize].id,
            show(latent.demand.assumed),
            show(latent.demand.fault)
        )
    })
}
