//! Edge lists: SNAP style, CSV and TSV.

use std::borrow::Cow;

use polyshift_graph::memory::Grow;
use rayon::prelude::*;

use super::attributes;
use super::edge_columns::{EdgeColumns, Weight};
use super::edge_ids::{Names, number_integers, number_names, plain_integer};
use super::layout::Layout;
use super::number::{Numbers, is_gap};
use super::records::{Kind, Record, Records};
use crate::LabelledGraph;
use crate::edges::Edges;
use crate::error::{FileError, Result, fault, line_of, quote};
use crate::names::names_the_ends;

pub(super) struct EdgeList<'a> {
    pub layout: Layout<'a>,
    pub columns: EdgeColumns,
}

/// What one thread read: the ends, the weights, its table of ids and what it saw of numbers.
type Piece<T, S> = (Vec<[T; 2]>, Vec<f64>, S, Numbers);

impl<'a> EdgeList<'a> {
    pub(super) fn new(layout: Layout<'a>) -> Result<Self> {
        Ok(Self { columns: EdgeColumns::choose(&layout)?, layout })
    }

    pub(super) fn edges(&self) -> Result<Edges> {
        Numbers::infer(self.layout.file, self.layout.delimiter, |numbers| self.read(numbers))
    }

    pub(super) fn build(&self, edges: Edges) -> Result<LabelledGraph> {
        let line = |edge: usize| {
            let record = self.layout.records(self.columns.start).filled().nth(edge);
            line_of(self.layout.file.text, record.map_or(0, |record| record.at))
        };
        edges.into_graph(self.layout.file.options, self.columns.reading.clone(), &line)
    }

    /// Plain integer ids need no table of names, so they are tried first.
    fn read(&self, numbers: &mut Numbers) -> Result<Edges> {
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
        Ok(Edges { ids, vertices, pairs, weights, is_directed: None })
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
            if let Some(weight) = &self.columns.weight {
                let weight = read_weight(weight, &record, &mut numbers);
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
}

fn read_weight(weight: &Weight, record: &Record, numbers: &mut Numbers) -> Result<f64> {
    let mut cell = &*record.cells[weight.column];
    let value = match weight.key.as_ref().zip(weight.key.as_ref().and_then(|_| attributes::entries(cell))) {
        Some((key, entries)) => match entries.iter().find(|entry| entry.0 == key) {
            Some(entry) => {
                cell = entry.1;
                attributes::number(cell)
            }
            None if weight.is_optional => Some(1.0),
            None => return Err(fault!(Malformed, "the edge has no attribute {}; give it one", quote(key))),
        },
        None => numbers.real(cell, record.at),
    };
    match value {
        Some(weight) if weight.is_finite() => Ok(weight),
        None if !is_gap(cell) => Err(fault!(
            Malformed,
            "the weight {} is not a number; correct it, put names that hold spaces or commas in quotes, or choose \
             the columns with --graph-columns",
            quote(cell)
        )),
        _ => Err(fault!(NotFinite, "the weight is {}; it must be a finite number", quote(cell))),
    }
}
