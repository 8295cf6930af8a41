//! The Object File Format: counts, vertices and faces, one to a line.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Mesh, Source, spelled, statements};
use crate::error::{Result, fault, quote};

const KEYWORDS: [&str; 6] = ["OFF", "COFF", "NOFF", "CNOFF", "NCOFF", "STOFF"];

pub(super) fn is_off(text: &str) -> bool {
    let is_marked = statements(text).next().is_some_and(|(_, line)| after_keyword(line).is_some());
    is_marked && header(&mut statements(text)).is_ok()
}

pub(super) fn has_normals(text: &str) -> bool {
    statements(text).next().is_some_and(|(_, line)| line.contains(['N', 'n']))
}

/// What follows the keyword. Some files have the counts there, with no space.
fn after_keyword(line: &str) -> Option<&str> {
    let (keyword, rest) = line.split_at(line.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(line.len()));
    KEYWORDS.iter().any(|known| known.eq_ignore_ascii_case(keyword)).then_some(rest)
}

/// The numbers of vertices and faces, and the line that gives them.
fn header<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Result<(usize, usize, usize)> {
    let (number, line) = match lines.next().map(|(number, line)| (number, after_keyword(line).unwrap_or(line))) {
        Some((_, "")) => lines.next(),
        first => first,
    }
    .unwrap_or((1, ""));
    match line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<usize>>>().as_deref() {
        Some(&[vertices, faces] | &[vertices, faces, _]) => Ok((vertices, faces, number)),
        _ => Err(fault!(Malformed, "{} is not the counts of a text OFF file in three dimensions", quote(line))
            .on_line(number)),
    }
}

pub(super) fn read(text: &str) -> Result<Mesh> {
    let mut lines = statements(text);
    let (vertices, faces, counts) = header(&mut lines)?;
    let found = lines.clone().count();
    if vertices.checked_add(faces) != Some(found) {
        let error = fault!(
            Malformed,
            "{vertices} vertices and {faces} faces are promised, but {found} lines follow; correct the counts"
        );
        return Err(error.on_line(counts));
    }
    let mut mesh = Mesh::default();
    for (at, (number, line)) in lines.enumerate() {
        let mut words = line.split_whitespace();
        let read = if at < vertices {
            mesh.push_vertex(words)
        } else {
            let size = words.next().and_then(|size| size.parse().ok()).unwrap_or(usize::MAX);
            match words.take(size).map(|word| word.parse().ok()).collect::<Option<Vec<_>>>() {
                Some(corners) if corners.len() == size => mesh.push_face(&corners, vertices, 0),
                _ => Err(fault!(Malformed, "{} is not a number of corners, followed by so many vertices", quote(line))),
            }
        };
        read.map_err(|error| error.on_line(number))?;
    }
    Ok(Mesh { source: Source::Off(text.into()), ..mesh })
}

/// The file with other positions.
pub(super) fn rewrite(text: &str, positions: &[f64], out: &mut dyn Write) -> io::Result<()> {
    let counts = header(&mut statements(text)).map_err(io::Error::other)?.2;
    let mut positions = positions.chunks(3);
    for (number, line) in statements(text) {
        match (number > counts).then(|| positions.next()).flatten() {
            Some(position) => {
                let rest = line.split_whitespace().skip(3).flat_map(|word| [" ", word]).join("");
                writeln!(out, "{}{rest}", spelled(position))?;
            }
            None => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}

pub(super) fn write(mesh: &Mesh, positions: &[f64], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "OFF\n{} {} 0", mesh.vertices(), mesh.ends.len())?;
    positions.chunks(3).try_for_each(|position| writeln!(out, "{}", spelled(position)))?;
    mesh.faces().try_for_each(|face| writeln!(out, "{} {}", face.len(), face.iter().join(" ")))
}
