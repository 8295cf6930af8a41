//! `--plot`, and the picture of a signal before and after.

use itertools::Itertools;
use polyshift::plot::{Cloud, Curves, Figure, HeatMap, Panel};
use polyshift::shift::Value;

use crate::args::{Common, Up};
use crate::failure::Result;
use crate::input::Input;
use crate::places::Places;
use crate::summary::Summary;

pub(crate) fn save(common: &Common, summary: &mut Summary, figure: impl FnOnce() -> Figure) -> Result<()> {
    if let Some(path) = &common.plot {
        figure().save(path)?;
        summary.line("drew", path.display());
    }
    Ok(())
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
