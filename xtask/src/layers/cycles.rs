//! Files that import each other.
//!
//! Only imports that name a file count, as in `use super::cost::Cost`. What a parent module re-exports is not followed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use proc_macro2::{TokenStream, TokenTree};

/// One message for each set of files that lie on a cycle.
pub(super) fn find(files: &[(&Path, TokenStream)]) -> Vec<String> {
    let modules: BTreeSet<PathBuf> = files.iter().map(|(path, _)| path.with_extension("")).collect();
    let arrows: BTreeMap<PathBuf, Vec<PathBuf>> = (files.iter())
        .map(|(path, tokens)| (path.with_extension(""), imports(path, tokens.clone(), &modules)))
        .collect();
    let reached = |from: &PathBuf| {
        let (mut seen, mut next) = (BTreeSet::new(), arrows[from].iter().collect_vec());
        while let Some(module) = next.pop() {
            if seen.insert(module) {
                next.extend(&arrows[module]);
            }
        }
        seen
    };
    let cycles = modules.iter().map(|a| reached(a).into_iter().filter(|b| reached(b).contains(a)).collect_vec());
    let names = |cycle: Vec<&PathBuf>| cycle.iter().map(|module| format!("{}.rs", module.display())).join(", ");
    let message = |cycle| format!("{} import each other; give what they share a place below them", names(cycle));
    cycles.filter(|cycle| cycle.len() > 1).unique().map(message).collect()
}

/// The files that the `use` items at the top level of a file name.
fn imports(path: &Path, tokens: TokenStream, modules: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let folder = path.ancestors().nth(if path.ends_with("mod.rs") { 2 } else { 1 });
    let root = path.ancestors().find(|folder| folder.ends_with("src"));
    let (tokens, mut named) = (tokens.into_iter().collect_vec(), Vec::new());
    for (at, _) in tokens.iter().enumerate().filter(|(_, token)| matches!(token, TokenTree::Ident(w) if w == "use")) {
        let start = match tokens.get(at + 1) {
            Some(TokenTree::Ident(word)) if word == "super" => folder,
            Some(TokenTree::Ident(word)) if word == "crate" => root,
            _ => None,
        };
        start.into_iter().for_each(|start| follow(start, &tokens[at + 2..], &mut named));
    }
    named.retain(|module| modules.contains(module));
    named
}

/// Adds every prefix of every path in a tree of imports.
fn follow(start: &Path, tree: &[TokenTree], named: &mut Vec<PathBuf>) {
    let mut path = start.to_owned();
    for token in tree {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ';' => return,
            TokenTree::Punct(mark) if mark.as_char() == ',' => start.clone_into(&mut path),
            TokenTree::Ident(word) => {
                path.push(word.to_string());
                named.push(path.clone());
            }
            TokenTree::Group(group) => follow(&path, &group.stream().into_iter().collect_vec(), named),
            TokenTree::Punct(_) | TokenTree::Literal(_) => {}
        }
    }
}

#[test]
fn a_cycle_of_three_is_found_once() {
    let files = |last: &str| {
        let sources =
            [("src/a.rs", "use crate::m::{C, b::B};"), ("src/m/b.rs", "use super::c::C;"), ("src/m/c.rs", last)];
        find(&sources.map(|(path, text)| (Path::new(path), text.parse().unwrap())))
    };
    assert!(files("use crate::A; mod tests { use crate::a::A; }").is_empty());
    let cycles = files("use crate::{A, a};");
    assert!(cycles.len() == 1 && cycles[0].starts_with("src/a.rs, src/m/b.rs, src/m/c.rs import"), "{cycles:?}");
}
