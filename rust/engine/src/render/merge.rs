//! One finding for each defect.

use crate::outcome::Finding;
use catapult_graph::Frame;
use catapult_spec::Rule;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A finding that may turn out to tell of the same defect as another.
pub struct Candidate<'a> {
    pub rule: &'a Rule,
    pub finding: Finding,
    /// The call whose result lacks a test. One test mends all the uses of it.
    pub untested: Option<Frame>,
    /// For a leak: the lines of the exits that lose the resource, its own first.
    pub exits: Vec<u32>,
}

impl Candidate<'_> {
    /// Sorts the one to keep first.
    fn merit(&self) -> impl Ord + use<> {
        // A function's last exit is its usual one.
        let (finding, last_exit) = (&self.finding, Reverse(self.exits.first().copied()));
        (
            Reverse(finding.confidence),
            finding.needs_failed_allocation,
            finding.place.clone(),
            finding.steps.len(),
            last_exit,
        )
    }

    fn is_more_specific_than(&self, other: &Candidate) -> bool {
        self.rule.wins_over.contains(&other.rule.id) && !other.rule.wins_over.contains(&self.rule.id)
    }

    /// A baseline or a suppression comment that was written for the other still counts.
    fn absorb(&mut self, other: Candidate) {
        self.finding.formerly.extend(other.finding.formerly);
        if other.finding.confidence == self.finding.confidence {
            let new: Vec<u32> = other.exits.into_iter().filter(|line| !self.exits.contains(line)).collect();
            self.exits.extend(new);
        }
    }

    pub fn finish(self) -> Finding {
        let Candidate { mut finding, mut exits, .. } = self;
        if let (Some(last), [_, others @ ..]) = (finding.steps.last_mut(), &mut exits[..]) {
            others.sort_unstable();
            let lines: Vec<String> = others.iter().map(u32::to_string).collect();
            match &lines[..] {
                [] => {}
                [line] => last.message += &format!("; the exit on line {line} loses it too"),
                lines => last.message += &format!("; the exits on lines {} lose it too", lines.join(", ")),
            }
        }
        finding.formerly.sort();
        finding.formerly.dedup();
        finding
    }
}

pub fn merge(candidates: Vec<Candidate>) -> Vec<Candidate> {
    let at_place = |candidate: &Candidate| {
        let mut place = candidate.finding.place.clone();
        // The instances of a template have one line and many names.
        if place.line != 0 {
            place.function.clear();
        }
        Some(place)
    };
    let candidates = alike(candidates, at_place).flat_map(most_specific).collect();
    let kept = alike(candidates, |candidate| candidate.untested).filter_map(|uses| {
        uses.into_iter().reduce(|mut first, later| {
            first.absorb(later);
            first
        })
    });
    kept.collect()
}

/// The candidates of each key, best first. One without a key is alone.
fn alike<'a, Key: Ord>(
    mut candidates: Vec<Candidate<'a>>,
    key: impl Fn(&Candidate) -> Option<Key>,
) -> impl Iterator<Item = Vec<Candidate<'a>>> {
    candidates.sort_by(|a, b| a.merit().cmp(&b.merit()).then_with(|| a.finding.cmp(&b.finding)));
    let mut groups: BTreeMap<Result<Key, usize>, Vec<Candidate>> = BTreeMap::new();
    for (index, candidate) in candidates.into_iter().enumerate() {
        groups.entry(key(&candidate).ok_or(index)).or_default().push(candidate);
    }
    groups.into_values()
}

/// Of findings at one place, one for each rule. Where one rule is more specific than another it stands alone,
/// unless it has less confidence: a lower minimum must only add findings.
fn most_specific(rivals: Vec<Candidate>) -> Vec<Candidate> {
    let mut by_rule: Vec<Candidate> = Vec::new();
    for rival in rivals {
        match by_rule.iter_mut().find(|known| known.rule.id == rival.rule.id) {
            Some(known) => known.absorb(rival),
            None => by_rule.push(rival),
        }
    }
    let beats = |winner: &Candidate, loser: &Candidate| match winner.finding.confidence.cmp(&loser.finding.confidence) {
        std::cmp::Ordering::Equal => winner.is_more_specific_than(loser),
        order => order.is_gt() && (winner.is_more_specific_than(loser) || loser.is_more_specific_than(winner)),
    };
    let mut next = 0;
    while next < by_rule.len() {
        let Some(winner) = by_rule.iter().position(|winner| beats(winner, &by_rule[next])) else {
            next += 1;
            continue;
        };
        let mut loser = by_rule.remove(next);
        let winner = &mut by_rule[winner - usize::from(winner > next)];
        // Where both stood at one place in version 0.1.0, it reported only the winner, so no baseline has the loser.
        loser.finding.formerly.retain(|lost| winner.finding.formerly.iter().all(|won| won.place != lost.place));
        winner.absorb(loser);
    }
    by_rule
}
