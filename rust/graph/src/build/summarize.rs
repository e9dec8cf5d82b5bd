//! The end of a function: who owns what when it leaves, and which of that its callers are told.

use super::Builder;
use crate::effects::ObjectEffect;
use crate::flow::{collect_leaves, leaves, spread_back};
use crate::graph::Point;
use crate::memory::{Class, Memory, ObjectId, TEXT};
use crate::{Event, Exit, Port, Provenance, Role, Subject, Values, flag};
use catapult_ir::ParamRole;
use catapult_solver::{Comparison, Node, Operator, Term, Terms};
use catapult_spec::Use;
use rustc_hash::{FxHashMap, FxHashSet};

// Limits on a summary. What does not fit is said to be unknown, and what it held to escape.
const MOST_NEW_OBJECTS: usize = 8;
const MOST_OBJECTS: usize = 24;
const MOST_WRITES: usize = 32;
const MOST_GLOBAL_WRITES: usize = 8;
const MOST_INPUT_PORTS: usize = 14;
const MOST_OUTPUT_PORTS: usize = 8;
const MOST_DISPATCHES: usize = 4;
const MOST_DEREFERENCES: usize = 4;
const MOST_RETURN_FACTS: usize = 8;

/// What the cells of an object hold at the exit.
struct Contents {
    object: ObjectId,
    cells: Vec<(i64, Term)>,
}

fn is_input(values: &Values, term: Term) -> bool {
    matches!(values.provenance(term), Some(Provenance::Param(_) | Provenance::Input { .. }))
}

/// Whether `condition` needs the caller to pass null, as to a function that allocates unless it is given a place.
fn needs_null_input(values: &mut Values, condition: Term) -> bool {
    let mut conjuncts = Vec::new();
    values.terms.conjuncts(condition, &mut conjuncts);
    let is_null_input = |node| matches!(node, Node::Compare(Comparison::Eq, input, _) if is_input(values, input) && values.has(input, flag::STATE));
    conjuncts.into_iter().any(|conjunct| is_null_input(values.terms.node(conjunct)))
}

fn is_computed(terms: &Terms, value: Term) -> bool {
    match terms.node(value) {
        _ if terms.size(value) > 64 => true,
        Node::Ite(_, then, otherwise) => is_computed(terms, then) || is_computed(terms, otherwise),
        node => matches!(node, Node::Binary(Operator::Add | Operator::Sub, ..)),
    }
}

impl Builder<'_, '_> {
    pub(super) fn summarize(&mut self) {
        let departures = std::mem::take(&mut self.departures);
        if departures.is_empty() {
            return self.export_ports(&[], false);
        }
        let points: Vec<&Point> = departures.iter().map(|departure| &departure.point).collect();
        let (end, choice) = self.graph.join(&points);
        self.at = end;
        let result = self.graph.select(&choice, departures.iter().map(|departure| departure.value));
        let result = result.map(|result| self.graph.settled(self.at.guard, result));
        let kinds = departures.iter().map(|departure| Some(self.graph.values.terms.boolean(departure.is_exception)));
        let throws = self.graph.select(&choice, kinds.collect::<Vec<_>>().into_iter()).unwrap_or(Term::FALSE);
        self.list_exits(&departures);

        let mut survivors = Vec::new();
        let returns = self.graph.values.terms.not(throws);
        survivors.extend(result.map(|result| (result, returns)));
        self.note_outliving_locals(result.as_slice());
        let contents = self.final_contents(result, &mut survivors);

        self.export_outcome(result, throws);
        let mut objects = self.export_writes(&contents);
        self.graph.exporter.hide_untraceable_failures(&self.graph.values);
        let is_cut = result.is_some() && !self.graph.exporter.cut.is_empty();
        let escaped = self.find_escapes();
        self.export_ownership(&mut objects, &escaped);
        self.export_ports(&objects, is_cut);
        self.graph.exporter.effects.objects = objects.into_iter().map(|(_, effect)| effect).collect();

        self.graph.escaped = escaped;
        self.graph.surviving = spread_back(&mut self.graph.values.terms, &survivors).into_iter().collect();
    }

