//! The flags that name files and say how to read them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use polyshift::io::{Decimal, Delimiter, Distances, Encoding, ReadOptions, Surface};
use polyshift::prelude::Symmetrize;

use super::values::yes_or_no;

const SIGNAL: &str = "Reading the signal, if the file is ambiguous";
const GRAPH: &str = "Reading edge lists and points, if the file is ambiguous";

#[derive(Args)]
pub(crate) struct Files {
    /// A file, path:N, cycle:N, circulant:N:1,2,5 or knn:K:POINTS_FILE. The k-th of up to four goes with axis k of the
    /// signal and with tk. path and cycle alone take their length from the signal. data.mat:G.W names a variable, and
    /// book.xlsx:Roads a sheet. With directed: before a file, path, cycle or circulant, its edges are arcs
    #[arg(long = "graph", value_name = "G", required = true, num_args = 1..)]
    #[arg(value_parser = OsStringValueParser::new().try_map(GraphSource::parse))]
    pub(crate) graphs: Vec<GraphSource>,
    /// The signal: .csv, .tsv, .xlsx, .npy, .mat or a mesh. Axes beyond those of the graphs are channels
    #[arg(long, value_name = "FILE")]
    pub(crate) signal: PathBuf,
    /// Where to write the result, in the signal's shape: .csv, .tsv, .txt or .npy, or for a mesh .obj, .off or .ply
    #[arg(long, value_name = "FILE")]
    pub(crate) out: PathBuf,
    /// The matrix that t stands for; once for all graphs, or once for each
    #[arg(long = "shift", value_name = "KIND", value_enum, ignore_case = true, num_args = 1.., value_delimiter = ',')]
    #[arg(default_value = "combinatorial")]
    pub(crate) shifts: Vec<Shift>,
    /// For --shift magnetic, the turns of phase for each unit by which an arc outweighs its reverse [default: 0.25]
    #[arg(long, value_name = "Q", allow_negative_numbers = true)]
    pub(crate) charge: Option<f64>,
    /// Combine the two directions of a directed graph
    #[arg(long, value_name = "max|mean|sum")]
    symmetrize: Option<Symmetrize>,
    /// Turn the distances in a graph's file, or between its points, into weights
    #[arg(long, value_name = "inverse|gaussian", num_args = 0..=1, default_missing_value = "inverse")]
    distances: Option<Distances>,
    /// Give the edges of a mesh cotangent weights
    #[arg(long, conflicts_with = "distances")]
    cotangent: bool,
    /// What marks a gap in the signal, besides an empty cell, NaN and NA; may be repeated
    #[arg(long, value_name = "MARK", value_parser = one_mark, allow_hyphen_values = true)]
    missing: Vec<String>,
    /// For --plot, where the first graph's vertices are: a file of 2-D or 3-D points, or `signal` if the channels are
    /// coordinates
    #[arg(long, value_name = "FILE", requires = "plot")]
    pub(crate) points: Option<PathBuf>,
    /// For --plot, the coordinate that points up in 3-D [default: z]
    #[arg(long, value_name = "AXIS", value_enum, ignore_case = true, requires = "plot")]
    pub(crate) up: Option<Up>,

    /// The code page of any text file that is not Unicode, such as windows-1250
    #[arg(long, value_name = "NAME", help_heading = SIGNAL)]
    encoding: Option<Encoding>,
    /// comma, semicolon, tab, pipe or space
    #[arg(long, value_name = "NAME", help_heading = SIGNAL)]
    delimiter: Option<Delimiter>,
    /// The decimal mark
    #[arg(long, value_name = "point|comma", help_heading = SIGNAL)]
    decimal: Option<Decimal>,
    /// Whether the first row names the columns
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no(), hide_possible_values = true, help_heading = SIGNAL)]
    header: Option<bool>,
    /// Lines to ignore at the top
    #[arg(long, value_name = "LINES", help_heading = SIGNAL)]
    skip: Option<usize>,
    /// The column that names the vertices, by name or by number from 1
    #[arg(long, value_name = "COLUMN|none", help_heading = SIGNAL)]
    labels: Option<String>,
    /// The columns to read
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = SIGNAL)]
    columns: Vec<String>,

    /// As --delimiter
    #[arg(long, value_name = "NAME", help_heading = GRAPH)]
    graph_delimiter: Option<Delimiter>,
    /// As --decimal
    #[arg(long, value_name = "point|comma", help_heading = GRAPH)]
    graph_decimal: Option<Decimal>,
    /// As --header
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no(), hide_possible_values = true, help_heading = GRAPH)]
    graph_header: Option<bool>,
    /// As --skip
    #[arg(long, value_name = "LINES", help_heading = GRAPH)]
    graph_skip: Option<usize>,
    /// The column that names the points
    #[arg(long, value_name = "COLUMN|none", help_heading = GRAPH)]
    graph_labels: Option<String>,
    /// FROM,TO[,WEIGHT] of an edge list, or the coordinates of points
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = GRAPH)]
    graph_columns: Vec<String>,
    /// Where points lie [default: on the sphere if they have a latitude and a longitude]
    #[arg(long, value_name = "plane|sphere", help_heading = GRAPH)]
    surface: Option<Surface>,
    /// Vertex ids are names even if they look like numbers, so 007 is not 7
    #[arg(long, help_heading = GRAPH)]
    text_ids: bool,
}

