//! What is presumed of values that the analysis does not know.
//!
//! ```c
//! if (job->buffered) p = malloc(n);
//! unseen(job);
//! if (job->buffered) free(p);    // Leaks only if `unseen` clears the flag.
//! ```

use crate::evidence::Reason;
use crate::judge::claim::Claim;
use crate::judge::prover::Prover;
use catapult_graph::flag;
use catapult_solver::{Model, Node, Term, Verdict};

/// How many queries may go into finding the presumptions under which a place is reached.
const MOST_QUERIES: usize = 48;

/// The presumptions that can be kept and a model of the defect under them, or else the doubt and `model` itself.
pub fn presume(
    prover: &mut Prover,
    claim: &Claim,
    defect: &[Term],
    model: Model,
) -> Result<(Vec<Term>, Model), (Reason, Model)> {
    let all = presumptions(prover, defect);
    if all.is_empty() {
        return Ok((all, model));
    }
    keep_most(prover, claim, defect, &all).ok_or_else(|| {
        let of_values: Vec<Term> = all.iter().copied().filter(|&each| !is_of_condition(prover, each)).collect();
        let under_those = (of_values.len() < all.len()).then(|| prover.model(&[defect, &of_values].concat()));
        under_those.flatten().map_or((Reason::PresumedUnchanged, model), |model| (Reason::HandlerMayBeFatal, model))
    })
}

fn is_of_condition(prover: &Prover, presumption: Term) -> bool {
    !matches!(prover.terms().node(presumption), Node::Compare(..))
}

/// That each forgotten value under `roots` still is what it was.
fn presumptions(prover: &mut Prover, roots: &[Term]) -> Vec<Term> {
    let mut pairs = Vec::new();
    prover.walk(roots, flag::PRESUMED, |term, pending| {
        if let Some(prior) = prover.graph.values.variable(term).and_then(|variable| variable.prior) {
            pairs.push((term, prior));
            pending.push(prior);
        }
        true
    });
    pairs.sort_unstable();
    pairs.into_iter().map(|(term, prior)| prover.graph.values.terms.eq(term, prior)).collect()
}

/// Those about the fault itself, and about conditions such as whether a handler returns.
fn nearest(prover: &mut Prover, claim: &Claim, all: &[Term]) -> Vec<Term> {
    let own = presumptions(prover, &[claim.fault, claim.is_first, claim.premise]);
    all.iter().copied().filter(|&each| own.contains(&each) || is_of_condition(prover, each)).collect()
}

/// Keeps every presumption under which the place can be reached at all, and asks for the defect under those.
fn keep_most(prover: &mut Prover, claim: &Claim, defect: &[Term], all: &[Term]) -> Option<(Vec<Term>, Model)> {
    match prover.check(&[defect, all].concat()) {
        Verdict::Sat(model) => return Some((all.to_vec(), model)),
        Verdict::Unsat => {}
        Verdict::Unknown => {
            let nearest = nearest(prover, claim, all);
            return (nearest.len() < all.len()).then(|| keep_most(prover, claim, defect, &nearest))?;
        }
    }
    let mut kept = vec![claim.arrives];
    let mut pending: Vec<&[Term]> = vec![all];
    for _ in 0..MOST_QUERIES {
        let Some(group) = pending.pop() else {
            let model = (kept.len() <= all.len()).then(|| prover.model(&[defect, &kept[..]].concat()))??;
            return Some((kept.split_off(1), model));
        };
        match prover.check(&[&kept[..], group].concat()) {
            Verdict::Sat(_) => kept.extend(group),
            Verdict::Unsat if group.len() > 1 => {
                let (first, second) = group.split_at(group.len() / 2);
                pending.extend([second, first]);
            }
            Verdict::Unsat => {}
            Verdict::Unknown => return None,
        }
    }
    None
}
