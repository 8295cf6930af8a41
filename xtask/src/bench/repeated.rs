//! Workloads A to E, on which a solve that is repeated counts.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::ours::{self, Ours};
use super::peers::Peer;
use super::process::TOLERANCE;
use super::report::{self, Entry, Growth, Row};
use super::workload::{self, COMPARED, Case};

const VERTICES: usize = 1_000_000;
/// The workloads that are also run with ten times the vertices.
const GROWN: [&str; 2] = ["A", "D"];
/// Fresh processes for each of our figures. Two sizes take turns, so that a slow spell does not fall on one alone.
const TURNS: usize = 5;
/// faer's factorization of anything larger takes minutes and gigabytes.
const FACTORIZE_UP_TO: usize = 2_000_000;

/// The tables for the workloads of these names, or for all.
pub(super) fn run(names: &[String], quick: bool) -> Result<String> {
    let chosen = COMPARED.iter().filter(|case| names.is_empty() || names.iter().any(|name| name == case.name));
    let rows = chosen.map(|case| compare(case, quick)).collect::<Result<Vec<_>>>()?;
    let grown = rows.iter().map(|row| row.case.name).filter(|name| !quick && GROWN.contains(name));
    let growths = grown.map(grow).collect::<Result<Vec<_>>>()?;
    report::render(&rows, &growths, ours::memory_bandwidth()?)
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
        ours: fastest(folder.path())?,
        petsc: peer(Peer::Petsc, true)?,
        scipy: peer(Peer::SciPy, true)?,
        pygsp: peer(Peer::PyGsp, !quick && input.spec.graphs == 1)?,
        cholesky: if fits { Entry::Timed(child(folder.path(), true)?.timing) } else { Entry::NotRun },
    })
}

/// The least of each time over several fresh processes.
fn fastest(folder: &Path) -> Result<Ours> {
    (1..TURNS).try_fold(child(folder, false)?, |mut best, _| {
        let next = child(folder, false)?;
        best.timing.setup = best.timing.setup.min(next.timing.setup);
        best.timing.solve = best.timing.solve.min(next.timing.solve);
        Ok(Ours { first_solve: best.first_solve.min(next.first_solve), ..best })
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
