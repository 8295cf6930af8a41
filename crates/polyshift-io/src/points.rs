//! Point coordinates with their labels.

use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;
use polyshift_graph::Graph;
use polyshift_graph::memory::collected;

use crate::axis::Axis;
use crate::error::{FileError, Result, dimensions, fault, quote};
use crate::ids::Ids;
use crate::names::{is_coordinate, is_latitude};
use crate::{Array, ColumnUse, Distances, LabelledGraph, PendingGraph, ReadOptions, Reading};

/// The Earth's mean radius in kilometres.
const RADIUS: f64 = 6371.0088;

/// Points in the order of their file, with labels if it has them.
#[derive(Clone, Debug)]
pub struct Points {
    array: Array,
    dimension: usize,
    axis: Axis,
    latitude: Option<usize>,
    distances: Option<Distances>,
}

/// Where points lie. It parses from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Surface {
    /// In flat space of any dimension, whatever the columns are called.
    Plane,
    /// On a sphere, in degrees. The latitude comes first, unless the header says otherwise.
    Sphere,
}

impl Points {
    /// The coordinates, one point after another. On the sphere they are degrees.
    pub fn coordinates(&self) -> &[f64] {
        &self.array.values.real
    }

    /// The number of coordinates in a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// If the points lie on the sphere, which of the two coordinates is the latitude: 0 or 1.
    pub fn latitude(&self) -> Option<usize> {
        self.latitude
    }

    /// The label of each point, if the table has a column of them.
    pub fn labels(&self) -> Option<&[String]> {
        self.array.labels()
    }

    /// How the file was understood.
    pub fn reading(&self) -> &Reading {
        &self.array.reading
    }

    /// [`Graph::nearest_neighbours`] of these points, with their labels. On the sphere, distance is along great
    /// circles.
    pub fn nearest_neighbours(&self, k: usize) -> Result<LabelledGraph> {
        self.neighbours(k).map_err(|error| error.in_file(self.array.path.as_deref()))
    }

    fn neighbours(&self, k: usize) -> Result<LabelledGraph> {
        // A chord grows with its arc, so the nearest in space are the nearest on the sphere.
        let in_space = self.latitude.map(|latitude| {
            collected(self.coordinates().chunks(2).flat_map(|point| unit_vector(point[latitude], point[1 - latitude])))
        });
        let in_space = in_space.transpose()?;
        let (points, dimension) = in_space.as_ref().map_or((self.coordinates(), self.dimension), |points| (points, 3));
        let graph = Graph::nearest_neighbours(points, dimension, k).map_err(FileError::graph)?;
        let Some(rule) = self.distances else { return self.attach(graph) };
        let length = |from: usize, to: usize, _| {
            let chord = (0..dimension)
                .fold(0.0, |sum: f64, c| sum.hypot(points[from * dimension + c] - points[to * dimension + c]));
            if self.latitude.is_some() { 2.0 * RADIUS * (chord / 2.0).min(1.0).asin() } else { chord }
        };
        let (matrix, note) = rule.weigh_matrix(graph.matrix(), &self.axis.ids, &length)?;
        let mut graph = self.attach(Graph::from_matrix(matrix).map_err(FileError::graph)?)?;
        graph.reading.notes.push(if self.latitude.is_some() { format!("in kilometres, {note}") } else { note });
        Ok(graph)
    }

    /// The same, to be built later.
    #[doc(hidden)]
    pub fn pending_neighbours(self: Arc<Self>, k: usize) -> Result<PendingGraph> {
        PendingGraph::new(self.axis.clone(), k, move || self.nearest_neighbours(k))
    }

    /// Attaches the labels to any graph that has one vertex for each point.
    pub fn attach(&self, graph: Graph) -> Result<LabelledGraph> {
        let (points, vertices) = (self.axis.vertices(), graph.vertices());
        if points != vertices {
            return Err(fault!(Shape, "there are {points} points, but the graph has {vertices} vertices"));
        }
        let mut labelled = LabelledGraph::from(graph);
        (labelled.axis, labelled.reading) = (self.axis.clone(), self.reading().clone());
        Ok(labelled)
    }

