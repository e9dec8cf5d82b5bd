//! Tests of the table of terms, and the random terms that the ladder's tests use too.

pub mod random;
mod simplifier;

/// How many seeds a random test tries. `CATAPULT_TEST_SCALE` multiplies it, for a longer search.
pub fn seeds(usual: u64) -> u64 {
    usual * std::env::var("CATAPULT_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"))
}
