//! What the judge is told of a function's surroundings.

use crate::calls::Callers;
use crate::catalog::Catalog;
use crate::evidence::Scale;
use crate::result_checks::Checked;
use crate::summary::Summary;
use std::sync::Arc;

pub struct Brief<'b> {
    pub catalog: &'b Catalog<'b>,
    pub scale: Scale,
    pub callers: Callers,
    pub review: &'b super::protocols::Review,
    /// By entity.
    pub checked: &'b [Checked],
    /// By the handles of the graph's sites.
    pub callees: &'b [Arc<Summary>],
}
