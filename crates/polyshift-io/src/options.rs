//! The settings that settle an ambiguous file.

use std::str::FromStr;

use polyshift_graph::Symmetrize;

use crate::error::{FileError, fault, quote};
use crate::{Distances, Surface};

/// How to read a file. Everything left unset is detected, and refused if it stays in doubt.
///
/// Each method has a command-line flag of the same name, which error messages use. A command reads
/// several files, so the flags for layout exist twice: `--header` is for the signal, and
/// `--graph-header` is for edge lists and points.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("y.csv");
/// use polyshift_io::{Decimal, ReadOptions, read_array};
///
/// std::fs::write(&path, "1,5\n2,25\n")?;
/// assert!(read_array(&path).unwrap_err().to_string().contains("--decimal comma"));
///
/// let array = ReadOptions::new().decimal(Decimal::Comma).read_array(&path)?;
/// assert_eq!(array.real()?, [1.5, 2.25]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(crate) encoding: Option<Encoding>,
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) header: Option<bool>,
    pub(crate) skip: usize,
    pub(crate) labels: Option<String>,
    pub(crate) columns: Vec<String>,
    pub(crate) text_ids: bool,
    pub(crate) symmetrize: Option<Symmetrize>,
    pub(crate) directed: bool,
    pub(crate) gaps: bool,
    pub(crate) missing: Vec<String>,
    pub(crate) distances: Option<Distances>,
    pub(crate) surface: Option<Surface>,
    pub(crate) cotangent: bool,
}

impl ReadOptions {
    /// Options that detect everything and refuse gaps.
    pub fn new() -> Self {
        Self::default()
    }

    /// `--encoding`: the encoding of text that is neither UTF-8 nor UTF-16. Those two are always
    /// recognised, so one setting can serve every file.
    pub fn encoding(self, encoding: impl Into<Option<Encoding>>) -> Self {
        Self { encoding: encoding.into(), ..self }
    }

    /// `--delimiter`, `--graph-delimiter`: what separates the cells of a row.
    pub fn delimiter(self, delimiter: impl Into<Option<Delimiter>>) -> Self {
        Self { delimiter: delimiter.into(), ..self }
    }

    /// `--decimal`, `--graph-decimal`: the decimal mark. The other mark may group thousands.
    pub fn decimal(self, decimal: impl Into<Option<Decimal>>) -> Self {
        Self { decimal: decimal.into(), ..self }
    }

    /// `--header yes|no`, `--graph-header yes|no`: whether the first row names the columns.
    pub fn header(self, header: impl Into<Option<bool>>) -> Self {
        Self { header: header.into(), ..self }
    }

    /// `--skip`, `--graph-skip`: the number of lines to ignore at the top of a table or edge list.
    pub fn skip(self, lines: usize) -> Self {
        Self { skip: lines, ..self }
    }

