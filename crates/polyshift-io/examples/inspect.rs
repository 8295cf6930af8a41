//! Prints what is read from a file.
//!
//! ```text
//! inspect graph FILE [max|mean|sum]
//! inspect array FILE
//! inspect points FILE
//! inspect signal FILE GRAPH_FILE...
//! ```

use std::error::Error;
use std::process::ExitCode;

use polyshift_graph::Symmetrize;
use polyshift_io::{ReadOptions, read_array, read_graph, read_points, read_signal};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match inspect(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn inspect(arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    match arguments {
        ["graph", file, rule @ ..] => {
            let rule: Option<Symmetrize> = rule.first().map(|rule| rule.parse()).transpose()?;
            let graph = ReadOptions::new().symmetrize(rule).read_graph(file)?;
            println!("{} vertices", graph.vertices());
            for (from, to, weight) in graph.matrix().entries().filter(|entry| entry.0 <= entry.1) {
                println!("{}\t{}\t{weight}", graph.label(from), graph.label(to));
            }
        }
        ["array", file] => {
            let array = read_array(file)?;
            println!("shape {:?}", array.shape());
            println!("header {:?}\nlabels {:?}", array.header(), array.labels());
            array.to_complex().iter().for_each(|value| println!("{value}"));
        }
        ["points", file] => {
            let points = read_points(file)?;
            println!("labels {:?}", points.labels());
            points.coordinates().chunks(points.dimension()).for_each(|point| println!("{point:?}"));
        }
        ["signal", file, graphs @ ..] if !graphs.is_empty() => {
            let mut graphs = graphs.iter().map(read_graph).collect::<Result<Vec<_>, _>>()?;
            let signal = read_signal(file, &mut graphs)?;
            println!("shape {:?}", signal.shape());
            let values = signal.real()?;
            for (vertex, row) in values.chunks(values.len() / graphs[0].vertices()).enumerate() {
                println!("{}\t{row:?}", graphs[0].label(vertex));
            }
        }
        _ => return Err("usage: inspect graph|array|points|signal FILE [...]".into()),
    }
    Ok(())
}
