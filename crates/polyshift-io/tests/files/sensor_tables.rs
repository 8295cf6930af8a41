//! Tables of readings over time: wide, long, and with columns that are not values.

use polyshift_graph::Graph;
use polyshift_io::ErrorKind::*;
use polyshift_io::Matched::{ByName, ByPosition};
use polyshift_io::{ColumnUse, LabelledGraph, LabelledSignal, ReadOptions, read_graph, read_points, read_signal};

use crate::{csv, refused};

fn path(vertices: usize) -> LabelledGraph {
    Graph::path(vertices).unwrap().into()
}

fn listed(edges: &str) -> LabelledGraph {
    read_graph(csv(edges)).unwrap()
}

fn towns() -> LabelledGraph {
    listed("source,target\nA,B\nB,C\n")
}

#[track_caller]
fn read(text: &str, graphs: &mut [LabelledGraph]) -> LabelledSignal {
    ReadOptions::new().gaps(true).read_signal(csv(text), graphs).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

fn written(signal: &LabelledSignal) -> String {
    let out = csv("");
    signal.restore(signal.real().unwrap().to_vec()).unwrap().write(&out).unwrap();
    std::fs::read_to_string(out).unwrap()
}

#[test]
fn a_column_for_each_sensor_fits_either_order_of_the_graphs_or_one_alone() {
    let (by_sensor, by_time) = ([1.5, 4.5, 2.5, 5.5, 3.5, 6.5], [1.5, 2.5, 3.5, 4.5, 5.5, 6.5]);
    let numbered = || listed("101 102\n102 103\n");
    for (text, graph) in [
        ("time,C,A,B\n2024-01-01,3.5,1.5,2.5\n2024-01-02,6.5,4.5,5.5\n", towns()),
        ("year,C,A,B\n2001,3.5,1.5,2.5\n2002,6.5,4.5,5.5\n", towns()),
        (",Zeitpunkt,C,A,B\n0,5,3.5,1.5,2.5\n1,6,6.5,4.5,5.5\n", towns()),
        ("C,A,B\n3.5,1.5,2.5\n6.5,4.5,5.5\n", towns()),
        ("wann,103,101,102\n01.01.2024,3.5,1.5,2.5\n02.01.2024,6.5,4.5,5.5\n", numbered()),
        ("103,101,102\n3.5,1.5,2.5\n6.5,4.5,5.5\n", numbered()),
        (",0,1,2\n0,1.5,2.5,3.5\n1,4.5,5.5,6.5\n", listed("0 1\n1 2\n")),
        ("time,station,v\n2,B,5.5\n1,A,1.5\n1,B,2.5\n1,C,3.5\n2,A,4.5\n2,C,6.5\n", towns()),
        ("loc,t,v\nA,0,1.5\nA,5,4.5\nB,0,2.5\nB,5,5.5\nC,5,6.5\nC,0,3.5\n", towns()),
        (
            "date,hour,sensor,v\n2024-01-01,23,101,1.5\n2024-01-01,23,102,2.5\n2024-01-01,23,103,3.5\n\
          2024-01-02,0,101,4.5\n2024-01-02,0,102,5.5\n2024-01-02,0,103,6.5\n",
            numbered(),
        ),
    ] {
        for (mut graphs, shape, values) in [
            (vec![graph.clone()], &[3, 2][..], by_sensor),
            (vec![graph.clone(), path(2)], &[3, 2, 1], by_sensor),
            (vec![path(2), graph.clone()], &[2, 3, 1], by_time),
        ] {
            let signal = read(text, &mut graphs);
            assert_eq!((signal.shape(), signal.real().unwrap()), (shape, &values[..]), "{text}");
            assert!(signal.reading().matched().contains(&ByName) && signal.reading().warnings().is_empty(), "{text}");
            assert_eq!(written(&signal), text);
        }
    }
}

#[test]
fn times_do_not_become_isolated_vertices() {
    let mut graphs = [listed("0 1\n1 2\n")];
    let rows: String = (0..6).map(|time| format!("{time},1.5,2.5,4.5\n")).collect();
    assert_eq!(read(&format!(",0,1,2\n{rows}"), &mut graphs).shape(), [3, 6]);
    assert_eq!(read(&format!("id,0,1,2\n{rows}"), &mut graphs).shape(), [6, 3]);
    assert_eq!((graphs[0].reading().added_vertices(), graphs[0].component_count().unwrap()), (3, 4));

    let mut graphs = [path(2), towns()];
    assert_eq!(read("time,A,D,B,C\n1,1,9,2,3\n2,1,9,2,3\n", &mut graphs).real().unwrap()[..4], [1.0, 2.0, 3.0, 9.0]);
    assert_eq!((graphs[1].label(3), graphs[1].reading().added_vertices()), ("D".into(), 1));
}

#[test]
fn a_graph_without_names_takes_the_columns_in_order_and_says_so() {
    let signal = read("date,p,q,r\n2024-01-01,1,2,3\n2024-01-02,4,5,6\n", &mut [listed("0,1,0\n1,0,1\n0,1,0\n")]);
    assert_eq!(signal.real().unwrap(), [1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    assert_eq!(signal.reading().matched(), [ByPosition]);
}

#[test]
fn names_that_nearly_match_are_an_error() {
    let points = read_points(csv("name,x,y\nA,0,0\nB,1,0\nC,3,0\n")).unwrap().nearest_neighbours(1).unwrap();
    for (header, graph, words) in [
        ("C,A,b", points.clone(), "letter case"),
        ("C,A,Q", points.clone(), "\"Q\" names no vertex"),
        ("pm_C,pm_A,pm_B", points, "--labels none"),
        ("X103,X101,X102", listed("101 102\n102 103\n"), "\"X101\" nearly matches"),
        ("103,101,105", listed("101 102\n102 103\n"), "102"),
    ] {
        let table = csv(format!("time,{header}\n2024-01-01,8,1,4\n2024-01-02,8,1,4\n"));
        refused(read_signal(&table, &mut [path(2), graph.clone()]), Labels, &[words]);
        refused(read_signal(&table, &mut [graph.clone()]), Labels, &[words]);
        let signal = ReadOptions::new().labels("none").read_signal(&table, &mut [path(2), graph]).unwrap();
        assert_eq!(signal.real().unwrap()[..3], [8.0, 1.0, 4.0]);
    }
}

#[test]
fn a_long_table_gains_the_rows_that_it_lacks() {
    let text = "time,station,v\n1,A,1.5\n1,B,2.5\n1,C,3.5\n2,A,4.5\n2,C,6.5\n";
    let signal = read(text, &mut [towns(), path(2)]);
    assert_eq!((written(&signal), signal.reading().gaps()), (format!("{text}2,B,NaN\n"), 1));
    refused(read_signal(csv(text), &mut [towns()]), NotFinite, &["\"B\" has no row at \"2\""]);
    refused(read_signal(csv(format!("{text}2,A,1\n")), &mut [towns()]), Labels, &["line 7", "line 5"]);
    refused(read_signal(csv(text), &mut [towns(), path(3)]), Shape, &["2 times"]);
}

#[test]
fn times_numbers_and_heights_are_carried_unless_they_are_asked_for() {
    for (name, cells) in [
        ("year", ["2001", "2002", "2003"]),
        ("date", ["20240131", "20240201", "20240202"]),
        ("when", ["1700000000", "1700000060", "1700000120"]),
        ("Time (s)", ["0.5", "1", "1.5"]),
        ("time_min", ["5", "10", "15"]),
        ("Unnamed: 0", ["0", "1", "2"]),
        ("station_no", ["7001", "9002", "7003"]),
        ("Elevation (m)", ["10", "900", "12"]),
    ] {
        let text = format!("{name},level\n{},3.5\n{},2.5\n{},4.5\n", cells[0], cells[1], cells[2]);
        let signal = read(&text, &mut [path(3)]);
        assert_eq!((signal.real().unwrap(), written(&signal)), (&[3.5, 2.5, 4.5][..], text.clone()));
        let both = ReadOptions::new().columns([name, "level"]).read_signal(csv(&text), &mut [path(3)]).unwrap();
        assert_eq!(both.reading().columns(ColumnUse::Channel), [name, "level"]);
    }
    for text in ["id,height\n0,1.5\n1,2.5\n", "name,lat,lon,height\na,1,2,1.5\nb,3,4,2.5\n"] {
        assert_eq!(read(text, &mut [path(2)]).real().unwrap(), [1.5, 2.5]);
    }
    assert_eq!(read("NO,day,night\n7,2.5,1.5\n7,1.5,0.5\n", &mut [path(2)]).channels(), 3);
}

#[test]
fn a_mark_for_gaps_is_named_or_refused() {
    let (dashes, mut graphs) = (csv("town,temp,rain\nA,1.5,-\nB,2.5,0.4\nC,4.5,-\n"), [towns()]);
    let with = |marks: &[&str]| ReadOptions::new().gaps(true).missing(marks.iter().copied());
    refused(with(&[]).read_signal(&dashes, &mut graphs), Malformed, &["line 2", "--missing \"-\""]);
    assert_eq!(with(&["-"]).read_signal(&dashes, &mut graphs).unwrap().reading().gaps(), 2);

    let numbers = csv("5.5\n-9999.0\n0\n");
    assert!(with(&[]).read_array(&numbers).unwrap().reading().warnings()[0].contains("--missing -9999"));
    assert_eq!(format!("{:?}", with(&["-9999", "0"]).read_array(&numbers).unwrap().real().unwrap()), "[5.5, NaN, NaN]");
    refused(with(&["0"]).gaps(false).read_array(&numbers), NotFinite, &["line 3"]);
}

#[test]
fn uneven_or_unordered_times_are_pointed_out() {
    let warning = |stamps: [&str; 4]| {
        let rows: String = stamps.iter().map(|stamp| format!("{stamp},1.5\n")).collect();
        read(&format!("time,v\n{rows}"), &mut [path(4)]).reading().warnings().join("")
    };
    for even in [
        ["2024-02-28", "2024-02-29", "2024-03-01", "2024-03-02"],
        ["2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"],
        ["30/01/2024", "31/01/2024", "01/02/2024", "02/02/2024"],
        ["1/31/24 10:00 PM", "1/31/24 11:00 PM", "2/1/24 12:00 AM", "2/1/24 1:00 AM"],
        ["2024-03-31T00:00+01:00", "2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00", "2024-03-31T02:00Z"],
        ["23:30", "23:45", "00:00", "00:15"],
        ["202311", "202312", "202401", "202402"],
        ["0", "0.333", "0.667", "1"],
    ] {
        assert_eq!(warning(even), "", "{even:?}");
    }
    assert!(warning(["2024-01-01", "2024-01-02", "2024-01-05", "2024-01-06"]).contains("unevenly spaced at 1 of 3"));
    assert!(warning(["Jan 2024", "Feb 2024", "Apr 2024", "May 2024"]).contains("from \"Feb 2024\" to \"Apr 2024\""));
    assert!(warning(["1", "3", "2", "4"]).contains("out of order"));
}
