//! The steps in one function and its callees, kept in the order in which they run.

use crate::draft::Outcome;
use crate::outcome::{Step, StepKind};
use crate::render::condition;
use crate::render::control::Way;
use crate::render::site::Site;

/// A step before the calls that lead to it are spelled out.
#[derive(Clone)]
pub struct Note<'a> {
    /// The place in the route of the block where it happens.
    pub position: u32,
    /// The calls that lead there, outermost first, and then the instruction. Never empty.
    pub sites: Vec<Site<'a>>,
    pub kind: StepKind,
    pub message: String,
    /// For a branch.
    pub outcome: Option<Outcome>,
}

impl<'a> Note<'a> {
    pub fn new(position: u32, sites: &[Site<'a>], kind: StepKind, message: String) -> Self {
        Note { position, sites: sites.to_vec(), kind, message, outcome: None }
    }

    pub fn branch(position: u32, calls: &[Site<'a>], (test, outcome): Way<'a>) -> Option<Self> {
        let note = Note::new(position, &[calls, &[test]].concat(), StepKind::Branch, condition::words(test, outcome)?);
        Some(Note { outcome: Some(outcome), ..note })
    }

    pub fn site(&self) -> Site<'a> {
        self.sites[self.sites.len() - 1]
    }

    /// How many of their first sites are one run of one instruction.
    pub fn shared(&self, other: &Note) -> usize {
        let pairs = self.sites.iter().zip(&other.sites).filter(|_| self.position == other.position);
        pairs.take_while(|(own, others)| own == others).count()
    }

    fn is_before(&self, other: &Note) -> bool {
        let level = self.shared(other);
        match (self.sites.get(level), other.sites.get(level)) {
            _ if self.position != other.position => self.position < other.position,
            (Some(&own), Some(&others)) if own.function == others.function => {
                // In a loop each can follow the other, and the source decides.
                own.may_precede(others) && (own.index < others.index || !others.may_precede(own))
            }
            (Some(_), Some(_)) => false,
            // One is a call, or the same instruction.
            _ => other.kind == StepKind::Return || level == self.sites.len() && self.kind != StepKind::Return,
        }
    }
}

#[derive(Default)]
pub struct Timeline<'a> {
    pub notes: Vec<Note<'a>>,
}

impl<'a> Timeline<'a> {
    /// Puts it in its place before the last note, which is the defect. What comes after that is not told.
    pub fn insert(&mut self, note: Note<'a>) {
        let is_same = |known: &Note| known.shared(&note) == note.sites.len() && known.sites.len() == note.sites.len();
        // Several cases of a `switch` may lead to one place, and only one of them is told.
        if self.notes.iter().any(|known| is_same(known) && known.kind == note.kind) {
            return;
        }
        let later = self.notes.iter().position(|known| note.is_before(known));
        later.into_iter().for_each(|later| self.notes.insert(later, note.clone()));
    }

    /// Adds, in each callee on the way to a note, the test that has to go one way for it to be reached.
    pub fn explain(&mut self, note: &Note<'a>) {
        for level in 1..note.sites.len() {
            if let [way] = note.sites[level].ways_here()[..] {
                Note::branch(note.position, &note.sites[..level], way).into_iter().for_each(|test| self.insert(test));
            }
        }
    }

    /// Appends the notes, each after the calls that lead to it.
    pub fn write(&self, depth: u32, steps: &mut Vec<Step>) {
        for (index, note) in self.notes.iter().enumerate() {
            let entered = self.notes[..index].last().map_or(0, |last| last.shared(note).min(last.sites.len() - 1));
            let mut depth = depth;
            for (level, pair) in note.sites.windows(2).enumerate() {
                if pair[0].is_forwarding_to(pair[1]) {
                    continue;
                }
                if level >= entered {
                    let message = super::words::call(pair[0], Some(pair[1]));
                    steps.push(step(pair[0], StepKind::Call, message, depth));
                }
                depth += 1;
            }
            let is_other_way = |earlier: &Note| earlier.site() == note.site() && earlier.outcome != note.outcome;
            let is_changed = note.outcome.is_some() && self.notes[..index].iter().any(is_other_way);
            let message = if is_changed { format!("this time, {}", note.message) } else { note.message.clone() };
            steps.push(step(note.site(), note.kind, message, depth));
        }
    }
}

/// All of a macro's code stands where the macro is used, but the fix belongs on one of its own lines.
fn step(site: Site, kind: StepKind, mut message: String, depth: u32) -> Step {
    if let Some(line) = site.line_in_macro() {
        message += &format!(" (in the macro, at {line})");
    }
    Step { place: site.place(), kind, message, depth }
}
