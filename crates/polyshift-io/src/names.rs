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

pub(crate) fn bare(name: &str) -> String {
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

pub(crate) fn is_source(name: &str) -> bool {
    is_end(name, SOURCES)
}

pub(crate) fn is_target(name: &str) -> bool {
    is_end(name, TARGETS)
}

pub(crate) fn names_the_ends(header: &[impl AsRef<str>]) -> bool {
    header.iter().any(|name| is_source(name.as_ref())) && header.iter().any(|name| is_target(name.as_ref()))
}

pub(crate) fn is_weight(name: &str) -> bool {
    is_one_of(name, &["weight", "weights", "w", "edgeweight"])
}

/// Numbers that come with edges and are not their weights.
pub(crate) fn is_not_weight(name: &str) -> bool {
    is_vertex(name)
        || (is_index(name) && !name.is_empty())
        || is_time(name)
        || is_height(name)
        || is_one_of(name, &["type", "key", "label"])
}

/// Vertex ids, wherever the column stands.
pub(crate) fn is_vertex(name: &str) -> bool {
    is_one_of(name, &["id", "node", "vertex", "nodeid", "vertexid"])
        || ["_id", " id"].iter().any(|ending| name.to_lowercase().ends_with(ending))
}

/// Vertex ids if the column is the first. Further right, `label` is as likely to be data.
pub(crate) fn is_leading_vertex(name: &str) -> bool {
    is_vertex(name) || is_one_of(name, &["label", "name", "station", "sensor", "site", "nodes", "ids"])
}

/// The row index of pandas or R.
pub(crate) fn is_index(name: &str) -> bool {
    name.is_empty() || is_one_of(name, &["index", "idx", "unnamed0", "unnamed01", "level0"])
}

pub(crate) fn is_total(label: &str) -> bool {
    is_one_of(label, &["total", "totals", "grandtotal", "sum", "mean", "average"])
}

pub(crate) fn is_coordinate(name: &str) -> bool {
    let axes = ["x", "y", "z", "easting", "northing"];
    let others = ["coord", "coordinate", "pos", "position", "utm", "m", "km"];
    is_made_of(name, &axes, &others) || is_latitude(name) || is_longitude(name)
}

pub(crate) fn is_latitude(name: &str) -> bool {
    has_word(name, &["lat", "latitude", "latitud", "latitudine", "breitengrad", "geobreite"])
}

pub(crate) fn is_longitude(name: &str) -> bool {
    let known = ["lon", "lng", "longitude", "longitud", "longitudine", "längengrad", "geolaenge"];
    has_word(name, &known) || is_made_of(name, &["long"], &["deg", "dd", "dms", "decimal", "station", "site", "gps"])
}

fn is_height(name: &str) -> bool {
    let known = ["height", "elevation", "elev", "altitude", "alt", "höhe", "hoehe", "stationshoehe", "masl"];
    is_made_of(name, &known, &["m", "ft", "feet", "metres", "meters", "asl", "amsl", "in", "station", "site", "sensor"])
}

/// What tells where a vertex is. A cost or a length is as likely to be measured there.
pub(crate) fn is_measure(name: &str) -> bool {
    is_height(name) || has_word(name, &["distance", "dist"])
}

/// A measure of an edge that grows as the link weakens.
pub(crate) fn is_distance(name: &str) -> bool {
    let known = ["distance", "distances", "dist", "distanz", "distancia", "length", "len", "cost", "duration", "delay"];
    let units = ["km", "kilometres", "kilometers", "miles", "metres", "meters", "minutes", "seconds", "hours"];
    let is_duration = (has_word(name, &["time"]) && !is_time(name)) || bare(name).starts_with("traveltime");
    has_word(name, &known) || is_one_of(name, &units) || is_duration
}

/// A time, or a part of one, such as `Date (UTC)` or `hour`.
pub(crate) fn is_time(name: &str) -> bool {
    let units = ["year", "yr", "month", "week", "day", "hour", "hr", "minute", "doy", "jahr", "monat", "stunde"];
    let counters = ["ts", "step", "timestep", "frame", "epoch", "period"];
    is_stamp(name) || is_made_of(name, &units, &["of", "utc", "local"]) || is_one_of(name, &counters)
}

/// A name that means a time whatever the values are. `day` could also stand beside `night`.
pub(crate) fn is_stamp(name: &str) -> bool {
    let known =
        ["time", "timestamp", "date", "datetime", "unixts", "unixtime", "utc", "datum", "zeit", "fecha", "heure"];
    let others = ["stamp", "local", "gmt", "unix", "epoch", "s", "ms", "start", "end", "obs", "valid", "index", "step"];
    let units = ["sec", "seconds", "min", "minutes", "h", "hr", "hours", "days", "years", "elapsed", "in"];
    is_made_of(name, &known, &[&others[..], &units].concat())
}

/// The number of a station or of a row, if its values are whole. Alone, `NO` may be nitric oxide.
pub(crate) fn is_identifier(name: &str) -> bool {
    let things = ["station", "stations", "sta", "stn", "sensor", "site", "device", "detector", "location", "row"];
    let numbers = ["id", "no", "nr", "num", "numer", "number", "code", "index", "wmo"];
    let joined = |thing: &&str| bare(name).strip_prefix(thing).is_some_and(|rest| numbers.contains(&rest));
    is_vertex(name)
        || is_index(name)
        || is_made_of(name, &things, &numbers)
        || things.iter().any(joined)
        || is_one_of(name, &["code", "zip", "zipcode", "postcode", "fips", "wmo", "usaf", "wban", "stid", "objectid"])
}

/// The words of a name in lower case, without a unit in brackets. A capital may start a word.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for letter in name.chars().take_while(|letter| !"([".contains(*letter)) {
        spaced.extend((previous.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
        previous = letter;
    }
    spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(Into::into).collect()
}

fn has_word(name: &str, known: &[&str]) -> bool {
    words(name).iter().any(|word| known.contains(&word.as_str()))
}

/// Whether the name has a `known` word, and none besides those and the `others`.
fn is_made_of(name: &str, known: &[&str], others: &[&str]) -> bool {
    let is_allowed = |word: &String| known.contains(&word.as_str()) || others.contains(&word.as_str());
    has_word(name, known) && words(name).iter().all(is_allowed)
}
