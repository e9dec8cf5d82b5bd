//! Clang reads compile databases with its YAML parser, and `clang -MJ` writes what only that accepts.

/// The text as JSON, on the same lines: without the comma after a last item, and without YAML's own escapes.
pub fn made_strict(text: &str) -> String {
    let mut json = String::with_capacity(text.len());
    let mut is_in_string = false;
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        match character {
            '\\' => match yaml_escape(rest.as_str()) {
                Some((meant, after)) => {
                    json.extend(meant.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
                    rest = after.chars();
                }
                None => json.extend([character].into_iter().chain(rest.next())),
            },
            ',' if !is_in_string && rest.as_str().trim_start().starts_with([']', '}']) => json.push(' '),
            _ => {
                is_in_string ^= character == '"';
                json.push(character);
            }
        }
    }
    json
}

/// What the text after a backslash stands for, if JSON has no such escape, and the text that follows it.
fn yaml_escape(text: &str) -> Option<(char, &str)> {
    let (letter, rest) = text.split_at_checked(1)?;
    let number = |length| {
        let (digits, rest) = rest.split_at_checked(length)?;
        Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
    };
    let meant = match letter {
        "x" => return number(2),
        "U" => return number(8),
        "a" => '\x07',
        "v" => '\x0b',
        "e" => '\x1b',
        "N" => '\u{85}',
        "_" => '\u{a0}',
        "L" => '\u{2028}',
        "P" => '\u{2029}',
        _ => return None,
    };
    Some((meant, rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn reads_what_clang_writes() {
        let words: Vec<String> =
            serde_json::from_str(&made_strict(r#"["\xE9\u20AC\U0001F600", "\e\_\\x41", ]"#)).unwrap();
        assert_eq!(words, ["é€😀", "\x1b\u{a0}\\x41"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn leaves_json_as_it_is(words in prop::collection::vec(r#"[\\",\]} xUe0-9é\n]{0,12}"#, 0..4)) {
            let json = serde_json::to_string(&words).unwrap();
            prop_assert_eq!(made_strict(&json), json);
        }
    }
}
