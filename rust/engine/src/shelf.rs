//! Where finished summaries wait for their callers.
//!
//! Only the latest few stay as they are. The others are packed into a fraction of the room, and unpacked when a
//! caller asks, so that a large program needs little more memory for them than a small one.

use crate::summary::Summary;
use catapult_ir::EntityId;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, Weak};

/// More than most units have, so that the plugin seldom packs one.
const MOST_UNPACKED: usize = 1024;

#[derive(Default)]
struct Slot {
    unpacked: Weak<Summary>,
    /// Empty until it is first let go, and for good if the cache has it.
    packed: Box<[u8]>,
    is_in_cache: bool,
}

pub struct Shelf {
    slots: Vec<Mutex<Slot>>,
    /// Oldest first.
    latest: Mutex<VecDeque<(EntityId, Arc<Summary>)>>,
}

pub fn pack(encoded: &[u8]) -> Box<[u8]> {
    lz4_flex::compress_prepend_size(encoded).as_slice().into()
}

pub fn encode(summary: Option<&Summary>) -> Vec<u8> {
    postcard::to_stdvec(&summary).expect("summaries serialize")
}

fn unpack(packed: &[u8]) -> Option<Arc<Summary>> {
    postcard::from_bytes::<Option<Summary>>(&lz4_flex::decompress_size_prepended(packed).ok()?).ok()?.map(Arc::new)
}

impl Shelf {
    pub fn new(entities: usize) -> Self {
        let slots = (0..entities).map(|_| Mutex::default()).collect();
        Shelf { slots, latest: Mutex::default() }
    }

    pub fn put(&self, function: EntityId, summary: Arc<Summary>, is_in_cache: bool) {
        *self.slot(function) = Slot { unpacked: Arc::downgrade(&summary), packed: Box::default(), is_in_cache };
        self.hold(function, summary);
    }

    /// `None` unless it is at hand.
    pub fn peek(&self, function: EntityId) -> Option<Arc<Summary>> {
        self.slot(function).unpacked.upgrade()
    }

    /// The same `Arc` for as long as anybody holds it. `cached` is the cache's packed copy.
    pub fn get<'c>(&self, function: EntityId, cached: impl FnOnce() -> Option<&'c [u8]>) -> Option<Arc<Summary>> {
        let mut slot = self.slot(function);
        if let Some(summary) = slot.unpacked.upgrade() {
            return Some(summary);
        }
        slot.is_in_cache = slot.packed.is_empty();
        let summary = if slot.is_in_cache { unpack(cached()?) } else { unpack(&slot.packed) }?;
        slot.unpacked = Arc::downgrade(&summary);
        drop(slot);
        self.hold(function, summary.clone());
        Some(summary)
    }

    fn slot(&self, function: EntityId) -> MutexGuard<'_, Slot> {
        self.slots[function.0 as usize].lock().unwrap()
    }

    fn hold(&self, function: EntityId, summary: Arc<Summary>) {
        let mut latest = self.latest.lock().unwrap();
        latest.push_back((function, summary));
        let Some((function, oldest)) = (latest.len() > MOST_UNPACKED).then(|| latest.pop_front()).flatten() else {
            return;
        };
        drop(latest);
        let mut slot = self.slot(function);
        if !slot.is_in_cache && slot.packed.is_empty() {
            slot.packed = pack(&encode(Some(&oldest)));
        }
    }
}
