//! An uncompressed NumPy array that stays on disk, and is read a stretch at a time.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use polyshift_graph::memory::{Grow, with_room};
use zip::{CompressionMethod, ZipArchive};

use super::npy;
use crate::Values;
use crate::error::{FileError, Result, fault};
use crate::limits::read_all;

/// The values that are held as bytes at one time.
pub(super) const CHUNK: usize = 1 << 16;

#[derive(Debug)]
pub(super) struct Segment {
    path: PathBuf,
    /// The start of the array: its header, and some values.
    head: Vec<u8>,
    /// The offset of the first value in the file, and the bytes from there to the end of the array.
    data: Range<u64>,
    pub shape: Vec<usize>,
}

impl Segment {
    /// The array of an `.npy` file under an empty name, or each array of an `.npz` file under its own.
    pub(super) fn all(path: &Path) -> Result<Vec<(String, Self)>> {
        let unsuited = |what: &str| {
            let remedy = "save it with numpy.save, numpy.savez or scipy.sparse.save_npz(compressed=False)";
            fault!(Unsupported, "the file is {what}, so its rows cannot be read apart; {remedy}")
        };
        let file = File::open(path).map_err(FileError::io)?;
        let size = file.metadata().map_err(FileError::io)?.len();
        if bytes(path, 0..size.min(6))? == npy::MAGIC {
            return Ok(vec![(String::new(), Self::new(path, 0..size)?)]);
        }
        let mut zip = ZipArchive::new(file).map_err(|_| unsuited("neither .npy nor .npz"))?;
        let mut segments = Vec::new();
        for index in 0..zip.len() {
            let name = zip.name_for_index(index).and_then(|name| Some(name.ok()?.strip_suffix(".npy")?.to_owned()));
            let member = zip.by_index_raw(index).map_err(|_| unsuited("damaged"))?;
            let (Some(name), Some(start)) = (name, member.data_start()) else { continue };
            if member.compression() != CompressionMethod::Stored {
                return Err(unsuited("compressed"));
            }
            let end =
                start.checked_add(member.size()).filter(|&end| end <= size).ok_or_else(|| unsuited("cut short"))?;
            segments.push((name, Self::new(path, start..end)?));
        }
        Ok(segments)
    }

    fn new(path: &Path, span: Range<u64>) -> Result<Self> {
        let head = bytes(path, span.start..span.end.min(span.start + npy::HEAD_BYTES))?;
        let header = npy::parse(&head)?;
        let (start, shape) = (span.start + (head.len() - header.data.len()) as u64, header.shape);
        Ok(Self { path: path.into(), head, data: start..span.end, shape })
    }

    pub(super) fn header(&self) -> npy::Npy<'_> {
        npy::parse(&self.head).expect("it was parsed when the file was opened")
    }

    /// The number of values, once the file is seen to hold them.
    pub(super) fn count(&self) -> Result<usize> {
        let (item, held) = (self.header().item_size()?, self.data.end - self.data.start);
        let count = self.shape.iter().try_fold(1, |count: usize, &n| count.checked_mul(n));
        let count = count.filter(|&count| (count as u64).checked_mul(item as u64) == Some(held));
        count.ok_or_else(|| {
            fault!(Malformed, "an array does not have the length of its shape: the file is damaged or cut short")
        })
    }

    /// These values, in the order of the file.
    pub(super) fn read(&self, values: Range<usize>) -> Result<Values> {
        if values.start > values.end || values.end > self.count()? {
            return Err(fault!(Malformed, "the index pointers of the sparse matrix are damaged"));
        }
        let header = self.header();
        let item = header.item_size()?;
        let imaginary = header.is_complex().then(|| with_room(values.len())).transpose()?;
        let mut all = Values { real: with_room(values.len())?, imaginary };
        for start in values.clone().step_by(CHUNK) {
            let [from, to] = [start, values.end.min(start + CHUNK)].map(|at| self.data.start + at as u64 * item as u64);
            let Values { real, imaginary } = header.unpack(&bytes(&self.path, from..to)?)?;
            all.real.try_extend(real)?;
            all.imaginary.iter_mut().zip(imaginary).try_for_each(|(all, parts)| all.try_extend(parts))?;
        }
        Ok(all)
    }
}

fn bytes(path: &Path, span: Range<u64>) -> Result<Vec<u8>> {
    let (mut file, length) = (File::open(path).map_err(FileError::io)?, span.end - span.start);
    file.seek(SeekFrom::Start(span.start)).map_err(FileError::io)?;
    let bytes = read_all(file.take(length), length, FileError::io)?;
    if bytes.len() as u64 == length { Ok(bytes) } else { Err(fault!(Malformed, "the file is cut short")) }
}
