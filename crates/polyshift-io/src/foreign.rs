//! Formats that are not read, so that each can be named.

use crate::error::{Result, fault};

const TABLE: &str = "save the table as CSV";
const UNPACK: &str = "unpack it first";
const EDGES: &str = "save the graph as GraphML, GML or an edge list";
const MESH: &str = "save the mesh as OBJ, OFF or PLY";
const ARRAY: &str = "save the array as .npy";

/// The offset and bytes of a signature, what it marks, and the remedy.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\x89HDF", "HDF5 or NetCDF-4", ARRAY),
    (0, b"CDF\x01", "NetCDF", ARRAY),
    (0, b"CDF\x02", "NetCDF", ARRAY),
    (0, b"\xD0\xCF\x11\xE0", "an old or encrypted Excel workbook (.xls)", "save it as .xlsx or CSV"),
    (0, b"PAR1", "Parquet", TABLE),
    (0, b"ARROW1", "Arrow or Feather", TABLE),
    (0, b"SQLite format 3", "an SQLite database", TABLE),
    (0, b"X\n\0\0\0", "R's .rds", TABLE),
    (0, b"RDX2\n", "R's .RData", TABLE),
    (0, b"RDX3\n", "R's .RData", TABLE),
    (0, b"\x80\x02", "a Python pickle", ARRAY),
    (0, b"\x80\x03", "a Python pickle", ARRAY),
    (0, b"\x80\x04", "a Python pickle", ARRAY),
    (0, b"\x80\x05", "a Python pickle", ARRAY),
    (0, b"\xFD7zXZ", "compressed with xz", UNPACK),
    (0, b"\x28\xB5\x2F\xFD", "compressed with zstd", UNPACK),
    (4, b"1AY&SY", "compressed with bzip2", UNPACK),
    (0, b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
    (0, b"Rar!\x1A", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"\0\0\x27\x0A", "a shapefile", "save its points as CSV"),
    (0, b"%PDF-", "a PDF document", TABLE),
    (0, b"\x89PNG", "a PNG image", ARRAY),
    (0, b"\xFF\xD8\xFF", "a JPEG image", ARRAY),
    (0, b"II*\0", "a TIFF image", ARRAY),
    (0, b"glTF\x02", "glTF", MESH),
    (0, b"# vtk DataFile", "VTK", MESH),
    (0, b"$MeshFormat", "a Gmsh mesh", MESH),
    (0, b"LEDA.GRAPH", "LEDA", EDGES),
    (0, b"# Created by Octave", "in Octave's text format", "save it with -v7"),
];

/// Members that tell what a zip archive is.
const MEMBERS: &[(&str, &str, &str)] = &[
    ("content.xml", "an OpenDocument file", "save it as .xlsx or CSV"),
    ("workbook.bin", "a binary Excel workbook (.xlsb)", "save it as .xlsx or CSV"),
    ("word/document.xml", "a Word document", TABLE),
    ("data.pkl", "a PyTorch file", ARRAY),
];

fn refuse(found: Option<(&str, &str)>) -> Result<()> {
    found.map_or(Ok(()), |(what, remedy)| Err(fault!(Unsupported, "the file is {what}, which is not read; {remedy}")))
}

pub(crate) fn check_bytes(bytes: &[u8], extension: &str) -> Result<()> {
    let is_marked = |at: usize, magic: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let marked = SIGNATURES.iter().find(|known| is_marked(known.0, known.1)).map(|known| (known.2, known.3));
    refuse(marked.or(match extension {
        "stl" => Some(("STL", MESH)),
        "rb" | "rua" | "rsa" | "hb" => Some(("Harwell-Boeing", "save the matrix as Matrix Market")),
        "adjlist" => Some(("an adjacency list", EDGES)),
        "g6" | "s6" => Some(("graph6 or sparse6", EDGES)),
        _ => None,
    }))
}

/// Refuses a zip archive that is neither a workbook nor NumPy's.
pub(crate) fn check_members(members: &[String]) -> Result<()> {
    let known = MEMBERS.iter().find(|known| members.iter().any(|member| member.ends_with(known.0)));
    refuse(Some(known.map_or(("a zip archive with no NumPy arrays", UNPACK), |known| (known.1, known.2))))
}

pub(crate) fn check_text(text: &str) -> Result<()> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['%', '#', '/']));
    let [first, second] = [(); 2].map(|()| lines.next().unwrap_or_default());
    let start: String = first.chars().chain(second.chars()).filter(|c| !c.is_whitespace()).take(12).collect();
    let (start, word) = (start.to_lowercase(), first.split([' ', '{']).next().unwrap_or_default().to_lowercase());
    let is_list = start
        .strip_prefix('[')
        .is_some_and(|rest| rest.starts_with(|c: char| "[{\"-".contains(c) || c.is_ascii_digit()));
    let is_dimacs = |line: &str| ["p edge ", "p sp ", "p col ", "p max "].iter().any(|kind| line.starts_with(kind));
    refuse(match word.as_str() {
        _ if start.starts_with("{\"") || (is_list && text.trim_end().ends_with(']')) => {
            Some(("JSON", "save a graph as GraphML or an edge list, and a table as CSV"))
        }
        "*vertices" | "*network" => Some(("Pajek", EDGES)),
        "graph" | "digraph" | "strict" if first.contains('{') || second.starts_with('{') => {
            Some(("Graphviz DOT", EDGES))
        }
        "c" | "p" if text.lines().take(256).any(is_dimacs) => Some(("DIMACS", EDGES)),
        "solid" if second.starts_with("facet") => Some(("STL", MESH)),
        "nodedef>name" => Some(("GDF", EDGES)),
        _ => None,
    })
}
