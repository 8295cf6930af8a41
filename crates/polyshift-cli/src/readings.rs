//! How the files were understood, for `--json`.

use itertools::Itertools;
use polyshift::io::{ColumnUse, LabelledGraph, LabelledSignal, Reading};
use serde_json::{Map, Value, json};

pub(crate) fn as_json(graphs: &[LabelledGraph], components: &[usize], signal: Option<&LabelledSignal>) -> Value {
    let graphs = graphs.iter().zip(components).map(|(graph, &components)| of_graph(graph, components));
    let signal = signal.map(LabelledSignal::reading).map(|reading| {
        let matched = reading.matched().iter().map(ToString::to_string).collect_vec();
        with_common_keys(json!({ "matched": matched, "gaps": reading.gaps() }), reading)
    });
    json!({ "graphs": graphs.collect_vec(), "signal": signal })
}

pub(crate) fn of_graph(graph: &LabelledGraph, components: usize) -> Value {
    let reading = graph.reading();
    let own = json!({
        "vertices": graph.vertices(),
        "components": components,
        "merged_edges": reading.merged_edges(),
        "added_vertices": reading.added_vertices(),
    });
    with_common_keys(own, reading)
}

fn with_common_keys(mut object: Value, reading: &Reading) -> Value {
    let columns = ColumnUse::ALL.iter().map(|&used_as| (used_as.to_string(), reading.columns(used_as)));
    let columns: Map<_, _> =
        columns.filter(|(_, names)| !names.is_empty()).map(|(key, names)| (key, names.into())).collect();
    object["format"] = Some(reading.format()).filter(|format| !format.is_empty()).into();
    object["part"] = reading.part().into();
    object["columns"] = columns.into();
    object["notes"] = reading.notes().into();
    object["warnings"] = reading.warnings().into();
    object
}
