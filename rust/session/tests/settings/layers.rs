//! Finding the file, and what overrides it.

use crate::{VERSION_1, ids, parse, spec};
use catapult_engine::PlanKind;
use catapult_session::{Cache, Ignore, Overrides, Settings, SettingsError, Stage};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

fn project(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn load(start: &Path, variables: &[(&str, &str)], flags: &Overrides) -> Result<Settings, SettingsError> {
    let lookup = |name: &str| variables.iter().find(|(known, _)| *known == name).map(|(_, value)| value.into());
    Settings::load_with(start, &lookup, flags)
}

#[test]
fn version_1_keeps_its_meaning() {
    let settings = parse(VERSION_1).unwrap();
    assert_eq!(settings.out, Path::new("/project/build/findings"));
    assert_eq!(settings.baseline, Some(PathBuf::from("/project/known.sarif")));
    assert_eq!(settings.cache, Cache::At("/project/build/cache".into()));
    assert_eq!((settings.stage, settings.plan, settings.threads), (Stage::Optimized, PlanKind::Traversal, Some(3)));
    assert!(settings.embed && settings.fail_on_findings && settings.facts_only);
    let tests = Ignore { paths: vec!["tests/**".into()], rules: vec!["leaks".into()] };
    assert_eq!(settings.ignore, [Ignore { paths: vec!["vendor/".into()], rules: vec![] }, tests]);
    // A group that the file names may gain rules.
    let spec = spec(VERSION_1);
    let released: Vec<_> =
        ids(&spec).into_iter().filter(|id| !["use-after-scope", "use-after-move"].contains(id)).collect();
    assert!(released.ends_with(&["use-after-delete", "fd-leak", "sql-injection", "own"]), "{released:?}");
}

#[test]
fn the_nearest_file_above_the_source_counts() {
    let folder = project(&[("catapult.toml", "threads = 1"), ("lib/catapult.toml", "threads = 2")]);
    let found = |start: &str| {
        let settings = load(&folder.path().join(start), &[], &Overrides::default()).unwrap();
        (settings.threads.unwrap(), settings.root.unwrap())
    };
    assert_eq!(found("lib/deep/a.c"), (2, folder.path().join("lib")));
    assert_eq!(found("lib"), (2, folder.path().join("lib")));
    assert_eq!(found("lib/../src/a.c"), (1, folder.path().to_owned()));
}

#[test]
fn variables_override_the_file_and_flags_override_both() {
    let folder = project(&[("catapult.toml", "threads = 1\nembed = true\nplan = 'none'\nout = 'o'\nrules = 'fd'")]);
    let variables = [
        ("CATAPULT_THREADS", "2"),
        ("CATAPULT_EMBED", "Off"),
        ("CATAPULT_OUT", ""),
        ("CATAPULT_CACHE", "0"),
        ("CATAPULT_DISABLE", "fd-leak, fd-double-close"),
    ];
    let flags = Overrides { threads: Some(3), enable: vec!["fd-leak".into()], ..Overrides::default() };
    let settings = load(folder.path(), &variables, &flags).unwrap();
    assert_eq!((settings.threads, settings.embed, settings.plan), (Some(3), false, PlanKind::None));
    assert_eq!((&settings.out, &settings.cache), (&folder.path().join("o"), &Cache::Off));
    assert_eq!(ids(&settings.spec().unwrap()), ["fd-leak", "fd-use-after-close"]);
}

#[test]
fn specs_are_read_from_the_file_then_from_variables_then_from_flags() {
    let rule = |id: &str| format!("prop {id} := (glob; f(v); true; never)");
    let settings = format!("specs = 'a.spec'\nspec = '{}'", rule("b"));
    let folder =
        project(&[("other.toml", &settings), ("a.spec", &rule("a")), ("c.spec", &rule("c")), ("d.spec", &rule("d"))]);
    let path = |name| folder.path().join(name);
    let flags = Overrides { settings: Some(path("other.toml")), specs: vec![path("d.spec")], ..Overrides::default() };
    let settings = load(Path::new("/"), &[("CATAPULT_SPECS", path("c.spec").to_str().unwrap())], &flags).unwrap();
    assert!(ids(&settings.spec().unwrap()).ends_with(&["a", "b", "c", "d"]));
}

#[test]
fn a_wrong_variable_is_named() {
    let error = |name, value| load(Path::new("/"), &[(name, value)], &Overrides::default()).unwrap_err().to_string();
    assert_eq!(
        error("CATAPULT_STAGE", "optimised"),
        "`CATAPULT_STAGE` cannot be `optimised`; did you mean `optimized`?"
    );
    assert_eq!(error("CATAPULT_THREADS", "many"), "`CATAPULT_THREADS` is `many`, not a number from 0 to 4096");
    assert!(error("CATAPULT_THREADS", "1000000").ends_with("from 0 to 4096"));
    assert!(error("CATAPULT_SETTINGS", "/missing.toml").starts_with("cannot read /missing.toml"));
}

#[test]
fn the_file_means_the_same_as_windows_saves_it() {
    let text = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let saved: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parse(saved).unwrap(), parse(VERSION_1).unwrap());
}

#[test]
fn every_example_in_the_manual_opens_and_says_something() {
    let page = include_str!("../../../../docs/settings.md");
    let blocks: Vec<&str> = page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(blocks.len() > 1);
    for block in blocks {
        assert!(spec(block) != spec("") || !parse(block).unwrap().ignore.is_empty(), "{block}");
    }
}
