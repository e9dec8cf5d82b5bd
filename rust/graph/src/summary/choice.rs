//! Telling a result or an output that is too large for the summary as a short choice: a new block, what the cell
//! held before, null, or something unknown. All the blocks that it may be count as one, so a function that retries
//! an allocation, or grows a buffer at several places, hands out one resource.

use super::Summarizer;
use super::cases::Case;
use super::writes::FinalCells;
use crate::effects::swallower::Cause;
use crate::event::{Event, Role};
use crate::graph::escape::Escaped;
use crate::value::arms::{Arm, arms};
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, flag};
use catapult_solver::{Node, Term};
use catapult_spec::Contents;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many blocks with contents of their own, and how many other known values, one choice has.
const MOST_BLOCKS: usize = 3;
const MOST_KNOWN: usize = 3;
const UNKNOWN_OFFSET: i64 = i64::MIN;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Block,
    Known,
    Unchanged,
    Unknown,
}

/// The arms that callers cannot tell apart. The first stands for all.
struct Group {
    kind: Kind,
    arms: Vec<Arm>,
    when: Term,
}

#[derive(Default)]
pub(super) struct Choices {
    /// The resources that callers get in more than one way. Separate choices would lose that those go together.
    aliased: FxHashSet<Term>,
    /// The returned inputs whose cell is written, as the head of a free list is, and what it holds in the end.
    taken: FxHashMap<Term, Term>,
    /// For each resource that was told in a choice: those that it stands for, and when each is the one.
    pub merged: FxHashMap<Term, Vec<Arm>>,
    /// The blocks whose cells are not told, since they have been merged with others.
    pub undescribed: FxHashSet<Term>,
    /// The inputs that the function may release, and when a choice has put something else in their cell.
    pub replaced: FxHashMap<Term, Term>,
    told: FxHashMap<Term, Term>,
}

impl Summarizer<'_, '_> {
    pub(super) fn prepare_choices(&mut self, result: Option<Term>, contents: &[FinalCells]) {
        let (values, mut seen_in) = (&self.graph.values, FxHashMap::default());
        let cells = contents.iter().flat_map(|known| {
            let base = self.graph.memory.get(known.object).base;
            known.cells.iter().map(move |&(offset, value)| (Some((base, offset)), value))
        });
        let mut written = FxHashMap::default();
        for (cell, value) in result.map(|result| (None, result)).into_iter().chain(cells) {
            written.extend(cell.map(|cell| (cell, value)));
            if !values.has(value, flag::POINTER | flag::RESOURCE) {
                continue;
            }
            for leaf in leaves(&values.terms, value).into_iter().filter(|&leaf| cell.is_none_or(|cell| cell.0 != leaf))
            {
                if *seen_in.entry(leaf).or_insert(value) != value {
                    self.choices.aliased.insert(leaf);
                }
            }
        }
        let with_successor = |leaf: Term| match values.provenance(leaf)? {
            Provenance::Input { base, offset } => Some((leaf, *written.get(&(base, offset))?)),
            _ => None,
        };
        let returned = result.into_iter().flat_map(|result| leaves(&values.terms, result));
        self.choices.taken.extend(returned.filter_map(with_successor));
    }

    /// The resources that `value` may be. `None` if it cannot be told as a choice.
    fn resources_of(&self, value: Term) -> Option<Vec<Term>> {
        let values = &self.graph.values;
        let leaves = if values.has(value, flag::POINTER | flag::RESOURCE) {
            leaves(&values.terms, value)
        } else {
            Default::default()
        };
        let resources: Vec<Term> = leaves.into_iter().filter(|&leaf| self.graph.values.is_resource(leaf)).collect();
        (values.terms.width(value) <= 64 && !resources.iter().any(|leaf| self.choices.aliased.contains(leaf)))
            .then_some(resources)
    }

