//! Matching labelled rows or named columns to vertices.

use foldhash::HashMap;

use crate::axis::Axis;
use crate::error::{Result, fault, quote};
use crate::ids::{Ids, counts_from, whole_number};
use crate::names::bare;

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Number(i128),
    Name(&'a str),
}

/// Where a table has its labels.
#[derive(Clone, Copy)]
pub(crate) enum Side<'a> {
    /// With the line of each row.
    Rows(&'a [usize]),
    Columns,
}

/// Which row carries the label of each vertex.
pub(crate) struct Matching {
    /// (vertex, row) for each vertex that has one, in order of vertex.
    rows: Vec<(usize, usize)>,
    vertices: usize,
    /// The first two rows that share a label.
    repeat: Option<(usize, usize)>,
    /// For a numbered graph, what the labels call its first vertex.
    first: usize,
}

impl Matching {
    /// A graph whose vertices have no ids accepts labels that count from 0 or from 1.
    pub(crate) fn new(graph: &Axis, labels: &[impl AsRef<str>]) -> Self {
        let numeric = graph.ids.is_numeric();
        let mut row_of = HashMap::default();
        let mut repeat = None;
        for (row, label) in labels.iter().enumerate() {
            if let Some(earlier) = row_of.insert(key(label.as_ref(), numeric), row) {
                repeat = repeat.or(Some((earlier, row)));
            }
        }
        let find = |key: Key| row_of.get(&key).copied();
        let has = |number: usize| find(Key::Number(number as i128)).is_some();
        let n = graph.vertices();
        let first = match (&*graph.ids, has(0), has(n)) {
            (_, true, false) => 0,
            (_, false, true) => 1,
            (&Ids::Numbered { first }, ..) => first,
            _ => 0,
        };
        let found = |(vertex, key)| Some((vertex, find(key)?));
        let mut rows: Vec<_> = match &*graph.ids {
            // This goes through the labels, since a size can be declared that is far beyond any file's.
            Ids::Numbered { .. } => {
                let numbered = |(key, &row): (&Key, _)| match key {
                    Key::Number(number) => Some((usize::try_from(*number).ok()?.checked_sub(first)?, row)),
                    Key::Name(_) => None,
                };
                row_of.iter().filter_map(numbered).filter(|pair| pair.0 < n).collect()
            }
            Ids::Integers(ids) => ids.iter().map(|&id| Key::Number(id.into())).enumerate().filter_map(found).collect(),
            Ids::Names { names, .. } => {
                names.iter().map(|name| key(name, numeric)).enumerate().filter_map(found).collect()
            }
        };
        rows.sort_unstable();
        Self { rows, vertices: n, repeat, first }
    }

    /// As [`new`](Self::new), but blind to case, punctuation, and letters before a number, such as R's `X101`.
    pub(crate) fn loose(graph: &Axis, labels: &[impl AsRef<str>]) -> Self {
        let numeric = graph.ids.is_numeric();
        let labels: Vec<_> = labels.iter().map(|label| loosened(label.as_ref(), numeric)).collect();
        match &*graph.ids {
            Ids::Names { names, numeric: false, .. } => {
                let names = names.iter().map(|name| loosened(name, false)).collect();
                Self::new(&Axis::new(graph.vertices(), Ids::listed(names, true)), &labels)
            }
            _ => Self::new(graph, &labels),
        }
    }

    /// The rows that belong to a vertex, in order of vertex.
    pub(crate) fn rows(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().map(|pair| pair.1)
    }

    pub(crate) fn has_most(&self) -> bool {
        2 * self.found() > self.vertices
    }

    /// The number of vertices that have a row.
    pub(crate) fn found(&self) -> usize {
        self.rows.len()
    }

    /// Whether every vertex has exactly one row.
    pub(crate) fn is_complete(&self) -> bool {
        self.repeat.is_none() && self.found() == self.vertices
    }

    /// The row of each vertex, followed by the rows that belong to no vertex.
    pub(crate) fn order(&self, graph: &Axis, labels: &[impl AsRef<str>], side: Side) -> Result<Vec<usize>> {
        let (what, lines) = match side {
            Side::Rows(lines) => ("row", lines),
            Side::Columns => ("column", &[][..]),
        };
        if let Some((earlier, row)) = self.repeat {
            let label = quote(labels[row].as_ref());
            let before = lines.get(earlier).map_or("before".into(), |line| format!("on line {line}"));
            let error = fault!(
                Labels,
                "the label {label} was already used {before}; give each vertex one {what}, or check --labels"
            );
            return Err(error.on_line(lines.get(row).copied()));
        }
        if self.found() < self.vertices {
            let vertex = self.rows.iter().zip(0..).take_while(|(pair, vertex)| pair.0 == *vertex).count();
            let numbered = Ids::Numbered { first: self.first };
            let ids = if graph.ids.is_numbered() { &numbered } else { &*graph.ids };
            let others = match self.vertices - self.found() - 1 {
                0 => String::new(),
                count => format!(", nor have {count} more"),
            };
            let (name, numeric) = (ids.name(vertex), ids.is_numeric());
            let mut is_spare = vec![true; labels.len()];
            self.rows().for_each(|row| is_spare[row] = false);
            let mut spare = labels.iter().map(AsRef::as_ref).zip(is_spare).filter(|pair| pair.1).map(|pair| pair.0);
            let wanted = loosened(&name, numeric);
            let near = spare.clone().find(|label| key(&loosened(label, numeric), numeric) == key(&wanted, numeric));
            let remedy = match (near, spare.next(), side) {
                (Some(near), ..) if near.to_lowercase() == name.to_lowercase() => {
                    format!("the label {} differs in letter case", quote(near))
                }
                (Some(near), ..) => format!("the label {} nearly matches, so spell them alike", quote(near)),
                _ if labels.len() == self.vertices && counts_from(0, labels) => {
                    format!("if the labels 0, 1, 2, … only count the {what}s, pass --labels none")
                }
                (_, Some(stray), Side::Columns) => format!(
                    "the column {} names no vertex; correct the header, or pass --labels none to go by position",
                    quote(stray)
                ),
                (.., Side::Columns) => "add a column for it, which may be empty for denoising".into(),
                _ => "add a row for it, or name the right column with --labels".into(),
            };
            let (vertex, title) = (ids.show(vertex), graph.title());
            return Err(fault!(Labels, "vertex {vertex} of {title} has no {what}{others}; {remedy}"));
        }
        let mut order: Vec<_> = self.rows.iter().map(|pair| pair.1).collect();
        let mut is_spare = vec![true; labels.len()];
        order.iter().for_each(|&row| is_spare[row] = false);
        order.extend((0..labels.len()).filter(|&row| is_spare[row]));
        Ok(order)
    }
}

fn key(label: &str, numeric: bool) -> Key<'_> {
    numeric.then(|| whole_number(label)).flatten().map_or(Key::Name(label), Key::Number)
}

fn loosened(label: &str, numeric: bool) -> String {
    if numeric {
        return label.trim_start_matches(|c: char| c.is_alphabetic() || " _#".contains(c)).into();
    }
    let name = bare(label);
    match name.strip_prefix('x').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
        Some(rest) => rest.into(),
        None if name.is_empty() => label.into(),
        None => name,
    }
}
