//! One `.npy` file, written by several processes.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Values;
use crate::binary::npy;
use crate::error::{FileError, Result, fault, quote};
use crate::limits::read_all;
use crate::source::has_extension;
use crate::write::{check_output, stage, target_of};

/// An `.npy` file that several processes fill. One of them creates it and tells the others its [`name`](Self::name).
/// Each then calls [`write`](Self::write), and once all have succeeded the first calls [`finish`](Self::finish).
/// Until then the path is as it was.
#[derive(Debug)]
pub struct RowWriter {
    file: NamedTempFile,
    target: PathBuf,
}

impl RowWriter {
    /// Checks that [`create`](Self::create) could write to `path`, and changes nothing.
    pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
        if !has_extension(path.as_ref(), "npy") {
            let error = fault!(Unsupported, "only an .npy file can be written by several processes; end the name so");
            return Err(error.in_file(path.as_ref()));
        }
        check_output(path)
    }

    /// Starts a file of this shape beside `path`.
    pub fn create(path: impl AsRef<Path>, shape: &[usize], is_complex: bool) -> Result<Self> {
        Self::check_output(&path)?;
        let create = || {
            let (mut file, target) = stage(path.as_ref())?;
            npy::write_header(shape, is_complex, &mut file)?;
            file.as_file().sync_all().map(|()| Self { file, target })
        };
        create().map_err(|error| FileError::io(error).in_file(path.as_ref()))
    }

    /// The name of the unfinished file, without its folder.
    pub fn name(&self) -> String {
        self.file.path().file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// Writes values from the place `first` on, counted over the whole array, into the unfinished file `name`.
    pub fn write(path: impl AsRef<Path>, name: &str, first: usize, values: impl Into<Values>) -> Result<()> {
        let (path, values) = (path.as_ref(), values.into());
        let failed = |error: io::Error| FileError::io(error).in_file(path);
        let unfinished = target_of(path).map_err(failed)?.with_file_name(name);
        let mut file = File::options().read(true).write(true).open(unfinished).map_err(failed)?;
        let head = read_all((&file).take(npy::HEAD_BYTES), 0, failed)?;
        let header = npy::parse(&head)?;
        let count = header.shape.iter().fold(1, |count: usize, &n| count.saturating_mul(n));
        if first.saturating_add(values.real.len()) > count || header.is_complex() != values.imaginary.is_some() {
            return Err(
                fault!(Shape, "the values do not fit the array that {} was created for", quote(name)).in_file(path)
            );
        }
        let start = (head.len() - header.data.len()) as u64 + first as u64 * header.item_size()? as u64;
        let mut write = || {
            file.seek(SeekFrom::Start(start))?;
            let mut out = BufWriter::with_capacity(1 << 16, &file);
            npy::write_values(&values, &mut out)?;
            out.into_inner()?.sync_all()
        };
        write().map_err(failed)
    }

    /// Replaces the path in one step.
    pub fn finish(self) -> Result<()> {
        self.file.persist(&self.target).map(drop).map_err(|error| FileError::io(error.error).in_file(&*self.target))
    }
}
