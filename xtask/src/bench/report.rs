//! The benchmark's results as Markdown.

use std::fmt::Write;

use anyhow::Result;
use itertools::Itertools;

use super::ours::Ours;
use super::process::{THREADS, Timing};
use super::workload::Case;

pub(super) struct Row {
    pub(super) case: &'static Case,
    pub(super) ours: Ours,
    pub(super) petsc: Entry,
    pub(super) scipy: Entry,
    pub(super) pygsp: Entry,
    pub(super) cholesky: Entry,
}

/// A workload at two sizes, run in turn.
pub(super) struct Growth {
    pub(super) name: &'static str,
    pub(super) turns: Vec<[Ours; 2]>,
}

impl Growth {
    /// The least figure for each edge at both sizes, and their ratio.
    fn cell(&self, figure: impl Fn(&Ours) -> Option<f64>) -> String {
        let least = |size: usize| {
            self.turns.iter().filter_map(|turn| Some(figure(&turn[size])? / turn[size].edges)).reduce(f64::min)
        };
        let both = least(0).zip(least(1));
        both.map_or("–".into(), |(small, large)| format!("{small:.1} → {large:.1} ({:.2}×)", large / small))
    }
}

pub(super) enum Entry {
    Timed(Timing),
    Absent,
    NotRun,
}

impl Entry {
    fn timing(&self) -> Option<&Timing> {
        if let Self::Timed(timing) = self { Some(timing) } else { None }
    }

    fn cell(&self, figure: impl Fn(&Timing) -> String) -> String {
        match self {
            Self::Timed(timing) => figure(timing),
            Self::Absent => "absent".into(),
            Self::NotRun => "–".into(),
        }
    }
}

impl Row {
    fn peers(&self) -> [&Entry; 4] {
        [&self.petsc, &self.scipy, &self.pygsp, &self.cholesky]
    }
}

/// In milliseconds, to about three digits.
pub(super) fn time(seconds: f64) -> String {
    let decimals = [0.1, 0.01].iter().filter(|&&bound| seconds < bound).count();
    format!("{:.decimals$}", 1e3 * seconds)
}

pub(super) fn table(
    text: &mut String,
    title: &str,
    header: &str,
    rows: impl Iterator<Item = Vec<String>>,
) -> Result<()> {
    writeln!(text, "{title}\n\n| {header} |\n|{}", " --- |".repeat(header.split('|').count()))?;
    rows.into_iter().try_for_each(|cells| writeln!(text, "| {} |", cells.join(" | ")))?;
    Ok(writeln!(text)?)
}

pub(super) fn render(rows: &[Row], growths: &[Growth], bandwidth: f64) -> Result<String> {
    let mut text = String::new();
    let described = rows.iter().map(|row| {
        let (ours, petsc) =
            (&row.ours, row.petsc.cell(|timing| timing.method.split(['(', ')']).nth(1).unwrap_or("").into()));
        vec![
            row.case.name.into(),
            row.case.description.into(),
            format!("{}: {} shift applications", ours.timing.method, ours.shift_applications),
            petsc,
        ]
    });
    table(
        &mut text,
        "**Workloads**, all with normalized Laplacians and a random y.",
        " | Problem | Our plan | PETSc's best",
        described,
    )?;

    let solves = rows.iter().map(|row| {
        let ours = row.ours.timing.solve;
        let target = row.case.target.map_or(String::new(), |target| format!(" (target {target}×)"));
        let ratio = row.petsc.cell(|petsc| format!("{:.1}×{target}", petsc.solve / ours));
        let peers = row.peers().map(|peer| peer.cell(|timing| time(timing.solve)));
        [row.case.name.into(), format!("**{}**", time(ours))].into_iter().chain(peers).chain([ratio]).collect()
    });
    table(
        &mut text,
        "**One solve**, in milliseconds.",
        " | polyshift | PETSc | SciPy | PyGSP | Cholesky | PETSc ÷ polyshift",
        solves,
    )?;

    let totals = rows.iter().map(|row| {
        let both = |setup: f64, solve: f64| format!("{} ({})", time(setup + solve), time(setup));
        let peers = row.peers().map(|peer| peer.cell(|timing| both(timing.setup, timing.solve)));
        [row.case.name.into(), format!("**{}**", both(row.ours.timing.setup, row.ours.first_solve))]
            .into_iter()
            .chain(peers)
            .collect()
    });
    let title = "**Set-up plus the first solve**, in milliseconds, with the set-up alone in brackets.";
    table(&mut text, title, " | polyshift | PETSc | SciPy | PyGSP | Cholesky", totals)?;

    let resources = rows.iter().filter(|row| row.case.target.is_some()).map(|Row { case, ours, .. }| {
        let memory = ours.peak_bytes.map_or("–".into(), |peak| format!("{:.1}", peak / ours.signal_bytes));
        let rate = ours.step_bytes / ours.step_seconds;
        let first = format!("{:.2}×", ours.first_solve / ours.timing.solve);
        vec![case.name.into(), first, memory, format!("{:.0} GB/s, {:.0}%", rate / 1e9, 100.0 * rate / bandwidth)]
    });
    let title = format!("**Memory.** The measured memory bandwidth is {:.0} GB/s.", bandwidth / 1e9);
    table(&mut text, &title, " | First solve ÷ repeated | Peak ÷ signal | Kernel, share of bandwidth", resources)?;

    if !growths.is_empty() {
        let per_edge = growths.iter().map(|growth| {
            vec![
                growth.name.into(),
                growth.cell(|ours| Some(1e9 * ours.timing.solve)),
                growth.cell(|ours| Some(1e9 * (ours.timing.setup + ours.first_solve))),
                growth.cell(|ours| ours.peak_bytes),
            ]
        });
        let header = " | Solve, ns | Set-up plus the first solve, ns | Peak bytes";
        table(&mut text, "**From 10⁶ to 10⁷ vertices**, for each edge.", header, per_edge)?;
    }

    let peers = rows.iter().flat_map(|row| [&row.petsc, &row.scipy, &row.pygsp]).filter_map(Entry::timing);
    Ok(text + &provenance(&peers.cloned().collect_vec())?)
}

/// A line that names the processor and the versions.
pub(super) fn provenance(peers: &[Timing]) -> Result<String> {
    let versions = peers.iter().filter_map(|timing| timing.method.split(" (").next()).unique();
    let compiler = std::process::Command::new("rustc").arg("--version").output()?.stdout;
    let compiler = String::from_utf8_lossy(&compiler).split_whitespace().take(2).join(" ");
    let software =
        [format!("polyshift {}", env!("CARGO_PKG_VERSION")), compiler].into_iter().chain(versions.map(String::from));
    Ok(format!("Measured on {}, with {THREADS} threads or ranks: {}.\n", processor(), software.format(", ")))
}

fn processor() -> String {
    let listing = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field =
        |name: &str| listing.lines().find(|line| line.starts_with(name)).and_then(|line| line.split(": ").nth(1));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let simd = if field("flags").is_some_and(|flags| flags.contains("avx512f")) { " with AVX-512" } else { "" };
    format!("{cores} cores of {}{simd}", field("model name").unwrap_or(std::env::consts::ARCH))
}
