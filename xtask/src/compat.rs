//! Compiles the programs that were released with each version against today's crates.
//!
//! They go straight to `rustc`, with the libraries that `cargo check` leaves in the build folder. A workspace of their
//! own would choose other features, and so compile every dependency again.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::workspace::{self, output};

/// The commit of each release.
const RELEASES: [&str; 1] = ["d673230"];
const EXAMPLES: &str = "crates/polyshift/examples";
const BOOK: &str = "crates/polyshift/tests/book";
const EXTENSIONS: &str = "examples";
/// What those programs may name.
const LIBRARIES: [&str; 6] = ["polyshift", "fastrand", "insta", "itertools", "serde_json", "tempfile"];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Include the examples that need an MPI library
    #[arg(long)]
    mpi: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let libraries = libraries(options.mpi)?;
    for release in RELEASES {
        let scratch = tempfile::Builder::new().prefix("polyshift-compat-").tempdir()?;
        let (folder, archive) = (scratch.path(), scratch.path().join("release.tar"));
        let mut git = Command::new("git");
        git.current_dir(crate::root()).args(["archive", "--output"]).arg(&archive);
        output(git.args([release, EXAMPLES, BOOK, EXTENSIONS]))
            .with_context(|| format!("commit {release} is needed; in a shallow clone, run `git fetch --unshallow`"))?;
        output(Command::new("tar").current_dir(folder).arg("-xf").arg(&archive))?;

        let programs = programs(folder, options.mpi)?;
        for program in &programs {
            check(folder, program, &libraries).with_context(|| format!("a program of {release} no longer compiles"))?;
        }
        println!("{} programs of {release} still compile", programs.len());
    }
    Ok(())
}

/// The root file of the extension crate, of the book's listings, and of each example.
fn programs(folder: &Path, mpi: bool) -> Result<Vec<PathBuf>> {
    let mut examples = Vec::new();
    workspace::find_sources(&folder.join(EXAMPLES), &mut examples)?;
    let mut programs = vec![folder.join(EXTENSIONS).join("src/lib.rs"), folder.join(BOOK).join("main.rs")];
    for example in examples {
        let text = fs::read_to_string(&example)?;
        if text.lines().any(|line| line.starts_with("fn main(")) && (mpi || !text.contains("net::mpi")) {
            programs.push(example);
        }
    }
    ensure!(programs.len() > 2, "the release has no examples in {EXAMPLES}");
    Ok(programs)
}

/// Checks types and borrows, in its tests too.
fn check(folder: &Path, program: &Path, libraries: &BTreeMap<String, PathBuf>) -> Result<()> {
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.current_dir(crate::root()).env("CARGO_MANIFEST_DIR", folder);
    rustc.args(["--edition=2024", "--test", "--emit=metadata", "--cap-lints=allow", "--out-dir"]).arg(folder);
    let built = libraries["polyshift"].parent().context("a library lies in a folder")?;
    rustc.arg(format!("-Ldependency={}", built.display()));
    rustc.args(libraries.iter().map(|(name, file)| format!("--extern={name}={}", file.display())));
    output(rustc.arg(program)).map(drop)
}

/// Has cargo check today's libraries, and returns the file of each.
fn libraries(mpi: bool) -> Result<BTreeMap<String, PathBuf>> {
    #[derive(Deserialize)]
    struct Artifact {
        target: Target,
        filenames: Vec<PathBuf>,
    }
    #[derive(Deserialize)]
    struct Target {
        name: String,
    }
    let mut cargo = workspace::cargo(crate::root());
    // The examples bring in the dependencies of tests, with the features that the linted build had.
    cargo.args(["check", "--workspace", "--examples", "--message-format=json-render-diagnostics"]);
    let messages = output(cargo.args(mpi.then_some("--all-features")))?;
    let artifacts = messages.lines().filter_map(|line| serde_json::from_str::<Artifact>(line).ok());
    // A library that comes with more files was compiled for a build script, and may be another version.
    let checked = artifacts.filter_map(|artifact| match <[_; 1]>::try_from(artifact.filenames) {
        Ok([file]) if LIBRARIES.contains(&&*artifact.target.name) => Some((artifact.target.name, file)),
        _ => None,
    });
    let libraries: BTreeMap<_, _> = checked.collect();
    ensure!(libraries.contains_key("polyshift"), "cargo did not check polyshift");
    Ok(libraries)
}
