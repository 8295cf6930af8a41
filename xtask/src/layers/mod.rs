//! The arrows between crates and between files, the one home of `unsafe`, and what the tasks may call.

mod cycles;
mod hidden;

use std::fs;

use anyhow::{Result, anyhow, ensure};
use proc_macro2::{TokenStream, TokenTree};

use crate::workspace::{self, Dependency};

/// What each crate may depend on, with `polyshift-` left off. Tests may use more.
const LAYERS: &[(&str, &[&str])] = &[
    ("poly", &[]),
    ("graph", &[]),
    ("kernel", &["poly", "graph"]),
    ("shift", &["poly", "graph", "kernel"]),
    ("approx", &["poly"]),
    ("precond", &["poly", "graph", "kernel", "shift", "approx"]),
    ("solve", &["poly", "shift", "approx", "precond"]),
    ("net", &["poly", "graph", "shift"]),
    ("tasks", &["poly", "graph", "shift", "approx", "precond", "solve"]),
    ("io", &["graph"]),
    ("plot", &["poly", "approx", "solve"]),
    ("polyshift", &["poly", "graph", "shift", "approx", "precond", "solve", "net", "tasks", "io", "plot"]),
    ("cli", &["polyshift"]),
];

const KERNEL: &str = "crates/polyshift-kernel/src/loops";
const TASKS: &str = "crates/polyshift-tasks/src";

pub(crate) fn run() -> Result<()> {
    let (root, mut faults) = (crate::root(), Vec::new());
    let packages = workspace::published(root)?;
    for package in &packages {
        faults.extend(wrong_arrows(&package.name, &package.dependencies));
    }
    let mut sources = Vec::new();
    ["crates", "examples", "xtask"]
        .into_iter()
        .try_for_each(|folder| workspace::find_sources(&root.join(folder), &mut sources))?;
    let mut files = Vec::new();
    for path in &sources {
        let name = path.strip_prefix(root)?;
        let tokens: TokenStream =
            fs::read_to_string(path)?.parse().map_err(|error| anyhow!("{}: {error}", name.display()))?;
        if has_unsafe(tokens.clone()) && !name.starts_with(KERNEL) {
            faults.push(format!("{} uses `unsafe`, which belongs in {KERNEL}", name.display()));
        }
        if name.components().any(|part| part.as_os_str() == "src") {
            files.push((name, tokens));
        }
    }
    faults.extend(cycles::find(&files));
    faults.extend(hidden::used_in(TASKS, &files));
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    println!(
        "{} crates keep to their layers; of {} files, only the kernel's use `unsafe`",
        packages.len(),
        sources.len()
    );
    Ok(())
}

fn wrong_arrows(name: &str, dependencies: &[Dependency]) -> Vec<String> {
    fn short(name: &str) -> &str {
        name.strip_prefix("polyshift-").unwrap_or(name)
    }
    let Some((_, allowed)) = LAYERS.iter().find(|layer| layer.0 == short(name)) else {
        return vec![format!("{name} has no layer; give it one in xtask/src/layers.rs")];
    };
    let ours = dependencies.iter().filter(|on| on.path.is_some() && on.kind.as_deref() != Some("dev"));
    let wrong = ours.filter(|on| !allowed.contains(&short(&on.name)));
    wrong.map(|on| format!("{name} depends on {}, but may only use {allowed:?}", on.name)).collect()
}

/// Looks at tokens, so that comments and strings do not count and macros do.
fn has_unsafe(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => word == "unsafe",
        TokenTree::Group(group) => has_unsafe(group.stream()),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_arrow_is_found() {
        let on_graph = |kind: Option<&str>| {
            [Dependency { name: "polyshift-graph".into(), kind: kind.map(String::from), path: Some("..".into()) }]
        };
        assert!(wrong_arrows("polyshift-io", &on_graph(None)).is_empty());
        assert!(wrong_arrows("polyshift-approx", &on_graph(Some("dev"))).is_empty());
        assert_eq!(wrong_arrows("polyshift-approx", &on_graph(None)).len(), 1);
        assert_eq!(wrong_arrows("polyshift-new", &[]).len(), 1);
    }

    #[test]
    fn only_the_keyword_counts() {
        assert!(has_unsafe("fn f() { m!(unsafe { g() }) }".parse().unwrap()));
        assert!(!has_unsafe("/// unsafe\n#[deny(unsafe_code)] fn f() { \"unsafe\"; } // unsafe".parse().unwrap()));
    }
}
