//! Builds the book, and fails on what mdBook would let pass.

mod folder;
mod pages;
mod sources;
mod tools;

use std::process::Command;

use anyhow::{Context, Result, ensure};

#[derive(clap::Args)]
pub(crate) struct Options {}

pub(crate) fn run(_: &Options) -> Result<()> {
    let root = crate::root();
    let (book, built) = (root.join("book"), root.join("target/book"));
    let mut faults = sources::faults(&book.join("src")).context("cannot read the book's sources")?;

    let output = Command::new("mdbook")
        .arg("build")
        .arg(&book)
        .arg("--dest-dir")
        .arg(&built)
        .env("PATH", tools::search_path(&root.join("target/tools"))?)
        .envs([("MDBOOK_LOG", "warn"), ("RUST_LOG", "warn"), ("NO_COLOR", "1")])
        .output()
        .context("cannot run mdbook")?;
    faults.extend(complaints(&String::from_utf8_lossy(&output.stderr)));
    if output.status.success() {
        faults.extend(pages::faults(&built).context("cannot read the built book")?);
    } else {
        faults.push(format!("mdbook failed with {}", output.status));
    }

    ensure!(faults.is_empty(), "the book has faults:\n{}", faults.join("\n"));
    println!("built and checked {}", built.join("index.html").display());
    Ok(())
}

/// Only warnings and errors are logged, and both are faults: to KaTeX a bad formula is a mere warning. The exception is
/// that the pinned preprocessor was built against the previous patch release of mdBook, and says so on every run.
fn complaints(log: &str) -> impl Iterator<Item = String> {
    log.lines().filter(|line| !line.is_empty() && !line.contains("was built against mdbook")).map(String::from)
}
