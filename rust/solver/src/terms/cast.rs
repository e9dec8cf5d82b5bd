//! Extending, cutting and joining values. Any part of a marked value carries the same mark.

use super::Terms;
use crate::word::{WORD, mask, signed};
use crate::{Node, Term};

/// `width` bits of a term, from bit `low`.
type Slice = (Term, u32, u32);

/// How many choices of at most a word one extraction enters.
const CHOICES_ENTERED: u32 = 64;

impl Terms {
    pub fn zero_extend(&mut self, term: Term, width: u32) -> Term {
        self.extend(term, width, false)
    }

    pub fn sign_extend(&mut self, term: Term, width: u32) -> Term {
        self.extend(term, width, true)
    }

    /// Cuts or extends to the width.
    pub fn resize(&mut self, term: Term, width: u32, signed: bool) -> Term {
        if width < self.width(term) { self.extract(term, 0, width) } else { self.extend(term, width, signed) }
    }

    fn extend(&mut self, term: Term, width: u32, with_sign: bool) -> Term {
        let narrow = self.width(term);
        debug_assert!(narrow <= width);
        if narrow == width {
            return term;
        }
        if width > WORD {
            let sign = if with_sign { self.extract(term, narrow - 1, 1) } else { Term::FALSE };
            let high = self.assemble(width - narrow, |terms, _, width| terms.sign_extend(terms.unmarked(sign), width));
            return self.concat(high, term);
        }
        self.ensure_index();
        let simpler = match self.node(term) {
            Node::Const(value) if with_sign => Some(self.constant(width, signed(value, narrow) as u64)),
            Node::Const(value) => Some(self.constant(width, value)),
            Node::Mark { label, value } if self.as_const(value).is_some() => self.nested(|terms| {
                let extended = terms.extend(value, width, with_sign);
                Some(terms.mark(label, extended))
            }),
            Node::ZeroExtend(inner) => Some(self.zero_extend(inner, width)),
            Node::SignExtend(inner) if with_sign => Some(self.sign_extend(inner, width)),
            _ => self.as_small_choice(term).map(|(condition, then, otherwise)| {
                let [then, otherwise] = [then, otherwise].map(|arm| self.extend(arm, width, with_sign));
                self.ite(condition, then, otherwise)
            }),
        };
        let node = if with_sign { Node::SignExtend(term) } else { Node::ZeroExtend(term) };
        simpler.unwrap_or_else(|| self.intern(node, width))
    }

    /// The bits from `low` up. It works from a list, since no depth of wide choices may stop it.
    pub fn extract(&mut self, term: Term, low: u32, width: u32) -> Term {
        debug_assert!(width > 0 && low + width <= self.width(term));
        self.ensure_index();
        let mut choices_left = CHOICES_ENTERED;
        let mut waiting = Vec::new();
        let mut slice = (term, low, width);
        loop {
            match self.sliced(slice).or_else(|_| self.slice_from_parts(slice, choices_left > 0)) {
                Ok(result) => {
                    self.index.extracts.insert(slice, result);
                    let Some((user, was_left)) = waiting.pop() else { return result };
                    // A choice that was entered is finished, however little is left for its arms.
                    slice = user;
                    choices_left = choices_left.max(u32::from(was_left));
                }
                Err(part) => {
                    waiting.push((slice, choices_left > 0));
                    if self.width(slice.0) <= WORD && matches!(self.node(slice.0), Node::Ite(..)) {
                        choices_left -= 1;
                    }
                    slice = part;
                }
            }
        }
    }

    /// The slice if it is at hand, or else the request to make it.
    fn sliced(&self, slice: Slice) -> Result<Term, Slice> {
        let (term, _, width) = slice;
        if width == self.width(term) { Ok(term) } else { self.index.extracts.get(&slice).copied().ok_or(slice) }
    }

    fn slice_from_parts(&mut self, (term, low, width): Slice, enter_choices: bool) -> Result<Term, Slice> {
        let end = low + width;
        Ok(match self.node(term) {
            Node::Const(value) => self.constant(width, value >> low),
            Node::Mark { label, value } => self.mark(label, self.sliced((value, low, width))?),
            Node::Extract { value, low: start } => self.sliced((value, start + low, width))?,
            Node::ZeroExtend(inner) if low >= self.width(inner) => self.constant(width, 0),
            node @ (Node::ZeroExtend(inner) | Node::SignExtend(inner)) => {
                let start = low.min(self.width(inner) - 1);
                let kept = self.sliced((inner, start, width.min(self.width(inner) - start)))?;
                self.extend(kept, width, matches!(node, Node::SignExtend(_)))
            }
            Node::Concat { high, low: under } => match self.width(under) {
                seam if end <= seam => self.sliced((under, low, width))?,
                seam if low >= seam => self.sliced((high, low - seam, width))?,
                seam => self.concat(self.sliced((high, 0, end - seam))?, self.sliced((under, low, seam - low))?),
            },
            Node::Ite(condition, then, otherwise)
                if self.width(term) > WORD || enter_choices && self.facts(term).has_divisible_leaf =>
            {
                self.ite(condition, self.sliced((then, low, width))?, self.sliced((otherwise, low, width))?)
            }
            node => {
                let bits = self.bits(term).map(|set| (set >> low) & mask(width));
                match (node, bits.value(width)) {
                    (Node::Binary(..), Some(value)) => self.constant(width, value),
                    _ => match self.keeping(term, mask(width) << low) {
                        Some(simpler) if simpler < term => self.sliced((simpler, low, width))?,
                        _ => self.intern(Node::Extract { value: term, low }, width),
                    },
                }
            }
        })
    }

    pub fn concat(&mut self, high: Term, low: Term) -> Term {
        let width = self.width(high) + self.width(low);
        let fused = self.nested(|terms| {
            terms.fuse(high, low).or_else(|| match (terms.node(high), terms.node(low)) {
                (_, Node::Concat { high: middle, low }) => terms.fuse(high, middle).map(|top| terms.concat(top, low)),
                (Node::Concat { high, low: middle }, _) => terms.fuse(middle, low).map(|rest| terms.concat(high, rest)),
                _ => None,
            })
        });
        fused.unwrap_or_else(|| self.intern(Node::Concat { high, low }, width))
    }

    /// Two neighbours as one value of at most a word, if they are parts of one.
    fn fuse(&mut self, high: Term, low: Term) -> Option<Term> {
        let (seam, width) = (self.width(low), self.width(high) + self.width(low));
        if width > WORD {
            return None;
        }
        match (self.node(high), self.node(low)) {
            (Node::Const(high), Node::Const(low)) => Some(self.constant(width, high << seam | low)),
            (Node::Const(0), _) if self.as_const(low).is_none() => Some(self.zero_extend(low, width)),
            (Node::Extract { value, low: upper }, Node::Extract { value: same, low: start })
                if value == same && upper == start + seam =>
            {
                Some(self.extract(value, start, width))
            }
            (Node::Mark { label, value: high }, Node::Mark { label: same, value: low }) if label == same => {
                let whole = self.concat(high, low);
                Some(self.mark(label, whole))
            }
            (Node::Ite(condition, high_then, high_otherwise), Node::Ite(same, low_then, low_otherwise))
                if condition == same =>
            {
                let (then, otherwise) = (self.concat(high_then, low_then), self.concat(high_otherwise, low_otherwise));
                Some(self.ite(condition, then, otherwise))
            }
            _ => None,
        }
    }
}
