//! Point coordinates with their labels.

use std::sync::Arc;

use itertools::Itertools;
use polyshift_graph::Graph;

use crate::axis::Axis;
use crate::error::{FileError, Result, dimensions, fault, quote};
use crate::ids::{Ids, whole_number};
use crate::text::names::is_coordinate;
use crate::{Array, LabelledGraph, PendingGraph, ReadOptions};

/// Points in the order of their file, with labels if it has them.
#[derive(Clone, Debug)]
pub struct Points {
    array: Array,
    dimension: usize,
    ids: Ids,
}

impl Points {
    /// The coordinates, one point after another.
    pub fn coordinates(&self) -> &[f64] {
        &self.array.values.real
    }

    /// The number of coordinates in a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The label of each point, if the table has a column of them.
    pub fn labels(&self) -> Option<&[String]> {
        self.array.labels()
    }

    /// [`Graph::nearest_neighbours`] of these points, with their labels.
    pub fn nearest_neighbours(&self, k: usize) -> Result<LabelledGraph> {
        let graph = Graph::nearest_neighbours(self.coordinates(), self.dimension, k);
        self.attach(graph.map_err(|error| FileError::graph(error).in_file(self.array.path.as_deref()))?)
    }

    /// The same, to be built later.
    #[doc(hidden)]
    pub fn pending_neighbours(self: Arc<Self>, k: usize) -> Result<PendingGraph> {
        let axis = Axis::new(self.coordinates().len() / self.dimension, self.ids.clone());
        PendingGraph::new(Axis { path: self.array.path.clone(), ..axis }, k, move || self.nearest_neighbours(k))
    }

    /// Attaches the labels to any graph that has one vertex for each point.
    pub fn attach(&self, graph: Graph) -> Result<LabelledGraph> {
        let (points, vertices) = (self.coordinates().len() / self.dimension, graph.vertices());
        if points != vertices {
            return Err(fault!(Shape, "there are {points} points, but the graph has {vertices} vertices"));
        }
        let labelled = LabelledGraph::new(graph, self.ids.clone());
        Ok(match &self.array.path {
            Some(path) => labelled.with_path(path),
            None => labelled,
        })
    }

    pub(crate) fn new(array: Array, options: &ReadOptions) -> Result<Self> {
        array.real()?;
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
        if let (2.., Some(other)) = (axes.len(), others.first()) {
            return Err(fault!(
                Ambiguous,
                "the column {} may or may not be a coordinate; choose, as in --graph-columns {}",
                quote(other),
                axes.join(",")
            ));
        }
        Ok(Self { ids: ids(&array, options)?, array, dimension })
    }
}

fn ids(array: &Array, options: &ReadOptions) -> Result<Ids> {
    let (Some(names), Some(frame)) = (array.labels(), &array.frame) else {
        return Ok(Ids::Numbered { first: 0 });
    };
    if let Some((name, &line)) = names.iter().zip(&frame.lines).duplicates_by(|row| row.0).next() {
        let error = fault!(
            Labels,
            "the label {} is used twice; name another column with --graph-labels, or pass \
             --graph-labels none",
            quote(name)
        );
        return Err(error.on_line(line));
    }
    let numbers: Option<Vec<_>> = names.iter().map(|name| whole_number(name)).collect();
    let numeric = !options.text_ids && numbers.is_some_and(|numbers| numbers.iter().all_unique());
    Ok(Ids::Names { names: names.to_vec(), numeric, ordered: true })
}
