//! Starts copies of the running program as the ranks of an Open MPI job on this machine, over loopback TCP.

use std::ffi::OsStr;
use std::io;
use std::process::{Command, Output, Stdio};

const RANK: &str = "POLYSHIFT_IS_RANK";
const FLAGS: &str = "--allow-run-as-root --oversubscribe --timeout 300 --mca pml ob1 --mca btl self,tcp \
                     --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo";

/// Whether this process is one of the copies.
pub(crate) fn is_rank() -> bool {
    std::env::var_os(RANK).is_some()
}

/// Runs `ranks` copies with these arguments, and one thread each.
#[allow(dead_code, reason = "only the benchmark is no test")]
pub(crate) fn mpirun(ranks: usize, arguments: &[&OsStr]) -> io::Result<Output> {
    finish(command(ranks, 1)?.args(arguments))
}

/// Runs one test of a test binary. Its ranks share the cores with other tests, so they yield while they wait.
#[allow(dead_code, reason = "the benchmark has no tests")]
pub(crate) fn mpirun_test(ranks: usize, threads: usize, test: &str) -> io::Result<Output> {
    let manners =
        [("OMPI_MCA_mpi_yield_when_idle", "1"), ("OMPI_MCA_hwloc_base_binding_policy", "none")];
    finish(command(ranks, threads)?.args(["--exact", test, "--nocapture"]).envs(manners))
}

fn command(ranks: usize, threads: usize) -> io::Result<Command> {
    let mut command = Command::new("mpirun");
    command.args(FLAGS.split_whitespace()).args(["-n", &ranks.to_string()]);
    command.arg(std::env::current_exe()?);
    command.env(RANK, "1").env("RAYON_NUM_THREADS", threads.to_string()).stdin(Stdio::null());
    Ok(command)
}

/// Open MPI's jobs share a folder under `TMPDIR`, which one that ends may delete under one that starts.
fn finish(command: &mut Command) -> io::Result<Output> {
    let own = tempfile::tempdir()?;
    command.env("TMPDIR", own.path()).output()
}
