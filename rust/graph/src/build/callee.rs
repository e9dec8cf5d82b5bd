//! Calls to functions with bodies: applying their effects.

use super::Builder;
use super::call::{Invocation, Outcome};
use crate::{Binding, Effects, Provenance, Role, Site, Values, flag};
use catapult_ir::EntityId;
use catapult_solver::{Node, Operator, Term};
use catapult_spec::Contents;
use std::sync::Arc;

/// Whether `value` is what a cell held, with one added to it or not.
fn is_increment(values: &Values, value: Term, cell: Provenance) -> bool {
    match values.terms.node(value) {
        _ if values.terms.size(value) > 64 => false,
        Node::Ite(_, then, otherwise) => is_increment(values, then, cell) && is_increment(values, otherwise, cell),
        Node::Binary(Operator::Add, old, step) => {
            values.provenance(old) == Some(cell) && values.terms.as_const(step) == Some(1)
        }
        _ => values.provenance(value) == Some(cell),
    }
}

impl Builder<'_, '_> {
    /// `None` if the callee's effects are not known.
    pub(super) fn apply_callee(&mut self, invocation: &Invocation) -> Option<Outcome> {
        let callee = invocation.callee?;
        let known = self.oracle.effects(callee, &[])?;
        let mut site = self.open_site(invocation, callee, known);
        let bindings = self.known_targets(site);
        if !bindings.is_empty()
            && let Some(sharper) = self.oracle.effects(callee, &bindings)
        {
            self.graph.sites.pop();
            site = self.open_site(invocation, callee, sharper);
        }
        let effects = self.graph.sites[site as usize].effects.clone();
        for (port, known) in (0..).zip(&effects.ports) {
            let [value, when] = [known.value, known.is_held].map(|term| self.graph.import(site, term));
            self.emit(value, Role::Port { site, port }, when);
        }
        let [returns, throws] = [effects.returns, effects.throws].map(|term| self.graph.import(site, term));
        self.graph.sites[site as usize].completes = self.graph.values.terms.or(returns, throws);
        self.apply_objects(site, &effects);
        self.pass_extra_arguments(invocation, callee);
        for &(pointer, when) in &effects.dereferenced {
            let [pointer, when] = [pointer, when].map(|term| self.graph.import(site, term));
            self.learn_nonnull(pointer, when);
        }
        self.note_fatal_nulls(site, &effects);
        let thrown = effects.thrown.map(|thrown| self.graph.import(site, thrown));
        if effects.returns == Term::FALSE && effects.throws == Term::FALSE {
            self.note_fatal();
        }
        if !self.throw(throws, thrown) || !self.assume(returns) || effects.ends_in_abort && !self.doubt_return() {
            return Some(Outcome::Stops);
        }
        let result = effects.result.map(|result| self.graph.import(site, result));
        // A call with fixed arguments is likely one whose outcome the programmer knows.
        let varies = invocation
            .arguments
            .iter()
            .any(|&argument| self.graph.values.has(argument, flag::PARAM | flag::STATE | flag::HIDDEN));
        if let Some(result) = result.filter(|_| varies && self.oracle.is_usually_tested(callee)) {
            let is_null = self.graph.values.is_null(result);
            self.emit(result, Role::TestedElsewhere, is_null);
        }
        Some(Outcome::Returns(result))
    }

    fn open_site(&mut self, invocation: &Invocation, callee: EntityId, (handle, effects): (u32, Arc<Effects>)) -> u32 {
        let changes_nothing = effects.runs_unknown_code == Term::FALSE
            && effects.objects.iter().all(|object| object.writes.is_empty() && object.blurred.is_none());
        let signature = if changes_nothing { self.signature(invocation) } else { None };
        let arguments = self.with_variadic_text(invocation, callee);
        self.graph.sites.push(Site {
            callee,
            handle,
            inst: self.inst,
            moment: self.moment,
            guard: self.at.guard,
            is_echo: self.is_echo,
            completes: Term::TRUE,
            effects,
            arguments,
            before: self.at.state.clone(),
            signature,
            imported: Vec::new(),
        });
        self.graph.sites.len() as u32 - 1
    }