    fn list_exits(&mut self, departures: &[super::Departure]) {
        let graph = &mut self.graph;
        let (mut returns, mut by_statement) = (Term::FALSE, Term::FALSE);
        for departure in departures.iter().filter(|departure| !departure.is_exception) {
            returns = graph.values.terms.or(returns, graph.guards.exact(departure.point.guard));
        }
        for &(guard, inst, moment) in &self.statements {
            let taken = graph.values.terms.and(graph.guards.exact(guard), returns);
            by_statement = graph.values.terms.or(by_statement, graph.guards.control(guard));
            graph.exits.push(Exit { taken, guard, inst, moment, is_exception: false });
        }
        let always_has_statement =
            !self.statements.is_empty() && departures.iter().any(|departure| departure.value.is_some());
        let otherwise = graph.values.terms.not(by_statement);
        for departure in departures.iter().filter(|departure| departure.is_exception || !always_has_statement) {
            let super::Departure { inst, moment, is_exception, point: Point { guard, .. }, .. } = *departure;
            let exact = graph.guards.exact(guard);
            let taken = if is_exception { exact } else { graph.values.terms.and(exact, otherwise) };
            graph.exits.push(Exit { taken, guard, inst, moment, is_exception });
        }
    }

    fn note_outliving_locals(&mut self, values: &[Term]) {
        let is_main = self.graph.context.program.symbol(self.graph.function).name == "main";
        if is_main || !self.graph.context.watches(Use::Outlives) {
            return;
        }
        for &value in values {
            for value in self.graph.local_pieces(value) {
                for exit in self.graph.exits.iter().filter(|exit| !exit.is_exception) {
                    let Exit { taken: when, guard, inst, moment, .. } = *exit;
                    let role = Role::Use(Use::Outlives);
                    self.graph.events.push(Event {
                        value,
                        role,
                        subject: Subject::Unnamed,
                        guard,
                        when,
                        inst,
                        moment,
                        is_nonzero: true,
                        is_echo: false,
                    });
                }
            }
        }
    }

    fn is_private_copy(&self, object: ObjectId) -> bool {
        matches!(self.graph.values.provenance(self.graph.memory.get(object).base), Some(Provenance::Param(index))
            if self.function.params[index as usize].role == ParamRole::ByValue)
    }

    fn read_cells(&mut self, object: ObjectId) -> Contents {
        let graph = &mut self.graph;
        let mut listed = graph.memory.get(object).cells.clone();
        if listed.len() > 4 * MOST_WRITES {
            graph.memory.get_mut(object).lends = Term::TRUE;
            listed.truncate(4 * MOST_WRITES);
        }
        // What a new object holds matters only where there is one.
        let base = graph.memory.get(object).base;
        let is_null = graph.values.terms.is_zero(base);
        let exists = graph.values.terms.not(is_null);
        let guard = graph.guards.assume(&mut graph.values.terms, self.at.guard, exists);
        let guard = guard.filter(|_| matches!(graph.memory.get(object).class, Class::Heap(_))).unwrap_or(self.at.guard);
        let read = |(offset, bytes)| {
            let value = graph.memory.read(&mut graph.values, &self.at.state, object, offset, bytes);
            (offset, graph.settled(guard, value))
        };
        Contents { object, cells: listed.into_iter().map(read).collect() }
    }

