//! What a program's functions do, as a spec that can stand in for their source.

use crate::function::Summaries;

use crate::schedule::{Run, in_pool};
use crate::setup::Setup;
use crate::summary::Summary;
use catapult_graph::{Fate, Role};
use catapult_ir::{EntityId, Linkage, ParamRole, Program};
use catapult_spec::{Aggregate, Condition, Pattern, Property, Rule, Spec, VERSION};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// A spec, and how many functions it covers.
pub struct Inferred {
    pub text: String,
    pub models: usize,
    /// Those that could not be analyzed, or that several units define.
    pub left_out: usize,
}

/// The models of all the functions that other code can link with, by file and line.
pub fn infer(program: &Program, spec: &Spec, threads: usize) -> Result<Inferred, String> {
    let families = families(spec);
    let mut spec = spec.clone();
    spec.rules.extend(families.iter().map(|family| probe(family)));
    in_pool(threads, || {
        let run = Run::summarizing_all(program, &spec);
        let mut by_name: BTreeMap<&str, Vec<EntityId>> = BTreeMap::new();
        for id in run.setup.calls.schedule.iter().copied().filter(|&id| is_public(&run.setup, id)) {
            by_name.entry(&program.symbol(id).name).or_default().push(id);
        }
        let mut functions: Vec<&[EntityId]> = by_name.values().map(Vec::as_slice).collect();
        functions.sort_by_key(|ids| (file_of(program, ids[0]), program.symbol(ids[0]).loc.line));
        let models: Vec<_> = functions.par_iter().map(|ids| model(&run, ids, &families)).collect();
        let mut text = format!(
            "version {VERSION}\n\n# Written by `catapult infer`. A model here takes the place of the function's source.\n"
        );
        for (position, (ids, model)) in functions.iter().zip(&models).enumerate() {
            let (file, symbol) = (file_of(program, ids[0]), program.symbol(ids[0]));
            if position == 0 || file_of(program, functions[position - 1][0]) != file {
                text += &comment("\n# ", file.rsplit('/').next().unwrap_or(file));
            }
            match model {
                Ok(model) if symbol.display == symbol.name => text += model,
                Ok(model) => text += &(comment("# ", &symbol.display) + model),
                Err(why) => text += &comment("# ", &format!("{} has no model: {why}.", symbol.display)),
            }
        }
        let left_out = models.iter().filter(|model| model.is_err()).count();
        Inferred { text, models: models.len() - left_out, left_out }
    })
}

/// A file's name can hold a line end, which would end the comment.
fn comment(start: &str, text: &str) -> String {
    format!("{start}{}\n", text.replace(char::is_control, " "))
}

fn families(spec: &Spec) -> Vec<String> {
    let sources = spec.rules.iter().flat_map(|rule| &rule.properties).flat_map(|property| &property.sources);
    let families =
        sources.filter_map(|source| if let Pattern::Acquired(family) = source { family.clone() } else { None });
    families.collect::<BTreeSet<_>>().into_iter().collect()
}

/// A summary names the properties that an output is a source of, and not its family. So each family gets one.
fn probe(family: &str) -> Rule {
    let property = Property {
        sources: vec![Pattern::Acquired(Some(family.to_owned()))],
        sinks: vec![Pattern::Released(None)],
        later: Vec::new(),
        sanitizers: Vec::new(),
        constraint: Condition::True,
        aggregate: Aggregate::Must,
    };
    Rule { id: format!("family {family}"), properties: vec![property], ..Rule::default() }
}

/// The users of an inline function have its body.
fn is_public(setup: &Setup, id: EntityId) -> bool {
    let symbol = setup.context.program.symbol(id);
    let is_own = setup.context.function(id).is_some_and(|function| !function.is_system && !function.is_implicit);
    is_own && symbol.linkage == Linkage::External && symbol.name != "main"
}

fn file_of(program: &Program, id: EntityId) -> &str {
    let unit = program.unit_of(id);
    unit.files.get(program.symbol(id).loc.file as usize).map_or(&unit.source, |file| &file.path)
}

fn model(run: &Run, definitions: &[EntityId], families: &[String]) -> Result<String, &'static str> {
    let &[id] = definitions else { return Err("it has several definitions") };
    let context = &run.setup.context;
    let model = match run.summary(id) {
        Some(summary) => catapult_graph::infer(context, id, &summary.effects, &fates(&run.setup, &summary, families)),
        None => catapult_graph::infer_coarsely(context, id),
    };
    let params = context.function(id).into_iter().flat_map(|function| &function.params);
    let names: Vec<&str> =
        params.filter(|param| param.role != ParamRole::ReturnSlot).map(|param| param.name.as_str()).collect();
    Ok(model.ok_or("it could not be analyzed")?.print(&names) + "\n")
}

fn fates(setup: &Setup, summary: &Summary, families: &[String]) -> Vec<Fate> {
    let first_probe = setup.catalog.properties.len() - families.len();
    let mut fates = Vec::new();
    for paths in summary.all_paths() {
        let port = summary.effects.ports[paths.port as usize];
        let sinks = paths.sinks.iter().filter(|path| port.is_input && !path.sink.shape.is_narrowed);
        fates.extend(sinks.map(|path| Fate { value: port.value, role: path.sink.role, when: path.when }));
        for source in &paths.sources {
            let probes = source.properties.iter().filter_map(|property| property.checked_sub(first_probe));
            let roles = probes.map(|probe| Role::Acquired(setup.context.name(&families[probe])));
            fates.extend(roles.map(|role| Fate { value: port.value, role, when: source.when }));
        }
    }
    fates
}
