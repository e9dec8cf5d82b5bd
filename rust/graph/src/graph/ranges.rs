//! Changes to many bytes at once: copies, fills, and making them unknown.

use super::targets::{Target, Targets};
use super::{Graph, Point};
use crate::effects::swallower::Cause;
use crate::memory::ghost::DATA_END;
use crate::memory::{Content, LOWEST, repeated};
use catapult_solver::{Node, Term};
use smallvec::SmallVec;

/// Copies and fills up to this size are followed cell by cell.
const LARGEST_COPY: i64 = 160;

impl Graph<'_> {
    /// The bytes that an access of this size, or of unknown size, may touch.
    pub(super) fn range(&self, target: Target, bytes: Option<i64>) -> (i64, i64) {
        let end =
            |length: Option<i64>| length.map_or(DATA_END, |length| target.offset.saturating_add(length).min(DATA_END));
        let (low, high) = match target.index.map(|index| self.extents.get(&index).copied()) {
            None => (target.offset, end(bytes)),
            Some(Some(extent)) => (target.offset, end(bytes.map(|bytes| extent.max(bytes)))),
            Some(None) if self.memory.get(target.object).class.is_own() => (LOWEST, DATA_END),
            Some(None) => (target.offset, DATA_END),
        };
        let floor = target.index.and_then(|index| self.floor(index));
        (floor.map_or(low, |floor| target.offset.saturating_add(floor)), high)
    }

    /// Replaces a range by `content`. Whatever was there can no longer be followed.
    pub(crate) fn havoc(&mut self, at: &mut Point, target: Target, (low, high): (i64, i64), content: Content) {
        if low >= high {
            return;
        }
        let object = self.memory.get(target.object);
        let overlaps = |&&(offset, bytes): &&(i64, u32)| bytes >= 4 && offset < high && low < offset + i64::from(bytes);
        let cells: SmallVec<[(i64, u32); 8]> = object.cells.iter().take(64).filter(overlaps).copied().collect();
        let cause = self.cause_within(target.object, Cause::Indexed);
        if object.stored.is_empty() || matches!(content, Content::Byte(_)) {
        } else if object.cells.len() > 64 || cells.len() > 16 {
            self.escape_contents(at.guard, target.object, target.when, cause);
        } else {
            for (offset, bytes) in cells {
                let old = self.memory.read(&mut self.values, &at.state, target.object, offset, bytes);
                self.escape(at.guard, old, target.when, cause);
            }
        }
        self.memory.fill(&mut at.state, target.object, (low, high), content, target.when);
        let condition = self.under(at.guard, target.when);
        let havocked = &mut self.memory.get_mut(target.object).havocked;
        let (before, lowest, highest) = havocked.unwrap_or((Term::FALSE, low, high));
        *havocked = Some((self.values.terms.or(before, condition), lowest.min(low), highest.max(high)));
    }

    /// Writes unknown data at `address`: `bytes` of it, or up to the end of the object.
    pub(crate) fn overwrite(&mut self, at: &mut Point, address: Term, bytes: Option<i64>, when: Term) {
        for target in self.targets_to_change(at.guard, address, when) {
            match bytes {
                Some(bytes @ (1 | 2 | 4 | 8)) if target.index.is_none() => {
                    let value = self.values.hidden(bytes as u32 * 8);
                    self.write(at, target, value);
                }
                _ => self.havoc(at, target, self.range(target, bytes), Content::Unknown),
            }
        }
    }

    /// Havocs what a callee did: `range` is relative to `address`.
    pub(crate) fn havoc_relative(&mut self, at: &mut Point, address: Term, (low, high): (i64, i64), when: Term) {
        for target in self.targets_to_change(at.guard, address, when) {
            let moved = Target { offset: target.offset.saturating_add(low).max(LOWEST), ..target };
            let range = self.range(moved, (high < DATA_END).then(|| high - low));
            self.havoc(at, target, range, Content::Stale);
        }
    }

    pub(crate) fn fill(&mut self, at: &mut Point, address: Term, byte: Term, bytes: Option<i64>, when: Term) {
        let (Some(number), Some(length)) = (self.values.terms.as_const(byte), bytes) else {
            return self.overwrite(at, address, bytes, when);
        };
        for target in self.targets_to_change(at.guard, address, when) {
            if target.index.is_some() || length > LARGEST_COPY {
                let content = if target.index.is_some() { Content::Unknown } else { Content::Byte(number as u8) };
                self.havoc(at, target, self.range(target, bytes), content);
                continue;
            }
            for start in (0..length).step_by(8) {
                let size = (length - start).min(8) as u32;
                let mut value = self.values.terms.constant(size * 8, repeated(number as u8, size));
                if let Node::Mark { label, .. } = self.values.terms.node(byte) {
                    value = self.values.terms.mark(label, value);
                }
                self.write(at, Target { offset: target.offset + start, ..target }, value);
            }
        }
    }

    pub(crate) fn fill_wide(&mut self, at: &mut Point, address: Term, character: Term, bytes: Option<i64>, when: Term) {
        let character = self.values.terms.as_const(character).filter(|_| bytes.is_some()).map(|number| number as u32);
        let pattern = character.map(if self.memory.is_big_endian() { u32::to_be_bytes } else { u32::to_le_bytes });
        for target in self.targets_to_change(at.guard, address, when) {
            let content = pattern.filter(|_| target.index.is_none()).map_or(Content::Unknown, Content::Pattern);
            self.havoc(at, target, self.range(target, bytes), content);
        }
    }

    pub(crate) fn copy(&mut self, at: &mut Point, to: Term, from: Term, bytes: Option<i64>, when: Term) {
        let sources = self.targets(at.guard, from);
        let is_exact = |targets: &Targets| targets.iter().all(|target| target.index.is_none());
        let length = bytes.filter(|length| (0..=LARGEST_COPY).contains(length));
        let Some(length) = length.filter(|_| is_exact(&sources) && is_exact(&self.targets(at.guard, to))) else {
            for source in sources {
                let when = self.values.terms.and(when, source.when);
                self.escape_contents(at.guard, source.object, when, Cause::Stored);
                self.memory.share_locals_in(&self.values, source.object);
            }
            return self.overwrite(at, to, bytes, when);
        };
        // Cutting where the source was written keeps each value whole.
        let mut cuts: SmallVec<[i64; 16]> = (0..length).step_by(8).chain([length]).collect();
        for source in &sources {
            for &(offset, bytes) in self.memory.get(source.object).cells.iter().take(128) {
                let ends = [offset - source.offset, offset + i64::from(bytes) - source.offset];
                cuts.extend(ends.into_iter().filter(|end| (0..length).contains(end)));
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        let parts: Vec<_> =
            cuts.windows(2).map(|cut| (cut[0], self.load(at, from, cut[0], (cut[1] - cut[0]) as u32))).collect();
        for (offset, value) in parts {
            self.store(at, to, offset, value, when);
        }
    }
}
