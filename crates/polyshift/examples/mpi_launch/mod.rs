//! Starts copies of the running program as the ranks of an Open MPI job on this machine, over loopback TCP.

use std::process::{Command, Stdio};

const RANK: &str = "POLYSHIFT_IS_RANK";
const FLAGS: &str = "--allow-run-as-root --oversubscribe --timeout 300 --mca pml ob1 --mca btl self,tcp \
                     --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo";

/// Whether this process is one of the copies.
pub(crate) fn is_rank() -> bool {
    std::env::var_os(RANK).is_some()
}

/// The command that starts `ranks` copies, with one thread each.
pub(crate) fn mpirun(ranks: usize) -> Command {
    let mut command = Command::new("mpirun");
    command.args(FLAGS.split_whitespace()).args(["-n", &ranks.to_string()]);
    command.arg(std::env::current_exe().expect("the program has a path"));
    command.env(RANK, "1").env("RAYON_NUM_THREADS", "1").stdin(Stdio::null());
    command
}

/// The same for one test of a test binary. Its ranks share the cores with other tests, so they yield while they wait.
#[allow(dead_code, reason = "the benchmark has no tests")]
pub(crate) fn mpirun_test(ranks: usize, test: &str) -> Command {
    let mut command = mpirun(ranks);
    command.args(["--exact", test, "--nocapture"]);
    command
        .env("OMPI_MCA_mpi_yield_when_idle", "1")
        .env("OMPI_MCA_hwloc_base_binding_policy", "none");
    command
}
