//! The `polyshift` command: files in, one call to the library, files out.

/// Calls `function::<D>(…)`, where D is a number of shifts known only at run time.
macro_rules! with_dimension {
    ($count:expr, $function:ident($($argument:expr),*)) => {
        match $count {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            4 => $function::<4>($($argument),*),
            count => Err($crate::failure::Failure::usage(format!(
                "the command takes one to four graphs or intervals, not {count}; the library takes any number"
            ))),
        }
    };
}

mod apply;
mod approx;
mod args;
mod denoise;
#[cfg(feature = "mpi")]
mod distributed;
mod exhaustion;
mod failure;
mod formula;
mod functions;
mod input;
mod job;
mod method;
#[cfg(feature = "mpi")]
mod own_rows;
mod pictures;
mod places;
mod progress;
mod readings;
mod shifts;
mod solve;
mod spectrum;
mod summary;
mod wavelets;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::failure::{Failure, Result};
use crate::summary::Summary;

fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") => {
            let message = error.render().to_string();
            return Summary::from(Failure::usage(message.trim_start_matches("error: ").trim_end())).print(true);
        }
        Err(error) => error.exit(),
    };
    exhaustion::prepare(cli.common.json);
    run(&cli).unwrap_or_else(Summary::from).print(cli.common.json)
}

fn run(Cli { command, common }: &Cli) -> Result<Summary> {
    if let Some(threads) = common.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Failure::input(format!("cannot start {threads} threads: {error}; lower --threads")))?;
    }
    match command {
        Command::Apply(args) => apply::run(args, common),
        Command::Solve(args) => solve::run(args, common),
        Command::Denoise(args) => denoise::run(args, common),
        Command::Wavelets(args) => wavelets::run(args, common),
        Command::Spectrum(args) => spectrum::run(args, common),
        Command::Approx(args) => approx::run(args, common),
    }
}
