//! Edge lists: SNAP style, CSV and TSV.

use std::borrow::Cow;

use itertools::Itertools;
use polyshift_graph::memory::{Grow, check_room, collected, with_room};
use polyshift_graph::{Graph, GraphError, SparseMatrix, Symmetrize};
use rayon::prelude::*;

use super::Text;
use super::edge_columns::{EdgeColumns, doubt};
use super::edge_ids::{Names, Pairs, number_integers, number_names, plain_integer};
use super::layout::Layout;
use super::names::names_the_ends;
use super::number::{Numbers, is_gap};
use super::records::{Kind, Record, Records};
use crate::LabelledGraph;
use crate::error::{FileError, Result, fault, line_of, quote};
use crate::ids::Ids;
use crate::labelled::describe;

pub(crate) fn read(file: Text<'_>) -> Result<LabelledGraph> {
    let layout = Layout::detect(file, &[])?;
    let list = EdgeList { columns: EdgeColumns::choose(&layout)?, layout };
    let edges = Numbers::infer(file, list.layout.delimiter, |numbers| list.edges(numbers))?;
    list.check_first_line(&edges)?;
    list.build(edges)
}

struct EdgeList<'a> {
    layout: Layout<'a>,
    columns: EdgeColumns,
}

struct Edges {
    ids: Ids,
    vertices: usize,
    pairs: Pairs,
    /// Empty if there is no column of weights.
    weights: Vec<f64>,
}

/// What one thread read: the ends, the weights, its table of ids and what it saw of numbers.
type Piece<T, S> = (Vec<[T; 2]>, Vec<f64>, S, Numbers);

impl<'a> EdgeList<'a> {
    /// Plain integer ids need no table of names, so they are tried first.
    fn edges(&self, numbers: &mut Numbers) -> Result<Edges> {
        let as_text = self.layout.file.options.text_ids;
        let as_integer = |(): &mut (), id: Cow<str>| Ok(plain_integer(&id).filter(|_| !as_text));
        let ((ids, vertices, pairs), weights) = match self.scan(None, numbers, as_integer)? {
            Some((ends, weights, _)) => (number_integers(&ends)?, weights),
            None => {
                let threads = Some(rayon::current_num_threads());
                let named = self.scan(threads, numbers, |names: &mut Names, id| names.push(id).map(Some))?;
                let (_, weights, tables) = named.unwrap_or_default();
                (number_names(tables, as_text, |error, id| self.locate(error, id))?, weights)
            }
        };
        if pairs.is_empty() {
            let (text, header) = (self.layout.file.text, self.layout.rows[0].at);
            return Err(fault!(Malformed, "there is a header but no edges").at(text, header));
        }
        if !ids.is_numeric() {
            self.check_tagged()?;
        }
        Ok(Edges { ids, vertices, pairs, weights })
    }

