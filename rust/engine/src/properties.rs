//! Sets of properties, as bits.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// The words before `first` are all zero, and neither the first nor the last stored word is.
/// So a set of a few neighbouring properties is small however many there are.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Properties {
    first: u32,
    words: SmallVec<[u64; 2]>,
}

impl Clone for Properties {
    fn clone(&self) -> Self {
        match self.words[..] {
            [word] => self.with_word(word),
            _ => Properties { first: self.first, words: SmallVec::from_slice(&self.words) },
        }
    }
}

impl Properties {
    pub fn one(property: usize) -> Self {
        Properties { first: (property / 64) as u32, words: SmallVec::from_slice(&[1 << (property % 64)]) }
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    fn end(&self) -> u32 {
        self.first + self.words.len() as u32
    }

    fn word(&self, index: u32) -> u64 {
        self.words.get(index.wrapping_sub(self.first) as usize).copied().unwrap_or(0)
    }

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

    pub fn intersects(&self, other: &Self) -> bool {
        (self.first.max(other.first)..self.end().min(other.end()))
            .any(|index| self.word(index) & other.word(index) != 0)
    }

    /// Both sets' one word, when they have just the same one, as they do with up to 64 properties.
    fn single(&self, other: &Self) -> Option<(u64, u64)> {
        match (&self.words[..], &other.words[..]) {
            (&[ours], &[theirs]) if self.first == other.first => Some((ours, theirs)),
            _ => None,
        }
    }

    fn with_word(&self, word: u64) -> Self {
        Properties {
            first: if word == 0 { 0 } else { self.first },
            words: SmallVec::from_buf_and_len([word, 0], usize::from(word != 0)),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        if let Some((ours, theirs)) = self.single(other) {
            return self.with_word(ours & theirs);
        }
        Self::from_words(self.first.max(other.first)..self.end().min(other.end()), |index| {
            self.word(index) & other.word(index)
        })
    }

    pub fn without(&self, other: &Self) -> Self {
        if let Some((ours, theirs)) = self.single(other) {
            return self.with_word(ours & !theirs);
        }
        Self::from_words(self.first..self.end(), |index| self.word(index) & !other.word(index))
    }

    pub fn add(&mut self, other: &Self) {
        if other.is_empty() {
            return;
        }
        if let Some((ours, theirs)) = self.single(other) {
            self.words[0] = ours | theirs;
        } else if self.is_empty() {
            *self = other.clone();
        } else if self.first <= other.first && other.end() <= self.end() {
            let words = &mut self.words[(other.first - self.first) as usize..];
            words.iter_mut().zip(&other.words).for_each(|(word, more)| *word |= more);
        } else {
            let range = self.first.min(other.first)..self.end().max(other.end());
            *self = Self::from_words(range, |index| self.word(index) | other.word(index));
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
            let mut both = left.clone();
            both.add(&right);
            assert!((0..2000).all(|item| both.contains(item) == (first.contains(&item) || second.contains(&item))));
        }
    }
}
