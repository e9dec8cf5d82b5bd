//! What an analysis says of the resources that it could not follow.

use super::Place;
use serde::{Deserialize, Serialize};

/// A function that hides resources from the analysis.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BlindSpot {
    /// As a spec names it.
    pub function: String,
    pub kind: BlindSpotKind,
    /// Each call whose resource is not followed because of it. Sorted.
    pub calls: Vec<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlindSpotKind {
    /// What it returns is released, but is not known to be a resource.
    Allocator(Release),
    /// It has no summary and no model, so it is taken to keep the resources that it gets.
    Swallower,
}

/// How the results of a likely allocator are released.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Release {
    /// As resources of this family are.
    Family(String),
    /// By a function that is not known to release anything, as this argument, counted from 1.
    Function(String, usize),
}

/// A rule is starved if this many results are released, and at most one in this many is followed.
const FEWEST_RELEASED: u32 = 20;
const RELEASED_PER_FOLLOWED: u32 = 3;

/// How many results of calls are released as one rule's resources, and how many of those are known to be resources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Traffic {
    pub released: u32,
    pub followed: u32,
}

impl Traffic {
    pub fn is_starved(self) -> bool {
        self.released >= FEWEST_RELEASED && self.released / RELEASED_PER_FOLLOWED >= self.followed
    }
}

impl std::ops::AddAssign for Traffic {
    fn add_assign(&mut self, other: Traffic) {
        self.released += other.released;
        self.followed += other.followed;
    }
}
