//! Checking one access against the objects and arrays that its pointer may point into.

use super::extreme::Extreme;
use super::linear::Linear;
use super::{Block, Checker, Overrun, SizeDoubt, Spot, mentions, root_of, variables};
use crate::effects::sizes::Purpose;
use crate::event::Subject;
use crate::graph::sizes::{self, Array, Entry, Round};
use crate::memory::Class;
use crate::value::guard::Guard;
use crate::value::{Provenance, Trail};
use catapult_solver::{Node, Operator, Term};
use catapult_spec::Use;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How many terms are looked at in search of a pointer's objects.
const MOST_POINTER_TERMS: usize = 16;
/// A value that more branches decide is mostly what a loop has left, such as a search that has found nothing.
const MOST_CHOICES: usize = 2;
/// Offsets of 32 bits wrap from here on.
const FARTHEST_EXCESS: i64 = 1 << 31;

#[derive(Clone)]
pub(super) struct Access {
    pub spot: Spot,
    pub pointer: Term,
    /// Of 64 bits. `None` for a call that may read nothing, which only a pointer before the object is wrong for.
    pub bytes: Option<Term>,
    pub when: Term,
    /// The way to it from `spot`, if it is in a callee.
    pub inner: Trail,
    pub subject: Subject,
    pub purpose: Purpose,
}

/// Where an access stands among the passes over its loop.
#[derive(Clone, Copy, Default)]
pub(super) struct Pass {
    /// `None` unless it moves from round to round.
    pub round: Option<Round>,
    pub has_later: bool,
}

/// For each access or call in a loop, the places in the log of its first pass and its last.
pub(super) struct Rounds<'l, 'a> {
    entries: &'l [Entry<'a>],
    passes: FxHashMap<(u32, u16), (usize, usize)>,
}

impl<'l, 'a> Rounds<'l, 'a> {
    pub fn new(entries: &'l [Entry<'a>]) -> Self {
        let mut passes = FxHashMap::default();
        for (position, entry) in entries.iter().enumerate() {
            if let Some((key, ..)) = in_loop(entry) {
                passes.entry(key).or_insert((position, position)).1 = position;
            }
        }
        Rounds { entries, passes }
    }

    pub fn of(&self, position: usize) -> Pass {
        let Some((key, round, _)) = in_loop(&self.entries[position]) else { return Pass::default() };
        let (first, last) = self.passes[&key];
        let [before, after] = [first, last].map(|position| in_loop(&self.entries[position]).map(|found| found.2));
        Pass { round: (before != after).then_some(round), has_later: position < last }
    }
}

/// What names an entry in all passes, its round, and its operands.
fn in_loop<'l>(entry: &'l Entry) -> Option<((u32, u16), Round, &'l [Term])> {
    match entry {
        Entry::Access(access) => {
            Some(((access.spot.inst, access.operand), access.round?, std::slice::from_ref(&access.pointer)))
        }
        Entry::Call(call) => Some(((call.spot.inst, 0), call.round?, &call.arguments)),
        Entry::Local { .. } => None,
    }
}

/// One object that a pointer may point into.
#[derive(Clone, Copy)]
pub(super) struct Pointee {
    pub base: Term,
    /// Of 64 bits.
    pub offset: Term,
    pub when: Term,
}

/// An object or an array, as an access sees it.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub at: Pointee,
    pub size: Term,
    /// There may be room behind it.
    pub may_be_longer: bool,
}

impl Checker<'_, '_> {
    pub(super) fn add_local(&mut self, spot: Spot, base: Term, factors: [Term; 2]) {
        let block = Block { base, factors, when: Some(Term::TRUE) };
        self.add_block(spot, block, &[], Subject::Operand(0));
    }