    /// Reads all the pieces of the file in parallel. `None` if `id` declines some cell.
    #[expect(clippy::type_complexity, reason = "the pieces, transposed")]
    fn scan<T: Send, S: Default + Send>(
        &self,
        pieces: Option<usize>,
        numbers: &mut Numbers,
        id: impl Fn(&mut S, Cow<'a, str>) -> Result<Option<T>> + Sync,
    ) -> Result<Option<(Vec<Vec<[T; 2]>>, Vec<f64>, Vec<S>)>> {
        let pieces = self.layout.records(self.columns.start).split(pieces).into_par_iter();
        let pieces: Vec<_> = pieces.map(|records| self.scan_piece(records, numbers.clone(), &id)).collect();
        let (mut ends, mut weights, mut tables) = (Vec::new(), Vec::new(), Vec::new());
        for piece in pieces {
            let Some(piece) = piece? else { return Ok(None) };
            ends.push(piece.0);
            weights.try_extend(piece.1)?;
            tables.push(piece.2);
            numbers.merge(piece.3);
        }
        Ok(Some((ends, weights, tables)))
    }

    fn scan_piece<T, S: Default>(
        &self,
        mut records: Records<'a>,
        mut numbers: Numbers,
        id: impl Fn(&mut S, Cow<'a, str>) -> Result<Option<T>>,
    ) -> Result<Option<Piece<T, S>>> {
        let text = self.layout.file.text;
        let (mut ends, mut weights, mut table) = (Vec::new(), Vec::new(), S::default());
        let mut record = Record::default();
        while records.read(&mut record)? {
            if record.kind != Kind::Cells {
                continue;
            }
            self.layout.check_width(&record)?;
            let [from, to] = self.columns.ends.map(|column| std::mem::take(&mut record.cells[column]));
            if from.is_empty() || to.is_empty() {
                return Err(fault!(Malformed, "the row lacks one of its two vertices; complete or delete it")
                    .at(text, record.at));
            }
            if let Some(column) = self.columns.weight {
                let weight = read_weight(&record.cells[column], record.at, &mut numbers);
                weights.try_push(weight.map_err(|error| error.at(text, record.at))?)?;
            }
            let (Some(from), Some(to)) = (id(&mut table, from)?, id(&mut table, to)?) else {
                return Ok(None);
            };
            ends.try_push([from, to])?;
        }
        Ok(Some((ends, weights, table, numbers)))
    }

    fn locate(&self, error: FileError, id: &str) -> FileError {
        let has_id = |record: &Record| self.columns.ends.iter().any(|&column| record.cells[column] == id);
        let record = self.layout.records(self.columns.start).filled().find(has_id);
        error.on_line(record.map(|record| line_of(self.layout.file.text, record.at)))
    }

    /// Among named vertices, `#rust,#go` may be an edge.
    fn check_tagged(&self) -> Result<()> {
        let (mut records, mut record) = (self.layout.records(self.layout.top), Record::default());
        let last_hash = self.layout.file.text.rfind('#');
        while Some(record.end) <= last_hash && records.read(&mut record)? {
            let is_tagged = record.kind == Kind::Tagged && record.has_width(self.layout.width);
            if is_tagged && !names_the_ends(&record.cells) && !self.layout.is_heading(&record) {
                return Err(self.layout.tagged(&record));
            }
        }
        Ok(())
    }

    /// Some lists start with their numbers of vertices and edges, which look like an edge.
    fn check_first_line(&self, edges: &Edges) -> Result<()> {
        let (first, others) = (&self.layout.rows[0], edges.pairs.len() - 1);
        let sizes: Option<Vec<usize>> = first.cells.iter().map(|cell| cell.parse().ok()).collect();
        let (n, count) = match sizes.as_deref() {
            Some(&[n, count]) => (n, count),
            Some(&[n, again, count]) if n == again => (n, count),
            _ => return Ok(()),
        };
        let is_undeclared = self.layout.file.options.header.is_none() && self.columns.start == first.at;
        if let (Ids::Integers(ids), true) = (&edges.ids, is_undeclared && count == others && others > 2) {
            let greatest = edges.pairs[1..].as_flattened().iter().max().map_or(0, |&v| ids[v as usize]);
            if matches!((n as i128) - i128::from(greatest), 0 | 1) {
                return Err(doubt(&self.layout));
            }
        }
        Ok(())
    }

    fn build(&self, edges: Edges) -> Result<LabelledGraph> {
        let Edges { ids, vertices, pairs, weights } = &edges;
        let ends = pairs.iter().map(|&[from, to]| (from as usize, to as usize));
        let weighted = ends.clone().enumerate().map(|(at, (from, to))| (from, to, *weights.get(at).unwrap_or(&1.0)));
        let explain = |error| match error {
            GraphError::ConflictingWeights { from, to, .. } => self.conflict(&edges, from, to),
            other => describe(other, ids),
        };
        let directed = self.layout.file.options.directed;
        let rule = self.layout.file.options.symmetrize.filter(|_| !directed);
        let mirrors = rule.is_none() && !directed;
        if mirrors && weights.iter().all(|&weight| weight >= 0.0) {
            let graph = if weights.is_empty() {
                Graph::from_edges(*vertices, ends)
            } else {
                Graph::from_weighted_edges(*vertices, weighted)
            };
            return Ok(LabelledGraph::new(graph.map_err(explain)?, edges.ids));
        }

        // Without a rule the list is undirected, and its repeats must agree.
        let orient = |(from, to, weight): (usize, usize, f64)| match mirrors {
            true if from > to => (to, from, weight),
            _ => (from, to, weight),
        };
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
                None => return Err(self.conflict(&edges, from, to)),
            };
            entries.try_push((from, to, weight))?;
            entries.try_extend((mirrors && from != to).then_some((to, from, weight)))?;
        }
        let matrix = SparseMatrix::from_entries(*vertices, entries).map_err(explain)?;
        if directed {
            Ok(LabelledGraph::of_arcs(matrix, edges.ids))
        } else {
            LabelledGraph::from_matrix(matrix, edges.ids, rule)
        }
    }

    /// Names the first two lines that give an edge different weights.
    fn conflict(&self, edges: &Edges, from: usize, to: usize) -> FileError {
        let (both, directed) =
            ([[from as u32, to as u32], [to as u32, from as u32]], self.layout.file.options.directed);
        let wanted = &both[..if directed { 1 } else { 2 }];
        let mut listed = edges.pairs.iter().positions(|pair| wanted.contains(pair));
        let first = listed.next().unwrap_or_default();
        let second = listed.find(|&at| edges.weights[at] != edges.weights[first]).unwrap_or(first);
        let line = |edge: usize| {
            let record = self.layout.records(self.columns.start).filled().nth(edge);
            line_of(self.layout.file.text, record.map_or(0, |record| record.at))
        };
        let arc = |edge: usize| edges.pairs[edge].map(|end| edges.ids.show(end as usize)).join(" → ");
        let remedy = match edges.pairs[first] == edges.pairs[second] {
            _ if directed => "list the arc once, with their sum if they add",
            true => "combine them with --symmetrize max, mean or sum",
            false => "combine them with --symmetrize max, mean or sum, or keep them apart with --graph directed:FILE",
        };
        let error = fault!(
            NotSymmetric,
            "{} has the weight {}, but {} on line {} has the weight {}; {remedy}",
            arc(second),
            edges.weights[second],
            arc(first),
            line(first),
            edges.weights[first]
        );
        error.on_line(line(second))
    }
}

/// A number, or NetworkX's `{}` or `{'weight': 2.5}`.
fn read_weight(cell: &str, at: usize, numbers: &mut Numbers) -> Result<f64> {
    let attribute = || cell.strip_prefix("{'weight': ")?.strip_suffix('}')?.parse().ok();
    match numbers.real(cell, at).or_else(attribute) {
        Some(weight) if weight.is_finite() => Ok(weight),
        None if cell == "{}" => Ok(1.0),
        None if !is_gap(cell) => Err(fault!(
            Malformed,
            "the weight {} is not a number; correct it, or choose the columns with --graph-columns",
            quote(cell)
        )),
        _ => Err(fault!(NotFinite, "the weight is {}; it must be a finite number", quote(cell))),
    }
}