    /// The result as a choice, if the function is an allocator that callers would not see as a plain one otherwise.
    pub(super) fn result_as_choice(&mut self, result: Term, budget: usize) -> Option<Term> {
        let resources = self.resources_of(result).filter(|resources| !resources.is_empty())?;
        let maker = |resource: Term| self.graph.values.trail(resource).last();
        let retries = resources.len() > 1 && resources.iter().all(|&each| maker(each) == maker(resources[0]));
        let has_pool = self.graph.values.has(resources[0], flag::POINTER) && !self.choices.taken.is_empty();
        if !retries && !has_pool && self.graph.exporter.has_room_for(&self.graph.values, result, budget) {
            return None;
        }
        let groups = self.groups(result, None)?;
        let always = Case { holds: Term::TRUE, told: Term::TRUE, is_failure: false };
        let told = self.choose(&groups, always, &mut FxHashMap::default());
        for group in groups.iter().filter(|group| group.kind == Kind::Block) {
            let can_fail = self.can_return_failure(result, &group.arms, &groups);
            self.graph.exporter.decide_failure(&self.graph.values, group.arms[0].base, can_fail);
        }
        self.choices.told.insert(result, told);
        Some(told)
    }

    /// Whether the function returns null after one of these allocations has failed, and not just as it was given one.
    fn can_return_failure(&mut self, result: Term, blocks: &[Arm], groups: &[Group]) -> bool {
        let (values, mut fails) = (&mut self.graph.values, Term::FALSE);
        for block in blocks.iter().filter(|block| !self.graph.exporter.infallible.contains(&block.base)) {
            let is_null = values.is_null(block.base);
            fails = values.terms.or(fails, if values.has(block.base, flag::RESOURCE) { is_null } else { Term::FALSE });
        }
        let is_own = |values: &Values, arm: &Arm| {
            values.is_resource(arm.base) || values.terms.as_const(values.terms.unmarked(arm.base)) == Some(0)
        };
        let mut is_own_null = Term::FALSE;
        for arm in groups.iter().flat_map(|group| &group.arms) {
            if is_own(values, arm) {
                is_own_null = values.terms.or(is_own_null, arm.when);
            }
        }
        let query = [values.is_null(result), is_own_null, fails, self.graph.exact(self.at.guard)];
        self.ask(&query) == Some(true)
    }

    /// The final value of a cell as a choice in each case, if it does not fit and either holds a resource or is an
    /// output that the function may leave as it was.
    pub(super) fn cell_as_choice(
        &mut self,
        (base, offset): (Term, i64),
        value: Term,
        is_output: bool,
        budget: usize,
    ) -> Option<Term> {
        if let Some(&told) = self.choices.told.get(&value) {
            return Some(told);
        }
        let resources = self.resources_of(value).filter(|resources| !resources.contains(&base))?;
        if resources.is_empty() && !is_output || self.graph.exporter.has_room_for(&self.graph.values, value, budget) {
            return None;
        }
        let groups = self.groups(value, Some(Provenance::Input { base, offset }))?;
        let unchanged = groups.iter().find(|group| group.kind == Kind::Unchanged).map(|group| group.arms[0].base);
        let mut memo = FxHashMap::default();
        let told = self.by_case(|summarizer, case| summarizer.choose(&groups, case, &mut memo));
        for group in groups.iter().filter(|group| group.kind == Kind::Block) {
            self.graph.exporter.decide_failure(&self.graph.values, group.arms[0].base, false);
        }
        if let Some(old) = unchanged.filter(|&old| self.graph.memory.is_released(old)) {
            let told_old = self.export(old, 1);
            let terms = &mut self.graph.exporter.effects.values.terms;
            let stays = arms(terms, told).into_iter().flatten().find(|arm| arm.base == told_old);
            self.choices.replaced.insert(old, terms.not(stays.map_or(Term::FALSE, |arm| arm.when)));
        }
        self.choices.told.insert(value, told);
        Some(told)
    }

    /// The arms of `value`. One that lies some way into a block, as behind a header of varying size, is that block's.
    fn arms_into_blocks(&mut self, value: Term) -> Option<Vec<Arm>> {
        let mut found = Vec::new();
        for arm in arms(&mut self.graph.values.terms, value)? {
            let is_in_block =
                |base| leaves(&self.graph.values.terms, base).iter().any(|&leaf| self.graph.values.is_resource(leaf));
            match self.graph.values.terms.node(arm.base) {
                Node::Offset { base, .. } if is_in_block(base) => {
                    let terms = &mut self.graph.values.terms;
                    for Arm { base, when, .. } in arms(terms, base)? {
                        found.push(Arm { base, offset: UNKNOWN_OFFSET, when: terms.and(arm.when, when) });
                    }
                }
                _ => found.push(arm),
            }
        }
        Some(found)
    }

