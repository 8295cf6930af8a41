use std::io;
use std::path::PathBuf;

/// Why a figure was not drawn or saved.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The file's extension names no known format.
    #[error("{}: the name of a plot must end in .svg or .png", .path.display())]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
    },
    /// The file could not be written, and is as it was.
    #[error("{}: cannot write the plot: {cause}", .path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The data or the settings make no picture.
    #[error("cannot draw {what}: {reason}")]
    #[non_exhaustive]
    Invalid {
        /// The figure or the panel.
        what: String,
        /// What is wrong with it.
        reason: String,
    },
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for PlotError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

impl PlotError {
    pub(crate) fn panel(title: &str, reason: String) -> Self {
        Self::Invalid { what: format!("the panel {title:?}"), reason }
    }

    pub(crate) fn figure(reason: String) -> Self {
        Self::Invalid { what: "the figure".into(), reason }
    }
}