    /// The contents that callers can see, with each new object after one that holds it.
    fn final_contents(&mut self, result: Option<Term>, survivors: &mut Vec<(Term, Term)>) -> Vec<Contents> {
        let mut visible = Vec::new();
        let mut new_objects = FxHashMap::default();
        for id in self.graph.memory.ids() {
            let object = self.graph.memory.get(id);
            let (class, released) = (object.class, object.released);
            let has_text = class == Class::Unknown && object.cells.iter().any(|cell| cell.0 >= TEXT);
            let is_new = matches!(class, Class::Heap(_)) || has_text;
            let is_callers = matches!(class, Class::Incoming(_) | Class::Global(_)) && !self.is_private_copy(id);
            if !(is_new || is_callers && self.graph.memory.is_changed(&self.at.state, id)) {
                continue;
            }
            let contents = self.read_cells(id);
            // A block that is itself lost still counts as an owner, so that one leak gives one report.
            let is_alive = self.graph.values.terms.not(released);
            survivors.extend(contents.cells.iter().map(|&(_, value)| (value, is_alive)));
            if is_callers {
                self.note_outliving_locals(&contents.cells.iter().map(|cell| cell.1).collect::<Vec<_>>());
                visible.push(contents);
            } else {
                new_objects.insert(self.graph.memory.get(id).base, contents);
            }
        }
        visible.sort_by_key(|contents| match self.graph.memory.get(contents.object).class {
            Class::Incoming(depth) => depth,
            _ => u32::MAX,
        });
        let mut seen = FxHashSet::default();
        let mut pending: std::collections::VecDeque<Term> = result.into_iter().collect();
        pending.extend(visible.iter().flat_map(|contents| contents.cells.iter().map(|cell| cell.1)));
        while let Some(value) = pending.pop_front().filter(|_| !new_objects.is_empty()) {
            let mut found = Vec::new();
            collect_leaves(&self.graph.values.terms, value, &mut seen, &mut |leaf| {
                found.extend(new_objects.remove_entry(&leaf))
            });
            for (base, contents) in found {
                if self.graph.exporter.described.len() == MOST_NEW_OBJECTS {
                    self.graph.escapes.push((base, Term::TRUE));
                    continue;
                }
                self.graph.exporter.described.insert(base);
                pending.extend(contents.cells.iter().map(|cell| cell.1));
                visible.push(contents);
            }
        }
        visible
    }

    fn export(&mut self, term: Term, budget: usize) -> Term {
        self.graph.exporter.value(&self.graph.values, term, budget)
    }

    fn export_outcome(&mut self, result: Option<Term>, throws: Term) {
        self.graph.exporter.effects.result = result.map(|result| self.export(result, 100));
        if throws != Term::FALSE {
            let thrown = self.graph.load(&self.at, self.exception, 0, self.pointer_bits / 8);
            let thrown = self
                .graph
                .values
                .provenance(thrown)
                .filter(|known| matches!(known, Provenance::Global(_)))
                .map(|_| thrown);
            let thrown = thrown.unwrap_or_else(|| self.graph.values.hidden(self.pointer_bits));
            self.graph.exporter.effects.thrown = Some(self.export(thrown, 1));
            self.graph.exporter.effects.throws = self.export(throws, 40);
        }
        // Leaving out a fact only makes callers see more paths, so keep those likely to matter to them.
        let mut facts = Vec::new();
        let values = &mut self.graph.values;
        values.terms.conjuncts(self.graph.guards.exact(self.at.guard), &mut facts);
        let exported = &self.graph.exporter.copies;
        let matters = |fact: Term| {
            let mut pending = vec![fact];
            while let Some(term) = pending.pop() {
                match values.provenance(term) {
                    _ if exported.contains_key(&term) => {}
                    Some(Provenance::Param(_) | Provenance::Input { .. } | Provenance::Global(_)) => {}
                    Some(Provenance::HandlerReturns) if term != fact => {}
                    Some(_) => return false,
                    None => pending.extend(values.terms.node(term).operands()),
                }
            }
            true
        };
        facts.retain(|&fact| values.terms.size(fact) <= 64 && matters(fact));
        facts.sort_by_key(|&fact| (!values.has(fact, flag::RESOURCE), values.terms.size(fact)));
        let mut returns = if throws == Term::TRUE { Term::FALSE } else { Term::TRUE };
        for fact in facts.into_iter().take(MOST_RETURN_FACTS) {
            let fact = self.export(fact, 40);
            returns = self.graph.exporter.effects.values.terms.and(returns, fact);
        }
        self.graph.exporter.effects.returns = returns;
    }

    fn effect_on(&mut self, base: Term) -> ObjectEffect {
        let (escapes, lends, released) = (Term::FALSE, Term::FALSE, Term::FALSE);
        ObjectEffect {
            base: self.export(base, 4),
            is_shared: false,
            escapes,
            lends,
            released,
            blurred: None,
            writes: Vec::new(),
        }
    }

