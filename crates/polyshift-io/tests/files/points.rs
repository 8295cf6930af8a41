//! Which columns are coordinates, and neighbours on the sphere.

use polyshift_io::ErrorKind::*;
use polyshift_io::{ColumnUse, Distances, ReadOptions, Surface, read_points, read_signal};

use crate::{csv, edges, refused};

#[track_caller]
fn nearest(options: ReadOptions, text: &str) -> String {
    edges(&options.read_points(csv(text)).unwrap().nearest_neighbours(1).unwrap())
}

#[test]
fn a_station_number_or_a_height_is_no_coordinate() {
    let new = ReadOptions::new;
    let coded = "code,easting,northing\n7001,0.5,0.5\n9002,1.5,0.5\n7003,50.5,0.5\n9004,51.5,0.5\n";
    assert_eq!(nearest(new(), coded), "7001-9002:1 7003-9004:1");
    let high = "name,Latitude (deg),Longitude (deg),Elevation (m)\nA,48.1,2.1,10\nB,48.2,2.1,900\nC,52.1,9.1,12\nD,52.2,9.1,905\n";
    assert_eq!(nearest(new(), high), "A-B:1 C-D:1");
    assert_eq!(read_points(csv(high)).unwrap().reading().columns(ColumnUse::Ignored), ["Elevation (m)"]);
    assert_eq!(nearest(new().columns(["2", "3", "4"]), high), "A-C:1 B-D:1");
    refused(read_points(csv("7001,0.5,0.5\n9002,1.5,0.5\n7003,50.5,0.5\n")), Ambiguous, &["--graph-labels"]);
}

#[test]
fn latitude_and_longitude_give_neighbours_on_the_sphere() {
    let new = ReadOptions::new;
    let north = "name,lat,lon\nO,70,20\nE,70,21\nN,70.6,20\nN2,70.7,20\nE2,70,21.1\n";
    assert_eq!(nearest(new(), north), "O-E:1 E-E2:1 N-N2:1");
    assert_eq!(nearest(new().surface(Surface::Plane), north), "O-N:1 E-E2:1 N-N2:1");
    assert_eq!(nearest(new(), "name,lng,lat\nE,179.5,0\nW,-179.5,0\nE2,170,0\nW2,-170,0\n"), "E-W:1 E-E2:1 W-W2:1");
    refused(read_points(csv("lat,lon\n5400,3\n5401,4\n")), Malformed, &["line 2", "--surface plane"]);

    // A degree of the equator is 111.195 km.
    let options = new().surface(Surface::Sphere).distances(Distances::Inverse);
    let graph = options.read_points(csv("0.0,179.5\n0.0,-179.5\n")).unwrap().nearest_neighbours(1).unwrap();
    assert!((graph.graph().unwrap().degrees()[0].recip() - 111.195).abs() < 1e-3);
}

#[test]
fn minutes_and_seconds_are_read() {
    for cells in
        ["48°45'36\"S,2°30'W", "S 48 45 36,W 2 30", "-48:45:36,-2:30:00", "48.76° S,2.5W", "-48d45m36s,2º30′00″W"]
    {
        let points = read_points(csv(format!("town,latitude,longitude\na,{cells}\nb,{cells}\n"))).unwrap();
        assert!((points.coordinates()[0] + 48.76).abs() < 1e-12 && points.coordinates()[1] == -2.5, "{cells}");
    }
    assert_eq!(read_points(csv("a,2°30'E,48°45'N\nb,3°E,48°N\n")).unwrap().latitude(), Some(1));
    refused(read_points(csv("lat,lon\n48°75'N,2°E\n48°N,3°E\n")), Malformed, &["line 2"]);
}

#[test]
fn a_signal_may_know_the_stations_by_number_or_by_name() {
    let stations = read_points(csv("numer_sta,name,lat,lon\n2901,Brest,48,4\n2207,Dinan,48,2\n")).unwrap();
    for (header, label) in [("Dinan,Brest", "Brest"), ("2207,2901", "2901")] {
        let mut graphs = [stations.nearest_neighbours(1).unwrap()];
        let signal = read_signal(csv(format!("date,{header}\n2014-01-01,1,2\n2014-01-02,3,4\n")), &mut graphs).unwrap();
        assert_eq!((signal.real().unwrap(), graphs[0].label(0).as_str()), (&[2.0, 4.0, 1.0, 3.0][..], label));
    }
}
