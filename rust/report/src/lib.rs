//! Findings in the forms that people and review tools read.
