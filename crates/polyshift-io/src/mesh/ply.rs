//! The Polygon File Format, as text or binary.

use std::fmt::Display;
use std::io::{self, Write};

use itertools::Itertools;
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, Property, PropertyType, ScalarType};
use ply_rs_bw::writer::Writer;
use polyshift_graph::memory::{Grow, check_room};

use super::weights::normals;
use super::{Mesh, Source, spelled};
use crate::error::{FileError, Result, fault};

pub(super) type Ply = ply_rs_bw::ply::Ply<DefaultElement>;

/// About what the parser holds for one value, which has its name beside it.
const VALUE_BYTES: usize = 160;

pub(super) fn is_ply(bytes: &[u8]) -> bool {
    let is_named = bytes.get(..3).is_some_and(|magic| magic.eq_ignore_ascii_case(b"ply"));
    is_named && header_has(bytes, b"format ")
}

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    is_ply(bytes) && header_has(bytes, b"format binary_")
}

fn header_has(bytes: &[u8], words: &[u8]) -> bool {
    bytes.split(|&byte| byte == b'\n').take(64).any(|line| line.starts_with(words))
}

/// The parser takes neither blank lines nor padding.
pub(super) fn read_text(text: &str) -> Result<Mesh> {
    check_room::<u8>(2 * text.len())?;
    let lines =
        text.lines().map(|line| line.split_whitespace().join(" ") + "\n").filter(|line| line.len() > 1).collect_vec();
    let mesh = read(lines.concat().as_bytes())?;
    let Source::Ply(ply) = &mesh.source else { return Ok(mesh) };
    let found = lines.iter().skip_while(|line| *line != "end_header\n").skip(1).count();
    match ply.header.elements.values().map(|element| element.count).sum::<usize>() {
        promised if promised < found => Err(damaged(format!("{promised} lines are promised, but {found} follow"))),
        _ => Ok(mesh),
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Mesh> {
    let parser = Parser::<DefaultElement>::new();
    let header = parser.read_ply_header(&mut &*bytes).map_err(damaged)?;
    let values = header.elements.values().map(|element| element.count.saturating_mul(element.properties.len().max(1)));
    let values = values.fold(0, usize::saturating_add);
    if values > bytes.len() {
        return Err(damaged(format!("it promises {values} values in {} bytes", bytes.len())));
    }
    check_room::<[u8; VALUE_BYTES]>(values)?;
    let ply = parser.read_ply(&mut &*bytes).map_err(damaged)?;
    if ply.payload.contains_key("tristrips") {
        return Err(fault!(Unsupported, "triangle strips are not read; save the mesh with faces"));
    }

    let (mut mesh, elements) = (Mesh::default(), |name: &str| ply.payload.get(name).into_iter().flatten());
    for vertex in elements("vertex") {
        for axis in ["x", "y", "z"] {
            let value = vertex.get(axis).and_then(|value| numbers(value).pop()).filter(|value| value.is_finite());
            let error = || fault!(NotFinite, "vertex {}, counting from 0, has no finite {axis}", mesh.vertices());
            let value = value.ok_or_else(error)?;
            mesh.positions.try_push(value)?;
        }
    }
    let faces = elements("face").map(|face| (face, ["vertex_indices", "vertex_index"]));
    for (element, names) in faces.chain(elements("edge").map(|edge| (edge, ["vertex1", "vertex2"]))) {
        let corners = names.iter().filter_map(|&name| element.get(name)).flat_map(numbers);
        mesh.push_face(&corners.map(|corner| corner as i64).collect_vec(), mesh.vertices(), 0)?;
    }
    Ok(Mesh { source: Source::Ply(Box::new(ply)), ..mesh })
}

fn numbers(property: &Property) -> Vec<f64> {
    fn widened(values: &[impl Into<f64> + Copy]) -> Vec<f64> {
        values.iter().map(|&value| value.into()).collect()
    }
    match property {
        Property::Char(value) => widened(&[*value]),
        Property::UChar(value) => widened(&[*value]),
        Property::Short(value) => widened(&[*value]),
        Property::UShort(value) => widened(&[*value]),
        Property::Int(value) => widened(&[*value]),
        Property::UInt(value) => widened(&[*value]),
        Property::Float(value) => widened(&[*value]),
        Property::Double(value) => widened(&[*value]),
        Property::ListChar(values) => widened(values),
        Property::ListUChar(values) => widened(values),
        Property::ListShort(values) => widened(values),
        Property::ListUShort(values) => widened(values),
        Property::ListInt(values) => widened(values),
        Property::ListUInt(values) => widened(values),
        Property::ListFloat(values) => widened(values),
        Property::ListDouble(values) => widened(values),
    }
}

/// The file with other positions, in double precision, and with the normals that go with them.
pub(super) fn rewrite(source: &Ply, mesh: &Mesh, positions: &[f64], mut out: &mut dyn Write) -> io::Result<()> {
    let (mut ply, normals) = (source.clone(), normals(mesh, positions));
    let has_normals = mesh.triangles().next().is_some();
    for (k, name) in ["x", "y", "z", "nx", "ny", "nz"].into_iter().enumerate().filter(|&(k, _)| k < 3 || has_normals) {
        let Some(declared) = ply.header.elements["vertex"].properties.get_mut(name) else { continue };
        declared.data_type = PropertyType::Scalar(ScalarType::Double);
        for (at, vertex) in ply.payload["vertex"].iter_mut().enumerate() {
            vertex[name] = Property::Double(if k < 3 { positions[3 * at + k] } else { normals[at][k - 3] });
        }
    }
    Writer::new().write_ply_unchecked(&mut out, &ply).map(drop)
}

pub(super) fn write(mesh: &Mesh, positions: &[f64], out: &mut dyn Write) -> io::Result<()> {
    let size = if mesh.faces().all(|face| face.len() < 256) { "uchar" } else { "int" };
    writeln!(out, "ply\nformat ascii 1.0\nelement vertex {}", mesh.vertices())?;
    ["x", "y", "z"].iter().try_for_each(|axis| writeln!(out, "property double {axis}"))?;
    writeln!(out, "element face {}\nproperty list {size} int vertex_indices\nend_header", mesh.ends.len())?;
    positions.chunks(3).try_for_each(|position| writeln!(out, "{}", spelled(position)))?;
    mesh.faces().try_for_each(|face| writeln!(out, "{} {}", face.len(), face.iter().join(" ")))
}

fn damaged(cause: impl Display) -> FileError {
    let cause: String =
        cause.to_string().split_whitespace().join(" ").chars().filter(|c| !c.is_control()).take(200).collect();
    fault!(Malformed, "the PLY file is damaged or cut short ({cause})")
}
