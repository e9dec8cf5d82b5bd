//! The models of libraries: their index, who they apply to, and that every model prints as it was written.

use crate::{model, read};
use catapult_spec::{Effect, Model, Selection, libraries};
use std::collections::HashSet;

#[test]
fn the_index_leads_from_each_name_to_its_library() {
    let always_read = read("").select(&Selection::default()).unwrap().models;
    let mut seen: HashSet<_> = always_read.iter().map(|model| &model.function).collect();
    for library in libraries::all() {
        for model in library.all_models() {
            assert_eq!(libraries::of_function(&model.function).map(|found| found.name), Some(library.name));
            assert!(seen.insert(&model.function), "{} has two models", model.function);
        }
    }
    for name in ["", "g_", "deflateEn", "deflateEnd_", "malloc", "zzz"] {
        assert!(libraries::of_function(name).is_none(), "{name}");
    }
}

#[test]
fn an_ordinary_name_is_the_librarys_only_in_its_header() {
    let owns = |function, file, is_system| libraries::of_function(function).unwrap().owns(function, file, is_system);
    assert!(owns("deflate", "/project/vendor/zlib.h", false));
    assert!(!owns("deflate", "/project/game/balloon.h", false));
    assert!(!owns("deflate", "/project/game/myzlib.h", false));
    assert!(owns("event_new", "/opt/include/event2/event.h", false));
    assert!(!owns("event_new", "/project/calendar/event.h", false));
    assert!(owns("sqlite3_free", "/project/store.c", false));
    assert!(owns("glob", "/usr/include/glob.h", true));
    assert!(!owns("glob", "/project/shell/glob.h", false));
}

#[test]
fn a_users_alias_gets_a_librarys_model() {
    let alias = model(&read("alias g_free := pool_free"), "pool_free");
    assert!(matches!(alias.statements[0].effect, Effect::Releases { argument: 0, .. }));
}

#[test]
fn every_model_prints_as_text_that_means_the_same() {
    let mut models = read("").select(&Selection::default()).unwrap().models;
    models.extend(libraries::all().iter().flat_map(|library| library.all_models().cloned()));
    let renamed =
        |(index, model): (usize, &Model)| Model { function: format!("f{index}"), is_builtin: false, ..model.clone() };
    let models: Vec<Model> = models.iter().enumerate().map(renamed).collect();
    let text: String = models.iter().map(|model| model.print(&["result", "arg1", "", "argument0"]) + "\n").collect();
    let mut parsed = read(text).select(&Selection::default()).unwrap().models;
    parsed.retain(|model| !model.is_builtin);
    assert_eq!(parsed.len(), models.len());
    models.iter().zip(&parsed).for_each(|(written, parsed)| assert_eq!(written, parsed));
}

#[test]
fn the_newer_words_can_still_name_parameters() {
    let library =
        read("model f(constant, pointers, depending) { writes depending (pointers bytes); returns constant }");
    let printed = model(&library, "f").print(&["a", "b", "c"]);
    assert_eq!(printed, "model f(a, b, c) { writes c (b bytes); returns a }");
}
