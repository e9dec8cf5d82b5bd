//! Tells who wrote each test and how it reads, and which calls are virtual.

use super::hints::{Hints, View};
use super::notes::{is_from_macro, tidy};
use crate::bridge::{NoteKind, OperandKind, RawLoc, RawOperand, TypeKind};
use crate::opcode::Opcode;
use crate::stream::CodeInst;
use catapult_ir::{Author, BinaryOp};

/// How the blocks of the source's own statements and operators are named.
const SOURCE_BLOCKS: [&str; 7] = ["if.", "while.", "for.", "do.", "cond.", "land.", "lor."];
const ICMP_EQ: u64 = 32;

pub fn attribute_tests<'a>(view: &View<'a>, hints: &mut Hints<'a>) {
    for (index, inst) in view.code.insts.iter().enumerate() {
        if matches!(inst.opcode, Opcode::ICmp | Opcode::FCmp)
            && hints.insts[index].author == Author::User
            && is_from_macro(view.notes.at(NoteKind::Condition, inst.raw.loc))
        {
            hints.insts[index].author = Author::Macro;
        }
    }
    let mut sites = Vec::new();
    for (index, test) in view.code.insts.iter().enumerate().filter(|(_, inst)| is_test(view, inst)) {
        let condition = Condition::of(view, test);
        let control = view.notes.at(NoteKind::Control, test.raw.loc);
        let author = if is_compilers(view, hints, test) {
            Author::Compiler
        } else if is_from_macro(control)
            || condition.loc.is_some_and(|loc| is_from_macro(view.notes.at(NoteKind::Condition, loc)))
        {
            Author::Macro
        } else {
            Author::User
        };
        hints.insts[index].author = author;
        let places = condition.loc.into_iter().chain([test.raw.loc]).filter(|_| author == Author::Macro);
        hints.insts[index].macro_name =
            places.flat_map(|loc| view.notes.at(NoteKind::Macro, loc)).next().map(|note| note.text);
        if let Some(comparison) = condition.comparison.filter(|_| author != Author::User) {
            hints.insts[comparison].author = author;
        }
        match (condition.loc, control) {
            _ if author == Author::Compiler => {}
            (Some(loc), _) => {
                // Clang puts a loop's branch at its keyword or its body, and each version elsewhere.
                hints.insts[index].loc = loc;
                sites.push((loc, (index, condition.is_negated)));
            }
            (None, [whole]) => hints.insts[index].text = tidy(whole.text),
            _ => {}
        }
    }
    view.notes.pair(NoteKind::Condition, sites, |(index, is_negated), text| {
        hints.insts[index].text = tidy(text).map(|text| if is_negated { negate(&text).into() } else { text });
    });
}

fn negate(text: &str) -> String {
    let is_simple =
        text.replace("->", ".").chars().all(|character| character.is_alphanumeric() || "_.".contains(character));
    if is_simple { format!("!{text}") } else { format!("!({text})") }
}

fn is_test(view: &View, inst: &CodeInst) -> bool {
    match inst.opcode {
        Opcode::Br => view.code.operands(inst).len() > 1,
        Opcode::Switch | Opcode::Select => true,
        _ => false,
    }
}

/// What a test looks at, behind negations and conversions.
#[derive(Default)]
struct Condition {
    /// Where the frontend has a note of it.
    loc: Option<RawLoc>,
    comparison: Option<usize>,
    is_negated: bool,
}

impl Condition {
    fn of(view: &View, test: &CodeInst) -> Self {
        let mut condition = Condition::default();
        let mut user = test;
        while let Some((index, inst)) = view.source(user, 0) {
            let is_negation = inst.opcode == Opcode::Binary(BinaryOp::Xor) && view.name(inst) == "lnot";
            if matches!(inst.opcode, Opcode::ICmp | Opcode::FCmp) {
                condition.comparison.get_or_insert(index);
            }
            if is_negation {
                condition.is_negated ^= true;
            } else if inst.opcode != Opcode::Phi && !view.notes.at(NoteKind::Condition, inst.raw.loc).is_empty() {
                condition.loc = Some(inst.raw.loc);
                break;
            } else if !matches!(inst.opcode, Opcode::Cast { .. }) && view.name(inst) != "tobool" {
                break;
            }
            user = inst;
        }
        condition
    }
}

fn is_compilers(view: &View, hints: &Hints, test: &CodeInst) -> bool {
    let loaded = view.loaded_from(test);
    if test.raw.is_sanitizer_check || loaded.is_some_and(|(slot, _)| Some(slot) == hints.dispatch_slot) {
        return true;
    }
    if !view.has_names {
        // The source's `p == 0` stands at its operator and its branch does not; the source's `p` is `p != 0`.
        return view.has_locations
            && view.source_if(test, 0, Opcode::ICmp).is_some_and(|(_, comparison)| {
                let is_null =
                    |right: &RawOperand| right.kind == OperandKind::Constant && right.ty.kind == TypeKind::Pointer;
                comparison.raw.number == ICMP_EQ
                    && comparison.raw.loc == test.raw.loc
                    && view.operand(comparison, 1).is_some_and(is_null)
            });
    }
    let mut targets = view.successors(test).map(|block| view.block_name(block));
    match test.opcode {
        Opcode::Select => view.name(test) != "cond",
        Opcode::Switch => !targets.any(|name| name.starts_with("sw.")),
        _ => {
            !targets.any(|name| name.starts_with("sw.") || SOURCE_BLOCKS.iter().any(|prefix| name.starts_with(prefix)))
        }
    }
}

pub fn find_virtual_calls<'a>(view: &View<'a>, hints: &mut Hints<'a>) {
    let reads_vtable = |call: &CodeInst| {
        let slot = view.loaded_from(call);
        slot.is_some_and(|(_, slot)| view.name(slot) == "vfn")
    };
    let calls = view.code.insts.iter().enumerate().filter(|(_, inst)| inst.opcode.is_call() && reads_vtable(inst));
    let sites = calls.map(|(index, call)| (call.raw.loc, index)).collect();
    view.notes.pair(NoteKind::VirtualCall, sites, |index, key| {
        hints.methods.insert(index, key);
    });
}