    /// Gives up on an input: callers are told that unknown code got hold of its root.
    fn give_up_on(&mut self, mut base: Term) {
        while let Some(Provenance::Input { base: holder, .. }) = self.graph.values.provenance(base) {
            base = holder;
        }
        if let Some(object) = self.graph.memory.find(base) {
            self.graph.memory.get_mut(object).lends = Term::TRUE;
            self.graph.memory.share(&self.graph.values, object);
        }
        self.runs_unknown_code = Term::TRUE;
    }

    fn export_writes(&mut self, contents: &[Contents]) -> Vec<(Term, ObjectEffect)> {
        let is_global = |builder: &Self, object| matches!(builder.graph.memory.get(object).class, Class::Global(_));
        let global_writes: usize =
            contents.iter().filter(|known| is_global(self, known.object)).map(|known| known.cells.len().max(1)).sum();
        let mut objects = Vec::new();
        let mut writes_left = MOST_WRITES;
        for Contents { object, cells } in contents {
            let known = self.graph.memory.get(*object);
            let (base, mut blurred, is_shared) = (known.base, known.blurred, known.shared_since.is_some());
            let is_new = self.graph.exporter.described.contains(&base);
            if !is_new
                && (objects.len() >= MOST_OBJECTS / 2 || is_global(self, *object) && global_writes > MOST_GLOBAL_WRITES)
            {
                self.graph.escapes.extend(cells.iter().map(|&(_, value)| (value, Term::TRUE)));
                self.give_up_on(base);
                continue;
            }
            let mut effect = self.effect_on(base);
            let mut unlisted: Vec<(i64, u32)> = self.graph.memory.get(*object).cells[cells.len()..].to_vec();
            let mut cells = cells.clone();
            cells.sort_by_key(|&(_, value)| !self.graph.values.has(value, flag::POINTER | flag::RESOURCE));
            for (offset, value) in cells {
                let provenance = self.graph.values.provenance(value);
                let is_overwritten =
                    is_shared && self.runs_unknown_code == Term::TRUE && provenance == Some(Provenance::Hidden);
                if provenance == Some(Provenance::Input { base, offset }) && blurred.is_none() || is_overwritten {
                    continue;
                }
                // The exact value of a global counter is of no use to callers, and would grow with each of them.
                let is_counter = is_global(self, *object) && is_computed(&self.graph.values.terms, value);
                if writes_left > 0 && !is_counter && (offset >= TEXT || self.is_worth_telling(base, value, is_new)) {
                    writes_left -= 1;
                    effect.writes.push((offset, self.export(value, 24)));
                } else {
                    self.graph.escapes.push((value, Term::TRUE));
                    let width = self.graph.values.terms.width(value);
                    if writes_left > 0 {
                        writes_left -= 1;
                        effect.writes.push((offset, self.graph.exporter.effects.values.hidden(width)));
                    } else {
                        unlisted.push((offset, width / 8));
                    }
                }
            }
            for (offset, bytes) in unlisted.into_iter().filter(|cell| cell.0 < TEXT) {
                let end = offset + i64::from(bytes);
                blurred =
                    Some(blurred.map_or((Term::TRUE, offset, end), |(_, low, high)| {
                        (Term::TRUE, low.min(offset), high.max(end))
                    }));
            }
            effect.blurred = blurred.map(|(when, low, high)| (self.export_or_always(when), low, high));
            objects.push((base, effect));
        }
        objects
    }

    /// Whether callers can do more with a written value than with an unknown one.
    fn is_worth_telling(&self, base: Term, value: Term, is_new: bool) -> bool {
        let values = &self.graph.values;
        let is_near = is_new || matches!(values.provenance(base), Some(Provenance::Param(_)));
        let size = values.terms.size(value);
        let is_owned =
            |&leaf: &Term| matches!(values.provenance(leaf), Some(Provenance::Resource(_) | Provenance::Param(_)));
        size <= 12
            || is_near
                && (size <= 48
                    || !values.has(value, flag::HIDDEN)
                    || values.has(value, flag::POINTER | flag::RESOURCE)
                        && leaves(&values.terms, value).iter().any(is_owned))
    }

