//! `catapult dump`: what the analysis sees of a program.

use crate::arguments::Sources;
use crate::{analyze, console, gather};
use anyhow::{Result, ensure};

use catapult_session::{Cache, Overrides};

pub fn run(sources: &Sources, function: Option<&str>, flags: Overrides) -> Result<String> {
    let flags = Overrides { cache: Some(Cache::Off), ..flags };
    let is_source = |file: &std::path::PathBuf| crate::compile::command::has_source_extension(&file.to_string_lossy());
    let gathered = if sources.database.is_some() || sources.files.iter().any(is_source) {
        gather::check(sources, &flags)?
    } else {
        gather::report(&sources.files, &flags)?
    };
    let inventory = gathered.inventory;
    analyze::require_units(&inventory, &gathered.why_empty)?;
    inventory.faults.iter().chain(&inventory.gaps).for_each(console::warn);
    let Some(name) = function else {
        return Ok(inventory.units.iter().map(|unit| format!("; {}\n{unit}", unit.source)).collect());
    };
    let mut text = String::new();
    for unit in &inventory.units {
        let named = unit.symbols.iter().filter(|symbol| name == symbol.name || name == symbol.display);
        text.extend(named.map(|symbol| unit.display_symbol(symbol).to_string()));
    }
    ensure!(!text.is_empty(), "there is no function named `{name}`");
    Ok(text)
}
