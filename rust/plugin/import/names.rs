//! The user's name of a symbol that has no declaration to ask.

const INLINE_NAMESPACES: [&str; 5] = ["__1::", "__2::", "__cxx11::", "_V2::", "(anonymous namespace)::"];

/// Takes template arguments, parameters, ABI tags and inline namespaces out of a demangled name.
pub fn plain_name(demangled: &str) -> String {
    let mut name = demangled.to_owned();
    for namespace in INLINE_NAMESPACES {
        name = name.replace(namespace, "");
    }
    let mut plain = String::new();
    let mut depth = 0usize;
    let mut rest = name.as_str();
    while let Some(next) = rest.chars().next() {
        let operator = if depth == 0 && ends_with_operator(&plain) { operator_sign(rest) } else { "" };
        if !operator.is_empty() {
            plain += operator;
            rest = &rest[operator.len()..];
            continue;
        }
        match next {
            '<' | '(' | '[' => depth += 1,
            '>' | ')' | ']' => depth = depth.saturating_sub(1),
            _ if depth == 0 => plain.push(next),
            _ => {}
        }
        rest = &rest[next.len_utf8()..];
    }
    plain.trim_end().to_owned()
}

fn ends_with_operator(name: &str) -> bool {
    name.strip_suffix("operator").is_some_and(|before| before.is_empty() || before.ends_with(':'))
}

/// Those that hold brackets, longest first.
fn operator_sign(text: &str) -> &'static str {
    const SIGNS: [&str; 15] =
        [" delete[]", " new[]", "<=>", "<<=", ">>=", "->*", "<<", ">>", "<=", ">=", "->", "()", "[]", "<", ">"];
    SIGNS.into_iter().find(|sign| text.starts_with(sign)).unwrap_or_default()
}

/// Whether only the implementation may use this name.
pub fn is_reserved(display: &str) -> bool {
    ["std::", "__gnu_cxx::", "__cxa_", "__clang_", "operator new", "operator delete"]
        .iter()
        .any(|prefix| display.starts_with(prefix))
}

/// The function that a thunk leads to, by the Itanium ABI's mangling: `_ZThn8_N1A1fEv` gives `_ZN1A1fEv`.
pub fn thunk_target(name: &str) -> Option<String> {
    fn skip_adjustment(text: &str) -> Option<&str> {
        let numbers = match text.as_bytes().first()? {
            b'h' => 1,
            b'v' => 2,
            _ => return None,
        };
        text.splitn(numbers + 1, '_').nth(numbers)
    }
    let rest = name.strip_prefix("_ZT")?;
    let target = match rest.strip_prefix('c') {
        Some(covariant) => skip_adjustment(skip_adjustment(covariant)?)?,
        None => skip_adjustment(rest)?,
    };
    Some(format!("_Z{target}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn demangled_names_become_plain() {
        for (demangled, plain) in [
            ("std::__1::vector<int, std::__1::allocator<int>>::push_back[abi:ne220100]", "std::vector::push_back"),
            ("operator new[]", "operator new[]"),
            ("std::operator<<<std::char_traits<char>>", "std::operator<<"),
            ("std::unique_ptr<A>::operator->", "std::unique_ptr::operator->"),
            ("(anonymous namespace)::Cooperator<int>::operator()", "Cooperator::operator()"),
            ("f(int)::count", "f::count"),
        ] {
            assert_eq!(plain_name(demangled), plain);
        }
    }

    #[test]
    fn thunks_name_their_targets() {
        assert_eq!(thunk_target("_ZThn8_N1A3a_bEv").as_deref(), Some("_ZN1A3a_bEv"));
        assert_eq!(thunk_target("_ZTv0_n24_N1AD0Ev").as_deref(), Some("_ZN1AD0Ev"));
        assert_eq!(thunk_target("_ZTch0_h16_N1A1fEv").as_deref(), Some("_ZN1A1fEv"));
        assert_eq!(thunk_target("_ZTV1A"), None);
    }
}