    pub(super) fn check_logged(&mut self, logged: &sizes::Access) {
        if let Some(value) = logged.loaded {
            self.note_load(logged.pointer, value);
        }
        let (spot, bytes) = (logged.spot, Some(self.terms().resize(logged.bytes, 64, false)));
        let (subject, inner) = (Subject::Operand(logged.operand), Trail::new());
        let access =
            Access { spot, pointer: logged.pointer, bytes, when: Term::TRUE, inner, subject, purpose: Purpose::Plain };
        self.check(&access, &logged.arrays);
    }

    pub(super) fn check(&mut self, access: &Access, arrays: &[Array]) {
        if self.terms().width(access.pointer) != self.pointer_bits {
            return;
        }
        let pointees = self.pointees(access.spot.guard, access.pointer);
        let mut all = SmallVec::<[Bounds; 2]>::new();
        for &at in &pointees {
            if access.purpose == Purpose::Sent {
                self.check_sent(access, at);
            }
            match self.size_of(at.base) {
                Some(size) => all.push(Bounds { at, size, may_be_longer: false }),
                None => self.leave_open(access, at, None),
            }
        }
        // To copy or compare just all the members from one on is meant.
        let bytes = access.bytes.and_then(|bytes| self.terms().as_const(bytes));
        for array in arrays.iter().filter(|array| bytes.is_none() || array.rest != bytes || array.is_last) {
            let distance = Linear::of(self.terms(), &[(access.pointer, 1), (array.address, -1)]);
            let Some(distance) = distance.map(|distance| self.term_of(&distance)) else { continue };
            let offset = self.terms().binary(Operator::Add, array.offset, distance);
            let (size, base) = (self.terms().constant(64, array.bytes), root_of(self.terms(), array.address).0);
            if all.iter().all(|known| known.size != size) {
                all.push(Bounds { at: Pointee { base, offset, when: Term::TRUE }, size, may_be_longer: array.is_last });
            }
        }
        for bounds in all {
            if self.check_within(access, bounds) {
                break;
            }
        }
    }

    fn term_of(&mut self, sum: &Linear) -> Term {
        let constant = self.number(sum.constant);
        sum.parts.iter().fold(constant, |sum, &(part, factor)| {
            // The sum has lost how a narrow part was extended, and a short one is more often unsigned.
            let is_signed = self.terms().width(part) >= 32;
            let (part, factor) = (self.terms().resize(part, 64, is_signed), self.number(factor));
            let product = self.terms().binary(Operator::Mul, part, factor);
            self.terms().binary(Operator::Add, sum, product)
        })
    }

