//! Which values are still held when a function ends: in its result, in its callers' memory, or in a new block.

use super::Summarizer;
use super::writes::FinalCells;
use crate::graph::kept::{Conditions, lookup};
use crate::memory::ObjectId;
use crate::value::flow::{leaves, spread_back};
use crate::value::{Provenance, flag};
use catapult_ir::ParamRole;
use catapult_solver::Term;
use rustc_hash::FxHashMap;

impl Summarizer<'_, '_> {
    /// No destructor runs for an object whose constructor throws.
    pub(super) fn is_under_construction(&self, object: ObjectId) -> bool {
        let mut names = self.graph.context.program.symbol(self.graph.function).display.rsplit("::");
        self.graph.values.provenance(self.graph.memory.get(object).base) == Some(Provenance::Param(0))
            && self.function.params.first().is_some_and(|param| param.role == ParamRole::This)
            && names.next() == names.next()
    }

    fn is_alive(&mut self, id: ObjectId, throws: Term) -> Term {
        let is_unbuilt = if self.is_under_construction(id) { throws } else { Term::FALSE };
        let (object, terms) = (self.graph.memory.get(id), &mut self.graph.values.terms);
        let is_gone = terms.or(object.released, is_unbuilt);
        let remains = terms.not(is_gone);
        terms.and(object.born, remains)
    }

    /// For each variable in a new block, the blocks that hold it.
    fn holders(&self, contents: &[FinalCells]) -> FxHashMap<Term, Vec<Term>> {
        let (values, mut holders) = (&self.graph.values, FxHashMap::<Term, Vec<Term>>::default());
        for block in contents.iter().filter(|known| known.is_new) {
            for &(_, value) in block.cells.iter().filter(|cell| values.has(cell.1, flag::POINTER)) {
                for leaf in leaves(&values.terms, value) {
                    holders.entry(leaf).or_default().push(self.graph.memory.get(block.object).base);
                }
            }
        }
        holders
    }

    /// A block that is itself lost still counts as the owner of others, so that one leak gives one report. It does
    /// not own itself though, and a pointer back to its parent keeps the parent only while callers have the block.
    pub(super) fn find_survivors(&mut self, result: Option<Term>, throws: Term, contents: &[FinalCells]) {
        let returns = self.graph.values.terms.not(throws);
        let mut starts: Vec<(Term, Term)> = result.map(|result| (result, returns)).into_iter().collect();
        for known in contents.iter().filter(|known| !known.is_new) {
            let is_alive = self.is_alive(known.object, throws);
            starts.extend(known.cells.iter().map(|&(_, value)| (value, is_alive)));
        }
        let (holders, visible) = (self.holders(contents), starts.len());
        let mut with_callers: Option<Conditions> = None;
        for block in contents.iter().filter(|known| known.is_new) {
            let (is_alive, base) = (self.is_alive(block.object, throws), self.graph.memory.get(block.object).base);
            let own_holders = holders.get(&base).map_or(&[][..], Vec::as_slice);
            let has_one_parent = |parent: Term| own_holders.iter().all(|holder| [parent, base].contains(holder));
            let is_parent = |leaf: Term| leaf < base && own_holders.contains(&leaf) && has_one_parent(leaf);
            let terms = &mut self.graph.values.terms;
            for &(_, value) in &block.cells {
                if own_holders.is_empty() || !leaves(terms, value).iter().any(|&leaf| leaf == base || is_parent(leaf)) {
                    starts.push((value, is_alive));
                    continue;
                }
                for (leaf, mut when) in spread_back(terms, &[(value, is_alive)]) {
                    if is_parent(leaf) {
                        let reached = with_callers
                            .get_or_insert_with(|| spread_back(terms, &starts[..visible]).into_iter().collect());
                        when = terms.and(when, lookup(reached, base));
                    }
                    let is_variable = terms.node(leaf).operands().next().is_none();
                    starts.extend((is_variable && leaf != base).then_some((leaf, when)));
                }
            }
        }
        self.graph.owners.surviving = spread_back(&mut self.graph.values.terms, &starts).into_iter().collect();
    }
}
