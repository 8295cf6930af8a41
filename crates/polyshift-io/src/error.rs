//! Why a file could not be read or written.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use polyshift_graph::{GraphError, OutOfMemory};

pub(crate) type Result<T> = std::result::Result<T, FileError>;

/// Why a file could not be read or written. It prints as `file, line N: cause; remedy`, with
/// vertices and entries named as the file names them.
#[derive(Clone, thiserror::Error)]
#[error("{}{}", Place(self), .message)]
pub struct FileError {
    kind: ErrorKind,
    path: Option<PathBuf>,
    line: Option<usize>,
    message: String,
}

/// The message, because this is the form that `main` prints.
impl fmt::Debug for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// The class of a [`FileError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    Io(std::io::ErrorKind),
    /// The file is damaged, cut short, or breaks the rules of its format.
    Malformed,
    /// The format, or this variety of it, is not read or written.
    Unsupported,
    /// The file can be read in more than one way.
    Ambiguous,
    /// An option has an unknown value, or names a column or variable that is not there.
    BadOption,
    /// A size is beyond a stated limit.
    TooLarge,
    /// The sizes are within the limits, but the memory is not there.
    OutOfMemory,
    /// A value is missing, NaN or infinite.
    NotFinite,
    /// The two directions of an edge disagree.
    NotSymmetric,
    /// The weights are negative or complex, so the matrix is a shift but not a graph.
    NotAGraph,
    /// A shape does not fit.
    Shape,
    /// A vertex has no row, or more than one.
    Labels,
}

impl FileError {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file concerned, as it was given.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line of a text file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, path: None, line: None, message: message.into() }
    }

    pub(crate) fn io(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error.to_string())
    }

    pub(crate) fn graph(error: GraphError) -> Self {
        let kind = match error {
            GraphError::TooManyVertices { .. } | GraphError::TooManyEntries { .. } => ErrorKind::TooLarge,
            GraphError::OutOfMemory(_) => ErrorKind::OutOfMemory,
            GraphError::NotFinite { .. } => ErrorKind::NotFinite,
            GraphError::InvalidArgument { .. } | GraphError::ComplexMaximum => ErrorKind::BadOption,
            _ => ErrorKind::Malformed,
        };
        Self::new(kind, error.to_string())
    }

    pub(crate) fn in_file<'a>(mut self, path: impl Into<Option<&'a Path>>) -> Self {
        self.path = self.path.or(path.into().map(Path::to_owned));
        self
    }

    pub(crate) fn on_line(mut self, line: impl Into<Option<usize>>) -> Self {
        self.line = line.into();
        self
    }

    /// Points at the line that holds this byte. Lines are only ever counted for an error.
    pub(crate) fn at(self, text: impl AsRef<[u8]>, offset: usize) -> Self {
        self.on_line(line_of(text, offset))
    }
}

impl From<OutOfMemory> for FileError {
    fn from(error: OutOfMemory) -> Self {
        Self::graph(error.into())
    }
}

pub(crate) fn line_of(text: impl AsRef<[u8]>, offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text.as_ref()[..offset]).count()
}

/// `fault!(Kind, "format", …)` makes a [`FileError`].
macro_rules! fault {
    ($kind:ident, $($message:tt)+) => {
        $crate::FileError::new($crate::ErrorKind::$kind, format!($($message)+))
    };
}
pub(crate) use fault;

/// A user's text for a message: quoted, short and free of control characters.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few items, separated by commas.
pub(crate) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items = items.into_iter();
    let shown = itertools::join(items.by_ref().take(12), ", ");
    if items.next().is_some() { shown + ", …" } else { shown }
}

pub(crate) fn dimensions(shape: &[usize]) -> String {
    if shape.is_empty() { "a scalar".into() } else { itertools::join(shape, " × ") }
}

struct Place<'a>(&'a FileError);

impl Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.path, self.0.line) {
            (Some(path), Some(line)) => write!(f, "{}, line {line}: ", path.display()),
            (Some(path), None) => write!(f, "{}: ", path.display()),
            (None, _) => Ok(()),
        }
    }
}
