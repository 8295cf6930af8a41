//! Where `--plot` draws the vertices.

use polyshift::io::{LabelledGraph, LabelledSignal, Points};

use crate::args::Files;
use crate::failure::{Failure, Result};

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
        own: Option<&Points>,
        graph: &LabelledGraph,
        signal: Option<&LabelledSignal>,
    ) -> Result<Self> {
        let drawable = |dimension: usize| match dimension {
            2 | 3 => Ok(dimension),
            _ => Err(Failure::input(format!("--points needs 2 or 3 coordinates for each vertex, not {dimension}"))),
        };
        let (mut coordinates, dimension) = match (&files.points, own) {
            (Some(path), _) if path.as_os_str() == "signal" => {
                return drawable(signal.map_or(0, LabelledSignal::channels)).map(|_| Self::Signal);
            }
            (Some(path), _) => {
                let (coordinates, dimension) = files.point_options().read_places(path, graph)?;
                (coordinates, drawable(dimension)?)
            }
            (None, Some(points)) if drawable(points.dimension()).is_ok() => {
                let mut coordinates = points.coordinates().to_vec();
                // A map has the longitude along its first axis.
                if points.latitude() == Some(0) {
                    coordinates.chunks_mut(2).for_each(<[f64]>::reverse);
                }
                (coordinates, points.dimension())
            }
            (None, _)
                if signal
                    .is_some_and(|signal| signal.reading().format().ends_with("mesh") && signal.channels() == 3) =>
            {
                return Ok(Self::Signal);
            }
            (None, _) => return Ok(Self::Unknown),
        };
        coordinates.resize(graph.vertices() * dimension, f64::NAN);
        let is_near = |signal: &LabelledSignal| signal.channels() == dimension && lies_near(signal, &coordinates);
        let moving = files.points.is_none() && signal.is_some_and(is_near);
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
