//! What a caller of the engine can choose.

use crate::evidence::Confidence;
use crate::outcome::Line;
use crate::plan::PlanKind;

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub plan: PlanKind,
    /// Less sure defects are not looked for. The surer ones are the same whatever this is.
    pub min_confidence: Confidence,
    /// The names of the reasons for doubt that lower no confidence.
    pub ignored_doubts: &'a [String],
    /// 0 means one for each core.
    pub threads: usize,
    /// The file that keeps summaries between runs.
    pub cache: Option<&'a std::path::Path>,
    /// The lines that are explained after the analysis.
    pub questions: &'a [Line],
    pub finds_blind_spots: bool,
    /// Told how many functions are done, and of how many.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}
