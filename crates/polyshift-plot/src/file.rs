//! Writing a picture all at once or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::PlotError;

/// Checks that [`Figure::save`](crate::Figure::save) could write to `path`, and changes nothing. Call it before a
/// long computation.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), PlotError> {
    let path = path.as_ref();
    Format::of(path)?;
    stage(path).map(drop).map_err(|cause| PlotError::Write { path: path.into(), cause })
}

pub(crate) enum Format {
    Svg,
    Png,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Result<Self, PlotError> {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(Self::Png),
            _ => Err(PlotError::Format { path: path.into() }),
        }
    }
}

pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), PlotError> {
    let write = || {
        let (mut file, target) = stage(path)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(target)?;
        Ok(())
    };
    write().map_err(|cause| PlotError::Write { path: path.into(), cause })
}

/// A temporary file beside the target. Links are followed, and permissions carry over.
fn stage(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    if !folder.is_dir() {
        return Err(io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"));
    }
    let file = tempfile::Builder::new().prefix(".polyshift").make_in(folder, |name| fs::File::create_new(name))?;
    match fs::metadata(&target) {
        Ok(old) if !old.is_file() => return Err(io::Error::other("this is not a regular file; choose another name")),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        Ok(old) => file.as_file().set_permissions(old.permissions())?,
        Err(_) => {}
    }
    Ok((file, target))
}
