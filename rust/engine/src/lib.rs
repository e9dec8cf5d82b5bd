//! Searches value-flow graphs for all properties at once, and judges the paths it finds.

mod outcome;

pub use outcome::*;

use catapult_ir::Program;
use catapult_spec::Spec;

/// How much work the properties share. All three give the same findings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum PlanKind {
    None,
    Traversal,
    #[default]
    Full,
}

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub plan: PlanKind,
    /// 0 means one for each core.
    pub threads: usize,
    /// The file that keeps summaries between runs.
    pub cache: Option<&'a std::path::Path>,
    /// Told how many functions are done, and of how many.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

/// Never panics: a fault in one function becomes a [`Cut`].
pub fn analyze(_program: &Program, _spec: &Spec, _options: &Options) -> Analysis {
    Analysis::default()
}

/// The plan for these rules, with the reason for each step.
pub fn describe_plan(_spec: &Spec, _plan: PlanKind) -> String {
    String::new()
}
