//! Column names that tell what a column holds. Case, spaces and punctuation do not matter.

const SOURCES: &[&str] =
    &["source", "src", "from", "origin", "start", "sender", "node1", "nodea", "vertex1", "id1", "row"];
const TARGETS: &[&str] = &[
    "target",
    "tgt",
    "dst",
    "to",
    "destination",
    "dest",
    "end",
    "receiver",
    "node2",
    "nodeb",
    "vertex2",
    "id2",
    "col",
    "column",
];

fn bare(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_one_of(name: &str, known: &[&str]) -> bool {
    known.contains(&bare(name).as_str())
}

/// As [`is_one_of`], but also with an ending as in `source_id` or `FromNodeId`.
fn is_end(name: &str, known: &[&str]) -> bool {
    let name = bare(name);
    let endings = ["", "id", "node", "nodeid", "vertex"];
    endings.iter().filter_map(|ending| name.strip_suffix(ending)).any(|stem| known.contains(&stem))
}

pub(super) fn is_source(name: &str) -> bool {
    is_end(name, SOURCES)
}

pub(super) fn is_target(name: &str) -> bool {
    is_end(name, TARGETS)
}

pub(super) fn names_the_ends(header: &[impl AsRef<str>]) -> bool {
    header.iter().any(|name| is_source(name.as_ref())) && header.iter().any(|name| is_target(name.as_ref()))
}

pub(super) fn is_weight(name: &str) -> bool {
    is_one_of(name, &["weight", "weights", "w", "edgeweight"])
}

/// Numbers that come with edges and are not their weights.
pub(super) fn is_not_weight(name: &str) -> bool {
    is_vertex(name) || is_one_of(name, &["time", "timestamp", "ts", "date", "year", "type", "key", "label"])
}

/// Vertex ids, wherever the column stands.
pub(super) fn is_vertex(name: &str) -> bool {
    is_one_of(name, &["id", "node", "vertex", "nodeid", "vertexid"])
        || ["_id", " id"].iter().any(|ending| name.to_lowercase().ends_with(ending))
}

/// Vertex ids if the column is the first. Further right, `label` is as likely to be data.
pub(super) fn is_leading_vertex(name: &str) -> bool {
    is_vertex(name) || is_one_of(name, &["label", "name", "station", "sensor", "site", "nodes", "ids"])
}

/// The row index of pandas or R.
pub(super) fn is_index(name: &str) -> bool {
    name.is_empty() || is_one_of(name, &["index", "idx", "unnamed0"])
}

pub(super) fn is_total(label: &str) -> bool {
    is_one_of(label, &["total", "totals", "grandtotal", "sum", "mean", "average"])
}

pub(crate) fn is_coordinate(name: &str) -> bool {
    is_one_of(name, &["x", "y", "z", "lat", "latitude", "lon", "long", "lng", "longitude"])
}
