//! What the callers of a function show of its contract, whatever its body seems to do.
//!
//! ```c
//! log_entry(entry); free(entry);        // `log_entry` is only lent its argument.
//! name = get_name(user); free(name);    // `get_name` hands its result over.
//! ```

use super::infer::{Caller, Inference, Use};
use super::{Contract, Handling};
use catapult_ir::{EntityId, InstId, Op, Operand, Type};
use rustc_hash::FxHashMap;

/// How many calls have to be followed by a release of their argument, or of their result, for that to be believed.
const FEWEST_RELEASES: u32 = 2;

impl<'a> Inference<'_, 'a> {
    pub fn add_evidence_of_callers(&self, contracts: &mut FxHashMap<EntityId, Contract<'a>>) {
        let mut votes = FxHashMap::default();
        self.flows.keys().for_each(|&id| self.caller(id).vote(&mut votes));
        for ((callee, index), [lenders, givers]) in votes {
            if lenders >= FEWEST_RELEASES && lenders >= 2 * givers {
                let params = &mut contracts.entry(callee).or_default().params;
                params.resize(params.len().max(index as usize + 1), Handling::MayKeep);
                params[index as usize] = Handling::IsLent;
            }
        }
        let mut results = FxHashMap::<EntityId, Vec<_>>::default();
        for &id in self.flows.keys() {
            self.caller(id).fates_of_results().for_each(|(callee, fate)| results.entry(callee).or_default().push(fate));
        }
        for (callee, fates) in results {
            if let Some(family) = agreed_family(&fates) {
                contracts.entry(callee).or_default().hands_over = Some(family);
            }
        }
    }
}

/// The family that enough of the callers release a result as. `fates` has `None` for each one that never releases it.
fn agreed_family<'a>(fates: &[Option<&'a str>]) -> Option<&'a str> {
    let family = fates.iter().flatten().next()?;
    let releases = fates.iter().flatten().count();
    let is_usual = releases >= FEWEST_RELEASES as usize && releases >= 2 * (fates.len() - releases);
    (is_usual && fates.iter().flatten().all(|other| other == family)).then_some(family)
}

impl<'a> Caller<'_, 'a> {
    /// For each call of a function without a model whose result stays in this one: the family that it is always
    /// released as, or `None` if it never is.
    fn fates_of_results(self) -> impl Iterator<Item = (EntityId, Option<&'a str>)> {
        self.flows.pointers.iter().filter_map(move |(&root, pointer)| {
            let [made] = pointer.calls[..] else { return None };
            let (call, callee) = self.call(made)?;
            let stays =
                pointer.params.is_empty() && !pointer.has_other_source && !pointer.is_stored && !pointer.is_returned;
            (stays && self.inference.context.model(callee, call.args.len()).is_none()).then_some(())?;
            let uses = || pointer.passed.iter().map(|&passed| (passed.0, self.use_at(passed)));
            let releases: Vec<InstId> = uses().filter(|each| each.1.may_release).map(|each| each.0).collect();
            if releases.is_empty() {
                return Some((callee, None));
            }
            let family = uses().find_map(|each| each.1.releases)?;
            self.always_calls(made, root, &releases).then_some((callee, Some(family)))
        })
    }

    /// For each callee's argument that it may keep, counts the calls after which this function releases the
    /// pointer anyway, and those that would leave a new block with no owner if the callee did not keep it.
    fn vote(self, votes: &mut FxHashMap<(EntityId, u32), [u32; 2]>) {
        for (&root, pointer) in self.flows.pointers.iter().filter(|(_, pointer)| !pointer.has_other_source) {
            let uses: Vec<Use> = pointer.passed.iter().map(|&passed| self.use_at(passed)).collect();
            let passed = || pointer.passed.iter().zip(&uses);
            let releases: Vec<InstId> =
                passed().filter(|(_, found)| found.may_release).map(|(passed, _)| passed.0).collect();
            for (&(inst, index), _) in passed().filter(|(_, found)| found.may_keep && !found.may_release) {
                let Some((call, callee)) = self.call(inst) else { continue };
                let (body, argument) = (self.flows.body, call.args[index as usize].value);
                let is_whole = !matches!(body.skip_assignments(argument), Operand::Inst(id) if matches!(body.inst(id).op, Op::Offset { .. }));
                let is_pointer = self
                    .inference
                    .context
                    .function(callee)
                    .and_then(|function| function.params.get(index as usize))
                    .is_some_and(|param| param.ty == Type::Pointer);
                if !is_whole || !is_pointer {
                    continue;
                }
                if !releases.is_empty() && self.always_calls(inst, root, &releases) {
                    votes.entry((callee, index)).or_default()[0] += 1;
                } else if !pointer.is_returned && self.allocations(pointer).is_some() {
                    votes.entry((callee, index)).or_default()[1] += 1;
                }
            }
        }
    }
}
