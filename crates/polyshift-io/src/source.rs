//! Opening a file and recognising its format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::binary::workbook::{self, Sheet};
use crate::binary::{mat, npy, npz};
use crate::error::{FileError, Result, fault};
use crate::foreign;
use crate::limits::{Admit, MAX_DECOMPRESSED_BYTES, MAX_FILE_BYTES, check_expansion, read_all};
use crate::mesh::Mesh;
use crate::network::Network;
use crate::options::{ReadOptions, Role};
use crate::stored::Stored;
use crate::text::{decode, matrix_market};

/// What a file holds.
#[expect(clippy::large_enum_variant, reason = "there is one for each file")]
pub(crate) enum Contents {
    /// Numbers with a declared shape.
    Stored(Stored),
    /// Text whose layout is yet to be found.
    Text(String),
    Sheet(Sheet),
    Network(Network),
    Mesh(Mesh),
}

pub(crate) fn open(path: &Path, options: &ReadOptions, role: Role, admit: Admit) -> Result<Contents> {
    let (path, variable) = split_variable(path);
    let bytes = read_bytes(path)?;
    if bytes.is_empty() {
        return Err(fault!(Malformed, "the file is empty"));
    }
    let name = if has_extension(path, "gz") { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    let extension = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let stored = if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        let members = npz::members(&bytes)?;
        if members.iter().any(|member| member.ends_with("workbook.xml")) {
            return workbook::read(&bytes, variable, options).map(Contents::Sheet);
        }
        if !members.iter().any(|member| member.ends_with(".npy")) {
            foreign::check_members(&members)?;
        }
        npz::read(&bytes, variable, role, admit)?
    } else if mat::is_mat(&bytes) {
        mat::read(bytes, variable, role, admit)?
    } else if bytes.starts_with(npy::MAGIC) && variable.is_none() {
        Stored::dense(npy::parse(&bytes)?.to_array(admit)?, 0).called(npy::FORMAT)
    } else {
        return open_text(bytes, &extension, options, role);
    };
    Ok(Contents::Stored(stored))
}

fn open_text(bytes: Vec<u8>, extension: &str, options: &ReadOptions, role: Role) -> Result<Contents> {
    if let Some(mesh) = Mesh::read_binary(&bytes)? {
        return Ok(Contents::Mesh(mesh));
    }
    foreign::check_bytes(&bytes, extension)?;
    match extension {
        "mat" => {
            return Err(fault!(
                Unsupported,
                "there is no MATLAB v5 header: the file is cut short or in another format; \
                 save it with -v7"
            ));
        }
        "npy" | "npz" => return Err(fault!(Malformed, "the file does not start as NumPy's files do; save it again")),
        _ => {}
    }
    let text = decode(bytes, options.encoding)?;
    if let Some(banner) = matrix_market::find_banner(&text) {
        let stored = matrix_market::read(&text, banner, options.gaps && role == Role::Signal)?;
        return Ok(Contents::Stored(stored.called("Matrix Market")));
    }
    if extension == "mtx" {
        let remedy = "start the file with a line such as %%MatrixMarket matrix coordinate real general";
        return Err(fault!(Malformed, "the banner is missing; {remedy}").on_line(1));
    }
    foreign::check_text(&text)?;
    if let Some(network) = Network::read(&text, extension)? {
        return Ok(Contents::Network(network));
    }
    Ok(Mesh::read_text(&text, extension)?.map_or_else(|| Contents::Text(text), Contents::Mesh))
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Splits `data.mat:X` into the file and the variable, unless a file has that very name.
pub(crate) fn split_variable(path: &Path) -> (&Path, Option<&str>) {
    let parts = path.to_str().and_then(|text| text.rsplit_once(':'));
    match parts.map(|(file, variable)| (Path::new(file), variable)) {
        Some((file, variable))
            if ["mat", "npz", "xlsx", "xlsm"].iter().any(|name| has_extension(file, name)) && !path.exists() =>
        {
            (file, Some(variable))
        }
        _ => (path, None),
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let too_large = || fault!(TooLarge, "the file exceeds the limit of {MAX_FILE_BYTES} bytes");
    let file = File::open(path).map_err(FileError::io)?;
    let size = file.metadata().map_err(FileError::io)?.len();
    if size > MAX_FILE_BYTES {
        return Err(too_large());
    }
    // A pipe has no size, so the limit applies to the reading as well.
    let bytes = read_all(file.take(MAX_FILE_BYTES + 1), size, FileError::io)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    if bytes.starts_with(b"\x1F\x8B") { gunzip(&bytes) } else { Ok(bytes) }
}

/// The size in a gzip trailer wraps at 4 GiB and covers the last member only. So the data is
/// measured first, without being kept, unless it is too short to reach the limit.
fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let decoder = || MultiGzDecoder::new(bytes).take(MAX_DECOMPRESSED_BYTES + 1);
    let damaged = |error| fault!(Malformed, "the gzip data is damaged or cut short ({error})");
    let mut size = 0;
    if check_expansion(bytes.len(), MAX_DECOMPRESSED_BYTES).is_ok() {
        let trailer = bytes.last_chunk().map_or(0, |size| u32::from_le_bytes(*size));
        if u64::from(trailer) > MAX_DECOMPRESSED_BYTES {
            return Err(fault!(
                TooLarge,
                "the gzip trailer gives a size beyond the limit of {MAX_DECOMPRESSED_BYTES} bytes; \
                 unless the file is cut short, decompress it first"
            ));
        }
        size = std::io::copy(&mut decoder(), &mut std::io::sink()).map_err(damaged)?;
        check_expansion(bytes.len(), size)?;
    }
    read_all(decoder(), size, damaged)
}
