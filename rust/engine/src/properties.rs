//! Sets of properties, as bits.

use catapult_spec::{Property, Spec};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// The properties of all rules, each with the index of its rule. A set holds positions in this list.
pub fn list_properties(spec: &Spec) -> Vec<(usize, &Property)> {
    spec.rules
        .iter()
        .enumerate()
        .flat_map(|(index, rule)| rule.properties.iter().map(move |property| (index, property)))
        .collect()
}

/// The words before `first` are all zero, and neither the first nor the last stored word is.
/// So a set of a few neighbouring properties is small however many there are.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Properties {
    first: u32,
    words: SmallVec<[u64; 2]>,
}

/// A set folded into one word, in which every 64th property shares a bit. It may hold too many, never too few.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digest(u64);

impl Digest {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn intersects(self, other: Digest) -> bool {
        !(self & other).is_empty()
    }
}

impl std::ops::BitOr for Digest {
    type Output = Digest;

    fn bitor(self, other: Digest) -> Digest {
        Digest(self.0 | other.0)
    }
}

impl std::ops::BitAnd for Digest {
    type Output = Digest;

    fn bitand(self, other: Digest) -> Digest {
        Digest(self.0 & other.0)
    }
}

impl Clone for Properties {
    fn clone(&self) -> Self {
        match self.words[..] {
            [] => Self::default(),
            [word] => self.with_word(word),
            _ => Properties { first: self.first, words: SmallVec::from_slice(&self.words) },
        }
    }
}

impl Properties {
    pub fn one(property: usize) -> Self {
        Properties { first: (property / 64) as u32, words: SmallVec::from_slice(&[1 << (property % 64)]) }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    fn end(&self) -> u32 {
        self.first + self.words.len() as u32
    }

    fn word(&self, index: u32) -> u64 {
        self.words.get(index.wrapping_sub(self.first) as usize).copied().unwrap_or(0)
    }

    #[inline(never)]
    fn from_words(mut range: std::ops::Range<u32>, word: impl Fn(u32) -> u64) -> Self {
        while !range.is_empty() && word(range.start) == 0 {
            range.start += 1;
        }
        while !range.is_empty() && word(range.end - 1) == 0 {
            range.end -= 1;
        }
        if range.is_empty() {
            Self::default()
        } else {
            Properties { first: range.start, words: range.map(word).collect() }
        }
    }

    pub fn contains(&self, property: usize) -> bool {
        self.word((property / 64) as u32) >> (property % 64) & 1 != 0
    }

    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        (self.first.max(other.first)..self.end().min(other.end()))
            .any(|index| self.word(index) & other.word(index) != 0)
    }

    /// Both sets' words, when at most one of ours is concerned, as with up to 64 properties.
    #[inline]
    fn single(&self, other: &Self) -> Option<(u64, u64)> {
        match (&self.words[..], &other.words[..]) {
            (&[ours], &[theirs]) if self.first == other.first => Some((ours, theirs)),
            (&[ours], []) => Some((ours, 0)),
            ([], _) => Some((0, 0)),
            _ => None,
        }
    }

    #[inline]
    fn with_word(&self, word: u64) -> Self {
        Properties {
            first: if word == 0 { 0 } else { self.first },
            words: SmallVec::from_buf_and_len([word, 0], usize::from(word != 0)),
        }
    }

    #[inline]
    pub fn and(&self, other: &Self) -> Self {
        match self.single(other) {
            Some((ours, theirs)) => self.with_word(ours & theirs),
            None => Self::from_words(self.first.max(other.first)..self.end().min(other.end()), |index| {
                self.word(index) & other.word(index)
            }),
        }
    }

    #[inline]
    pub fn without(&self, other: &Self) -> Self {
        match self.single(other) {
            Some((ours, theirs)) => self.with_word(ours & !theirs),
            None => Self::from_words(self.first..self.end(), |index| self.word(index) & !other.word(index)),
        }
    }

    pub fn add(&mut self, other: &Self) {
        if other.is_empty() {
            return;
        }
        if self.is_empty() {
            *self = other.clone();
        } else if let Some((ours, theirs)) = self.single(other) {
            self.words[0] = ours | theirs;
        } else if self.first <= other.first && other.end() <= self.end() {
            let words = &mut self.words[(other.first - self.first) as usize..];
            words.iter_mut().zip(&other.words).for_each(|(word, more)| *word |= more);
        } else {
            let range = self.first.min(other.first)..self.end().max(other.end());
            *self = Self::from_words(range, |index| self.word(index) | other.word(index));
        }
    }

    #[inline]
    pub fn digest(&self) -> Digest {
        Digest(self.words.iter().fold(0, |all, word| all | word))
    }

    /// Those that `digest` may hold.
    pub fn within(&self, digest: Digest) -> Self {
        match self.words[..] {
            [word] => self.with_word(word & digest.0),
            _ => Self::from_words(self.first..self.end(), |index| self.word(index) & digest.0),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (self.first as usize..).zip(&self.words).flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<usize> for Properties {
    fn from_iter<I: IntoIterator<Item = usize>>(properties: I) -> Self {
        let mut set = Self::default();
        properties.into_iter().for_each(|property| set.add(&Self::one(property)));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_agree_with_lists_across_words() {
        let lists: [&[usize]; 5] = [&[], &[3], &[0, 63, 64], &[64, 700], &[3, 700, 1500]];
        for (first, second) in lists.iter().flat_map(|first| lists.iter().map(move |second| (*first, *second))) {
            let [left, right] = [first, second].map(|list| list.iter().copied().collect::<Properties>());
            let those =
                |keep: bool| first.iter().copied().filter(|item| second.contains(item) == keep).collect::<Properties>();
            assert_eq!(left.iter().collect::<Vec<_>>(), first);
            assert_eq!(left.and(&right), those(true));
            assert_eq!(left.without(&right), those(false));
            assert_eq!(left.intersects(&right), !those(true).is_empty());
            let shares_a_bit = |item: &usize| second.iter().any(|other| other % 64 == item % 64);
            assert_eq!(left.within(right.digest()), first.iter().copied().filter(shares_a_bit).collect());
            let mut both = left.clone();
            both.add(&right);
            assert!((0..2000).all(|item| both.contains(item) == (first.contains(&item) || second.contains(&item))));
        }
    }
}
