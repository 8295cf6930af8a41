//! `polyshift spectrum`.

use itertools::Itertools;
use polyshift::io::{Array, Values};
use polyshift::plot::{Cloud, Curves, Figure, Panel};
use polyshift::prelude::*;
use polyshift::shift::Value;
use polyshift::tasks::Density;
use serde_json::json;

use crate::args::{Common, Eigenvalues, Up};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::pictures;
use crate::places::Places;
use crate::progress::Progress;
use crate::summary::Summary;

const BINS: usize = 50;
/// The eigenvalues that are printed, and the eigenvectors that are drawn.
const SHOWN: (usize, usize) = (24, 5);

pub(crate) fn run(args: &Eigenvalues, common: &Common) -> Result<Summary> {
    if args.has_signal() {
        return Err(Failure::usage("spectrum takes no --signal; leave it out"));
    }
    with_dimension!(args.files.graphs.len(), find(args, common))
}

fn find<const D: usize>(args: &Eigenvalues, common: &Common) -> Result<Summary> {
    let mut progress = Progress::reading();
    let input = Input::<D, ()>::without_signal(&args.files, common, args.out().is_some())?;
    progress.stage("setting up");
    let (shifts, mut summary): (Shifts<D>, _) = (input.shifts()?, input.graph_summary());
    summary.field("shape", shifts.shape());
    progress.stage("finding eigenvalues");
    let wanted = args.out().is_some();
    let (figure, array) = match args.lowest {
        Some(count) => {
            let basis = Fourier::lowest(&shifts, count as usize)?;
            let array = match shifts.is_complex() {
                _ if !wanted => None,
                true => Some(columns::<D, Complex<f64>>(&basis, &input)?),
                false => Some(columns::<D, f64>(&basis, &input)?),
            };
            (pairs(&basis, &input, &mut summary)?, array)
        }
        None => density(&Density::new(&shifts)?, &mut summary).map(|(figure, array)| (figure, Some(array)))?,
    };
    progress.stage("writing");
    summary.seconds(progress.seconds());
    pictures::save(common, &mut summary, || figure)?;
    if let Some((out, array)) = args.out().zip(array) {
        array.write(out)?;
        summary.line("wrote", out.display());
    }
    Ok(summary)
}

fn pairs<const D: usize>(basis: &Fourier<D>, input: &Input<'_, D, ()>, summary: &mut Summary) -> Result<Figure> {
    let (values, residuals) = (basis.eigenvalues(), basis.residuals());
    let rows = values[..values.len().min(SHOWN.0)]
        .chunks(6)
        .map(|row| row.iter().map(|value| format!("{value:.6e}")).join("  "));
    let more = (values.len() > SHOWN.0).then(|| format!("and {} more, which --json lists", values.len() - SHOWN.0));
    summary.line("lowest", rows.chain(more).join("\n"));
    summary.line("residual", format!("{:.2e} for the worst pair", residuals.iter().copied().fold(0.0, f64::max)));
    summary.field("eigenvalues", values);
    summary.field("residuals", residuals);

    let dots = values.iter().enumerate().map(|(k, &value)| (k as f64, value));
    let mut figure =
        Figure::new().panel(Curves::new("The lowest eigenvalues").axes("index", "eigenvalue").dots("", dots));
    for k in 0..values.len().min(SHOWN.1) {
        let (title, vector) =
            (format!("eigenvector {k}"), basis.vector::<Complex<f64>>(k)?.iter().map(|v| v.re).collect_vec());
        figure = figure.panel(match &input.places {
            Places::Fixed(coordinates, dimension) if D == 1 => Panel::from(
                Cloud::new(title, coordinates, *dimension).values(&vector).up(input.files.up.unwrap_or(Up::Z) as usize),
            ),
            _ => Curves::new(title).axes("vertex", "value").line("", (0..).map(f64::from).zip(vector)).into(),
        });
    }
    Ok(figure)
}

/// One row for each vertex. A table names them, unless they are simply counted.
fn columns<const D: usize, T: Value>(basis: &Fourier<D>, input: &Input<'_, D, ()>) -> Result<Array>
where
    Values: From<Vec<T>>,
{
    let vectors: Vec<Vec<T>> = (0..basis.eigenvalues().len()).map(|k| basis.vector(k)).try_collect()?;
    let (vertices, graph) = (vectors[0].len(), &input.graphs[0]);
    let values = itertools::iproduct!(0..vertices, &vectors).map(|(vertex, vector)| vector[vertex]).collect_vec();
    let array = Array::new(&[vertices, vectors.len()], values)?;
    let counts_from = |first: usize| (0..vertices).all(|vertex| graph.label(vertex) == (first + vertex).to_string());
    if D > 1 || counts_from(0) || counts_from(1) {
        return Ok(array);
    }
    let labels = (0..vertices).map(|vertex| graph.label(vertex)).collect();
    Ok(array.with_names(Some(("vertex", labels)), (0..vectors.len()).map(|k| format!("v{k}")).collect())?)
}

fn density(density: &Density, summary: &mut Summary) -> Result<(Figure, Array)> {
    let (bins, bounds) = (density.histogram(BINS), density.interval());
    let quartiles = [0.25, 0.5, 0.75].map(|share| format!("{:.3e}", density.quantile(share))).join(", ");
    summary.line("bounds", format!("{:.4e} to {:.4e}", bounds.lower(), bounds.upper()));
    summary.line("quartiles", format!("about {quartiles}"));
    let edges = bins.iter().map(|bin| bin.0).chain([bounds.upper()]).collect_vec();
    summary.field("density", json!({ "edges": edges, "counts": bins.iter().map(|bin| bin.2).collect_vec() }));

    let steps = bins.iter().flat_map(|&(from, to, count)| [(from, count), (to, count)]);
    let below = (0..=400).map(|k| bounds.at_unit(f64::from(k) / 200.0 - 1.0)).map(|t| (t, density.count_below(t)));
    let figure = Figure::new()
        .panel(Curves::new("Estimated density").axes("t", "eigenvalues in the bin").line("", steps))
        .panel(Curves::new("Estimated count").axes("t", "eigenvalues below t").line("", below));
    let table = Array::new(&[BINS, 3], bins.into_iter().flat_map(<[f64; 3]>::from).collect_vec())?;
    Ok((figure, table.with_names(None, ["from", "to", "count"].map(String::from).into())?))
}
