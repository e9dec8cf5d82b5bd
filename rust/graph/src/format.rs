//! The directives of a `printf` format.

/// One directive, such as `%-8.*s`.
#[derive(Debug, PartialEq)]
pub(crate) struct Directive<'t> {
    /// The flags, width, precision and length, as written.
    pub options: &'t str,
    pub conversion: u8,
}

impl Directive<'_> {
    /// What takes each of its arguments: `*` for a width or a precision, and then the conversion.
    pub fn arguments(&self) -> impl Iterator<Item = u8> {
        let stars = self.options.bytes().filter(|&option| option == b'*');
        stars.chain(Some(self.conversion).filter(|conversion| !b"%m".contains(conversion)))
    }
}

/// The directives, and how many characters stand outside them. `None` if it numbers its arguments, or is cut short.
pub(crate) fn directives(mut text: &[u8]) -> Option<(Vec<Directive<'_>>, usize)> {
    let (mut found, mut plain) = (Vec::new(), 0);
    while let Some(start) = text.iter().position(|&byte| byte == b'%') {
        let end = start + 1 + text[start + 1..].iter().position(|byte| !b"0123456789.*$-+ #'hlLqjzt".contains(byte))?;
        let options = str::from_utf8(&text[start + 1..end]).ok().filter(|options| !options.contains('$'))?;
        found.push(Directive { options, conversion: text[end] });
        (plain, text) = (plain + start, &text[end + 1..]);
    }
    Some((found, plain + text.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stars_take_arguments_and_a_percent_sign_takes_none() {
        let (found, plain) = directives(b"%-*.*s is 5%% of %lu: %m").expect("a whole format");
        assert_eq!(found.iter().flat_map(Directive::arguments).collect::<Vec<_>>(), b"**su");
        assert_eq!(plain, " is 5 of : ".len());
    }
}
