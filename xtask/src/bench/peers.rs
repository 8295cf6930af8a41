//! The Python programs that we are compared with.

use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use anyhow::{Result, ensure};
use itertools::Itertools;

use super::process::{THREADS, TOLERANCE, Timing};

/// Debian installs petsc4py for the system's interpreter only.
const INTERPRETERS: [&str; 2] = ["python3", "/usr/bin/python3"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Peer {
    SciPy,
    Petsc,
    PyGsp,
    ApproxChol,
    /// SciPy's cosine transform.
    Cosine,
    Igraph,
}

impl Peer {
    /// The configuration whose repeated solve is fastest; `None` if it is not installed.
    pub(super) fn measure(self, workload: &Path) -> Result<Option<Timing>> {
        let Some(timings) = self.run(workload, f64::INFINITY, None)? else { return Ok(None) };
        let best = timings.into_iter().min_by(|a, b| a.solve.total_cmp(&b.solve));
        ensure!(best.is_some(), "{self:?} did not reach the tolerance");
        Ok(best)
    }

    /// Its configurations that meet the tolerance, or `only` one of them; `None` if it is not installed. It may give up
    /// on a first answer that takes more than `bound` seconds.
    pub(super) fn run(self, workload: &Path, bound: f64, only: Option<&str>) -> Result<Option<Vec<Timing>>> {
        let script = match self {
            Self::SciPy => "scipy_cg.py",
            Self::Petsc => "petsc_cg.py",
            Self::PyGsp => "pygsp_filter.py",
            Self::ApproxChol => "approximate_cholesky.py",
            Self::Cosine => "scipy_cosine.py",
            Self::Igraph => "pagerank.py",
        };
        self.run_script(script, workload, bound, only)
    }

    /// The same for any script, with its folder, its number and perhaps a word.
    pub(super) fn run_script(
        self,
        script: &str,
        workload: &Path,
        bound: f64,
        only: Option<&str>,
    ) -> Result<Option<Vec<Timing>>> {
        let module = match self {
            Self::SciPy | Self::Cosine => "scipy",
            Self::Petsc => "scipy, petsc4py.PETSc",
            Self::PyGsp => "pygsp",
            Self::ApproxChol => "approx_chol",
            Self::Igraph => "scipy, igraph",
        };
        let imports = |python: &&str| {
            let output = self.command(python).args(["-c", &format!("import {module}")]).output();
            output.is_ok_and(|output| output.status.success())
        };
        static FOUND: [OnceLock<Option<&str>>; 6] = [const { OnceLock::new() }; 6];
        let Some(python) = FOUND[self as usize].get_or_init(|| INTERPRETERS.into_iter().find(imports)) else {
            return Ok(None);
        };
        let mut command = self.command(python);
        command.arg(crate::root().join("xtask/peers").join(script)).arg(workload).arg(bound.to_string()).args(only);
        let output = command.output()?;
        ensure!(output.status.success(), "{script} failed:\n{}", String::from_utf8_lossy(&output.stderr));
        let text = String::from_utf8(output.stdout)?;
        let mut timings: Vec<Timing> =
            text.lines().filter(|line| line.starts_with('{')).map(serde_json::from_str).try_collect()?;
        // A peer stops on its running estimate, which may be a hair below the true residual.
        timings.retain(|timing| timing.residual <= 1.01 * TOLERANCE);
        Ok(Some(timings))
    }

    fn command(self, python: &str) -> Command {
        let mut command = Command::new(if self == Self::Petsc { "mpirun" } else { python });
        // These slow NumPy down where they are set.
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE").env("PYTHONDONTWRITEBYTECODE", "1");
        if self == Self::Petsc {
            command.args([
                "-n",
                &THREADS.to_string(),
                "--mca",
                "btl",
                "self,vader",
                "--mca",
                "oob_tcp_if_include",
                "lo",
                python,
            ]);
            command.envs([
                ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
                ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
                ("OPENBLAS_NUM_THREADS", "1"),
            ]);
            if let Some(folder) = debian_petsc() {
                command.env("PYTHONPATH", folder.join("lib/python3/dist-packages")).env("PETSC_DIR", folder);
            }
        }
        command
    }
}

/// Without its development package, Debian's petsc4py has to be told where PETSc is.
fn debian_petsc() -> Option<std::path::PathBuf> {
    let children = |folder: &Path| std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let builds = children(Path::new("/usr/lib/petscdir")).flat_map(|version| children(&version));
    builds
        .filter(|_| std::env::var_os("PETSC_DIR").is_none())
        .filter(|build| build.to_string_lossy().ends_with("-real"))
        .max()
}
