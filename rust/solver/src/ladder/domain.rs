//! The values that a node may still have: signed bounds, unsigned bounds and known bits, each tightening the others.

use crate::bits::KnownBits;
use crate::word::{WORD, mask, sign_bit, signed};

/// A closed interval, wide enough that sums and differences of bounds cannot overflow.
pub type Interval = (i128, i128);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    pub bits: KnownBits,
    unsigned: (u64, u64),
    signed: (i64, i64),
    pub width: u32,
}

/// A way to read bits as a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Unsigned,
    Signed,
}

impl Reading {
    pub const BOTH: [Reading; 2] = [Reading::Unsigned, Reading::Signed];
}

impl Domain {
    pub fn full(width: u32) -> Domain {
        Domain::with_bits(KnownBits::default(), width)
    }

    pub fn exactly(value: u64, width: u32) -> Domain {
        let number = signed(value, width);
        Domain { bits: KnownBits::exactly(value, width), unsigned: (value, value), signed: (number, number), width }
    }

    pub fn with_bits(bits: KnownBits, width: u32) -> Domain {
        Domain { bits, unsigned: (bits.ones, bits.possible(width)), signed: bits.signed_bounds(width), width }
    }

    #[inline]
    pub fn value(&self) -> Option<u64> {
        (self.unsigned.0 == self.unsigned.1).then_some(self.unsigned.0)
    }

    pub fn bounds(&self, reading: Reading) -> Interval {
        match reading {
            Reading::Unsigned => (self.unsigned.0.into(), self.unsigned.1.into()),
            Reading::Signed => (self.signed.0.into(), self.signed.1.into()),
        }
    }

    /// Keeps the values inside the interval. Like every result here it may be empty, which only `meet` tells.
    pub fn within(mut self, reading: Reading, (low, high): Interval) -> Domain {
        let (least, greatest) = self.bounds(reading);
        let (low, high) = (low.max(least), high.min(greatest));
        match reading {
            _ if low > high => self.unsigned = (1, 0),
            Reading::Unsigned => self.unsigned = (low as u64, high as u64),
            Reading::Signed => self.signed = (low as i64, high as i64),
        }
        self
    }

    /// Keeps the values that the numbers of the interval wrap to, if they all wrap alike.
    pub fn within_wrapped(self, reading: Reading, (low, high): Interval) -> Domain {
        let least = if reading == Reading::Signed { -i128::from(sign_bit(self.width)) } else { 0 };
        let turns = |number: i128| (number - least) >> self.width;
        let shift = turns(low) << self.width;
        if turns(low) == turns(high) { self.within(reading, (low - shift, high - shift)) } else { self }
    }

    /// Only a bound can be taken out.
    pub fn without(self, value: u64) -> Domain {
        let numbers = [i128::from(value), i128::from(signed(value, self.width))];
        Reading::BOTH.into_iter().zip(numbers).fold(self, |domain, (reading, number)| {
            let (low, high) = domain.bounds(reading);
            domain.within(reading, (low + i128::from(low == number), high - i128::from(high == number)))
        })
    }

    pub fn join(&self, other: &Domain) -> Domain {
        Domain {
            bits: self.bits.either(other.bits),
            unsigned: (self.unsigned.0.min(other.unsigned.0), self.unsigned.1.max(other.unsigned.1)),
            signed: (self.signed.0.min(other.signed.0), self.signed.1.max(other.signed.1)),
            width: self.width,
        }
    }

    /// The values in both, or `None` if there are plainly none. `self` must come from `meet` or a constructor.
    #[inline]
    pub fn meet(&self, other: &Domain) -> Option<Domain> {
        let both = Domain {
            bits: KnownBits { zeros: self.bits.zeros | other.bits.zeros, ones: self.bits.ones | other.bits.ones },
            unsigned: (self.unsigned.0.max(other.unsigned.0), self.unsigned.1.min(other.unsigned.1)),
            signed: (self.signed.0.max(other.signed.0), self.signed.1.min(other.signed.1)),
            width: self.width,
        };
        if both == *self { Some(both) } else { both.tightened() }
    }

    /// The least and greatest values without the sign bit, and those with it. In each half both readings agree.
    fn halves(&self) -> [Option<(u64, u64)>; 2] {
        let (sign, all) = (sign_bit(self.width), mask(self.width));
        let (low, high) = self.signed;
        let positive = (high >= 0).then(|| (low.max(0) as u64, high as u64));
        let negative = (low < 0).then(|| (low as u64 & all, high.min(-1) as u64 & all | sign));
        [positive, negative].map(|half| {
            let (low, high) = half?;
            let low = least_from(low.max(self.unsigned.0), self.bits, all)?;
            let high = !least_from(!high.min(self.unsigned.1) & all, self.bits.inverted(), all)? & all;
            (low <= high).then_some((low, high))
        })
    }

    fn tightened(self) -> Option<Domain> {
        if self.bits.zeros & self.bits.ones != 0 {
            return None;
        }
        let [positive, negative] = self.halves();
        let (first, last) = (positive.or(negative)?, negative.or(positive)?);
        let shared = mask(self.width) & !mask(WORD - (first.0 ^ last.1).leading_zeros());
        Some(Domain {
            bits: KnownBits { zeros: self.bits.zeros | !first.0 & shared, ones: self.bits.ones | first.0 & shared },
            unsigned: (first.0, last.1),
            signed: (signed(last.0, self.width), signed(first.1, self.width)),
            width: self.width,
        })
    }

    /// The value nearest to zero.
    pub fn smallest(&self) -> u64 {
        let [positive, negative] = self.halves();
        let nearest = positive.map(|half| half.0).into_iter().chain(negative.map(|half| half.1));
        nearest.min_by_key(|&value| signed(value, self.width).unsigned_abs()).unwrap_or(self.unsigned.0)
    }
}

/// The least value from `start` on that has these bits.
fn least_from(start: u64, bits: KnownBits, all: u64) -> Option<u64> {
    let wrong = start & bits.zeros | !start & bits.ones;
    if wrong == 0 {
        return Some(start);
    }
    // Set the lowest clear bit that is not below the highest wrong one, and make the rest as small as may be.
    let settable = !start & !bits.zeros & all & !mask(wrong.ilog2());
    let raised = settable & settable.wrapping_neg();
    (raised != 0).then(|| start & !(raised - 1) | raised | bits.ones & (raised - 1))
}
