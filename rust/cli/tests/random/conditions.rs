//! Conditions on the integers `a` and `b`. Each has two spellings, so only arithmetic shows that two guards agree.

use fastrand::Rng;

/// Pairs that mean the same for `a` in 0..32 and `b` in -16..16. `K` is from 0 to 7.
const SPELLINGS: &[[&str; 2]] = &[
    ["a > 3 * K", "2 * a - 1 > 6 * K"],
    ["a == K", "!(a ^ K)"],
    ["b < K - 4", "4 - K + b <= -1"],
    ["a + b > 2 * K", "b - K > K - a"],
    ["a - b == K", "b + K == a"],
    ["a & (1 << K % 5)", "(a >> K % 5) % 2"],
    ["(a & K) == K", "(a | K) == a"],
    ["a % 8 == K", "(a & 7) == K"],
    ["(a ^ b ^ K) & 1", "(a + b + K) % 2 != 0"],
    ["a / 4 == K", "(unsigned)(a - 4 * K) < 4u"],
    ["b & (K << 1)", "(b & ~(K << 1)) != b"],
    ["b >= -K && b <= K", "b * b <= K * K"],
];

#[derive(Clone)]
pub enum Condition {
    Always,
    Test { spellings: usize, constant: u32 },
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
}

impl Condition {
    pub fn random(rng: &mut Rng) -> Condition {
        Condition::Test { spellings: rng.usize(..SPELLINGS.len()), constant: rng.u32(..8) }
    }

    pub fn not(&self) -> Condition {
        Condition::Not(self.clone().into())
    }

    pub fn and(&self, other: &Condition) -> Condition {
        match self {
            Condition::Always => other.clone(),
            _ => Condition::And(self.clone().into(), other.clone().into()),
        }
    }

    /// Nearly the same: one constant is off by one, or one test is missing.
    pub fn slipped(&self, rng: &mut Rng) -> Condition {
        match self {
            Condition::Always => Condition::random(rng),
            Condition::Test { spellings, constant } => {
                Condition::Test { spellings: *spellings, constant: constant ^ 1 }
            }
            Condition::Not(inner) => inner.slipped(rng).not(),
            Condition::And(a, b) => match rng.u8(..3) {
                0 => a.slipped(rng).and(b),
                1 => a.and(&b.slipped(rng)),
                _ => (**b).clone(),
            },
        }
    }

    pub fn text(&self, rng: &mut Rng) -> String {
        match self {
            Condition::Always => "1".into(),
            Condition::Test { spellings, constant } => {
                format!("({})", SPELLINGS[*spellings][rng.usize(..2)].replace('K', &constant.to_string()))
            }
            Condition::Not(inner) => match &**inner {
                Condition::And(a, b) => format!("({} || {})", a.not().text(rng), b.not().text(rng)),
                _ => format!("!{}", inner.text(rng)),
            },
            Condition::And(a, b) => format!("({} && {})", a.text(rng), b.text(rng)),
        }
    }
}
