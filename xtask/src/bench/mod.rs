//! polyshift and its peers on the same inputs, in one run, to the same true residual.

mod ours;
mod peers;
mod report;
mod workload;

use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use self::ours::Ours;
use self::peers::Peer;
use self::report::{Entry, Row};
use self::workload::{COMPARED, Case, Workload};

const THREADS: usize = 2;
const TOLERANCE: f64 = 1e-8;
/// faer's factorization of anything larger takes minutes and gigabytes.
const FACTORIZE_UP_TO: usize = 2_000_000;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Workloads to run, from A to F; by default all of them, and the runs at 10⁷ vertices
    workloads: Vec<String>,
    /// Leave out PyGSP and the Cholesky factorization, which take longest
    #[arg(long)]
    quick: bool,
    /// Write the tables into the book
    #[arg(long, conflicts_with_all = ["workloads", "quick"])]
    write: bool,
    /// Measure one workload of ours, and print JSON
    #[arg(long, hide = true)]
    child: Option<String>,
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
    if let Some(name) = &options.child {
        println!("{}", serde_json::to_string(&ours::measure(Workload::named(name)?, options.direct)?)?);
        return Ok(());
    }
    let known = |name: &&String| COMPARED.iter().any(|case| case.name == *name);
    ensure!(options.workloads.iter().all(|name| known(&name)), "the workloads are A to F");
    let everything = options.workloads.is_empty();
    let chosen = COMPARED.iter().filter(|case| everything || options.workloads.iter().any(|name| name == case.name));
    let rows = chosen.map(|case| compare(case, options.quick)).collect::<Result<Vec<_>>>()?;
    let larger = if everything { vec![("A", child("A10", false)?), ("D", child("D10", false)?)] } else { Vec::new() };

    let text = report::render(&rows, &larger, ours::memory_bandwidth()?)?;
    println!("{text}");
    if options.write {
        std::fs::write(crate::root().join("book/src/reference/measured.md"), text)?;
    }
    Ok(())
}

fn compare(case: &'static Case, quick: bool) -> Result<Row> {
    eprintln!("{}: {}", case.name, case.description);
    let (workload, folder) = (Workload::named(case.name)?, tempfile::tempdir()?);
    workload.write(folder.path())?;
    let peer = |peer: Peer, applies: bool| {
        anyhow::Ok(if applies {
            peer.measure(folder.path())?.map_or(Entry::Absent, Entry::Timed)
        } else {
            Entry::NotRun
        })
    };
    let fits = !quick && workload.values() <= FACTORIZE_UP_TO;
    Ok(Row {
        case,
        ours: child(case.name, false)?,
        petsc: peer(Peer::Petsc, true)?,
        scipy: peer(Peer::SciPy, true)?,
        pygsp: peer(Peer::PyGsp, !quick && workload.graphs.len() == 1 && !workload.is_ill_conditioned())?,
        cholesky: if fits { Entry::Timed(child(case.name, true)?.timing) } else { Entry::NotRun },
    })
}

fn child(name: &str, direct: bool) -> Result<Ours> {
    let mut command = Command::new(std::env::current_exe()?);
    let output = command.args(["bench", "--child", name]).args(direct.then_some("--direct")).output()?;
    ensure!(output.status.success(), "workload {name} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    let ours: Ours = serde_json::from_slice(&output.stdout)?;
    ensure!(ours.timing.residual <= TOLERANCE, "workload {name} has the residual {:e}", ours.timing.residual);
    Ok(ours)
}

/// Freeing the result is not timed.
fn least_time<T, E>(repeats: usize, mut task: impl FnMut() -> Result<T, E>) -> Result<f64, E> {
    (0..repeats).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        task().map(|_kept| start.elapsed().as_secs_f64().min(least))
    })
}
