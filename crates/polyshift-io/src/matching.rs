//! Matching labelled rows to vertices.

use foldhash::HashMap;

use crate::LabelledGraph;
use crate::error::{Result, fault, quote};
use crate::ids::{Ids, counts_from, whole_number};

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Number(i128),
    Name(&'a str),
}

/// Which row carries the label of each vertex.
pub(crate) struct Matching {
    rows: Vec<Option<usize>>,
    /// The first two rows that share a label.
    repeat: Option<(usize, usize)>,
    /// For a numbered graph, what the labels call its first vertex.
    first: usize,
}

impl Matching {
    /// A graph whose vertices have no ids accepts labels that count from 0 or from 1.
    pub(crate) fn new(graph: &LabelledGraph, labels: &[impl AsRef<str>]) -> Self {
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
        let first = match (&graph.ids, has(0), has(n)) {
            (_, true, false) => 0,
            (_, false, true) => 1,
            (&Ids::Numbered { first }, ..) => first,
            _ => 0,
        };
        let row = |vertex: usize| match &graph.ids {
            Ids::Numbered { .. } => find(Key::Number((first + vertex) as i128)),
            Ids::Integers(ids) => find(Key::Number(ids[vertex].into())),
            Ids::Names { names, .. } => find(key(&names[vertex], numeric)),
        };
        Self { rows: (0..n).map(row).collect(), repeat, first }
    }

    /// The number of vertices that have a row.
    pub(crate) fn found(&self) -> usize {
        self.rows.iter().flatten().count()
    }

    /// Whether every vertex has exactly one row.
    pub(crate) fn is_complete(&self) -> bool {
        self.repeat.is_none() && self.found() == self.rows.len()
    }

    /// The row of each vertex, followed by the rows that belong to no vertex.
    pub(crate) fn order(
        &self,
        graph: &LabelledGraph,
        labels: &[impl AsRef<str>],
        lines: &[usize],
    ) -> Result<Vec<usize>> {
        if let Some((earlier, row)) = self.repeat {
            let label = quote(labels[row].as_ref());
            let before = lines.get(earlier).map_or("before".into(), |line| format!("on line {line}"));
            let error = fault!(
                Labels,
                "the label {label} was already used {before}; give each vertex one row, or check --labels"
            );
            return Err(error.on_line(lines.get(row).copied()));
        }
        if let Some(vertex) = self.rows.iter().position(Option::is_none) {
            let numbered = Ids::Numbered { first: self.first };
            let ids = if graph.ids.is_numbered() { &numbered } else { &graph.ids };
            let others = match self.rows.len() - self.found() - 1 {
                0 => String::new(),
                count => format!(", nor have {count} more"),
            };
            let name = ids.name(vertex).to_lowercase();
            let remedy = match labels.iter().find(|label| label.as_ref().to_lowercase() == name) {
                Some(near) => format!("the label {} differs in letter case", quote(near.as_ref())),
                None if labels.len() == self.rows.len() && counts_from(0, labels) => {
                    "if the labels 0, 1, 2, … only count the rows, pass --labels none".into()
                }
                None => "add a row for it, or name the right column with --labels".into(),
            };
            let (vertex, title) = (ids.show(vertex), graph.title());
            return Err(fault!(Labels, "vertex {vertex} of {title} has no row{others}; {remedy}"));
        }
        let mut order: Vec<_> = self.rows.iter().flatten().copied().collect();
        let mut is_spare = vec![true; labels.len()];
        order.iter().for_each(|&row| is_spare[row] = false);
        order.extend((0..labels.len()).filter(|&row| is_spare[row]));
        Ok(order)
    }
}

fn key(label: &str, numeric: bool) -> Key<'_> {
    numeric.then(|| whole_number(label)).flatten().map_or(Key::Name(label), Key::Number)
}
