//! `catapult infer`: what a program's functions do, as a spec.

use crate::arguments::Sources;
use crate::copies::Copies;
use crate::{COULD_NOT, analyze, console, dump, inventory};
use anyhow::{Result, anyhow};
use catapult_session::Overrides;
use catapult_spec::Selection;
use std::path::Path;

/// Returns the exit code.
pub fn run(sources: &Sources, output: &Path, flags: &Overrides) -> Result<u8> {
    let gathered = dump::gather_either(sources, flags, Copies::dropped())?;
    let (inventory, settings) = (gathered.inventory, gathered.project.settings);
    analyze::require_units(&inventory, &gathered.why_empty)?;
    // A spec that lacks a unit would pass for a whole one.
    if !inventory.faults.is_empty() || !inventory.gaps.is_empty() {
        inventory.faults.iter().chain(&inventory.gaps).for_each(console::error);
        return Ok(COULD_NOT);
    }
    // The spec's users may check other rules than this run's settings select.
    let spec = settings.library()?.select(&Selection::default())?;
    // A library is never the whole program: its users may set its globals and derive from its classes.
    let program = inventory::link(inventory.units, &inventory.links, false);
    let inferred =
        catapult_engine::infer(&program, &spec, settings.threads.unwrap_or(0)).map_err(|reason| anyhow!(reason))?;
    analyze::write(output, &inferred.text)?;
    let mut summary = format!(
        "wrote {} from {}",
        console::count(inferred.models, "model"),
        console::count(program.units.len(), "unit")
    );
    if inferred.left_out > 0 {
        summary += &format!("; the spec says why it leaves out {}", console::count(inferred.left_out, "function"));
    }
    console::say(summary);
    Ok(0)
}