    /// The functions that this caller supplies for the callee to call.
    fn known_targets(&mut self, site: u32) -> Vec<Binding> {
        let effects = self.graph.sites[site as usize].effects.clone();
        let mut bindings = Vec::new();
        for (pointer, path) in &effects.dispatch {
            let pointer = self.graph.import(site, *pointer);
            match self.function_at(pointer) {
                Some(target) => {
                    bindings
                        .push(Binding { path: path.clone(), function: self.graph.context.program.entity(target).key });
                }
                None => self.dispatch.push(pointer),
            }
        }
        bindings
    }

    fn apply_objects(&mut self, site: u32, effects: &Effects) {
        let guard = self.at.guard;
        let bases: Vec<Term> = effects.objects.iter().map(|object| self.graph.import(site, object.base)).collect();
        for (object, &base) in effects.objects.iter().zip(&bases) {
            if matches!(effects.values.provenance(object.base), Some(Provenance::Resource(contents)) if contents != Contents::Number)
            {
                self.graph.memory.create(&self.graph.values, &mut self.at.state, base);
            }
            if object.is_shared {
                self.graph.share(base);
            }
        }
        let runs_unknown_code = self.graph.import(site, effects.runs_unknown_code);
        if runs_unknown_code != Term::FALSE {
            self.run_unknown_code(runs_unknown_code);
        }
        for (object, &base) in effects.objects.iter().zip(&bases) {
            let [escapes, lends, released] =
                [object.escapes, object.lends, object.released].map(|term| self.graph.import(site, term));
            if escapes != Term::FALSE {
                self.graph.escape(guard, base, escapes);
            }
            if lends != Term::FALSE {
                for target in self.graph.targets(guard, base) {
                    let when = self.graph.values.terms.and(lends, target.when);
                    self.graph.lend(guard, target.object, when);
                    self.graph.memory.share_locals_in(&self.graph.values, target.object);
                }
            }
            if released != Term::FALSE {
                self.graph.release(guard, base, released);
            }
            if let Some((when, low, high)) = object.blurred {
                let when = self.graph.import(site, when);
                self.graph.blur_relative(&mut self.at, base, (low, high), when);
            }
        }
        let mut written = Vec::new();
        for (object, &base) in effects.objects.iter().zip(&bases) {
            let others = written.len();
            for &(offset, value) in &object.writes {
                let address = self.graph.advance(base, offset);
                // The callee took its pointers to be distinct. If they are not, "unchanged" must not undo a write.
                let is_alias = written[..others].contains(&address);
                let when =
                    if is_alias { self.when_changed(site, effects, (object.base, offset), value) } else { Term::TRUE };
                let is_increment =
                    is_increment(&effects.values, value, Provenance::Input { base: object.base, offset });
                let value = self.graph.import(site, value);
                self.increments.extend(is_increment.then_some(self.graph.memory.journal.len()));
                self.graph.store(&mut self.at, base, offset, value, when);
                written.push(address);
            }
        }
    }

    /// When the callee's final `value` of a cell is not just what the cell held before.
    fn when_changed(&mut self, site: u32, effects: &Effects, (base, offset): (Term, i64), value: Term) -> Term {
        match effects.values.terms.node(value) {
            Node::Ite(condition, then, otherwise) if effects.values.terms.size(value) < 1000 => {
                let [then, otherwise] =
                    [then, otherwise].map(|arm| self.when_changed(site, effects, (base, offset), arm));
                let condition = self.graph.import(site, condition);
                self.graph.values.terms.ite(condition, then, otherwise)
            }
            _ => self
                .graph
                .values
                .terms
                .boolean(effects.values.provenance(value) != Some(Provenance::Input { base, offset })),
        }
    }

    /// Hands over the arguments that the callee's effects cannot speak of: variadic and very wide ones.
    fn pass_extra_arguments(&mut self, invocation: &Invocation, callee: EntityId) {
        let params = self.graph.context.function(callee).map_or(&[][..], |function| &function.params);
        for (param, &argument) in params.iter().zip(&invocation.arguments) {
            if self.width(param.ty) > 64 {
                self.graph.hand_over(self.at.guard, argument, Term::TRUE);
            }
        }
        if invocation.arguments.len() > params.len() && self.pass_variadic(invocation, params.len()) {
            self.run_unknown_code(Term::TRUE);
        }
    }
}
