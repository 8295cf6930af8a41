//! Writing arrays, all at once or not at all.

use std::borrow::Cow;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Array;
use crate::binary::npy;
use crate::error::{FileError, Result, fault};
use crate::mesh::{Mesh, MeshFormat};
use crate::source::has_extension;
use crate::text::is_formula;

enum Format {
    Npy,
    Delimited(char),
    Mesh(MeshFormat),
}

impl Array {
    /// Writes the array in the format of the extension: `.npy`, `.csv`, `.tsv` or `.txt` (tabs). The positions of a
    /// mesh can also be written with its faces, as `.obj`, `.off` or `.ply`.
    ///
    /// Every value reads back with the same bits. A table keeps its header, labels and other
    /// text, in UTF-8 with decimal points, and holds all axes but the first in its columns. Text
    /// that a spreadsheet would run as a formula gets a leading `'`, which the readers remove.
    ///
    /// The file is replaced in one step, so a failure leaves it as it was.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let written = self.format_for(path).and_then(|format| self.replace(path, format).map_err(FileError::io));
        written.map_err(|error| error.in_file(path))
    }

    pub(crate) fn check_output(&self, path: &Path) -> Result<()> {
        self.format_for(path).map_err(|error| error.in_file(path)).and_then(|_| check_output(path))
    }

    fn format_for(&self, path: &Path) -> Result<Format> {
        match format_of(path)? {
            Format::Mesh(_) if self.as_mesh().is_none() => Err(fault!(
                Unsupported,
                "only three real channels on the vertices of a mesh, in its order, can be written as one; end the \
                 name in .npy or .csv"
            )),
            format => Ok(format),
        }
    }

    fn as_mesh(&self) -> Option<&Mesh> {
        self.mesh.as_deref().filter(|mesh| !self.is_complex() && self.shape == [mesh.vertices(), 3])
    }

    fn replace(&self, path: &Path, format: Format) -> io::Result<()> {
        let (file, target) = stage(path)?;
        let mut out = BufWriter::with_capacity(1 << 16, file.as_file());
        match format {
            Format::Npy => {
                npy::write_header(&self.shape, self.is_complex(), &mut out)?;
                npy::write_values(&self.values, &mut out)?;
            }
            Format::Delimited(delimiter) => self.write_table(delimiter, &mut out)?,
            Format::Mesh(format) => {
                self.as_mesh().ok_or(io::ErrorKind::InvalidInput)?.write(&self.values.real, format, &mut out)?;
            }
        }
        out.into_inner()?.sync_all()?;
        file.persist(target)?;
        Ok(())
    }

    fn write_table(&self, delimiter: char, out: &mut impl Write) -> io::Result<()> {
        let (rows, width) = self.as_table();
        let columns = match &self.frame {
            Some(frame) => Cow::Borrowed(&frame.columns[..]),
            None => vec![None; width].into(),
        };
        if let Some(header) = self.frame.as_ref().and_then(|frame| frame.header.as_ref()) {
            let names = header.iter().map(|name| escape(name));
            writeln!(out, "{}", itertools::join(names, &delimiter.to_string()))?;
        }
        let mut at = 0;
        for row in 0..rows {
            for (index, column) in columns.iter().enumerate() {
                // Debug prints the fewest digits that read back exactly.
                match (column, &self.values.imaginary) {
                    (Some(text), _) => write!(out, "{}", escape(&text[row]))?,
                    (None, None) => write!(out, "{:?}", self.values.real[at])?,
                    (None, Some(parts)) => {
                        let sign = if parts[at].is_sign_negative() { '-' } else { '+' };
                        write!(out, "({:?}{sign}{:?}j)", self.values.real[at], parts[at].abs())?;
                    }
                }
                at += usize::from(column.is_none());
                out.write_all(&[if index + 1 == columns.len() { b'\n' } else { delimiter as u8 }])?;
            }
        }
        Ok(())
    }
}

/// Checks that [`Array::write`] could write to `path`, and changes nothing. Call it before a long
/// computation.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    let staged = format_of(path).and_then(|_| stage(path).map_err(FileError::io));
    staged.map(drop).map_err(|error| error.in_file(path))
}

fn format_of(path: &Path) -> Result<Format> {
    match ["npy", "csv", "tsv", "txt", "obj", "off", "ply"].into_iter().find(|name| has_extension(path, name)) {
        Some("npy") => Ok(Format::Npy),
        Some("csv") => Ok(Format::Delimited(',')),
        Some("obj") => Ok(Format::Mesh(MeshFormat::Obj)),
        Some("off") => Ok(Format::Mesh(MeshFormat::Off)),
        Some("ply") => Ok(Format::Mesh(MeshFormat::Ply)),
        Some(_) => Ok(Format::Delimited('\t')),
        None => Err(fault!(
            Unsupported,
            "the name of the output must end in .npy, .csv, .tsv or .txt, or for a mesh in .obj, .off or .ply"
        )),
    }
}

/// A temporary file beside the target. Links are followed, and permissions carry over.
pub(crate) fn stage(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = target_of(path)?;
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("this is not a regular file; choose another name"));
    }
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Unlike tempfile's own private mode, this gives a new file the usual permissions.
    let create = |name: &Path| fs::File::create_new(name);
    let folder = target.parent().unwrap_or(&target);
    let file = tempfile::Builder::new().prefix(".polyshift").make_in(folder, create)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    Ok((file, target))
}

pub(crate) fn target_of(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

fn escape(text: &str) -> Cow<'_, str> {
    let text = if is_formula(text) { Cow::Owned(format!("'{text}")) } else { text.into() };
    if text.contains([',', ';', '|', '\t', '"', '\n', '\r']) || text.starts_with(['#', '%', '`']) {
        return format!("\"{}\"", text.replace('"', "\"\"")).into();
    }
    text
}