    /// `--labels`, `--graph-labels`: the column that names the vertices, by its name or its number
    /// from 1. With `"none"`, the rows are in vertex order.
    pub fn labels<'a>(self, column: impl Into<Option<&'a str>>) -> Self {
        Self { labels: column.into().map(str::to_owned), ..self }
    }

    /// `--columns`, `--graph-columns`: the columns to read, by name or by number from 1. For an
    /// edge list they are the two ends and then the weight, if there is one.
    pub fn columns(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// `--text-ids`: vertex ids are names even if they look like numbers, so `007` is not `7`.
    pub fn text_ids(self, text_ids: bool) -> Self {
        Self { text_ids, ..self }
    }

    /// `--symmetrize`: read a graph as directed, and combine the two directions by this rule. In
    /// an edge list it also combines arcs that are listed more than once.
    pub fn symmetrize(self, rule: impl Into<Option<Symmetrize>>) -> Self {
        Self { symmetrize: rule.into(), ..self }
    }

    /// `directed:`: read a graph's edges as arcs, and entry (i, j) of a matrix as the arc i → j. It overrides
    /// [`symmetrize`](Self::symmetrize). See [`LabelledGraph::directed`](crate::LabelledGraph::directed).
    pub fn directed(self, directed: bool) -> Self {
        Self { directed, ..self }
    }

    /// Whether NaN and empty cells of a signal or array are kept, as NaN, or refused. Infinity is
    /// always refused.
    pub fn gaps(self, keep: bool) -> Self {
        Self { gaps: keep, ..self }
    }

    /// `--missing`: further marks for a gap, such as `-` or `-9999`. A number stands for all its spellings.
    pub fn missing(self, marks: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { missing: marks.into_iter().map(|mark| mark.into().trim().into()).collect(), ..self }
    }

    /// `--distances`: the numbers on the edges are distances, and this turns them into weights. Between points, and
    /// along the edges of a mesh, the distances are measured.
    pub fn distances(self, rule: impl Into<Option<Distances>>) -> Self {
        Self { distances: rule.into(), ..self }
    }

    /// `--surface`: where points lie. By default, a latitude and a longitude put them on the sphere.
    pub fn surface(self, surface: impl Into<Option<Surface>>) -> Self {
        Self { surface: surface.into(), ..self }
    }

    /// `--cotangent`: an edge of a mesh weighs (cot α + cot β)/2, from the angles that face it, in place of 1. A
    /// negative weight becomes 0, with a warning.
    pub fn cotangent(self, cotangent: bool) -> Self {
        Self { cotangent, ..self }
    }

    /// The marks for a gap that are numbers.
    pub(crate) fn missing_values(&self) -> Vec<f64> {
        self.missing.iter().filter_map(|mark| mark.parse().ok()).collect()
    }

    pub(crate) fn is_missing(&self, cell: &str) -> bool {
        self.missing.iter().any(|mark| mark == cell)
    }

    pub(crate) fn declines_labels(&self) -> bool {
        self.labels.as_ref().is_some_and(|column| column.eq_ignore_ascii_case("none"))
    }
}

/// A text encoding, parsed from a name such as `windows-1251`, `cp932`, `shift_jis` or `latin1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = FileError;

    fn from_str(name: &str) -> Result<Self, FileError> {
        let lower = name.to_ascii_lowercase();
        let label = match lower.as_str() {
            "cp874" => "windows-874",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "latin-1" => "latin1",
            other => other,
        };
        let known = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        known
            .map(Self)
            .ok_or_else(|| fault!(BadOption, "unknown encoding {}; use a name such as windows-1251", quote(name)))
    }
}

/// What separates the cells of a row. It parses from its name or from the character itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// One tab.
    Tab,
    /// `|`
    Pipe,
    /// Any run of spaces and tabs.
    Space,
}

impl FromStr for Delimiter {
    type Err = FileError;

    fn from_str(name: &str) -> Result<Self, FileError> {
        match name.to_ascii_lowercase().as_str() {
            "comma" | "," => Ok(Self::Comma),
            "semicolon" | ";" => Ok(Self::Semicolon),
            "tab" | "\t" | "\\t" => Ok(Self::Tab),
            "pipe" | "|" => Ok(Self::Pipe),
            "space" | " " => Ok(Self::Space),
            _ => Err(fault!(BadOption, "{} is not comma, semicolon, tab, pipe or space", quote(name))),
        }
    }
}

/// The decimal mark. It parses from its name or from the character itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for Decimal {
    type Err = FileError;

    fn from_str(name: &str) -> Result<Self, FileError> {
        match name.to_ascii_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(fault!(BadOption, "{} is not point or comma", quote(name))),
        }
    }
}

/// What a file is read as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Graph,
    Points,
    Signal,
}

impl Role {
    /// The flag that sets a layout option for a file in this role.
    pub(crate) fn flag(self, option: &str) -> String {
        match self {
            Self::Signal => format!("--{option}"),
            Self::Graph | Self::Points => format!("--graph-{option}"),
        }
    }
}
