//! Each mistake is refused at its line, and damaged files never panic.

use crate::{VERSION_1, parse};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRunner};

#[test]
fn mistakes_are_refused_where_they_stand() {
    for (text, place, words) in [
        ("embed = true\ndisabel = []", "2:1", "did you mean `disable`"),
        ("version = 2\nnew_key = 1", "1:11", "upgrade"),
        ("plan = 'ful'", "1:8", "did you mean `full`"),
        ("min_confidence = 'hihg'", "1:18", "did you mean `high`"),
        ("ignore_doubt = ['retry',\n 'first-rond']", "2:2", "did you mean `first-round`"),
        ("plan = full", "1:8", "did you mean `\"full\"`"),
        ("embed\u{a0}= true", "1:6", "no-break space"),
        ("embed = True", "1:9", "did you mean `true`"),
        ("plan = “full”", "1:8", "straight quotes"),
        ("out = \"a\\out\"", "1:10", "single quotes"),
        ("embed = 'true'", "1:9", "without quotes"),
        ("threads = -1", "1:11", "a number from 0"),
        ("facts_only = true\nfacts-only = false", "1:1", "set twice"),
        ("enable = ['fd',\n 'mem-lek']", "2:2", "did you mean `mem-leak`"),
        ("[[ignore]]\npaths = 'a'\nrules = 'taynt'", "3:9", "did you mean `taint`"),
        ("[[ignore]]\npath = 'a'", "2:1", "did you mean `paths`"),
        ("specs = ['missing.spec']", "1:10", "cannot read /project/missing.spec"),
        ("spec = 'rules.spec'", "1:8", "use `specs`"),
        ("\nspec = '''\n# A comment.\n  model f(p) { keep p }\n'''", "4:16", "did you mean `keeps`"),
        ("spec = 'modle f() {}'", "1:9", "did you mean `model`"),
        ("fatal = 'die(int)'", "1:9", "without types"),
        ("\n[[allocator]]\nrelease = 'f'", "2:1", "needs `allocate`"),
        ("[[allocator]]\nallocate = 'f'\nembed = true", "3:1", "above the first table"),
        ("[[takes_ownership]]\nfunction = 'f'\nargument = 0", "3:12", "the first argument is 1"),
        ("[[taint.sink]]\nfunction = 'f'\nargument = 1\nrule = 'sql'", "4:8", "did you mean `sql-injection`"),
    ] {
        let error = parse(text).and_then(|settings| settings.library()).expect_err(text).to_string();
        assert!(error.contains(&format!("--> catapult.toml:{place}\n")) && error.contains(words), "{error}");
    }
}

#[test]
fn a_damaged_file_opens_or_is_refused_at_a_line() {
    let config = ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() };
    let edit = (any::<Index>(), 0..6usize, proptest::option::of(any::<u8>()));
    let outcome = TestRunner::new(config).run(&edit, |(index, removed, inserted)| {
        let (before, after) = VERSION_1.as_bytes().split_at(index.index(VERSION_1.len() - removed));
        let damaged = [before, inserted.as_slice(), &after[removed..]].concat();
        if let Err(error) = parse(damaged).and_then(|settings| settings.spec()) {
            prop_assert!(error.to_string().contains("--> catapult.toml:"), "{}", error);
        }
        Ok(())
    });
    outcome.unwrap();
}
