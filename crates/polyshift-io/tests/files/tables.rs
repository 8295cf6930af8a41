use num_complex::Complex64;
use polyshift_io::ErrorKind::*;
use polyshift_io::{Decimal, Delimiter, Encoding, ReadOptions, read_array, read_points};

use crate::{csv, refused};

#[test]
fn untidy_tables_read_as_the_tidy_one() {
    let tidy = "town,t,wind\nZürich,1234.5,3\nBern,-0.25,4\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect();
    let texts = [
        tidy,
        "\u{FEFF}town,t,wind\r\nZu\u{308}rich,1234.5,3\r\n\r\nBern,−0.25,4",
        "sep=;\ntown;t;wind;\nZürich;1.234,5;3;\nBern;-0,25;4;\n;;;\n",
        "Weather, in August,\n,,\n\"town\", \"t\" ,wind \nZürich,\"1,234.5\",3\nBern,-.25,4\n",
        "Weather\ntown\tt\twind\nZürich\t1\u{A0}234,5\t3\nBern\t-2,5e-1\t4\n",
        "# note\ntown    t  wind\nZürich 1234.5 3\nBern  -0.25 4\n",
    ];
    let mut files: Vec<Vec<u8>> = texts.map(Vec::from).into();
    files.push(utf16(u16::to_le_bytes, &format!("\u{FEFF}{tidy}")));
    files.push(utf16(u16::to_be_bytes, tidy));
    files.push(tidy.chars().map(|c| c as u8).collect());
    for bytes in files {
        let text = String::from_utf8_lossy(&bytes);
        let array = read_array(csv(&bytes)).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(array.real().unwrap(), [1234.5, 3.0, -0.25, 4.0], "{text}");
        assert_eq!(array.labels().unwrap(), ["Zürich", "Bern"], "{text}");
        assert_eq!(array.header().unwrap(), ["t", "wind"], "{text}");
    }
}

#[test]
fn each_doubt_names_the_flag_that_settles_it() {
    let new = ReadOptions::new;
    let cases: [(&str, &str, ReadOptions, &[f64]); 8] = [
        ("1,5\n1,25\n", "--decimal comma", new().decimal(Decimal::Comma), &[1.5, 1.25]),
        ("1,5\n1,25\n", "--delimiter comma", new().delimiter(Delimiter::Comma), &[1.0, 5.0, 1.0, 25.0]),
        ("a;1.234\nb;7\n", "--decimal", new().decimal(Decimal::Comma), &[1234.0, 7.0]),
        ("a,\"1,234\"\nb,7\n", "--decimal", new().decimal(Decimal::Point), &[1234.0, 7.0]),
        ("0,1\n0.5,1.5\n", "--header", new().header(true), &[0.5, 1.5]),
        ("depth 1.5\n2\n3\n", "--header", new().header(true), &[2.0, 3.0]),
        ("2,0.5\n0,1.5\n1,2.5\n", "--labels 1", new().labels("1"), &[0.5, 1.5, 2.5]),
        ("2,0.5\n0,1.5\n1,2.5\n", "--labels none", new().labels("none"), &[2.0, 0.5, 0.0, 1.5, 1.0, 2.5]),
    ];
    for (text, flag, options, expected) in cases {
        refused(read_array(csv(text)), Ambiguous, &["line 1", flag]);
        assert_eq!(options.read_array(csv(text)).unwrap().real().unwrap(), expected, "{text}");
    }
    let cyrillic = csv(b"\xCA\xE8\xE5\xE2,1.5\n");
    refused(read_array(&cyrillic), Ambiguous, &["--encoding"]);
    let array = new().encoding("cp1251".parse::<Encoding>().unwrap()).read_array(&cyrillic).unwrap();
    assert_eq!(array.labels().unwrap(), ["Киев"]);
}

#[test]
fn the_rest_of_the_file_settles_a_doubt() {
    let cases: [(&str, &[f64]); 10] = [
        ("a;1,500\nb;2,250\n", &[1.5, 2.25]),
        ("heat\n1,5\n2,25\n", &[1.5, 2.25]),
        ("1,5\n2,05\n", &[1.5, 2.05]),
        ("a,b\n1,5\n1,25\n", &[1.0, 5.0, 1.0, 25.0]),
        ("1,5\n1,-2\n", &[1.0, 5.0, 1.0, -2.0]),
        ("a;1.234\nb;2,5\n", &[1234.0, 2.5]),
        ("a;1.234\nb;0.125\n", &[1.234, 0.125]),
        (",0,1\n0,5,6\n1,7,8\n", &[5.0, 6.0, 7.0, 8.0]),
        ("\"v\"\n\"1\" 5\n\"2\" 6.5\n", &[5.0, 6.5]),
        ("Node,2019,2020\n7,5,6\n3,7,8\n", &[5.0, 6.0, 7.0, 8.0]),
    ];
    for (text, expected) in cases {
        let array = read_array(csv(text)).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(array.real().unwrap(), expected, "{text}");
    }
}

#[test]
fn bad_cells_are_named_and_never_passed_over() {
    refused(read_array(csv("a,b\n1.5,2\nabout 3,4\n2.5,1\n")), Malformed, &["line 3", "about 3", "\"a\""]);
    refused(read_array(csv("share,b\n45%,2\n50%,4\n")), Malformed, &["line 2", "45%"]);
    refused(read_array(csv("1.5\n1e999\n")), NotFinite, &["line 2"]);
    refused(read_array(csv("1.5,2\n2.5,\n")), NotFinite, &["line 2", "empty"]);
    refused(read_array(csv("1.5,2\n2.5,3\n4.5")), Malformed, &["line 3", "expected 2"]);
    refused(read_array(csv("a;1.5\nb;2,5\n")), Malformed, &["line 2", "decimal mark"]);
    refused(read_array(csv("a,1.5\nb,2\nTotal,3.5\n")), Malformed, &["line 3", "Total"]);
    refused(ReadOptions::new().gaps(true).read_array(csv("1\n\n2\n")), Ambiguous, &["line 2", "NaN"]);
    refused(ReadOptions::new().columns(["c"]).read_array(csv("a,b\n1,2\n")), BadOption, &["--columns", "\"b\""]);
}

#[test]
fn complex_cells_are_read_as_python_and_matlab_write_them() {
    let array = read_array(csv("1\n (1e-1-2e+0j)\n3+4i\n2j\n")).unwrap();
    assert_eq!(
        array.to_complex(),
        [(1.0, 0.0), (0.1, -2.0), (3.0, 4.0), (0.0, 2.0)].map(|(a, b)| Complex64::new(a, b))
    );
}

#[test]
fn points_keep_their_labels() {
    let points = read_points(csv("code,city,lat,lon\nB,Bern,0,0\nA,Aarau,0,1\nC,Chur,0,3\n")).unwrap();
    assert_eq!((points.dimension(), points.coordinates()), (2, &[0.0, 0.0, 0.0, 1.0, 0.0, 3.0][..]));
    assert_eq!(crate::edges(&points.nearest_neighbours(1).unwrap()), "B-A:1 A-C:1");
    refused(points.nearest_neighbours(3), BadOption, &["3 points"]);

    let mixed = csv("x,y,heat\n0,0,9\n1,1,8\n");
    refused(read_points(&mixed), Ambiguous, &["heat", "--graph-columns x,y"]);
    assert_eq!(ReadOptions::new().columns(["x", "y"]).read_points(&mixed).unwrap().dimension(), 2);
    refused(read_points(csv("a,0.5\na,1\n")), Labels, &["line 2"]);
}