    pub(super) fn pointees(&mut self, guard: Guard, pointer: Term) -> SmallVec<[Pointee; 2]> {
        let mut found = SmallVec::new();
        let start = Pointee { base: pointer, offset: self.number(0), when: Term::TRUE };
        let mut pending = SmallVec::<[Pointee; 4]>::from_elem(start, 1);
        for _ in 0..MOST_POINTER_TERMS {
            let Some(at) = pending.pop() else { break };
            let terms = self.terms();
            match terms.node(terms.unmarked(at.base)) {
                Node::Var(_) => found.push(Pointee { base: terms.unmarked(at.base), ..at }),
                Node::Offset { base, delta } => {
                    let delta = terms.resize(delta, 64, true);
                    pending.push(Pointee { base, offset: terms.binary(Operator::Add, at.offset, delta), ..at });
                }
                Node::Ite(condition, then, otherwise) if self.may_have_size(at.base) => {
                    for (taken, base) in [(self.terms().not(condition), otherwise), (condition, then)] {
                        if !self.graph.refutes(guard, taken) {
                            pending.push(Pointee { base, when: self.terms().and(at.when, taken), ..at });
                        }
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// Only a choice with a known pointer in it is worth taking apart.
    fn may_have_size(&self, choice: Term) -> bool {
        self.graph.values.has(choice, crate::value::flag::POINTER)
    }

    /// The size of the object at `base`, as a term of 64 bits.
    pub(super) fn size_of(&mut self, base: Term) -> Option<Term> {
        let bytes = match self.graph.values.provenance(base)? {
            Provenance::Local | Provenance::Resource(_) if self.sizes.contains_key(&base) => {
                return Some(self.sizes[&base]);
            }
            Provenance::Local => self.graph.memory.get(self.graph.memory.find(base)?).bytes?,
            Provenance::Global(_) => {
                let object = self.graph.memory.object(&self.graph.values, base);
                let (Class::Global(entity) | Class::Constant(entity)) = self.graph.memory.get(object).class else {
                    return None;
                };
                // What is only declared may be longer, as the symbols of a linker script are.
                let context = self.graph.context;
                let variable = context.variable(entity).filter(|_| !context.is_replaceable(entity))?;
                variable.initializer.as_ref().map(|_| variable.bytes)?
            }
            _ => return None,
        };
        (bytes > 0).then(|| self.terms().constant(64, bytes))
    }

    /// True if the access is reported.
    pub(super) fn check_within(&mut self, access: &Access, bounds: Bounds) -> bool {
        let bytes = access.bytes.unwrap_or_else(|| self.number(0));
        let extent = [bounds.at.offset, bytes, bounds.size].map(|term| self.with_lengths(term));
        let [offset, bytes, size] = extent;
        let (guard, when) = (access.spot.guard, self.terms().and(access.when, bounds.at.when));
        let sides: [&[(Term, i64)]; 2] = [&[(offset, -1)], &[(offset, 1), (bytes, 1), (size, -1)]];
        for (is_past_end, addends) in [false, true].into_iter().zip(sides) {
            let excess = Linear::of(self.terms(), addends).filter(|_| access.bytes.is_some() || !is_past_end);
            if let Some(extreme) = excess.and_then(|excess| self.extreme(guard, when, excess))
                && let Some(overrun) = self.overrun(access, bounds, extent, &extreme, is_past_end)
            {
                let is_certain = overrun.chosen == Term::TRUE && overrun.doubt.is_none();
                self.report(access.spot, Use::Overrun, overrun);
                if is_certain && extreme.excess.parts.is_empty() {
                    return true;
                }
            }
        }
        self.leave_open(access, bounds.at, Some(bounds));
        false
    }

    fn overrun(
        &mut self,
        access: &Access,
        bounds: Bounds,
        extent: [Term; 3],
        extreme: &Extreme,
        is_past_end: bool,
    ) -> Option<Overrun> {
        // That a system call may give 1, or nothing, does not go for the size that the program has asked it about.
        (!mentions(self.terms(), extent[2], &extreme.limited)).then_some(())?;
        let free: SmallVec<[Term; 3]> = extreme.excess.parts.iter().map(|part| part.0).collect();
        let free = variables(self.terms(), &free);
        let (input, input_doubt) = self.input_of(access.spot, access.when, &free);
        let is_by_one = extreme.excess.as_constant().is_some_and(|excess| excess <= self.stride(extent[0], extent[1]));
        let doubt = if extreme.choices.len() > MOST_CHOICES || !extreme.choices.is_empty() && self.pass.round.is_some()
        {
            Some(SizeDoubt::LoopRound)
        } else if extreme.is_loose && !is_by_one {
            // The test before a copy is about where it goes to.
            (access.purpose == Purpose::Plain).then_some(())?;
            Some(SizeDoubt::LooseBound)
        } else if free.is_empty() && extreme.limits.is_empty() {
            self.doubt_of_round(access, is_past_end, is_by_one)
        } else {
            None
        };
        let is_just_past = is_by_one && (!extreme.limits.is_empty() || self.pass.round.is_some());
        if bounds.may_be_longer && is_past_end && !is_just_past {
            return None;
        }
        // A counter whose limit lies beyond the address space leaves the object on its way there.
        let is_too_far = !extreme.is_loose && extreme.excess.constant >= FARTHEST_EXCESS;
        let excess = extreme.excess.as_constant().filter(|_| !is_too_far);
        let limits = extreme.limits.iter().copied().filter(|_| !is_too_far);
        let is_outside = self.is_outside(extent, excess, is_past_end, access.bytes.is_some());
        let wraps = self.wraps.get(&bounds.at.base).copied().unwrap_or(Term::FALSE);
        let is_sound = self.terms().not(wraps);
        let conditions = self.all([access.when, bounds.at.when].into_iter().chain(extreme.choices.iter().copied()));
        let decided = [variables(self.terms(), &extreme.limited), free].concat();
        let (allowed, chosen) = self.part_conditions(conditions, &decided);
        Some(Overrun {
            granted: self.all(limits.chain([is_outside, allowed, is_sound])),
            chosen,
            doubt: doubt.max(input_doubt),
            place: crate::value::through(self.graph.frame(access.spot.inst), &access.inner),
            subject: access.subject,
            origin: self.graph.values.trail(bounds.at.base).into(),
            input,
            extent: Some(extent),
        })
    }

    /// The conjuncts that speak of the `decided` variables or that the known lengths make true, and the others.
    pub(super) fn part_conditions(&mut self, conditions: Term, decided: &[Term]) -> (Term, Term) {
        let conjuncts = self.conjuncts(conditions);
        let (allowed, chosen): (Vec<Term>, Vec<Term>) = conjuncts.into_iter().partition(|&conjunct| {
            let conjunct = self.with_lengths(conjunct);
            conjunct == Term::TRUE || mentions(self.terms(), conjunct, decided)
        });
        (self.all(allowed), self.all(chosen))
    }

    /// The size of one element of what is accessed.
    fn stride(&mut self, offset: Term, bytes: Term) -> i64 {
        let terms = &self.graph.values.terms;
        let least = |term| Linear::of(terms, &[(term, 1)])?.parts.iter().map(|part| part.1.saturating_abs()).min();
        let scalar = terms.as_signed(bytes).filter(|&bytes| bytes <= 16);
        least(offset).max(scalar).or(least(bytes)).unwrap_or(1)
    }

    /// The first rounds of a loop are followed exactly, which does not show that they happen.
    fn doubt_of_round(&mut self, access: &Access, is_past_end: bool, is_by_one: bool) -> Option<SizeDoubt> {
        let round = self.pass.round?;
        let [entry, start, here] = [round.entry, round.start, access.spot.guard].map(|guard| self.graph.control(guard));
        let is_in_first_round = entry == start && self.conjuncts(here).len() <= self.conjuncts(start).len() + 1;
        if here == entry || is_in_first_round && !is_past_end || is_by_one && !self.pass.has_later {
            return None;
        }
        Some(SizeDoubt::LoopRound)
    }

    /// That the access is outside, by `excess` bytes if that is known.
    fn is_outside(
        &mut self,
        [offset, bytes, size]: [Term; 3],
        excess: Option<i64>,
        is_past_end: bool,
        is_sized: bool,
    ) -> Term {
        let (zero, excess) = (self.number(0), excess.map(|excess| self.number(excess)));
        let terms = self.terms();
        let (end, is_empty) = (terms.binary(Operator::Add, offset, bytes), terms.is_zero(bytes));
        let (inside, outside) = if is_past_end { (size, end) } else { (offset, zero) };
        let is_outside = match excess {
            Some(excess) => {
                let sum = terms.binary(Operator::Add, inside, excess);
                terms.eq(sum, outside)
            }
            // A negative length is a huge one.
            None if is_past_end => {
                let (is_beyond, is_longer) = (terms.slt(size, end), terms.ult(size, bytes));
                terms.or(is_beyond, is_longer)
            }
            None => terms.slt(offset, zero),
        };
        let touches = if is_sized { terms.not(is_empty) } else { Term::TRUE };
        terms.and(is_outside, touches)
    }
}
