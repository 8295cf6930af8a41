//! `--plot`, and the picture of a signal before and after.

use itertools::Itertools;
use polyshift::io::{LabelledGraph, LabelledSignal, Points};
use polyshift::plot::{Cloud, Curves, Figure, HeatMap, Panel};
use polyshift::shift::Value;

use crate::args::{Common, Files, Up};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::summary::Summary;

pub(crate) fn save(common: &Common, summary: &mut Summary, figure: impl FnOnce() -> Figure) -> Result<()> {
    if let Some(path) = &common.plot {
        figure().save(path)?;
        summary.line("drew", path.display());
    }
    Ok(())
}

/// Where the vertices of the first graph are.
pub(crate) enum Places {
    Unknown,
    /// Coordinates in vertex order, and how many each vertex has.
    Fixed(Vec<f64>, usize),
    /// The channels of the signal are the coordinates.
    Signal,
}

impl Places {
    /// From `--points`, or else from the points that the first graph was built on.
    pub(crate) fn find(
        files: &Files,
        own: Option<Points>,
        graph: &LabelledGraph,
        signal: &LabelledSignal,
    ) -> Result<Self> {
        let drawable = |dimension: usize| match dimension {
            2 | 3 => Ok(dimension),
            _ => Err(Failure::input(format!("--points needs 2 or 3 coordinates for each vertex, not {dimension}"))),
        };
        let (mut coordinates, dimension) = match (&files.points, own) {
            (Some(path), _) if path.as_os_str() == "signal" => {
                return drawable(signal.channels()).map(|_| Self::Signal);
            }
            (Some(path), _) => {
                // Points are a signal on the graph, so they are matched by label in the same way.
                let points = files.point_options().read_signal(path, &mut [graph.clone()])?;
                (points.real()?.to_vec(), drawable(points.channels())?)
            }
            (None, Some(points)) if drawable(points.dimension()).is_ok() => {
                (points.coordinates().to_vec(), points.dimension())
            }
            (None, _) => return Ok(Self::Unknown),
        };
        coordinates.resize(graph.vertices() * dimension, f64::NAN);
        let moving = files.points.is_none() && signal.channels() == dimension && lies_near(signal, &coordinates);
        Ok(if moving { Self::Signal } else { Self::Fixed(coordinates, dimension) })
    }
}

/// Whether the signal's first frame is closer to the points than they are to their centre, so that it gives positions.
fn lies_near(signal: &LabelledSignal, coordinates: &[f64]) -> bool {
    let Ok(values) = signal.real() else { return false };
    let (vertices, dimension) = (signal.shape()[0], signal.channels());
    let squares = |differences: Vec<f64>| differences.iter().filter(|d| d.is_finite()).map(|d| d * d).sum::<f64>();
    let (mut distance, mut spread) = (0.0, 0.0);
    for k in 0..dimension {
        let along = || coordinates.iter().skip(k).step_by(dimension);
        let centre = along().sum::<f64>() / vertices as f64;
        spread += squares(along().map(|at| at - centre).collect());
        distance += squares(along().zip(values.chunks(values.len() / vertices)).map(|(at, y)| at - y[k]).collect());
    }
    distance < spread
}

/// The signal on the points if there are any, else as a heat map on a product; and as a curve along the last graph.
pub(crate) fn before_and_after<const D: usize, T: Value>(input: &Input<'_, D>, x: &[T], names: [&str; 2]) -> Figure {
    let before = input.signal.to_complex().iter().map(|value| value.re).collect_vec();
    let after = x.iter().map(|value| value.to_complex().re).collect_vec();
    let signals = [(names[0], &before[..]), (names[1], &after[..])];
    let channels = input.signal.channels();
    let shown = match (channels, T::COMPLEX) {
        (1, false) => "value".into(),
        (1, true) => "real part".into(),
        (_, false) => format!("channel 1 of {channels}"),
        (_, true) => format!("real part of channel 1 of {channels}"),
    };
    let panels = match &input.places {
        Places::Unknown if D == 1 => return Figure::new().panel(along_last_graph(input, signals, &shown)),
        Places::Unknown => heat_maps(input, signals),
        _ => signals.map(|(name, y)| cloud(input, name, y).into()),
    };
    let mut figure = panels.into_iter().fold(Figure::new(), Figure::panel);
    if (channels > 1 || T::COMPLEX) && !matches!(input.places, Places::Signal) {
        figure = figure.title(&shown);
    }
    if D > 1 { figure.panel(along_last_graph(input, signals, &shown)) } else { figure }
}

type Signals<'a> = [(&'a str, &'a [f64]); 2];

/// One frame: the signal at the middle vertex of each graph after the first.
fn cloud<const D: usize>(input: &Input<'_, D>, name: &str, y: &[f64]) -> Cloud {
    let (shape, channels) = (input.signal.shape(), input.signal.channels());
    let frame = shape[1..D].iter().fold(0, |index, &size| index * size + size / 2);
    let first =
        |count| y.chunks(y.len() / shape[0]).flat_map(|row| &row[frame * channels..][..count]).copied().collect_vec();
    let title = match D {
        1 => name.into(),
        2 => format!("{name}, at vertex {} of graph 2", input.label(1..D, frame)),
        _ => format!("{name}, at {}", input.label(1..D, frame)),
    };
    let cloud = match &input.places {
        Places::Fixed(coordinates, dimension) => Cloud::new(title, coordinates, *dimension).values(&first(1)),
        _ => Cloud::new(title, &first(channels), channels),
    };
    cloud.up(input.files.up.unwrap_or(Up::Z) as usize)
}

fn heat_maps<const D: usize>(input: &Input<'_, D>, signals: Signals<'_>) -> [Panel; 2] {
    let tables = signals.map(|(name, y)| (name, y.iter().copied().step_by(input.signal.channels()).collect_vec()));
    let finite = tables.iter().flat_map(|(_, table)| table).copied().filter(|value| value.is_finite());
    let (low, high) = finite.minmax().into_option().unwrap_or_default();
    let across = if D == 2 { "vertex of graph 2" } else { "vertex of the other graphs" };
    tables.map(|(name, table)| {
        let map = HeatMap::new(name, &table, table.len() / input.signal.shape()[0]);
        map.axes(across, "vertex of graph 1").range(low, high).into()
    })
}

/// At the middle vertex of each graph before the last.
fn along_last_graph<const D: usize>(input: &Input<'_, D>, signals: Signals<'_>, shown: &str) -> Curves {
    let (shape, channels) = (input.signal.shape(), input.signal.channels());
    let (length, row) = (shape[D - 1], shape[..D - 1].iter().fold(0, |index, &size| index * size + size / 2));
    let [before, after] = signals.map(|(_, y)| (0..length).map(move |i| (i as f64, y[(row * length + i) * channels])));
    let title = match D {
        1 => format!("{} and {}", signals[0].0, signals[1].0),
        2 => format!("at vertex {} of graph 1", input.label(0..1, row)),
        _ => format!("at {}", input.label(0..D - 1, row)),
    };
    Curves::new(title).axes(format!("vertex of graph {D}"), shown).dots(signals[0].0, before).line(signals[1].0, after)
}