    /// `before` is what the cell held on entry; the result has none.
    fn groups(&mut self, value: Term, before: Option<Provenance>) -> Option<Vec<Group>> {
        let mut groups = Vec::new();
        let (blocks, others): (Vec<Arm>, Vec<Arm>) =
            self.arms_into_blocks(value)?.into_iter().partition(|arm| self.graph.values.is_resource(arm.base));
        for mut block in blocks {
            // A loop's later rounds are taken to leave by its first way out, even on paths that make nothing.
            let is_made = |event: &&Event| event.value == block.base && matches!(event.role, Role::Acquired(_));
            let made =
                self.graph.values.is_handle(block.base).then(|| self.graph.events.iter().find(is_made)).flatten();
            let made = made.map_or(Term::TRUE, |event| self.graph.control(event.guard));
            block.when = self.graph.values.terms.and(block.when, made);
            let (released, values) = (self.graph.memory.released(block.base), &mut self.graph.values);
            // Where the result is the block itself, callers see its failure as they would that of `malloc`.
            let exists = if before.is_some() { values.is_acquired(block.base) } else { Term::TRUE };
            let failure = values
                .terms
                .constant(values.terms.width(value), if values.is_handle(block.base) { u64::MAX } else { 0 });
            let unknown = values.hidden(values.terms.width(value));
            let terms = &mut values.terms;
            let (has_failed, remains) = (terms.not(exists), terms.not(released));
            let is_live = terms.and(exists, remains);
            let parts = [
                (Kind::Block, block.base, is_live),
                (Kind::Known, failure, has_failed),
                (Kind::Unknown, unknown, released),
            ];
            for (kind, base, part) in parts {
                let when = self.graph.values.terms.and(block.when, part);
                self.add_arm(
                    &mut groups,
                    kind,
                    Arm { base, offset: if kind == Kind::Block { block.offset } else { 0 }, when },
                );
            }
        }
        for arm in others {
            let is_pooled = |group: &Group| group.kind == Kind::Block && group.arms[0].offset == arm.offset;
            let is_from_pool = before.is_none() && groups.iter().any(is_pooled) && self.leaves_its_cell(arm);
            let values = &self.graph.values;
            let kind = match values.provenance(arm.base) {
                provenance if provenance.is_some() && provenance == before && arm.offset == 0 => Kind::Unchanged,
                _ if is_from_pool => Kind::Block,
                Some(Provenance::Param(_) | Provenance::Input { .. } | Provenance::Global(_) | Provenance::Uninit) => {
                    Kind::Known
                }
                _ if values.terms.as_const(arm.base).is_some() => Kind::Known,
                _ => Kind::Unknown,
            };
            self.add_arm(&mut groups, kind, arm);
        }
        groups.sort_by_key(|group| group.kind);
        groups.iter().for_each(|group| self.settle(group));
        Some(groups)
    }

    /// Whether the cell that a returned input came from is known to hold something else on the arm's paths.
    /// A function that returns its static buffer, and replaces that only on other paths, hands nothing over.
    fn leaves_its_cell(&mut self, arm: Arm) -> bool {
        let Some(&successor) = self.choices.taken.get(&arm.base) else { return false };
        arms(&mut self.graph.values.terms, successor).into_iter().flatten().all(|held| {
            let may_stay = held.base == arm.base || self.graph.values.provenance(held.base) == Some(Provenance::Hidden);
            !may_stay || !self.may(&[arm.when, held.when])
        })
    }

