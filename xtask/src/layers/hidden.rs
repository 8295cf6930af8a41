//! Calls of what `#[doc(hidden)]` keeps from users.
//!
//! Functions are known by name alone, so one that shares its name with a function that is not hidden passes.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Hidden modules, and the crate that they lead to.
const MODULES: [&str; 3] = ["machine", "internal", "polyshift_kernel"];

/// One message for each hidden item that a file in `folder` names.
pub(super) fn used_in(folder: &str, files: &[(&Path, TokenStream)]) -> Vec<String> {
    let mut defined = [BTreeSet::new(), BTreeSet::new()];
    files.iter().for_each(|(_, tokens)| definitions(tokens.clone(), &mut defined));
    let [open, hidden] = defined;
    let mut faults = Vec::new();
    for (path, tokens) in files.iter().filter(|(path, _)| path.starts_with(folder)) {
        for (before, word, after) in flattened(tokens.clone()).into_iter().tuple_windows() {
            let called = [".", ":"].contains(&&*before) && hidden.contains(&word) && !open.contains(&word);
            if (called && ["(", ":"].contains(&&*after)) || (MODULES.contains(&&*word) && after == ":") {
                faults.push(format!("{} uses `{word}`, which is hidden from users", path.display()));
            }
        }
    }
    faults
}

/// Adds the names of the open functions and of the hidden ones.
fn definitions(tokens: TokenStream, defined: &mut [BTreeSet<String>; 2]) {
    let (mut hidden, mut named_next) = (false, false);
    for token in tokens {
        match token {
            TokenTree::Group(group) if group.to_string().replace(' ', "") == "[doc(hidden)]" => hidden = true,
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                hidden = false;
                definitions(group.stream(), defined);
            }
            TokenTree::Punct(mark) if [';', ','].contains(&mark.as_char()) => hidden = false,
            TokenTree::Ident(word) if std::mem::replace(&mut named_next, word == "fn") => {
                defined[usize::from(hidden)].insert(word.to_string());
            }
            _ => {}
        }
    }
}

/// Every token, with "(" before the contents of each group.
fn flattened(tokens: TokenStream) -> Vec<String> {
    let words = |token| match token {
        TokenTree::Group(group) => [vec!["(".into()], flattened(group.stream())].concat(),
        other => vec![other.to_string()],
    };
    tokens.into_iter().flat_map(words).collect()
}

#[test]
fn hidden_functions_and_modules_are_found() {
    let library = "impl A { #[doc(hidden)] pub fn secret(&self) {} pub fn open(&self) {} }";
    let faults = |task: &str| {
        let sources = [("library/a.rs", library), ("tasks/b.rs", task)];
        used_in("tasks", &sources.map(|(path, text)| (Path::new(path), text.parse().unwrap()))).len()
    };
    assert_eq!(faults("fn f(a: A) { let secret = a.open(); }"), 0);
    assert_eq!(faults("use shift::machine::Engine; fn f(a: A) { g(a.secret()); }"), 2);
}
