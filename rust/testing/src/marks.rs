//! The comments that say what a test case must report.
//!
//! | Mark | Means |
//! |---|---|
//! | `// expect: RULE` | Reported on this line, with high confidence |
//! | `// expect-medium: RULE`, `// expect-low: RULE` | Reported with exactly that confidence |
//! | `// known-false: RULE` | Reported with high confidence, though the code is right |
//! | `// known-miss: RULE` | A real bug that is reported at no confidence |
//!
//! A case must give exactly its marks, down to the lowest confidence that it marks.

/// A finding's line and rule.
pub type Found = (u32, String);

/// Each confidence, from the highest down, with the marks of the findings that have it.
const LEVELS: [(&str, &[&str]); 3] =
    [("high", &["expect", "known-false"]), ("medium", &["expect-medium"]), ("low", &["expect-low"])];

fn marked(source: &str, marks: &[&str]) -> Vec<Found> {
    let mut found = Vec::new();
    for (number, line) in (1..).zip(source.lines()) {
        let comments = line.split("// ").skip(1).filter_map(|comment| comment.split_once(':'));
        let rules = comments.filter(|(mark, _)| marks.contains(mark)).flat_map(|(_, rules)| rules.split([',', ' ']));
        found.extend(rules.filter(|rule| !rule.is_empty()).map(|rule| (number, rule.to_owned())));
    }
    found
}

/// What a source must report at the default confidence.
pub fn expected_findings(source: &str) -> Vec<Found> {
    marked(source, LEVELS[0].1)
}

/// Compares a source's marks with what `analyze` finds, which is given the name of a minimum confidence.
pub fn check_marks(source: &str, mut analyze: impl FnMut(&str) -> Result<Vec<Found>, String>) -> Result<(), String> {
    let misses = marked(source, &["known-miss"]);
    if !misses.is_empty() {
        let found = analyze("low")?;
        if let Some((line, rule)) = misses.iter().find(|miss| found.contains(miss)) {
            return Err(format!("the known miss of {rule} on line {line} is found now: mark it as expected"));
        }
    }
    let lowest = LEVELS.iter().rposition(|(_, marks)| !marked(source, marks).is_empty()).unwrap_or(0);
    let mut expected = Vec::new();
    for (confidence, marks) in &LEVELS[..=lowest] {
        expected.extend(marked(source, marks));
        expected.sort();
        let mut found = analyze(confidence)?;
        found.sort();
        if let Some((line, rule)) = marked(source, &["known-false"]).iter().find(|each| !found.contains(each)) {
            return Err(format!("the known false report of {rule} on line {line} is gone: remove its mark"));
        }
        if found != expected {
            return Err(format!("at {confidence} confidence, expected {expected:?}, found {found:?}"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks against an analyzer that reports a leak on line 1 at these minimum confidences.
    fn check(source: &str, shown_at: &[&str]) -> Result<(), String> {
        check_marks(source, |minimum| Ok(Vec::from_iter(shown_at.contains(&minimum).then(|| (1, "leak".into())))))
    }

    #[test]
    fn each_mark_accepts_only_its_own_confidence() {
        let outcomes: [&[&str]; 4] = [&["high", "medium", "low"], &["medium", "low"], &["low"], &[]];
        for (mark, right) in
            [("expect", 0), ("known-false", 0), ("expect-medium", 1), ("expect-low", 2), ("known-miss", 3)]
        {
            for (index, shown_at) in outcomes.iter().enumerate() {
                let outcome = check(&format!("f(); // {mark}: leak"), shown_at);
                assert_eq!(outcome.is_ok(), index == right, "{mark}, shown at {shown_at:?}: {outcome:?}");
            }
        }
    }

    #[test]
    fn a_case_without_marks_may_have_doubted_findings() {
        assert!(check("f();", &["medium", "low"]).is_ok());
        assert!(check("f();", &["high", "medium", "low"]).is_err());
    }

    #[test]
    fn a_line_can_have_several_marks() {
        let source = "\nf(); // expect: a, b // expect-low: c";
        assert_eq!(expected_findings(source), [(2, "a".into()), (2, "b".into())]);
        assert_eq!(marked(source, &["expect-low"]), [(2, "c".into())]);
    }
}
