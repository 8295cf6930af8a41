//! The paper's tables, with its values beside ours.

use anyhow::{Result, ensure};

use crate::generated::{Options, markdown};
use crate::paper::{self, Row, Source};

pub(crate) fn run(options: &Options) -> Result<()> {
    let (first, second) = (paper::approximation_errors()?, paper::iteration_errors()?);
    let mut costs = vec![vec!["Method".to_owned(), "Shift applications".to_owned()]];
    costs.extend(paper::costs()?.into_iter().map(|(method, cost)| vec![method.to_owned(), cost.to_string()]));
    let tables = [
        ("generated/approximation-errors.md", "sup |1 − g·h₁| on [0, 2]", side_by_side("M", 0, &first)),
        ("generated/iteration-errors.md", "Mean relative error after m iterations", side_by_side("m", 1, &second)),
        ("generated/costs.md", "Cost of a residual of 1e-8", markdown(&costs)),
    ];
    for (_, title, table) in &tables {
        println!("{title}\n\n{table}");
    }
    agree(&first, 0.5e-4)?;
    agree(&second, 1e-3)?;
    options.publish("tables", &tables.map(|(name, _, table)| (name, table.into_bytes())))
}

fn side_by_side(variable: &str, from: usize, rows: &[Row]) -> String {
    let header = ["Method".to_owned(), "From".to_owned()].into_iter();
    let mut lines = vec![header.chain((from..from + 5).map(|k| format!("{variable} = {k}"))).collect()];
    for row in rows {
        let source = match row.source {
            Source::Paper => "paper",
            Source::SciPy => "SciPy",
        };
        for (labels, values) in [([row.method, source], row.reference), (["", "ours"], row.ours)] {
            lines.push(labels.map(String::from).into_iter().chain(values.map(|value| format!("{value:.4}"))).collect());
        }
    }
    markdown(&lines)
}

fn agree(rows: &[Row], tolerance: f64) -> Result<()> {
    for row in rows {
        let close = row.ours.iter().zip(row.reference).all(|(ours, reference)| (ours - reference).abs() <= tolerance);
        ensure!(close, "the row of {} is more than {tolerance} from its reference", row.method);
    }
    Ok(())
}
