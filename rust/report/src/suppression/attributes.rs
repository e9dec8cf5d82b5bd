//! `[[clang::suppress]]` and `__attribute__((suppress))`, and the statement or declaration that each covers.

use std::collections::HashMap;

use super::Mark;
use crate::source::Source;
use crate::tokens::{Kind, Token};

pub(super) fn marks(source: &Source) -> Vec<Mark> {
    let tokens = || source.tokens().iter().filter(|token| token.kind != Kind::Comment);
    let directives: Vec<&Token> = tokens().filter(|token| token.directive.is_some()).collect();

    // Code that other compilers build too hides the attribute behind a macro.
    let mut macros: HashMap<&[u8], Vec<String>> = HashMap::new();
    for tokens in directives.chunk_by(|a, b| a.directive == b.directive) {
        let line = Code { source, tokens };
        if let (b"define", Some((rules, end))) = (line.at(1), line.suppression(3))
            && end == tokens.len()
        {
            macros.insert(source.bytes(tokens[2]), rules);
        }
    }

    let tokens: Vec<&Token> = tokens().filter(|token| token.directive.is_none()).collect();
    let code = Code { source, tokens: &tokens };
    let mark = |index: usize| {
        let from_macro = || Some((macros.get(code.at(index))?.clone(), index + 1));
        let (rules, next) = code.suppression(index).or_else(from_macro)?;
        let end = code.statement_end(next).clamp(next, tokens.len());
        Some(Mark { bytes: tokens[index].range.start..=tokens[end - 1].range.end - 1, rules })
    };
    (0..tokens.len()).filter_map(mark).collect()
}

/// Tokens without comments. Methods take the index of a token, and give the index after what starts there.
struct Code<'a> {
    source: &'a Source,
    tokens: &'a [&'a Token],
}

impl Code<'_> {
    /// Empty past the end.
    fn at(&self, index: usize) -> &[u8] {
        self.tokens.get(index).map_or(&[], |token| self.source.bytes(token))
    }

    fn group_end(&self, open: usize) -> usize {
        let mut depth = 0;
        for index in open..self.tokens.len() {
            match self.at(index) {
                b"(" | b"[" | b"{" => depth += 1,
                b")" | b"]" | b"}" => depth -= 1,
                _ => {}
            }
            if depth <= 0 {
                return index + 1;
            }
        }
        self.tokens.len()
    }

    fn attribute_end(&self, index: usize) -> Option<usize> {
        match (self.at(index), self.at(index + 1)) {
            (b"[", b"[") => Some(self.group_end(index)),
            (b"__attribute__" | b"__attribute", b"(") => Some(self.group_end(index + 1)),
            _ => None,
        }
    }

    /// The rules that the attribute list at `start` suppresses, and its end.
    fn suppression(&self, start: usize) -> Option<(Vec<String>, usize)> {
        let end = self.attribute_end(start)?;
        let is_clang = |index: usize| matches!(self.at(index), b"clang" | b"_Clang");
        let needs_no_prefix = self.at(start) != b"[" || (self.at(start + 2) == b"using" && is_clang(start + 3));
        let name = (start + 2..end).find(|&index| {
            matches!(self.at(index), b"suppress" | b"__suppress__")
                && (needs_no_prefix || (self.at(index - 1) == b"::" && is_clang(index - 2)))
        })?;
        let arguments_end = if self.at(name + 1) == b"(" { self.group_end(name + 1) } else { name };
        let texts = self.tokens[name..arguments_end].iter().filter(|token| token.kind == Kind::Text);
        let mut rules: Vec<String> =
            texts.map(|token| self.source.text(token.range.clone()).trim_matches('"').to_owned()).collect();
        if rules.is_empty() {
            rules.push("*".to_owned());
        }
        Some((rules, end))
    }

    /// Keeps its own stack, since generated code chains thousands of `else if`.
    fn statement_end(&self, mut index: usize) -> usize {
        enum Open {
            If,
            Do,
        }
        let mut open = Vec::new();
        loop {
            if let Some(end) = self.attribute_end(index) {
                index = end;
                continue;
            }
            match self.at(index) {
                keyword @ (b"if" | b"for" | b"while" | b"switch") => {
                    open.extend((keyword == b"if").then_some(Open::If));
                    index = self.group_end(index + if self.at(index + 1) == b"(" { 1 } else { 2 });
                }
                b"do" => {
                    open.push(Open::Do);
                    index += 1;
                }
                _ => {
                    index = self.simple_end(index);
                    loop {
                        match open.pop() {
                            None => return index,
                            Some(Open::Do) => index = self.group_end(index + 1) + 1,
                            Some(Open::If) if self.at(index) == b"else" => break,
                            Some(Open::If) => {}
                        }
                    }
                    index += 1;
                }
            }
        }
    }

    /// An expression, a declaration or a block: it ends at a semicolon, or with braces that are a body.
    fn simple_end(&self, start: usize) -> usize {
        let mut is_expression = false;
        let mut index = start;
        loop {
            match self.at(index) {
                b"" | b")" | b"]" | b"}" => return index,
                b";" => return index + 1,
                b"(" | b"[" => index = self.group_end(index),
                b"template" => index = self.template_head_end(index),
                b"{" => {
                    let is_block = index == start;
                    index = self.group_end(index);
                    let goes_on = matches!(self.at(index), b"," | b"{" | b"(" | b"." | b"catch");
                    if is_block || !(is_expression || goes_on) {
                        return index;
                    }
                }
                b"operator" => index += 2,
                token => {
                    is_expression |= matches!(token, b"=" | b"return" | b"throw");
                    index += 1;
                }
            }
        }
    }

    /// A default argument's `=` is not an initializer's.
    fn template_head_end(&self, keyword: usize) -> usize {
        let mut depth = 0;
        for index in keyword + 1..self.tokens.len() {
            match self.at(index) {
                b"<" => depth += 1,
                b">" => depth -= 1,
                b">>" => depth -= 2,
                b";" | b"{" => return index,
                _ => {}
            }
            if depth <= 0 {
                return index + 1;
            }
        }
        self.tokens.len()
    }
}
