//! Size limits, checked before anything is allocated.

use std::io::{self, Read};

use polyshift_graph::memory::{recoverable, with_room};
use polyshift_graph::{MAX_VERTICES, OutOfMemory};

use crate::error::{FileError, Result, dimensions, fault};

/// The largest file that is read: 8 GiB.
pub const MAX_FILE_BYTES: u64 = 8 << 30;

/// The most that a `.gz` file, a workbook, an array in an `.npz` file or a variable in a `.mat`
/// file may expand to: 2 GiB.
pub const MAX_DECOMPRESSED_BYTES: u64 = 2 << 30;

/// The most values in one array.
pub const MAX_VALUES: usize = 500_000_000;

/// The deepest nesting of XML elements, GML lists, or MATLAB structs and cells.
pub const MAX_NESTING: usize = 64;

/// NumPy's own limit.
pub(crate) const MAX_AXES: usize = 64;

/// What a `String` takes besides its text, with the allocator's own share.
pub(crate) const STRING_BYTES: usize = 56;

/// Deflate cannot expand data by more than this factor.
const MAX_EXPANSION: u64 = 1032;

/// The number of values in an array of this shape.
pub(crate) fn count_values(shape: &[usize]) -> Result<usize> {
    if shape.len() > MAX_AXES {
        return Err(fault!(TooLarge, "{} axes exceed the limit of {MAX_AXES}", shape.len()));
    }
    let extent = shape.iter().fold(1, |count: usize, &n| count.saturating_mul(n.max(1)));
    if extent > MAX_VALUES {
        let shape = dimensions(shape);
        return Err(fault!(TooLarge, "the shape {shape} exceeds the limit of {MAX_VALUES} values"));
    }
    Ok(shape.iter().product())
}

pub(crate) fn check_nesting(depth: usize) -> Result<()> {
    if depth > MAX_NESTING {
        return Err(fault!(TooLarge, "the contents are nested beyond the limit of {MAX_NESTING} levels"));
    }
    Ok(())
}

pub(crate) fn check_sides(rows: usize, columns: usize) -> Result<()> {
    if rows.max(columns) > MAX_VERTICES {
        return Err(fault!(TooLarge, "a {rows} × {columns} matrix exceeds the limit of {MAX_VERTICES} vertices"));
    }
    Ok(())
}

/// Checks the size that a header promises for `compressed` bytes of deflated data.
pub(crate) fn check_expansion(compressed: usize, claimed: u64) -> Result<()> {
    if claimed > MAX_DECOMPRESSED_BYTES {
        return Err(fault!(
            TooLarge,
            "it would decompress to {claimed} bytes or more, beyond the limit of \
             {MAX_DECOMPRESSED_BYTES}; save it uncompressed"
        ));
    }
    if claimed > MAX_EXPANSION * (compressed as u64 + 1) {
        return Err(fault!(
            Malformed,
            "a header claims {claimed} bytes, more than {compressed} compressed bytes can hold; \
             the file is damaged or cut short"
        ));
    }
    Ok(())
}

/// All that `source` holds, which should be about `expected` bytes. `failed` words any error but a lack of memory.
pub(crate) fn read_all(
    mut source: impl Read,
    expected: u64,
    failed: impl Fn(io::Error) -> FileError,
) -> Result<Vec<u8>> {
    let mut bytes = with_room(expected as usize)?;
    match recoverable(|| source.read_to_end(&mut bytes)) {
        Ok(_) => Ok(bytes),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(OutOfMemory::of::<u8>(bytes.len()).into()),
        Err(error) => Err(failed(error)),
    }
}

/// Judges the shape that a header declares, before the values are expanded.
pub(crate) type Admit<'a> = &'a dyn Fn(&[usize]) -> Result<()>;
