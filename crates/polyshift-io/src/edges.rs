//! Listed edges into a graph, whatever format listed them.

use itertools::Itertools;
use polyshift_graph::memory::{Grow, check_room, collected, with_room};
use polyshift_graph::{Graph, GraphError, SparseMatrix, Symmetrize};
use rayon::prelude::*;

use crate::error::{FileError, Result, fault};
use crate::ids::Ids;
use crate::labelled::describe;
use crate::{LabelledGraph, ReadOptions, Reading};

/// The ends of every edge, in the order of the file.
pub(crate) type Pairs = Vec<[u32; 2]>;

pub(crate) struct Edges {
    pub ids: Ids,
    pub vertices: usize,
    pub pairs: Pairs,
    /// Empty if there are no weights.
    pub weights: Vec<f64>,
    /// `None` if the file does not say. Its edges are then arcs under `--symmetrize`, and else undirected.
    pub is_directed: Option<bool>,
}

/// The line on which the k-th edge stands.
pub(crate) type Lines<'a> = &'a dyn Fn(usize) -> usize;

impl Edges {
    pub(crate) fn into_graph(
        mut self,
        options: &ReadOptions,
        mut reading: Reading,
        line: Lines,
    ) -> Result<LabelledGraph> {
        let listed = options.distances.map(|_| collected(self.weights.iter().copied())).transpose()?;
        match options.distances {
            Some(_) if self.weights.is_empty() => {
                reading.warnings.push("there are no distances to turn into weights".into())
            }
            Some(rule) => {
                let ends = |edge: usize| self.pairs[edge].map(|end| end as usize);
                reading.notes.push(rule.weigh(&mut self.weights, &self.ids, &ends)?);
            }
            None => {}
        }
        let conflict =
            |from, to| self.conflict([from, to], options.directed, listed.as_deref().unwrap_or(&self.weights), line);
        let (rule, vertices) = (options.symmetrize.filter(|_| !options.directed), self.vertices);
        let are_arcs = self.is_directed.unwrap_or(rule.is_some() || options.directed);
        let ends = self.pairs.iter().map(|&[from, to]| (from as usize, to as usize));
        let weighted =
            ends.clone().enumerate().map(|(at, (from, to))| (from, to, *self.weights.get(at).unwrap_or(&1.0)));
        let explain = |error| match error {
            GraphError::ConflictingWeights { from, to, .. } => conflict(from, to),
            other => describe(other, &self.ids),
        };
        let mut graph =
            if rule.is_none() && !are_arcs && !options.directed && self.weights.iter().all(|&weight| weight >= 0.0) {
                let graph = match self.weights.is_empty() {
                    true => Graph::from_edges(vertices, ends),
                    false => Graph::from_weighted_edges(vertices, weighted),
                };
                let (graph, empty) =
                    (graph.map_err(explain)?, self.weights.iter().filter(|&&weight| weight == 0.0).count());
                reading.merged_edges = self.pairs.len() - empty - graph.edge_count();
                LabelledGraph::new(graph, self.ids)
            } else {
                let orient =
                    |(from, to, weight)| if !are_arcs && from > to { (to, from, weight) } else { (from, to, weight) };
                let mut arcs = collected(weighted.map(orient))?;
                check_room::<(usize, usize, f64)>(arcs.len())?;
                arcs.par_sort_by_key(|arc| (arc.0, arc.1));
                let mut entries = with_room(arcs.len())?;
                for repeats in arcs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                    let ((from, to, first), weights) = (repeats[0], repeats.iter().map(|arc| arc.2));
                    let weight = match rule {
                        Some(Symmetrize::Max) => weights.fold(first, f64::max),
                        Some(Symmetrize::Mean) => weights.sum::<f64>() / repeats.len() as f64,
                        Some(_) => weights.sum(),
                        None if weights.clone().all_equal() => first,
                        None => return Err(conflict(from, to)),
                    };
                    reading.merged_edges += repeats.len() - 1;
                    entries.try_push((from, to, weight))?;
                    entries.try_extend((!are_arcs && from != to).then_some((to, from, weight)))?;
                }
                let matrix = SparseMatrix::from_entries(vertices, entries).map_err(explain)?;
                match options.directed {
                    true => LabelledGraph::of_arcs(matrix, self.ids),
                    false => LabelledGraph::from_matrix(matrix, self.ids, rule.filter(|_| are_arcs))?,
                }
            };
        graph.reading = reading;
        Ok(graph)
    }

    /// Names the first two lines that give an edge different weights.
    fn conflict(&self, [from, to]: [usize; 2], directed: bool, weights: &[f64], line: Lines) -> FileError {
        let both = [[from as u32, to as u32], [to as u32, from as u32]];
        let wanted = &both[..if directed && self.is_directed != Some(false) { 1 } else { 2 }];
        let mut listed = self.pairs.iter().positions(|pair| wanted.contains(pair));
        let first = listed.next().unwrap_or_default();
        let second = listed.find(|&at| weights[at] != weights[first]).unwrap_or(first);
        let arc = |edge: usize| self.pairs[edge].map(|end| self.ids.show(end as usize)).join(" → ");
        let remedy = match self.pairs[first] == self.pairs[second] || self.is_directed.is_some() {
            _ if directed => "list the arc once, with their sum if they add",
            true => "combine them with --symmetrize max, mean or sum",
            false => "combine them with --symmetrize max, mean or sum, or keep them apart with --graph directed:FILE",
        };
        let error = fault!(
            NotSymmetric,
            "{} has the weight {}, but {} on line {} has the weight {}; {remedy}",
            arc(second),
            weights[second],
            arc(first),
            line(first),
            weights[first]
        );
        error.on_line(line(second))
    }
}