    fn add_arm(&mut self, groups: &mut Vec<Group>, mut kind: Kind, arm: Arm) {
        if arm.when == Term::FALSE {
            return;
        }
        let (values, count) = (&self.graph.values, groups.iter().filter(|group| group.kind == kind).count());
        let holds_nothing = |block: Term| {
            self.graph.memory.find(block).is_none_or(|id| {
                self.graph
                    .memory
                    .get(id)
                    .stored
                    .iter()
                    .all(|stored| !values.has(stored.value, flag::POINTER | flag::RESOURCE))
            })
        };
        let can_fail = |block| values.has(block, flag::RESOURCE);
        let is_alike = |group: &Group, kind| {
            let first = group.arms[0];
            group.kind == kind
                && match kind {
                    Kind::Block => {
                        first.offset == arm.offset
                            && (!self.graph.values.is_resource(arm.base)
                                || count == MOST_BLOCKS
                                || holds_nothing(first.base)
                                    && holds_nothing(arm.base)
                                    && can_fail(first.base) == can_fail(arm.base))
                    }
                    Kind::Known => {
                        (values.terms.unmarked(first.base), first.offset)
                            == (values.terms.unmarked(arm.base), arm.offset)
                    }
                    Kind::Unchanged | Kind::Unknown => true,
                }
        };
        let is_full = kind == Kind::Known && count == MOST_KNOWN
            || kind == Kind::Block && groups.iter().any(|group| group.arms.iter().any(|known| known.base == arm.base));
        if is_full && !groups.iter().any(|group| is_alike(group, kind)) {
            kind = Kind::Unknown;
        }
        match groups.iter().position(|group| is_alike(group, kind)) {
            Some(position) => {
                let group = &mut groups[position];
                // A constant that remembers its place can start a report.
                let is_better = kind == Kind::Known && values.trail(group.arms[0].base).is_empty();
                group.arms.insert(if is_better { 0 } else { group.arms.len() }, arm);
                group.when = self.graph.values.terms.or(group.when, arm.when);
            }
            None => groups.push(Group { kind, arms: vec![arm], when: arm.when }),
        }
    }

    /// Lets escape what callers will not find in the group, and records which blocks have become one.
    fn settle(&mut self, group: &Group) {
        for arm in &group.arms {
            let lost = match group.kind {
                Kind::Unknown => Some(Escaped::Value(arm.base)),
                Kind::Block if !self.graph.values.is_resource(arm.base) => Some(Escaped::Value(arm.base)),
                Kind::Block if group.arms.len() > 1 => self.graph.memory.find(arm.base).map(Escaped::Contents),
                _ => None,
            };
            let swallower = self.graph.swallower(Cause::SummaryLimit);
            lost.into_iter().for_each(|lost| self.graph.note_escape(lost, arm.when, swallower.clone()));
        }
        if group.kind != Kind::Block {
            return;
        }
        let first = group.arms[0].base;
        self.choices
            .merged
            .insert(first, group.arms.iter().copied().filter(|arm| self.graph.values.is_resource(arm.base)).collect());
        self.choices.undescribed.extend(group.arms[1..].iter().map(|arm| arm.base));
        let (graph, provenance) = (&*self.graph, self.graph.values.provenance(first));
        let is_as_made = |arm: &Arm| {
            graph.values.provenance(arm.base) == provenance
                && graph.memory.find(arm.base).is_none_or(|id| {
                    !graph.memory.is_changed(&self.at.state, id) && graph.memory.get(id).shared_since.is_none()
                })
        };
        if group.arms.len() > 1 && !group.arms.iter().all(is_as_made) && !graph.values.is_handle(first) {
            self.choices.undescribed.insert(first);
            let told = self.export(first, 1);
            self.graph.exporter.effects.values.set_contents(told, Contents::Filled);
        }
    }

    /// The choice among the groups that are possible in one case. `memo` keeps their conditions and values.
    fn choose(&mut self, groups: &[Group], case: Case, memo: &mut FxHashMap<(usize, bool), Term>) -> Term {
        let mut told = None;
        for (position, group) in groups.iter().enumerate().rev() {
            if (told.is_some() || position > 0) && !self.may(&[case.holds, group.when]) {
                continue;
            }
            let value = *memo.entry((position, false)).or_insert_with(|| self.told_value(group));
            told = Some(told.map_or(value, |rest| {
                let when = *memo.entry((position, true)).or_insert_with(|| self.approximated(group.when));
                self.graph.exporter.effects.values.terms.ite(when, value, rest)
            }));
        }
        told.expect("a value has an arm")
    }

    fn told_value(&mut self, group: &Group) -> Term {
        let Arm { base, offset, .. } = group.arms[0];
        if group.kind == Kind::Unknown {
            return self.graph.exporter.effects.values.hidden(self.graph.values.terms.width(base));
        }
        let base = self.export(base, 2);
        let told = &mut self.graph.exporter.effects.values;
        let width = told.terms.width(base);
        let offset =
            if offset == UNKNOWN_OFFSET { told.hidden(width) } else { told.terms.constant(width, offset as u64) };
        told.terms.offset(base, offset)
    }
}
