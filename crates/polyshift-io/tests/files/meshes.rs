//! OBJ, OFF and PLY: as graphs, as signals, and written back.

use std::fs;

use itertools::Itertools;
use polyshift_io::ErrorKind::*;
use polyshift_io::{ReadOptions, read_array, read_graph, read_signal};

use crate::{csv, edges, file, refused};

/// A unit square, a triangle on its right side, and a first vertex that no face uses.
const POSITIONS: [f64; 18] = [9., 9., 9., 0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0., 2., 0.5, 0.];
pub(crate) const OBJ: &str = "# a mesh\nmtllib m.mtl\nv 9 9 9\nv 0 0 0 1 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 .5 0\n\
                              vt 0 0\nvn 0 0 1\nf 2/1/1 3/1/1 \\\n 4/1/1 5/1/1\nf -4//1 -1//1 -3//1\n";
pub(crate) const OFF: &str =
    "OFF\n# a mesh\n6 2 0\n9 9 9\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n2 .5 0\n\n4 1 2 3 4 255 0 0\n3 2 5 3\n";
pub(crate) const PLY: &str = "ply\nformat ascii 1.0\ncomment a mesh\nelement vertex 6\nproperty float x\nproperty float y\n\
                              property float z\nproperty uchar red\nelement face 2\nproperty list uchar int vertex_indices\n\
                              end_header\n9 9 9 7\n0 0 0 7\n1 0 0 7\n1 1 0 7\n0 1 0 7\n2 0.5 0 7\n4 1 2 3 4\n3 2 5 3\n";

fn binary_ply() -> Vec<u8> {
    let header = PLY.split_inclusive("end_header\n").next().unwrap().replace("ascii", "binary_big_endian");
    let vertices = POSITIONS.chunks(3).flat_map(|at| at.iter().flat_map(|&x| (x as f32).to_be_bytes()).chain([7]));
    let faces = [&[1, 2, 3, 4][..], &[2, 5, 3]].map(|face: &[i32]| {
        [face.len() as u8].into_iter().chain(face.iter().flat_map(|corner| corner.to_be_bytes())).collect_vec()
    });
    header.bytes().chain(vertices).chain(faces.concat()).collect()
}

#[test]
fn every_format_reads_the_same_and_is_written_as_every_other() {
    let sides = [(1, 2), (1, 4), (2, 3), (2, 5), (3, 4), (3, 5)].map(|(from, to)| (from, to, 1.0));
    let moved = POSITIONS.map(|x| x / 3.0 + 1e-9);
    for bytes in [OBJ.into(), OFF.into(), PLY.into(), PLY.replace('\n', " \r\n\r\n").into(), binary_ply()] {
        let path = file("dat", bytes);
        let mut graphs = [read_graph(&path).unwrap()];
        assert_eq!(graphs[0].graph().unwrap().edges().collect_vec(), sides);
        let signal = read_signal(&path, &mut graphs).unwrap();
        assert_eq!(signal.real().unwrap(), POSITIONS);
        for extension in ["obj", "off", "ply"] {
            let out = file(extension, "");
            signal.restore(moved.to_vec()).unwrap().write(&out).unwrap();
            assert_eq!(read_array(&out).unwrap().real().unwrap(), moved);
            assert_eq!(read_graph(&out).unwrap().matrix(), graphs[0].matrix());
        }
    }
}

#[test]
fn a_mesh_keeps_what_else_it_holds_but_for_stale_normals() {
    let copy = |extension, text| {
        let out = file(extension, "");
        read_array(file(extension, text)).unwrap().write(&out).unwrap();
        fs::read_to_string(out).unwrap()
    };
    let obj = copy("obj", OBJ);
    assert!(obj.contains("mtllib m.mtl\n") && obj.contains("v 0.0 0.0 0.0 1 0 0\n"), "{obj}");
    assert!(obj.ends_with("vt 0 0\nf 2/1 3/1 4/1 5/1\nf -4 -1 -3\n"), "{obj}");
    assert!(copy("off", OFF).contains("4 1 2 3 4 255 0 0\n") && copy("ply", PLY).contains("property uchar red"));
    refused(read_array(csv("1.5,2,3\n")).unwrap().write(file("obj", "")), Unsupported, &["mesh"]);
}

#[test]
fn cotangent_weights_have_their_closed_form() {
    let cotangent = |text: &str| ReadOptions::new().cotangent(true).read_graph(file("obj", text)).unwrap();
    // The legs of a 3-4-5 triangle face angles with cotangents 4/3 and 3/4, and its hypotenuse a right angle.
    let right = cotangent("v 0 0 0\nv 3e9 0 0\nv 0 0 4e9\nf 1 2 3\n");
    let weights = right.graph().unwrap().edges().map(|edge| edge.2).collect_vec();
    assert!(weights.iter().zip_eq([2.0 / 3.0, 0.375]).all(|(a, b)| (a - b).abs() < 1e-15), "{}", edges(&right));

    // On a flat fan, the Laplacian of the positions vanishes at the hub.
    let rim = [(1.0, 0.1), (0.3, 0.9), (-0.8, 0.7), (-0.9, -0.5), (0.4, -1.1)];
    let faces = (0..5).map(|k| format!("f 1 {} {}\n", k + 2, (k + 1) % 5 + 2)).join("");
    let fan = cotangent(&format!("v 0 0 0\n{}{faces}", rim.iter().map(|(x, y)| format!("v {x} {y} 0\n")).join("")));
    let pull =
        fan.matrix().row(0).fold((0.0, 0.0), |sum, (to, w)| (sum.0 + w * rim[to - 1].0, sum.1 + w * rim[to - 1].1));
    assert!(f64::hypot(pull.0, pull.1) < 1e-14 && fan.matrix().row(0).len() == 5);

    let obtuse = cotangent("v 0 0 0\nv 4 0 0\nv 2 1 0\nv 8 0 0\nf 1 2 3\nf 1 2 4\n");
    assert!(
        obtuse.reading().warnings()[0].ends_with("negative: 1") && obtuse.reading().warnings()[1].ends_with("area: 1")
    );
}

#[test]
fn damaged_meshes_are_refused() {
    refused(read_graph(file("obj", "v 0 0 0\nv 1 0 0\nf 1 2 3\n")), Malformed, &["line 3", "vertex 3"]);
    refused(read_graph(file("obj", "v 0,5 0 0\n")), Malformed, &["line 1", "0,5"]);
    refused(read_graph(file("obj", "v 0 0 0\n")), Shape, &["knn"]);
    refused(read_graph(file("off", OFF.replace("6 2 0", "6 99999999999 0"))), Malformed, &["line 3", "promised"]);
    refused(read_graph(file("ply", PLY.replace("face 2", "face 99999999999"))), Malformed, &["promises"]);
    refused(read_graph(file("ply", PLY.replace("face 2", "face 1"))), Malformed, &["promised"]);
    let bytes = binary_ply();
    assert!((4..bytes.len()).all(|cut| read_graph(file("ply", &bytes[..cut])).is_err()));
}
