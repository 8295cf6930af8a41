//! Meshes: their edges are a graph, and their positions a signal on it.

mod obj;
mod off;
mod ply;
mod weights;

use std::io::{self, Write};
use std::sync::Arc;

use itertools::Itertools;
use polyshift_graph::Graph;
use polyshift_graph::memory::Grow;

use crate::error::{FileError, Result, fault, quote};
use crate::ids::Ids;
use crate::limits::check_sides;
use crate::{LabelledGraph, ReadOptions, Reading};

#[derive(Debug, Default)]
pub(crate) struct Mesh {
    /// x, y and z of one vertex after another.
    pub positions: Vec<f64>,
    /// The vertices of one face after another, and where each face ends. A face of two is a line.
    corners: Vec<u32>,
    ends: Vec<usize>,
    /// The file, so that what else it holds can be written back.
    source: Source,
}

#[derive(Debug, Default)]
enum Source {
    #[default]
    None,
    Obj(String),
    Off(String),
    Ply(Box<ply::Ply>),
}

#[derive(Clone, Copy)]
pub(crate) enum MeshFormat {
    Obj,
    Off,
    Ply,
}

impl Mesh {
    /// `None` if the bytes are no binary PLY file.
    pub(crate) fn read_binary(bytes: &[u8]) -> Result<Option<Self>> {
        ply::is_binary(bytes).then(|| ply::read(bytes)?.checked()).transpose()
    }

    /// `None` if the text is no mesh.
    pub(crate) fn read_text(text: &str, extension: &str) -> Result<Option<Self>> {
        let mesh = match extension {
            _ if ply::is_ply(text.trim_start().as_bytes()) => ply::read_text(text),
            _ if off::is_off(text) => off::read(text),
            "ply" => ply::read_text(text),
            "off" => off::read(text),
            _ if extension == "obj" || obj::is_obj(text) => obj::read(text),
            _ => return Ok(None),
        };
        mesh?.checked().map(Some)
    }

    pub(crate) fn vertices(&self) -> usize {
        self.positions.len() / 3
    }

    /// What the format calls its first vertex.
    pub(crate) fn first(&self) -> usize {
        usize::from(matches!(self.source, Source::Obj(_)))
    }

    pub(crate) fn format(&self) -> &'static str {
        match self.source {
            Source::Obj(_) => "OBJ mesh",
            Source::Ply(_) => "PLY mesh",
            Source::Off(_) | Source::None => "OFF mesh",
        }
    }

    pub(crate) fn into_graph(self, options: &ReadOptions) -> Result<LabelledGraph> {
        if self.ends.is_empty() {
            return Err(fault!(Shape, "the mesh has no faces; join its points with --graph knn:6:FILE"));
        }
        let (ids, mut reading) = (Ids::Numbered { first: self.first() }, Reading::of(self.format()));
        let outline = || {
            let sides =
                self.faces().flat_map(|face| face.iter().map(|&corner| corner as usize).circular_tuple_windows());
            Graph::from_edges(self.vertices(), sides.filter(|(from, to)| from != to)).map_err(FileError::graph)
        };
        let graph = match (options.cotangent, options.distances) {
            (true, _) => weights::cotangent(&self, &mut reading)?,
            (false, Some(rule)) => {
                let length = |from, to, _| weights::norm(self.side(from, to));
                let (matrix, note) = rule.weigh_matrix(outline()?.matrix(), &ids, &length)?;
                reading.notes.push(note);
                Graph::from_matrix(matrix).map_err(FileError::graph)?
            }
            (false, None) => {
                reading.notes.push(format!("the sides of {} faces, with unit weights", self.ends.len()));
                outline()?
            }
        };
        let mut graph = match options.directed {
            true => LabelledGraph::of_arcs(graph.matrix().clone(), ids),
            false => LabelledGraph::new(graph, ids),
        };
        (graph.reading, graph.axis.mesh) = (reading, Some(Arc::new(self)));
        Ok(graph)
    }

    /// Writes the mesh with other positions. In its own format it keeps its colours, textures and groups.
    pub(crate) fn write(&self, positions: &[f64], format: MeshFormat, out: &mut dyn Write) -> io::Result<()> {
        match (format, &self.source) {
            (MeshFormat::Obj, Source::Obj(text)) => obj::rewrite(text, positions, out),
            (MeshFormat::Obj, _) => obj::write(self, positions, out),
            (MeshFormat::Off, Source::Off(text)) if !off::has_normals(text) => off::rewrite(text, positions, out),
            (MeshFormat::Off, _) => off::write(self, positions, out),
            (MeshFormat::Ply, Source::Ply(source)) => ply::rewrite(source, self, positions, out),
            (MeshFormat::Ply, _) => ply::write(self, positions, out),
        }
    }

    fn faces(&self) -> impl Iterator<Item = &[u32]> + Clone {
        [0].iter().chain(&self.ends).tuple_windows().map(|(&start, &end)| &self.corners[start..end])
    }

    /// A polygon is cut into a fan of triangles.
    fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        self.faces().flat_map(|face| face[1..].windows(2).map(|side| [face[0], side[0], side[1]].map(|v| v as usize)))
    }

    fn side(&self, from: usize, to: usize) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.positions[3 * to + axis] - self.positions[3 * from + axis])
    }

    /// Takes the first three words as a position.
    fn push_vertex<'a>(&mut self, mut words: impl Iterator<Item = &'a str>) -> Result<()> {
        for _ in 0..3 {
            let word = words.next().ok_or_else(|| fault!(Malformed, "a vertex needs three coordinates"))?;
            let value = word.parse().ok().filter(|value: &f64| value.is_finite());
            let error =
                || fault!(Malformed, "the coordinate {} is not a finite number with a decimal point", quote(word));
            self.positions.try_push(value.ok_or_else(error)?)?;
        }
        Ok(())
    }

    /// Takes corners counted from 0, among so many vertices. The file counts them from `first`.
    fn push_face(&mut self, corners: &[i64], vertices: usize, first: i64) -> Result<()> {
        if corners.len() < 2 {
            return Err(fault!(Malformed, "a face needs at least two vertices; complete or delete it"));
        }
        if let Some(corner) = corners.iter().find(|&&corner| !(0..vertices as i64).contains(&corner)) {
            let corner = corner.saturating_add(first);
            return Err(fault!(
                Malformed,
                "a face has the vertex {corner}, but there are {vertices}, numbered from {first}"
            ));
        }
        self.corners.try_extend(corners.iter().map(|&corner| corner as u32))?;
        Ok(self.ends.try_push(self.corners.len())?)
    }

    fn checked(self) -> Result<Self> {
        check_sides(self.vertices(), self.vertices())?;
        if self.positions.is_empty() { Err(fault!(Malformed, "the mesh has no vertices")) } else { Ok(self) }
    }
}

/// The lines that hold more than a comment, each with its number and without its comment.
fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    (1..).zip(lines).filter(|line| !line.1.is_empty())
}

/// The fewest digits that read back exactly.
fn spelled(position: &[f64]) -> String {
    position.iter().map(|x| format!("{x:?}")).join(" ")
}