impl Files {
    /// Why a flag for directed graphs can have no effect, if it is given.
    pub(crate) fn idle_flag(&self) -> Option<&'static str> {
        if self.charge.is_some() && !self.shifts.contains(&Shift::Magnetic) {
            return Some("--charge goes with --shift magnetic");
        }
        let all_directed = self.graphs.iter().all(|source| matches!(source, GraphSource::Directed(_)));
        (self.symmetrize.is_some() && all_directed)
            .then_some("--symmetrize combines the directions that directed: keeps apart; give one of them")
    }

    pub(crate) fn signal_options(&self) -> ReadOptions {
        let options = ReadOptions::new().encoding(self.encoding).text_ids(self.text_ids).missing(&self.missing);
        let options = options.delimiter(self.delimiter).decimal(self.decimal).header(self.header);
        options.skip(self.skip.unwrap_or(0)).labels(self.labels.as_deref()).columns(&self.columns)
    }

    /// A flag that was given, and that a rank cannot obey from its own rows alone.
    #[cfg(feature = "mpi")]
    pub(crate) fn flag_for_whole_files(&self) -> Option<&'static str> {
        let flags = [
            ("--symmetrize", self.symmetrize.is_some()),
            ("--distances", self.distances.is_some()),
            ("--missing", !self.missing.is_empty()),
            ("--columns", !self.columns.is_empty()),
        ];
        flags.into_iter().find(|flag| flag.1).map(|flag| flag.0)
    }

    /// The flags for layout may describe an edge list, so they cannot also hold for `--points`.
    pub(crate) fn point_options(&self) -> ReadOptions {
        ReadOptions::new().encoding(self.encoding).text_ids(self.text_ids)
    }

    pub(crate) fn graph_options(&self) -> ReadOptions {
        let options = ReadOptions::new().encoding(self.encoding).text_ids(self.text_ids).symmetrize(self.symmetrize);
        let options = options.distances(self.distances).cotangent(self.cotangent).surface(self.surface);
        let options = options.delimiter(self.graph_delimiter).decimal(self.graph_decimal).header(self.graph_header);
        options.skip(self.graph_skip.unwrap_or(0)).labels(self.graph_labels.as_deref()).columns(&self.graph_columns)
    }
}

/// `-999,9` could be one mark or two.
fn one_mark(text: &str) -> Result<String, &'static str> {
    if text.contains(',') {
        Err("repeat --missing for each mark, and write numbers with a decimal point")
    } else {
        Ok(text.into())
    }
}

#[derive(Clone)]
pub(crate) enum GraphSource {
    File(PathBuf),
    /// With no number, as long as the signal needs.
    Path(Option<usize>),
    Cycle(Option<usize>),
    Circulant(usize, Vec<usize>),
    Neighbours(usize, PathBuf),
    Directed(Box<GraphSource>),
}

impl GraphSource {
    fn parse(text: OsString) -> Result<Self, String> {
        let whole = |text: &str| text.trim().parse::<usize>().map_err(|_| format!("{text:?} is not a whole number"));
        Ok(match text.to_str().and_then(|text| text.split_once(':')) {
            Some(("directed", rest)) => match Self::parse(rest.into())? {
                Self::Neighbours(..) | Self::Directed(_) => {
                    return Err("directed: takes a file, path, cycle or circulant".into());
                }
                _ if rest.is_empty() => return Err("name a graph, as in directed:links.txt".into()),
                source => Self::Directed(source.into()),
            },
            Some(("path", vertices)) => Self::Path(Some(whole(vertices)?)),
            Some(("cycle", vertices)) => Self::Cycle(Some(whole(vertices)?)),
            Some(("circulant", rest)) => {
                let (vertices, steps) = rest.split_once(':').ok_or("give the steps too, as in circulant:100:1,2,5")?;
                Self::Circulant(whole(vertices)?, steps.split(',').map(whole).collect::<Result<_, _>>()?)
            }
            Some(("knn", rest)) => {
                let (k, points) = rest.split_once(':').ok_or("give a number and a file, as in knn:6:points.csv")?;
                Self::Neighbours(whole(k)?, points.into())
            }
            _ if Path::new(&text).is_file() => Self::File(text.into()),
            _ if text == "path" => Self::Path(None),
            _ if text == "cycle" => Self::Cycle(None),
            _ => Self::File(text.into()),
        })
    }

    pub(crate) fn file(&self) -> Option<&PathBuf> {
        match self {
            Self::File(path) | Self::Neighbours(_, path) => Some(path),
            Self::Directed(source) => source.file(),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Shift {
    /// D - W
    Combinatorial,
    /// I - D^(-1/2) W D^(-1/2)
    Normalized,
    /// I - D^(-1) W
    RandomWalk,
    /// The matrix as it is, which may be negative or complex
    Adjacency,
    /// W^T D^(-1), which moves mass along the arcs
    Transition,
    /// The magnetic Laplacian of a directed graph, which is Hermitian
    Magnetic,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Partition {
    /// So that few edges are cut; every rank reads the whole input
    Metis,
    /// In the order of the first graph; each rank reads and writes only its own rows of .npy and .npz files
    File,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Up {
    X,
    Y,
    Z,
}
