//! Finds the frontend's notes by place. All that a macro expands to shares one place.

use crate::bridge::{NoteKind, RawLoc, RawNote};
use crate::stream::Code;
use std::borrow::Cow;

const LONGEST_TEXT: usize = 60;

#[derive(Clone, Copy)]
pub struct Note<'a> {
    pub raw: RawNote,
    pub text: &'a str,
}

/// Sorted by kind and place, and within those in the order of evaluation.
pub struct Notes<'a>(Vec<Note<'a>>);

pub fn order(loc: RawLoc) -> (u32, u32, u32) {
    (loc.file, loc.line, loc.column)
}

impl<'a> Notes<'a> {
    pub fn new(code: &'a Code) -> Self {
        let mut notes: Vec<Note> = code.notes.iter().map(|&(raw, text)| Note { raw, text: code.text(text) }).collect();
        // As with -gno-column-info.
        if code.insts.iter().all(|inst| inst.raw.loc.column == 0) {
            notes.iter_mut().for_each(|note| note.raw.loc.column = 0);
        }
        notes.sort_by_key(|note| (note.raw.kind.repr, order(note.raw.loc)));
        Notes(notes)
    }

    pub fn of_kind(&self, kind: NoteKind) -> &[Note<'a>] {
        let start = self.0.partition_point(|note| note.raw.kind.repr < kind.repr);
        &self.0[start..self.0.partition_point(|note| note.raw.kind.repr <= kind.repr)]
    }

    pub fn at(&self, kind: NoteKind, loc: RawLoc) -> &[Note<'a>] {
        let wanted = (kind.repr, order(loc));
        let rest = &self.0[self.0.partition_point(|note| (note.raw.kind.repr, order(note.raw.loc)) < wanted)..];
        &rest[..rest.partition_point(|note| note.raw.kind == kind && note.raw.loc == loc)]
    }

    /// Pairs instructions with the notes at their places: one to one if they are as many. Otherwise only
    /// the outermost expression is sure, which is the last of each, and in a macro not even that.
    pub fn pair<T: Copy>(&self, kind: NoteKind, mut sites: Vec<(RawLoc, T)>, mut found: impl FnMut(T, &'a str)) {
        sites.sort_by_key(|&(loc, _)| order(loc));
        for group in sites.chunk_by(|first, second| first.0 == second.0) {
            let notes = self.at(kind, group[0].0);
            let sure = if notes.len() == group.len() { notes.len() } else { usize::from(!is_from_macro(notes)) };
            for (&(_, site), note) in group.iter().rev().zip(notes.iter().rev()).take(sure) {
                found(site, note.text);
            }
        }
    }
}

/// The notes at one place agree on this, unless a branch hint lies inside.
pub fn is_from_macro(notes: &[Note]) -> bool {
    notes.last().is_some_and(|note| note.raw.is_from_macro)
}

/// On one line and short, or nothing.
pub fn tidy(text: &str) -> Option<Cow<'_, str>> {
    let is_plain = !text.contains("  ") && !text.bytes().any(|byte| byte.is_ascii_control());
    let mut tidy = Cow::from(text);
    if !is_plain {
        tidy = text.split_whitespace().filter(|word| *word != "\\").collect::<Vec<_>>().join(" ").into();
    }
    if let Some((end, _)) = tidy.char_indices().nth(LONGEST_TEXT) {
        tidy = format!("{}...", tidy[..end].trim_end()).into();
    }
    (!tidy.is_empty()).then_some(tidy)
}
