//! How a file was understood.

use std::fmt::{self, Display};

use itertools::Itertools;

/// The most columns of one kind that are printed.
const SHOWN: usize = 6;

/// How a file was understood. It prints as a few lines for people.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("roads.csv");
/// use polyshift_io::{ColumnUse, read_graph};
///
/// std::fs::write(&path, "from,to,lanes,surface\na,b,2,tar\nb,a,2,tar\n")?;
/// let graph = read_graph(&path)?;
/// assert_eq!(graph.reading().columns(ColumnUse::Weight), ["lanes"]);
/// assert_eq!(graph.reading().columns(ColumnUse::Ignored), ["surface"]);
/// assert_eq!(graph.reading().merged_edges(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub(crate) format: &'static str,
    pub(crate) part: Option<String>,
    pub(crate) columns: Vec<(ColumnUse, String)>,
    pub(crate) matched: Vec<Matched>,
    pub(crate) merged_edges: usize,
    pub(crate) added_vertices: usize,
    pub(crate) gaps: usize,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

/// What a column of a table, or an attribute of a vertex or edge, was taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnUse {
    /// One of the two vertices of an edge.
    Endpoint,
    /// The weight of an edge.
    Weight,
    /// The length of an edge, which was turned into its weight.
    Distance,
    /// The name of a vertex.
    Label,
    /// A time stamp. It is written back as it was.
    Time,
    /// A coordinate of a point.
    Coordinate,
    /// Values of the signal, at the vertices that the rows stand for.
    Channel,
    /// Values of the signal, at the vertex that the column stands for.
    Vertex,
    /// Not used, and written back as it was.
    Carried,
    /// Not used, and not written back.
    Ignored,
}

/// How the values of a signal found their vertices in one graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Matched {
    /// By the labels of its rows or the names of its columns.
    ByName,
    /// By their order.
    ByPosition,
}

impl Reading {
    /// The format or layout, such as `edge list` or `GraphML`. It is empty if there was no file.
    pub fn format(&self) -> &str {
        self.format
    }

    /// The variable or sheet that was read, in a file that can hold several.
    pub fn part(&self) -> Option<&str> {
        self.part.as_deref()
    }

    /// The columns that were put to this use, each by its name or else as `column 3`.
    pub fn columns(&self, used_as: ColumnUse) -> Vec<&str> {
        self.columns.iter().filter(|column| column.0 == used_as).map(|column| column.1.as_str()).collect()
    }

    /// For a signal, how it was matched to each graph.
    pub fn matched(&self) -> &[Matched] {
        &self.matched
    }

    /// The edges or entries that repeated an earlier one, and were combined with it.
    pub fn merged_edges(&self) -> usize {
        self.merged_edges
    }

    /// The vertices without edges that a signal added to the graph.
    pub fn added_vertices(&self) -> usize {
        self.added_vertices
    }

    /// The missing values of a signal.
    pub fn gaps(&self) -> usize {
        self.gaps
    }

    /// Other choices that were made, such as lines passed over.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What was read as it stands and may not be meant, such as uneven time stamps.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn of(format: &'static str) -> Self {
        Self { format, ..Self::default() }
    }

    pub(crate) fn add(&mut self, used_as: ColumnUse, name: impl Into<String>) {
        self.columns.push((used_as, name.into()));
    }

    /// What was read, and what was made of each column.
    pub(crate) fn outline(&self) -> String {
        let uses = ColumnUse::ALL.iter().filter_map(|&used_as| {
            let names = self.columns(used_as);
            let names = match names[..] {
                [] => return None,
                [first, second, .., last] if names.len() > SHOWN => {
                    format!("{}, {}, …, {} ({})", plain(first), plain(second), plain(last), names.len())
                }
                _ => names.into_iter().map(plain).join(", "),
            };
            Some(format!("{used_as}: {names}"))
        });
        let part = self.part.as_ref().map_or(String::new(), |part| format!(" ({})", plain(part)));
        std::iter::once(format!("{}{part}", self.format)).chain(uses).join("; ")
    }
}

/// A name as it is, unless it could be taken for two or would disturb a terminal.
fn plain(name: &str) -> String {
    let is_plain = name.len() <= 40 && !name.contains(|c: char| c.is_control() || ",;".contains(c));
    if is_plain { name.into() } else { crate::error::quote(name) }
}

impl Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let matched = match &self.matched[..] {
            [] => String::new(),
            [only] => format!("vertices matched by {only}"),
            all => format!("matched to {}", all.iter().zip(1..).map(|(by, k)| format!("graph {k} by {by}")).join(", ")),
        };
        let counts = [
            (self.merged_edges, "repeated edge merged", "repeated edges merged"),
            (self.added_vertices, "isolated vertex added by the signal", "isolated vertices added by the signal"),
            (self.gaps, "gap", "gaps"),
        ];
        let counts = counts.map(|(count, one, many)| match count {
            0 => String::new(),
            1 => format!("1 {one}"),
            _ => format!("{count} {many}"),
        });
        let facts = std::iter::once(matched).chain(counts).filter(|fact| !fact.is_empty()).join("; ");
        let warnings = self.warnings.iter().map(|warning| format!("warning: {warning}"));
        let lines = [self.outline(), facts].into_iter().chain(self.notes.iter().cloned()).chain(warnings);
        f.write_str(&lines.filter(|line| !line.is_empty()).join("\n"))
    }
}

impl ColumnUse {
    /// Every use, in the order in which they are printed.
    #[doc(hidden)]
    pub const ALL: &[Self] = &[
        Self::Endpoint,
        Self::Weight,
        Self::Distance,
        Self::Label,
        Self::Time,
        Self::Coordinate,
        Self::Channel,
        Self::Vertex,
        Self::Carried,
        Self::Ignored,
    ];
}

impl Display for ColumnUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Endpoint => "endpoints",
            Self::Weight => "weights",
            Self::Distance => "distances",
            Self::Label => "labels",
            Self::Time => "times",
            Self::Coordinate => "coordinates",
            Self::Channel => "channels",
            Self::Vertex => "vertices",
            Self::Carried => "carried",
            Self::Ignored => "ignored",
        })
    }
}

impl Display for Matched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ByName => "name",
            Self::ByPosition => "position",
        })
    }
}