    /// Exports a condition for which saying "always" is safe.
    fn export_or_always(&mut self, condition: Term) -> Term {
        if self.graph.values.terms.size(condition) > 16 { Term::TRUE } else { self.export(condition, 16) }
    }

    /// When each vertex escapes, itself or in an object that does.
    fn find_escapes(&mut self) -> FxHashMap<Term, Term> {
        let graph = &mut self.graph;
        let mut starts = std::mem::take(&mut graph.escapes);
        for lost in std::mem::take(&mut graph.exporter.lost) {
            starts.push((lost, Term::TRUE));
        }
        let mut exposed: Vec<(ObjectId, Term)> = Vec::new();
        let mut later = Term::FALSE;
        for (_, condition) in self.unknown_calls.iter_mut().rev() {
            later = graph.values.terms.or(later, *condition);
            *condition = if graph.values.terms.size(later) > 32 { Term::TRUE } else { later };
            later = *condition;
        }
        for id in graph.memory.ids() {
            let object = graph.memory.get(id);
            // What unknown code may overwrite, it may also have taken.
            if let Some(since) = object.shared_since.filter(|_| !matches!(object.class, Class::Global(_))) {
                let first = self.unknown_calls.partition_point(|call| call.0 <= since);
                exposed.extend(self.unknown_calls.get(first).map(|call| (id, call.1)));
            }
            exposed.extend((object.lends != Term::FALSE).then_some((id, object.lends)));
            if matches!(object.class, Class::Global(_)) {
                let seen_by_unknown_code = &object.stored[..graph.memory.stored_before_unknown_code(id)];
                starts.extend(seen_by_unknown_code.iter().map(|&(condition, value)| (value, condition)));
            }
            if Memory::is_too_deep(object.class) {
                starts.push((object.base, Term::TRUE));
            }
        }
        let mut escaped = FxHashMap::default();
        for round in 0..6 {
            let terms = &mut graph.values.terms;
            for (id, when) in exposed.drain(..) {
                // Deep or circular structures settle quickly once the conditions are dropped.
                let stored = graph.memory.get(id).stored.iter();
                starts.extend(stored.map(|&(condition, value)| {
                    (value, if round < 3 { terms.and(condition, when) } else { Term::TRUE })
                }));
            }
            for (vertex, condition) in spread_back(terms, &std::mem::take(&mut starts)) {
                let known = escaped.entry(vertex).or_insert(Term::FALSE);
                let either = terms.or(*known, condition);
                if std::mem::replace(known, either) != either {
                    exposed.extend(graph.memory.find(vertex).map(|id| (id, condition)));
                }
            }
        }
        escaped
    }

