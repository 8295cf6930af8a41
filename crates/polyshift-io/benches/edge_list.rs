//! Reads text files of ten million edges on a million vertices, in random order.
//!
//! `cargo bench -p polyshift-io` prints the best and the median of five reads of each file, from
//! the page cache to a finished graph. A further argument keeps the files whose name contains it.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::time::Instant;

const VERTICES: u64 = 1_000_000;
const EDGES: usize = 10_000_000;
const RUNS: usize = 5;

type Line = fn(&mut dyn Write, u64, u64) -> io::Result<()>;

fn main() -> Result<(), Box<dyn Error>> {
    let banner = format!("%%MatrixMarket matrix coordinate pattern symmetric\n{VERTICES} {VERTICES} {EDGES}");
    let files: [(&str, &str, Line); 5] = [
        ("snap.txt", "# FromNodeId\tToNodeId", |out, u, v| writeln!(out, "{u}\t{v}")),
        ("scattered.txt", "# ids up to 10^12", |out, u, v| writeln!(out, "{} {}", u * 999_983, v * 999_983)),
        ("weighted.csv", "source,target,weight", |out, u, v| {
            writeln!(out, "{u},{v},{}", ((u + v) % 9973 + 1) as f64 / 1e4)
        }),
        ("named.csv", "source,target", |out, u, v| writeln!(out, "n{u},n{v}")),
        ("pattern.mtx", &banner, |out, u, v| writeln!(out, "{} {}", u.max(v) + 1, u.min(v) + 1)),
    ];
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let folder = tempfile::tempdir()?;
    println!("{} threads", rayon::current_num_threads());
    for (name, header, line) in files {
        if filter.as_ref().is_some_and(|filter| !name.contains(filter)) {
            continue;
        }
        let path = folder.path().join(name);
        let mut out = BufWriter::new(File::create(&path)?);
        let mut rng = fastrand::Rng::with_seed(1);
        writeln!(out, "{header}")?;
        for _ in 0..EDGES {
            line(&mut out, rng.u64(..VERTICES), rng.u64(..VERTICES))?;
        }
        out.into_inner()?.sync_all()?;

        let (mut seconds, mut edges) = (Vec::new(), 0);
        for _ in 0..RUNS {
            let start = Instant::now();
            let graph = polyshift_io::read_graph(&path)?;
            seconds.push(start.elapsed().as_secs_f64());
            edges = graph.graph()?.edge_count();
        }
        seconds.sort_by(f64::total_cmp);
        let megabytes = path.metadata()?.len() / 1_000_000;
        let (best, median) = (seconds[0], seconds[RUNS / 2]);
        println!("{name:14} {megabytes} MB, {edges} edges: best {best:.2} s, median {median:.2} s");
        std::fs::remove_file(path)?;
    }
    Ok(())
}