    pub(crate) fn new(mut array: Array, options: &ReadOptions) -> Result<Self> {
        let count = array.real()?.len();
        let dimension = match *array.shape() {
            [_] => 1,
            [1, _] if array.frame.is_none() => 1,
            [_, columns] => columns,
            ref shape => {
                let shape = dimensions(shape);
                return Err(fault!(Shape, "points need one row each, but the shape is {shape}"));
            }
        };
        let names = array.header().filter(|_| options.columns.is_empty()).unwrap_or_default();
        let (axes, others): (Vec<&str>, Vec<&str>) = names.iter().partition(|name| is_coordinate(name));
        let advice = match (axes.len(), others.first()) {
            (2.., Some(other)) => Some((*other, axes.join(","))),
            (3.., None) => axes.iter().find(|name| is_latitude(name)).map(|name| (*name, "LAT,LON".into())),
            _ => None,
        };
        if let Some((other, axes)) = advice {
            let other = quote(other);
            return Err(fault!(
                Ambiguous,
                "the column {other} may or may not be a coordinate; choose, as in --graph-columns {axes}"
            ));
        }
        let latitude = find_latitude(&array, dimension, options)?;
        if latitude.is_some() {
            array.reading.format = "points on the sphere";
        } else if array.frame.is_some() {
            array.reading.format = "points";
        }
        let axis = axis(&array, count / dimension, options)?;
        Ok(Self { array, dimension, axis, latitude, distances: options.distances })
    }
}

fn unit_vector(latitude: f64, longitude: f64) -> [f64; 3] {
    let ((up, out), (east, front)) = (latitude.to_radians().sin_cos(), longitude.to_radians().sin_cos());
    [out * front, out * east, up]
}

fn find_latitude(array: &Array, dimension: usize, options: &ReadOptions) -> Result<Option<usize>> {
    let named = array.frame.as_ref().and_then(|frame| frame.latitude);
    let latitude = match (options.surface, named) {
        (Some(Surface::Plane), _) | (None, None) => return Ok(None),
        _ if dimension == 2 => named.unwrap_or(0),
        _ => {
            return Err(fault!(Shape, "a point on the sphere has 2 coordinates, not {dimension}; see --graph-columns"));
        }
    };
    let is_outside = |point: &[f64]| point[latitude].abs() > 90.0 || point[1 - latitude].abs() > 360.0;
    let Some((row, point)) = array.values.real.chunks(2).find_position(|point| is_outside(point)) else {
        return Ok(Some(latitude));
    };
    let error = fault!(
        Malformed,
        "the latitude {} and longitude {} are not on the sphere; correct them, or pass --surface plane if they are \
         not degrees",
        point[latitude],
        point[1 - latitude]
    );
    Err(error.on_line(array.frame.as_ref().map(|frame| frame.lines[row])))
}

fn axis(array: &Array, points: usize, options: &ReadOptions) -> Result<Axis> {
    let numbered = Axis::new(points, Ids::Numbered { first: 0 });
    let mut axis = Axis { path: array.path.clone(), mesh: array.mesh.clone(), ..numbered };
    let (Some(names), Some(frame)) = (array.labels(), &array.frame) else { return Ok(axis) };
    if let Some((name, &line)) = names.iter().zip(&frame.lines).duplicates_by(|row| row.0).next() {
        let error = fault!(
            Labels,
            "the label {} is used twice; name another column with --graph-labels, or pass \
             --graph-labels none",
            quote(name)
        );
        return Err(error.on_line(line));
    }
    axis.ids = Ids::listed(names.to_vec(), options.text_ids).into();
    // A signal may know the stations by their other name, such as their number.
    let ignored = array.reading.columns(ColumnUse::Ignored);
    for (title, cells) in frame.header.iter().flatten().zip(&frame.columns).filter(|_| options.labels.is_none()) {
        let is_other_name = |cells: &&Vec<String>| {
            ignored.contains(&title.as_str())
                && cells.iter().all(|cell| {
                    !cell.is_empty() && (cell.parse::<f64>().is_err() || crate::names::is_identifier(title))
                })
                && cells.iter().all_unique()
        };
        if let Some(cells) = cells.as_ref().filter(is_other_name) {
            axis.aliases.push((title.clone(), Ids::listed(cells.clone(), options.text_ids).into()));
        }
    }
    Ok(axis)
}

impl FromStr for Surface {
    type Err = FileError;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "plane" => Ok(Self::Plane),
            "sphere" => Ok(Self::Sphere),
            _ => Err(fault!(BadOption, "{} is not plane or sphere", quote(name))),
        }
    }
}
