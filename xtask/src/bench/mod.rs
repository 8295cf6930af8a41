//! polyshift and its peers on the same inputs, in one run, to the same true residual.

mod answer;
mod families;
mod first;
mod input;
mod kinds;
mod ours;
mod pagerank;
mod peers;
mod process;
mod repeated;
mod report;
mod sweep;
mod workload;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use itertools::Itertools;

use self::input::Input;
use self::kinds::KINDS;
use self::workload::COMPARED;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// What to run: `first` for all first answers or one kind such as `hubs`, `repeated` for A to E or one of those
    /// letters, `sweep` and `pagerank`. By default all four
    parts: Vec<String>,
    #[command(flatten)]
    choices: first::Choices,
    /// The number of problems in the sweep
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..))]
    problems: u64,
    /// On A to E, leave out PyGSP, the Cholesky factorization and the runs at 10⁷ vertices, which take longest
    #[arg(long)]
    quick: bool,
    /// Write the tables of `first`, `repeated` or `sweep` into the book
    #[arg(long, conflicts_with_all = ["ours", "method"])]
    write: bool,
    /// Measure our repeated solves of the workload in a folder, and print JSON
    #[arg(long, hide = true)]
    child: Option<PathBuf>,
    #[arg(long, hide = true)]
    direct: bool,
    /// The same for our first answer
    #[arg(long, hide = true)]
    answer: Option<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let Options { parts, choices, .. } = options;
    rayon::ThreadPoolBuilder::new().num_threads(process::THREADS).build_global()?;
    if let Some(folder) = &options.child {
        println!("{}", serde_json::to_string(&ours::measure(Input::read(folder)?, options.direct)?)?);
        return Ok(());
    }
    if let Some(folder) = &options.answer {
        println!("{}", serde_json::to_string(&answer::measure(Input::read(folder)?, &choices.method)?)?);
        return Ok(());
    }
    let (kinds, letters) = (KINDS.map(|kind| kind.name), COMPARED.map(|case| case.name));
    let known = [&["first", "repeated", "sweep", "pagerank"][..], &kinds, &letters].concat();
    ensure!(parts.iter().all(|part| known.contains(&&**part)), "choose from {}", known.join(", "));

    let section = |name: &str, members: &[&str], page: &str, run: &dyn Fn(&[String]) -> Result<String>| {
        let is_whole = parts.is_empty() || parts.iter().any(|part| part == name);
        let chosen = parts.iter().filter(|part| !is_whole && members.contains(&part.as_str())).cloned().collect_vec();
        if is_whole || !chosen.is_empty() {
            ensure!(is_whole || !options.write, "--write takes the whole of `{name}`");
            let text = run(&chosen)?;
            println!("{text}");
            if options.write {
                std::fs::write(crate::root().join("book/src/reference").join(page), text)?;
            }
        }
        Ok(())
    };
    section("first", &kinds, "first-answers.md", &|names| first::run(names, choices))?;
    section("sweep", &[], "sweep.md", &|_| sweep::run(options.problems, choices.seed, choices.runs))?;
    section("pagerank", &[], "pagerank-measured.md", &|_| pagerank::run())?;
    section("repeated", &letters, "measured.md", &|names| repeated::run(names, options.quick))
}
