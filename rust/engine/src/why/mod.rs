//! Answers to "why is nothing reported on this line?".
//!
//! They are worked out after the analysis, from a traced graph of each function that has code on the line, and from
//! the graphs of the callees that are to blame. So they cost nothing unless they are asked for.
//!
//! | Module | Tells |
//! |---|---|
//! | [`line`](mod@line) | which of the others apply to a line |
//! | [`operands`] | whether what the line uses may be null, unset or released |
//! | [`calls`] | what the line's calls do that is not followed |
//! | [`fate`] | what becomes of a resource: where it is released, stored, or lost from sight |
//! | [`origin`] | where a value comes from, and why no more is known of it |
//! | [`uses`] | why a value that a rule follows gives no finding where it is used |
//! | [`conflict`] | which tests make a path impossible |

pub(crate) mod callee;
mod calls;
mod conflict;
pub(crate) mod fate;
mod line;
mod operands;
pub(crate) mod origin;
pub(crate) mod traced;
mod uses;

use crate::function::Summaries;
use crate::outcome::{Analysis, Answer, Line, Note, Place, Remark};
use crate::render::site::place_in;
use crate::setup::Setup;
use catapult_ir::{EntityId, Loc};
use traced::Traced;

/// How many instances of a template are explained.
const MOST_FUNCTIONS: usize = 4;
/// How many values of one kind are explained, and how many uses of one value.
const MOST_VALUES: usize = 4;

impl Remark {
    fn new(text: impl Into<String>, mut notes: Vec<Note>) -> Remark {
        remove_repeats(&mut notes);
        Remark { text: text.into(), notes }
    }
}

/// Each pass over a loop gives the same words again.
fn remove_repeats<T: PartialEq>(items: &mut Vec<T>) {
    for item in std::mem::take(items) {
        if !items.contains(&item) {
            items.push(item);
        }
    }
}

/// A finished analysis, which can be asked about.
#[derive(Clone, Copy)]
pub struct Finished<'r> {
    pub setup: &'r Setup<'r>,
    pub summaries: &'r (dyn Summaries + Sync),
    pub analysis: &'r Analysis,
    /// Whether a function had more claims below `high` than their budget allows.
    pub has_skipped_doubted: &'r (dyn Fn(EntityId) -> bool + Sync),
}

impl Finished<'_> {
    pub fn place_of(self, function: EntityId) -> Place {
        place_in(&self.setup.context, function, Loc::default())
    }

    /// Completes "was cut short: …".
    fn cut_of(self, function: EntityId) -> Option<String> {
        let place = self.place_of(function);
        self.analysis.cuts.iter().find(|cut| cut.place == place).map(|cut| cut.reason.clone())
    }

    fn insts_on(self, function: EntityId, line: &Line) -> Vec<u32> {
        let context = &self.setup.context;
        let files = &context.program.unit_of(function).files;
        let is_on_line = |loc: Loc| {
            loc.line == line.number && files.get(loc.file as usize).is_some_and(|file| file.path == line.file)
        };
        let body = context.function(function).and_then(|function| function.body.as_ref());
        let insts = (0..).zip(body.into_iter().flat_map(|body| &body.insts));
        insts.filter(|(_, inst)| is_on_line(inst.loc)).map(|(index, _)| index).collect()
    }
}

/// One answer for each function that has code on the line.
pub fn answer(run: Finished, line: &Line) -> Vec<Answer> {
    let functions = run.setup.calls.schedule.iter().map(|&function| (function, run.insts_on(function, line)));
    let answer = |(function, insts): (EntityId, Vec<u32>)| {
        let cut = run.cut_of(function).map(|reason| format!("The analysis of this function was cut short: {reason}."));
        let mut remarks = Vec::from_iter(cut.map(|text| Remark::new(text, Vec::new())));
        if run.setup.context.is_system(function) {
            remarks.push(Remark::new("This is a system header, where nothing is reported.", Vec::new()));
        } else if let Some(mut traced) = Traced::new(run, function) {
            remarks.extend(line::explain(&mut traced, line, &insts));
        }
        remove_repeats(&mut remarks);
        Answer { line: line.clone(), function: run.place_of(function).function, remarks }
    };
    functions.filter(|(_, insts)| !insts.is_empty()).take(MOST_FUNCTIONS).map(answer).collect()
}
