//! Time, peak memory and traffic for each rank on a nearest-neighbour graph, with one thread for each rank.
//!
//! `cargo run --release -p polyshift --features mpi --example mpi_scaling [VERTICES [RANKS...]]`
//!
//! It partitions the graph, writes each rank's rows to a file of their own, and starts `mpirun` on itself. The ranks
//! read nothing but their file. Peak memory is read from `/proc`, so it needs Linux.

mod mpi_launch;

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::time::Instant;

use polyshift::graph::random_points;
use polyshift::net::mpi::rsmpi::collective::{CommunicatorCollectives, SystemOperation};
use polyshift::net::mpi::{self, Communicator, Distributed, Partition};
use polyshift::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const NEIGHBOURS: usize = 8;
const JOBS: usize = 3;
const SOLVES: usize = 10;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if mpi_launch::is_rank() {
        return mpi::run(|world| measure(world, Path::new(&arguments[0])));
    }
    let numbers = arguments
        .iter()
        .map(|number| number.parse())
        .collect::<std::result::Result<Vec<usize>, _>>()?;
    let vertices = numbers.first().copied().unwrap_or(1_000_000);
    let counts = numbers.get(1..).filter(|counts| !counts.is_empty()).unwrap_or(&[1, 2]);
    let graph = Graph::nearest_neighbours(&random_points(vertices, 2, 1)?, 2, NEIGHBOURS)?;
    println!(
        "{vertices} vertices in random order, {} edges; (1 + L)x = y to 1e-8",
        graph.edge_count()
    );
    println!("best of {JOBS} jobs of {SOLVES} solves; memory and traffic are the most on any rank");

    let mut folders = Vec::new();
    for &ranks in counts {
        let (started, folder) = (Instant::now(), tempfile::tempdir()?);
        let partition = Partition::new(&graph, ranks)?;
        println!("{partition}, found in {:.2} s", started.elapsed().as_secs_f64());
        write_parts(&graph, &partition, folder.path())?;
        folders.push(folder);
    }
    // Alternating the jobs spreads any other load on the machine over all of them.
    let mut best = vec![[f64::INFINITY; 9]; counts.len()];
    for _ in 0..JOBS {
        for ((&ranks, folder), best) in counts.iter().zip(&folders).zip(&mut best) {
            let output = mpi_launch::mpirun(ranks, &[folder.path().as_os_str()])?;
            if !output.status.success() {
                return Err(String::from_utf8_lossy(&output.stderr).into());
            }
            let figures: [f64; 9] = serde_json::from_slice(&output.stdout)?;
            best.iter_mut().zip(figures).for_each(|(best, figure)| *best = best.min(figure));
        }
    }
    println!(
        "ranks  set-up s  first s  solve s  speed-up  peak MB  of it MPI  rounds  messages  kB/round  reductions"
    );
    for (ranks, [setup, first, solve, peak, idle, rounds, messages, bytes, reductions]) in
        counts.iter().zip(&best)
    {
        let (speed_up, messages, kilobytes) =
            (best[0][2] / solve, messages / rounds, bytes / rounds / 1e3);
        print!(
            "{ranks:>5}  {setup:>8.3}  {first:>7.3}  {solve:>7.4}  {speed_up:>8.2}  {peak:>7.1}  {idle:>9.1}  "
        );
        println!("{rounds:>6}  {messages:>8}  {kilobytes:>8.1}  {reductions:>10}");
    }
    Ok(())
}

/// Each file holds its range, and then for each row its length and its columns, as 32-bit words.
fn write_parts(graph: &Graph, partition: &Partition, folder: &Path) -> Result<()> {
    for rank in 0..partition.parts() {
        let (range, mut file) =
            (partition.range(rank), BufWriter::new(File::create(folder.join(rank.to_string()))?));
        let rows = partition.order()[range.clone()].iter().flat_map(|&vertex| {
            let row = graph.matrix().row(vertex as usize);
            [row.len() as u32]
                .into_iter()
                .chain(row.map(|(column, _)| partition.positions()[column]))
        });
        for word in [range.start as u32, range.end as u32].into_iter().chain(rows) {
            file.write_all(&word.to_le_bytes())?;
        }
        file.flush()?;
    }
    Ok(())
}

fn measure(world: &impl Communicator, folder: &Path) -> Result<()> {
    let (idle, started) = (peak_megabytes()?, Instant::now());
    let mut file = BufReader::new(File::open(folder.join(world.rank().to_string()))?);
    let mut word = || {
        let mut bytes = [0; 4];
        file.read_exact(&mut bytes).expect("the file was written whole");
        u32::from_le_bytes(bytes) as usize
    };
    let owned = word()..word();
    let row = |_| (0..word()).map(|_| (word(), 1.0)).collect::<Vec<_>>();
    let shift = Distributed::from_rows(world, ShiftKind::Normalized, owned.clone(), row)?;
    let [t] = variables();
    let inverse = shift.filter(1.0 + t).inverse(Planner::new().one_hop())?;
    let setup = started.elapsed().as_secs_f64();

    let y: Vec<f64> = owned.map(|position| (position as f64).sin()).collect();
    let (before, mut seconds, mut rounds) = (shift.traffic(), Vec::new(), 0);
    for _ in 0..SOLVES {
        world.barrier();
        let started = Instant::now();
        rounds = inverse.solve(&y)?.report().rounds();
        world.barrier();
        seconds.push(started.elapsed().as_secs_f64());
    }
    let after = shift.traffic();
    let [messages, bytes, reductions] = [
        after.messages() - before.messages(),
        after.bytes() - before.bytes(),
        after.reductions() - before.reductions(),
    ]
    .map(|count| count as f64 / SOLVES as f64);
    let fastest = seconds.iter().copied().fold(f64::INFINITY, f64::min);
    let own = [
        setup,
        seconds[0],
        fastest,
        peak_megabytes()?,
        idle,
        rounds as f64,
        messages,
        bytes,
        reductions,
    ];
    let mut most = own;
    world.all_reduce_into(&own[..], &mut most[..], SystemOperation::max());
    if world.rank() == 0 {
        println!("{most:?}");
    }
    Ok(())
}

fn peak_megabytes() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .ok_or("the peak memory is not reported")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
}
