//! Where a finding stands: in the function that brings the defect about, since the fix belongs there.

use super::names::Access;
use super::site::Site;
use catapult_ir::{Author, Op, Operand, Predicate};

/// Which of these nested calls, outermost first, is at fault. `accesses` is how each has the value.
///
/// That is the first, since a callee only does as it is asked. But one that tests a parameter for null says that
/// it takes null, and is at fault itself if it then uses it:
///
/// ```c
/// void show(char *title) { if (title) center(title); puts(title); }
/// ```
pub fn culprit(sites: &[Site], accesses: &[Option<Access>], is_null: bool) -> usize {
    let takes_null = |&level: &usize| {
        let access = accesses[level].as_ref().filter(|access| access.is_direct());
        access.is_some_and(|access| tests_param(sites[level], access.operand))
    };
    (1..sites.len()).rev().filter(|_| is_null).find(takes_null).unwrap_or(0)
}

fn tests_param(site: Site, operand: Operand) -> bool {
    let [param @ Operand::Param(_)] = site.roots(operand)[..] else { return false };
    site.body.insts.iter().filter(|inst| inst.author == Author::User).any(|inst| match inst.op {
        Op::Compare { predicate: Predicate::Eq | Predicate::Ne, left, right } => [(left, right), (right, left)]
            .iter()
            .any(|&(tested, null)| matches!(null, Operand::Constant { value: 0, .. }) && site.roots(tested) == [param]),
        _ => false,
    })
}
