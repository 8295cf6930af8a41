use std::fs;

use num_complex::Complex64;
use polyshift_io::ErrorKind::*;
use polyshift_io::{Array, check_output, read_array};

use crate::{csv, file, fixture, refused};

#[test]
fn no_bit_is_lost() {
    let mut rng = fastrand::Rng::with_seed(1);
    let random = std::iter::repeat_with(|| f64::from_bits(rng.u64(..))).filter(|x| x.is_finite());
    let real: Vec<f64> = [-0.0, 5e-324, f64::MAX, 1.234].into_iter().chain(random).take(600).collect();
    let complex: Vec<_> = real.iter().zip(real.iter().rev()).map(|(&a, &b)| Complex64::new(a, b)).collect();
    let bits = |array: &Array| array.to_complex().iter().map(|z| [z.re, z.im].map(f64::to_bits)).collect::<Vec<_>>();
    for array in [Array::new(&[600], real.clone()), Array::new(&[200, 3], real), Array::new(&[300, 2], complex)] {
        let array = array.unwrap();
        for extension in ["npy", "CSV", "tsv"] {
            let path = file(extension, "");
            array.write(&path).unwrap();
            let back = read_array(&path).unwrap();
            assert_eq!((back.shape(), bits(&back)), (array.shape(), bits(&array)), "{extension}");
        }
    }
}

#[test]
fn npy_files_have_the_bytes_that_numpy_writes() {
    let path = file("npy", "");
    read_array(fixture("cube_fortran_big.npy")).unwrap().write(&path).unwrap();
    assert_eq!(fs::read(path).unwrap(), fs::read(fixture("cube.npy")).unwrap());
}

#[test]
fn text_stays_text() {
    let array = read_array(csv("name;@y\n=1+1;1\n-7;2\n\"a,\"\"b\"\"\";3\n\"#tag\";4\n")).unwrap();
    let path = csv("");
    array.write(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "name,'@y\n'=1+1,1.0\n-7,2.0\n\"a,\"\"b\"\"\",3.0\n\"#tag\",4.0\n");
    assert_eq!(read_array(&path).unwrap().labels(), array.labels());
}

#[test]
fn a_failure_leaves_the_output_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let [workbook, locked] = ["x.xlsx", "x.csv"].map(|name| folder.path().join(name));
    let array = Array::new(&[1], vec![1.0]).unwrap();
    check_output(&locked).unwrap();
    refused(array.write(workbook), Unsupported, &[".npy"]);
    refused(check_output(folder.path().join("missing/x.csv")), Io(std::io::ErrorKind::NotFound), &[]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    fs::write(&locked, "old").unwrap();
    let mut permissions = locked.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&locked, permissions).unwrap();
    refused(array.write(&locked), Io(std::io::ErrorKind::PermissionDenied), &["read-only"]);
    assert_eq!(fs::read_to_string(locked).unwrap(), "old");
}
