//! The end of a path.

use catapult_graph::{Role, Shape, Subject, Trail};
use serde::{Deserialize, Serialize};

/// Where a path ends, and how the value gets there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sink {
    pub role: Role,
    pub shape: Shape,
    /// The bits of the value there.
    pub width: u32,
    /// The frames in the user's own code; `subject` is of the last.
    pub trail: Trail,
    pub subject: Subject,
}
