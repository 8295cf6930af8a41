//! Wavefront OBJ.
//!
//! It is parsed here because `tobj` renumbers the vertices by first use and drops those that no face has, while a
//! signal needs the numbers of the file.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Mesh, Source, spelled, statements};
use crate::error::{Result, fault, quote};

/// Statements that say nothing of the vertices or the faces.
const OTHERS: &[&str] =
    &["vt", "vn", "vp", "o", "g", "s", "p", "mg", "mtllib", "usemtl", "maplib", "usemap", "lod", "bevel"];

pub(super) fn is_obj(text: &str) -> bool {
    let mut lines = statements(text).map(|(_, line)| line.split_whitespace().take(5).collect_vec());
    let first = lines.by_ref().take(16).find(|words| !OTHERS.contains(&words[0]));
    let is_vertex =
        |words: Vec<&str>| words[0] == "v" && words.len() > 3 && words[1..].iter().all(|x| x.parse::<f64>().is_ok());
    first.is_some_and(is_vertex) && lines.next().is_some_and(is_vertex)
}

pub(super) fn read(text: &str) -> Result<Mesh> {
    let text = text.replace("\\\r\n", " ").replace("\\\n", " ");
    let vertices = statements(&text).filter(|(_, line)| line.split_whitespace().next() == Some("v")).count();
    let mut mesh = Mesh::default();
    for (number, line) in statements(&text) {
        read_statement(&mut mesh, line, vertices).map_err(|error| error.on_line(number))?;
    }
    Ok(Mesh { source: Source::Obj(text), ..mesh })
}

fn read_statement(mesh: &mut Mesh, line: &str, vertices: usize) -> Result<()> {
    let mut words = line.split_whitespace();
    let keyword = words.next().unwrap_or_default();
    // A negative index counts back from the latest vertex.
    let known = mesh.vertices() as i64;
    let corner = |word: &str| match word.split('/').next().unwrap_or_default().parse::<i64>() {
        Ok(index) => Ok(if index < 0 { known + index } else { index - 1 }),
        Err(_) => Err(fault!(Malformed, "{} is not the number of a vertex", quote(word))),
    };
    match keyword {
        "v" => mesh.push_vertex(words),
        "f" => mesh.push_face(&words.map(corner).collect::<Result<Vec<_>>>()?, vertices, 1),
        "l" => words
            .map(corner)
            .collect::<Result<Vec<_>>>()?
            .windows(2)
            .try_for_each(|ends| mesh.push_face(ends, vertices, 1)),
        _ if OTHERS.contains(&keyword) => Ok(()),
        _ => Err(fault!(Malformed, "{} is no statement of a polygon mesh in OBJ; delete the line", quote(keyword))),
    }
}

/// The file with other positions. Its normals no longer hold, and are left out.
pub(super) fn rewrite(text: &str, positions: &[f64], out: &mut dyn Write) -> io::Result<()> {
    let mut positions = positions.chunks(3);
    for line in text.lines() {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        match words.next() {
            Some("v") => {
                let rest = words.skip(3).flat_map(|word| [" ", word]).join("");
                writeln!(out, "v {}{rest}", spelled(positions.next().unwrap_or_default()))?;
            }
            Some("vn") => {}
            Some("f") => {
                writeln!(
                    out,
                    "f {}",
                    words.map(|word| word.split('/').take(2).filter(|part| !part.is_empty()).join("/")).join(" ")
                )?;
            }
            _ => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}

pub(super) fn write(mesh: &Mesh, positions: &[f64], out: &mut dyn Write) -> io::Result<()> {
    positions.chunks(3).try_for_each(|position| writeln!(out, "v {}", spelled(position)))?;
    mesh.faces().try_for_each(|face| {
        writeln!(out, "{} {}", if face.len() == 2 { "l" } else { "f" }, face.iter().map(|corner| corner + 1).join(" "))
    })
}
