//! The time to a first answer, ours against the best peer's.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

use super::answer::{Answer, in_child};
use super::kinds::{self, KINDS, Kind};
use super::peers::Peer;
use super::process::Timing;
use super::report::{provenance, table, time};

const PATIENCE: Duration = Duration::from_secs(120);
/// Seconds after which a peer is of no more interest.
const PEER_PATIENCE: f64 = 20.0;

#[derive(clap::Args)]
pub(super) struct Choices {
    /// Vertices, in place of each kind's usual number
    #[arg(long, value_name = "N")]
    size: Option<usize>,
    /// The strength of the smoothing, in place of each kind's usual one
    #[arg(long)]
    gamma: Option<f64>,
    /// The seed of the graphs, signals and masks
    #[arg(long, default_value_t = 1)]
    pub(super) seed: u64,
    /// Fresh processes for each contestant, of which the fastest counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) runs: u16,
    /// Leave out the peers
    #[arg(long)]
    ours: bool,
    /// Also run ten times the vertices, and compare time and memory for each edge
    #[arg(long)]
    grow: bool,
    /// Our method: auto, cg, one-hop, direct, or the name of a preconditioner
    #[arg(long, default_value = "auto")]
    pub(super) method: String,
}

/// One instance, measured.
struct Contest {
    vertices: usize,
    edges: f64,
    ours: Answer,
    /// The fastest first.
    peers: Vec<Timing>,
}

/// The tables for the kinds of these names, or for all that can be run.
pub(super) fn run(names: &[String], choices: &Choices) -> Result<String> {
    let is_chosen = |kind: &&Kind| match names {
        [] => kind.vertices > 0 || kinds::data().is_some(),
        names => names.iter().any(|name| name == kind.name),
    };
    let (mut rows, mut plans, mut growths, mut timings) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for kind in KINDS.iter().filter(is_chosen) {
        let (size, gamma) = (choices.size.unwrap_or(kind.vertices), choices.gamma.unwrap_or(kind.gamma));
        let measured = contest(kind, size, gamma, choices, !choices.ours).context(kind.name)?;
        let Contest { vertices, ours: Answer { timing, iterations, .. }, peers, .. } = &measured;
        let best = peers.first().map_or(["–".into(), "–".into()], |peer| {
            let target = kind.target.map_or(String::new(), |target| format!(" (target {target}×)"));
            [
                format!("{}, {}", time(peer.total()), peer.method),
                format!("{:.2}×{target}", peer.total() / timing.total()),
            ]
        });
        rows.push([kind.name.into(), format!("**{}**", time(timing.total()))].into_iter().chain(best).collect_vec());
        let (problem, plan) =
            (format!("{}; γ = {gamma}", kind.description), format!("{}: {iterations}", timing.method));
        eprintln!("{} (set-up {}; {plan})", rows[rows.len() - 1].join(" | "), time(timing.setup));
        plans.push(vec![kind.name.into(), problem.replace("known; γ = 1", "known"), vertices.to_string(), plan]);
        if choices.grow && kind.vertices > 0 {
            let large = contest(kind, 10 * size, gamma, choices, false).context(kind.name)?;
            let cell = |figure: fn(&Answer) -> Option<f64>| {
                let [small, large] = [&measured, &large].map(|run| Some(figure(&run.ours)? / run.edges));
                small
                    .zip(large)
                    .map_or("–".into(), |(small, large)| format!("{small:.0} → {large:.0} ({:.2}×)", large / small))
            };
            growths.push(vec![
                kind.name.into(),
                cell(|ours| Some(1e9 * ours.timing.total())),
                cell(|ours| ours.peak_bytes),
            ]);
        }
        timings.extend(measured.peers);
    }
    let mut text = String::new();
    let title = format!("**Time to a first answer**, in milliseconds; the least of {} fresh processes.", choices.runs);
    table(&mut text, &title, " | polyshift | Best peer | Peer ÷ polyshift", rows.into_iter())?;
    let title =
        format!("**The problems**, from seed {}. Laplacians are combinatorial unless it says otherwise.", choices.seed);
    table(&mut text, &title, " | Problem | Vertices | Our plan, and its iterations", plans.into_iter())?;
    if !growths.is_empty() {
        table(
            &mut text,
            "**With ten times the vertices**, for each edge.",
            " | Nanoseconds | Peak bytes",
            growths.into_iter(),
        )?;
    }
    Ok(text + &provenance(&timings)?)
}

fn contest(kind: &Kind, size: usize, gamma: f64, choices: &Choices, with_peers: bool) -> Result<Contest> {
    ensure!(size >= 4000 || kind.vertices == 0, "--size must be at least 4000");
    let (input, folder) = (kinds::input(kind.name, size, gamma, choices.seed)?, tempfile::tempdir()?);
    input.write(folder.path())?;
    let vertices = input.signal.len() / input.spec.channels;
    let edges = input.rows.iter().map(|rows| (vertices / (rows.0.len() - 1) * rows.1.len()) as f64 / 2.0).sum();
    drop(input);

    let answers: Vec<_> =
        (0..choices.runs).map(|_| in_child(folder.path(), &choices.method, PATIENCE)).try_collect()?;
    let ours = answers.into_iter().map(|run| run.0).min_by(|a, b| a.timing.total().total_cmp(&b.timing.total()));
    let mut peers: Vec<(Peer, Timing)> = Vec::new();
    for peer in [Peer::Cosine, Peer::ApproxChol, Peer::Petsc].into_iter().filter(|_| with_peers) {
        let best = peers.iter().map(|peer| peer.1.total()).fold(PEER_PATIENCE, f64::min);
        let Some(timings) = peer.run(folder.path(), best, None)? else {
            eprintln!("    {peer:?} is not installed");
            continue;
        };
        timings.iter().for_each(|timing| eprintln!("    {}: {}", timing.method, time(timing.total())));
        peers.extend(timings.into_iter().map(|timing| (peer, timing)));
    }
    // Only the winner is run again.
    if let Some((peer, best)) = peers.iter().min_by(|a, b| a.1.total().total_cmp(&b.1.total())).cloned() {
        for _ in 1..choices.runs {
            let again = peer.run(folder.path(), f64::INFINITY, Some(&best.method))?;
            peers.extend(again.into_iter().flatten().map(|timing| (peer, timing)));
        }
    }
    let peers = peers.into_iter().map(|peer| peer.1).sorted_by(|a, b| a.total().total_cmp(&b.total())).collect();
    Ok(Contest { vertices, edges, ours: ours.context("there was no run")?, peers })
}
