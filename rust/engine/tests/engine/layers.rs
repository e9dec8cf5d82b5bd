//! The top modules of the graph and of the engine can each be read in order, since none imports a later one.

use catapult_testing::{files_under, repository};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use std::collections::BTreeMap;

/// The first name of each path that starts at `crate::`, also within braces.
fn imports(source: &str) -> Vec<String> {
    let code: String = source.lines().filter_map(|line| line.split("//").next()).collect();
    let word = |text: &str| text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        names.push(word(path));
        let mut depth = 0;
        for (at, character) in path.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (0, _) => break,
                (1, '{' | ',') => names.push(word(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name: &String| !name.is_empty());
    names
}

#[test]
fn imports_are_read_from_paths_and_groups() {
    assert_eq!(
        imports("use crate::{a, b::{x, y},\n c}; // crate::z\nfn f() { crate::d::g(1, e) }"),
        ["a", "b", "c", "d"]
    );
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    for source in ["rust/graph/src", "rust/engine/src"].map(|folder| repository().join(folder)) {
        let (mut graph, mut nodes) = (DiGraph::<String, ()>::new(), BTreeMap::new());
        for file in files_under(&source, &["rs"]) {
            let top =
                file.strip_prefix(&source).unwrap().with_extension("").iter().next().unwrap().display().to_string();
            for import in imports(&std::fs::read_to_string(&file).unwrap()) {
                // A name that the crate's root exports would hide which module it comes from.
                let is_module = source.join(&import).is_dir() || source.join(&import).with_extension("rs").is_file();
                assert!(is_module, "{} imports `{import}` from the root", file.display());
                let [from, to] = [&top, &import]
                    .map(|name| *nodes.entry(name.clone()).or_insert_with(|| graph.add_node(name.clone())));
                graph.update_edge(from, to, ());
            }
        }
        let circles = kosaraju_scc(&graph).into_iter().filter(|group| group.len() > 1);
        let circles: Vec<Vec<&String>> = circles.map(|group| group.iter().map(|&at| &graph[at]).collect()).collect();
        assert!(graph.edge_count() > 20 && circles.is_empty(), "{}: {circles:?}", source.display());
    }
}