    fn export_ownership(&mut self, objects: &mut Vec<(Term, ObjectEffect)>, escaped: &FxHashMap<Term, Term>) {
        let (values, copies) = (&self.graph.values, &self.graph.exporter.copies);
        let is_output = |term| copies.contains_key(&term) && self.is_output(term);
        let mut bases: Vec<Term> =
            escaped.keys().copied().chain(self.graph.memory.objects.iter().map(|object| object.base)).collect();
        bases.retain(|&base| is_input(values, base) || is_output(base));
        bases.sort_unstable();
        bases.dedup();
        for base in bases {
            let object = self.graph.memory.find(base).map(|id| self.graph.memory.get(id));
            let escapes = escaped.get(&base).copied().unwrap_or(Term::FALSE);
            let (lends, released) = object.map_or((Term::FALSE, Term::FALSE), |object| (object.lends, object.released));
            // What a shared object points to is shared anyway.
            let holder = match self.graph.values.provenance(base) {
                Some(Provenance::Input { base, .. }) => self.graph.memory.find(base),
                _ => None,
            };
            let has_shared_holder = holder.is_some_and(|holder| self.graph.memory.get(holder).shared_since.is_some());
            // Wherever a pointer has gone, the unknown code that runs may find it.
            let is_lost = escapes != Term::FALSE
                && self.runs_unknown_code != Term::FALSE
                && self.graph.values.has(base, flag::POINTER);
            let is_shared =
                (is_lost || object.is_some_and(|object| object.shared_since.is_some())) && !has_shared_holder;
            let is_from_global = Memory::access_path(&self.graph.values, base).is_some_and(|path| path.is_global());
            if !is_shared && [escapes, lends, released] == [Term::FALSE; 3]
                || is_from_global && self.runs_unknown_code == Term::TRUE
            {
                continue;
            }
            let position = match objects.iter().position(|known| known.0 == base) {
                Some(position) => position,
                None if objects.len() >= MOST_OBJECTS && holder.is_some() => {
                    let root = std::iter::successors(Some(base), |&term| match self.graph.values.provenance(term) {
                        Some(Provenance::Input { base, .. }) => Some(base),
                        _ => None,
                    });
                    let root = root.last().unwrap_or(base);
                    let position = self.position_of(objects, root);
                    objects[position].1.lends = Term::TRUE;
                    objects[position].1.is_shared |= is_shared;
                    continue;
                }
                None => self.position_of(objects, base),
            };
            let is_obscure = self.graph.values.has(escapes, flag::HIDDEN) && self.graph.values.terms.size(escapes) > 64;
            let escapes =
                if holder.is_some() || is_obscure { self.export_or_always(escapes) } else { self.export(escapes, 32) };
            let released = self.export(released, 32);
            let lends = self.export_or_always(lends);
            let effect = &mut objects[position].1;
            (effect.escapes, effect.lends, effect.released) = (escapes, lends, released);
            effect.is_shared |= is_shared;
        }
        self.graph.exporter.effects.runs_unknown_code = self.export_or_always(self.runs_unknown_code);
    }

    fn position_of(&mut self, objects: &mut Vec<(Term, ObjectEffect)>, base: Term) -> usize {
        objects.iter().position(|known| known.0 == base).unwrap_or_else(|| {
            objects.push((base, self.effect_on(base)));
            objects.len() - 1
        })
    }

    /// Whether a path may start at `term` here and go on in the caller.
    fn is_output(&self, term: Term) -> bool {
        let values = &self.graph.values;
        let can_be_source = match values.terms.node(term) {
            Node::Mark { .. } => true,
            _ => matches!(values.provenance(term), Some(Provenance::Resource(_) | Provenance::External)),
        };
        let is_released =
            || self.graph.memory.find(term).is_some_and(|id| self.graph.memory.get(id).released != Term::FALSE);
        let is_made_here =
            matches!(values.provenance(term), Some(Provenance::Outcome | Provenance::External | Provenance::Hidden));
        can_be_source && !values.trail(term).is_empty() && values.terms.as_const(term).is_none()
            || is_made_here && is_released()
    }

    fn export_ports(&mut self, objects: &[(Term, ObjectEffect)], is_cut: bool) {
        let graph = &self.graph;
        let mut inputs = Vec::new();
        let mut seen = FxHashSet::default();
        for event in graph.events.iter().filter(|event| !matches!(event.role, Role::Tested | Role::TestedElsewhere)) {
            collect_leaves(&graph.values.terms, event.value, &mut seen, &mut |leaf| inputs.push(leaf));
        }
        let rank = |input: Term| {
            let path = Memory::access_path(&graph.values, input)
                .filter(|path| !(path.is_global() && path.offsets.is_empty()))?;
            let is_released = graph.memory.find(input).is_some_and(|id| graph.memory.get(id).released != Term::FALSE);
            Some((!path.offsets.is_empty(), !is_released, path.is_global(), path.offsets.len(), input))
        };
        let mut inputs: Vec<_> = inputs.into_iter().filter_map(rank).collect();
        inputs.sort_unstable();
        let wanted = |(position, rank): &(usize, (bool, bool, bool, usize, Term))| {
            !rank.0 || !rank.1 && *position < 3 * MOST_INPUT_PORTS || *position < MOST_INPUT_PORTS
        };
        for (_, (.., input)) in inputs.into_iter().enumerate().filter(wanted) {
            let value = self.export(input, 1);
            self.graph.ports.push(input);
            self.graph.exporter.effects.ports.push(Port {
                value,
                is_held: Term::TRUE,
                is_input: true,
                is_vague: false,
            });
            self.export_dereference(input, value);
        }
        self.export_outputs(objects, is_cut);

        let mut dispatch = std::mem::take(&mut self.dispatch);
        dispatch.sort_unstable();
        dispatch.dedup();
        let paths = dispatch
            .into_iter()
            .filter_map(|pointer| Some((pointer, Memory::access_path(&self.graph.values, pointer)?)));
        for (pointer, path) in paths.take(MOST_DISPATCHES).collect::<Vec<_>>() {
            let pointer = self.export(pointer, 1);
            self.graph.exporter.effects.dispatch.push((pointer, path));
        }
    }

