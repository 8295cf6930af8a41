//! polyshift and its peers on the same inputs, in one run, to the same true residual.

mod input;
mod ours;
mod peers;
mod report;
mod workload;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use self::input::Input;
use self::ours::Ours;
use self::peers::Peer;
use self::report::{Entry, Growth, Row};
use self::workload::{COMPARED, Case};

const THREADS: usize = 2;
const TOLERANCE: f64 = 1e-8;
const VERTICES: usize = 1_000_000;
/// The workloads that are also run with ten times the vertices.
const GROWN: [&str; 2] = ["A", "D"];
/// The two sizes take turns this often, so that a slow spell of the machine does not fall on one alone.
const TURNS: usize = 5;
/// faer's factorization of anything larger takes minutes and gigabytes.
const FACTORIZE_UP_TO: usize = 2_000_000;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Workloads to run, from A to F; by default all of them
    workloads: Vec<String>,
    /// Leave out PyGSP, the Cholesky factorization and the runs at 10⁷ vertices, which take longest
    #[arg(long)]
    quick: bool,
    /// Write the tables into the book
    #[arg(long, conflicts_with_all = ["workloads", "quick"])]
    write: bool,
    /// Measure our side of the workload in a folder, and print JSON
    #[arg(long, hide = true)]
    child: Option<PathBuf>,
    #[arg(long, hide = true)]
    direct: bool,
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Timing {
    method: String,
    setup: f64,
    solve: f64,
    residual: f64,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(THREADS).build_global()?;
    if let Some(folder) = &options.child {
        println!("{}", serde_json::to_string(&ours::measure(Input::read(folder)?, options.direct)?)?);
        return Ok(());
    }
    let known = |name: &&String| COMPARED.iter().any(|case| case.name == *name);
    ensure!(options.workloads.iter().all(|name| known(&name)), "the workloads are A to F");
    let everything = options.workloads.is_empty();
    let chosen = COMPARED.iter().filter(|case| everything || options.workloads.iter().any(|name| name == case.name));
    let rows = chosen.map(|case| compare(case, options.quick)).collect::<Result<Vec<_>>>()?;
    let grown = rows.iter().map(|row| row.case.name).filter(|name| !options.quick && GROWN.contains(name));
    let growths = grown.map(grow).collect::<Result<Vec<_>>>()?;

    let text = report::render(&rows, &growths, ours::memory_bandwidth()?)?;
    println!("{text}");
    if options.write {
        std::fs::write(crate::root().join("book/src/reference/measured.md"), text)?;
    }
    Ok(())
}

fn compare(case: &'static Case, quick: bool) -> Result<Row> {
    eprintln!("{}: {}", case.name, case.description);
    let (input, folder) = (workload::input(case.name, VERTICES)?, tempfile::tempdir()?);
    input.write(folder.path())?;
    let peer = |peer: Peer, applies: bool| {
        anyhow::Ok(if applies {
            peer.measure(folder.path())?.map_or(Entry::Absent, Entry::Timed)
        } else {
            Entry::NotRun
        })
    };
    let fits = !quick && input.signal.len() <= FACTORIZE_UP_TO;
    Ok(Row {
        case,
        ours: child(folder.path(), false)?,
        petsc: peer(Peer::Petsc, true)?,
        scipy: peer(Peer::SciPy, true)?,
        pygsp: peer(Peer::PyGsp, !quick && input.spec.graphs == 1 && !input.spec.multigrid)?,
        cholesky: if fits { Entry::Timed(child(folder.path(), true)?.timing) } else { Entry::NotRun },
    })
}

fn grow(name: &'static str) -> Result<Growth> {
    eprintln!("{name} with ten times the vertices");
    let (small, large) = (tempfile::tempdir()?, tempfile::tempdir()?);
    workload::input(name, VERTICES)?.write(small.path())?;
    workload::input(name, 10 * VERTICES)?.write(large.path())?;
    let turns = (0..TURNS).map(|_| Ok([child(small.path(), false)?, child(large.path(), false)?]));
    Ok(Growth { name, turns: turns.collect::<Result<_>>()? })
}

fn child(folder: &Path, direct: bool) -> Result<Ours> {
    let mut command = Command::new(std::env::current_exe()?);
    let output = command.args(["bench", "--child"]).arg(folder).args(direct.then_some("--direct")).output()?;
    ensure!(output.status.success(), "our solve failed:\n{}", String::from_utf8_lossy(&output.stderr));
    let ours: Ours = serde_json::from_slice(&output.stdout)?;
    ensure!(ours.timing.residual <= TOLERANCE, "our solve has the residual {:e}", ours.timing.residual);
    Ok(ours)
}

/// Freeing the result is not timed.
fn least_time<T, E>(repeats: usize, mut task: impl FnMut() -> Result<T, E>) -> Result<f64, E> {
    (0..repeats).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        task().map(|_kept| start.elapsed().as_secs_f64().min(least))
    })
}
