//! The version that each object has at one point: a persistent map, cheap to copy and to compare.

use std::rc::Rc;

const BITS: u32 = 4;
const FANOUT: usize = 1 << BITS;

#[derive(Clone)]
enum Tree {
    Leaf([u32; FANOUT]),
    Inner([Option<Rc<Tree>>; FANOUT]),
}

/// Maps small numbers to numbers; 0 means absent.
#[derive(Clone, Default)]
pub(crate) struct VersionMap {
    root: Option<Rc<Tree>>,
    height: u32,
}

fn digit(key: u32, level: u32) -> usize {
    (key >> (level * BITS)) as usize % FANOUT
}

fn empty(level: u32) -> Tree {
    if level == 0 { Tree::Leaf([0; FANOUT]) } else { Tree::Inner(Default::default()) }
}

impl VersionMap {
    fn covers(&self, key: u32) -> bool {
        u64::from(key) >> ((self.height + 1) * BITS) == 0
    }

    fn grow(&mut self) {
        if let Some(root) = self.root.take() {
            let mut children: [Option<Rc<Tree>>; FANOUT] = Default::default();
            children[0] = Some(root);
            self.root = Some(Rc::new(Tree::Inner(children)));
        }
        self.height += 1;
    }

    pub fn get(&self, key: u32) -> u32 {
        let (mut node, mut level) = (self.root.as_deref().filter(|_| self.covers(key)), self.height);
        loop {
            match node {
                None => return 0,
                Some(Tree::Leaf(values)) => return values[digit(key, 0)],
                Some(Tree::Inner(children)) => node = children[digit(key, level)].as_deref(),
            }
            level -= 1;
        }
    }

    pub fn set(&mut self, key: u32, value: u32) {
        while !self.covers(key) {
            self.grow();
        }
        let (mut slot, mut level) = (&mut self.root, self.height);
        loop {
            match Rc::make_mut(slot.get_or_insert_with(|| Rc::new(empty(level)))) {
                Tree::Leaf(values) => return values[digit(key, 0)] = value,
                Tree::Inner(children) => slot = &mut children[digit(key, level)],
            }
            level -= 1;
        }
    }

    /// Calls `combine(key, ours, theirs)` for each key on which the maps differ.
    pub fn merge(&self, other: &VersionMap, combine: &mut dyn FnMut(u32, u32, u32) -> u32) -> VersionMap {
        let (mut ours, mut theirs) = (self.clone(), other.clone());
        while ours.height != theirs.height {
            if ours.height < theirs.height { ours.grow() } else { theirs.grow() }
        }
        VersionMap { root: merge_trees(&ours.root, &theirs.root, ours.height, 0, combine), height: ours.height }
    }
}

fn merge_trees(
    ours: &Option<Rc<Tree>>,
    theirs: &Option<Rc<Tree>>,
    level: u32,
    prefix: u32,
    combine: &mut dyn FnMut(u32, u32, u32) -> u32,
) -> Option<Rc<Tree>> {
    if ours.as_ref().map(Rc::as_ptr) == theirs.as_ref().map(Rc::as_ptr) {
        return ours.clone();
    }
    let blank = empty(level);
    let key = |digit: usize| prefix << BITS | digit as u32;
    Some(Rc::new(match (ours.as_deref().unwrap_or(&blank), theirs.as_deref().unwrap_or(&blank)) {
        (Tree::Leaf(ours), Tree::Leaf(theirs)) => Tree::Leaf(std::array::from_fn(|digit| {
            if ours[digit] == theirs[digit] { ours[digit] } else { combine(key(digit), ours[digit], theirs[digit]) }
        })),
        (Tree::Inner(ours), Tree::Inner(theirs)) => Tree::Inner(std::array::from_fn(|digit| {
            merge_trees(&ours[digit], &theirs[digit], level - 1, key(digit), combine)
        })),
        _ => unreachable!("trees of one height"),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merging_visits_only_the_keys_that_differ() {
        let mut base = VersionMap::default();
        base.set(3, 7);
        let (mut ours, mut theirs) = (base.clone(), base.clone());
        ours.set(5000, 1);
        theirs.set(4, 2);
        let mut visited = Vec::new();
        let merged = ours.merge(&theirs, &mut |key, ours, theirs| {
            visited.push(key);
            10 * ours + theirs
        });
        assert_eq!(visited, [4, 5000]);
        assert_eq!([3, 4, 5000, 6].map(|key| merged.get(key)), [7, 2, 10, 0]);
        assert_eq!(base.get(5000), 0);
    }
}
