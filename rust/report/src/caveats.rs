//! What a reader should know before trusting a finding, in the same words in every form.

use catapult_engine::{Confidence, Finding};

const NEEDS_FAILED_ALLOCATION: &str = "This happens only if an allocation fails.";

/// Sentences: the confidence, each reason for doubt with its name, and whether an allocation has to fail.
pub fn caveats(finding: &Finding) -> Vec<String> {
    let mut sentences = vec![format!("Confidence is {}.", finding.confidence.name())];
    sentences.extend(finding.doubts.iter().map(|doubt| format!("Doubt ({}): {}", doubt.name, doubt.text)));
    sentences.extend(finding.needs_failed_allocation.then(|| NEEDS_FAILED_ALLOCATION.to_owned()));
    sentences
}

/// For review tools, which show nothing but the message. A plain finding of high confidence needs no more words.
pub(crate) fn with_caveats(message: String, finding: &Finding) -> String {
    let sentences = &caveats(finding)[usize::from(finding.confidence == Confidence::High)..];
    if sentences.is_empty() { message } else { format!("{message}. {}", sentences.join(" ")) }
}