    fn export_dereference(&mut self, input: Term, exported: Term) {
        let graph = &mut self.graph;
        if graph.memory.find(input).is_none() || graph.exporter.effects.dereferenced.len() == MOST_DEREFERENCES {
            return;
        }
        let is_null = graph.values.is_null(input);
        let is_valid = graph.values.terms.not(is_null);
        let when = graph.guards.implies(&mut graph.values.terms, is_valid, u32::MAX);
        let is_useful =
            when != Term::FALSE && graph.values.terms.size(when) <= 16 && !graph.values.has(when, flag::HIDDEN);
        if is_useful && !graph.values.terms.node(when).operands().chain([when]).any(|part| part == is_valid) {
            let when = self.export(when, 16);
            self.graph.exporter.effects.dereferenced.push((exported, when));
        }
    }

    /// The conditions come from the exported terms, so they agree with them whatever was left out.
    fn export_outputs(&mut self, objects: &[(Term, ObjectEffect)], is_cut: bool) {
        let copies = &self.graph.exporter.copies;
        let mut outputs: Vec<(Term, Term)> =
            copies.iter().map(|(&own, &copy)| (own, copy)).filter(|pair| self.is_output(pair.0)).collect();
        if outputs.is_empty() {
            return;
        }
        outputs.sort_unstable();
        let exporter = &mut self.graph.exporter;
        let (effects, described) = (&mut exporter.effects, &exporter.described);
        let terms = &mut effects.values.terms;
        let mut held = FxHashMap::default();
        let spread = |terms: &mut Terms, held: &mut FxHashMap<Term, Term>, starts: Vec<(Term, Term)>| {
            for (vertex, condition) in spread_back(terms, &starts) {
                let known = held.entry(vertex).or_insert(Term::FALSE);
                *known = terms.or(*known, condition);
            }
        };
        let returns = terms.not(effects.throws);
        spread(terms, &mut held, effects.result.map(|result| (result, returns)).into_iter().collect());
        let mut returned: FxHashSet<Term> = held.keys().copied().collect();
        for (base, object) in objects {
            if returned.contains(&object.base) {
                returned.extend(object.writes.iter().flat_map(|&(_, value)| leaves(terms, value)));
            }
            let mut is_held = Term::TRUE;
            if described.contains(base) {
                let (is_null, is_reachable) =
                    (terms.is_zero(object.base), held.get(&object.base).copied().unwrap_or(Term::FALSE));
                let is_gone = terms.or(is_null, object.released);
                let is_alive = terms.not(is_gone);
                is_held = terms.and(is_reachable, is_alive);
            }
            spread(terms, &mut held, object.writes.iter().map(|&(_, value)| (value, is_held)).collect());
        }
        let results = effects.result.map(|result| leaves(terms, result)).unwrap_or_default();
        let may_return_input = results.iter().any(|&leaf| is_input(&effects.values, leaf));
        let outputs = outputs.into_iter().filter_map(|(own, value)| Some((own, value, *held.get(&value)?)));
        for (own, value, is_held) in outputs.take(MOST_OUTPUT_PORTS) {
            let is_vague = if returned.contains(&value) { may_return_input } else { is_cut }
                || needs_null_input(&mut effects.values, is_held);
            self.graph.ports.push(own);
            effects.ports.push(Port { value, is_held, is_input: false, is_vague });
        }
    }
}
