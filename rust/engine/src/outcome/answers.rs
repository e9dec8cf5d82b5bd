//! What an analysis says of a line that it is asked about.

use super::{Finding, Place, StepKind};

/// A line of a file, which is named as the facts name it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub file: String,
    pub number: u32,
}

impl Line {
    pub fn holds(&self, place: &Place) -> bool {
        place.line == self.number && place.file == self.file
    }

    /// Whether the finding stands here, or its value starts, changes or ends here.
    pub fn is_part_of(&self, finding: &Finding) -> bool {
        let mut steps = finding.steps.iter().filter(|step| !matches!(step.kind, StepKind::Branch | StepKind::Input));
        self.holds(&finding.place) || steps.any(|step| self.holds(&step.place))
    }
}

/// What the analysis of one function made of one line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Answer {
    pub line: Line,
    pub function: String,
    pub remarks: Vec<Remark>,
}

/// A sentence, and the places that bear it out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Remark {
    pub text: String,
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Note {
    pub place: Place,
    pub text: String,
}
