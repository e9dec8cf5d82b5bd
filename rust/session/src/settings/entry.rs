//! Typed access to TOML values, with mistakes that point into the file.

use catapult_spec::{Error, Source};
use std::ops::{Range, RangeInclusive};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A value and the key that it was given for.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    source: &'a Source,
    key: &'static str,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table whose keys are all known.
pub(super) struct Table<'a> {
    source: &'a Source,
    span: Range<usize>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Table<'a> {
    /// A key may be written with `-` for `_`.
    pub fn new(
        source: &'a Source,
        span: Range<usize>,
        table: &'a DeTable<'a>,
        keys: &[&'static str],
    ) -> Result<Table<'a>, Error> {
        let mut entries: Vec<Entry> = Vec::new();
        for (written, value) in table {
            let name = written.get_ref().replace('-', "_");
            let Some(&key) = keys.iter().find(|key| **key == name) else {
                let error = source.error(written.span(), format!("unknown key `{}`", written.get_ref()));
                if super::file::KEYS.contains(&name.as_str()) {
                    return Err(error.with_help("here it belongs to this table; move it above the first table"));
                }
                return Err(error.suggesting(&name, keys.iter().copied()));
            };
            if entries.iter().any(|entry| entry.key == key) {
                return Err(source.error(written.span(), format!("`{key}` is set twice")));
            }
            entries.push(Entry { source, key, value });
        }
        Ok(Table { source, span, entries })
    }

    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.key == key).copied()
    }

    pub fn require(&self, key: &str) -> Result<Entry<'a>, Error> {
        self.get(key).ok_or_else(|| self.source.error(self.span.clone(), format!("this table needs `{key}`")))
    }

    pub fn read<T>(&self, key: &str, read: impl FnOnce(Entry<'a>) -> Result<T, Error>) -> Result<Option<T>, Error> {
        self.get(key).map(read).transpose()
    }

    /// The key's items; none if it is missing.
    pub fn items(&self, key: &str) -> Vec<Entry<'a>> {
        self.get(key).map(Entry::items).unwrap_or_default()
    }
}

impl<'a> Entry<'a> {
    pub fn span(self) -> Range<usize> {
        self.value.span()
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.source.error(self.span(), message)
    }

    /// The items of an array. Any other value is a list of one.
    pub fn items(self) -> Vec<Entry<'a>> {
        match self.value.get_ref() {
            DeValue::Array(array) => array.iter().map(|value| Entry { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    pub fn is_string(self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn string(self) -> Result<&'a str, Error> {
        self.value.get_ref().as_str().ok_or_else(|| self.expected("a string in quotes"))
    }

    pub fn switch(self) -> Result<bool, Error> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("`true` or `false`, without quotes"))
    }

    pub fn number(self, range: RangeInclusive<usize>) -> Result<usize, Error> {
        let integer = self.value.get_ref().as_integer();
        integer
            .and_then(|integer| usize::from_str_radix(integer.as_str(), integer.radix()).ok())
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.expected(&format!("a number from {} to {}", range.start(), range.end())))
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Error> {
        super::choose(self.key, self.string()?, choices).map_err(|error| error.at(self.source, self.span()))
    }

    pub fn table(self, keys: &[&'static str]) -> Result<Table<'a>, Error> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        Table::new(self.source, self.span(), table, keys)
    }

    fn expected(self, what: &str) -> Error {
        self.error(format!("`{}` takes {what}", self.key))
    }
}
