//! `--weights`.

use crate::args::Denoise;
use crate::failure::{Failure, Result};
use crate::input::Input;

/// One weight for each value of the signal. The file has one for each value, for each vertex, or for each vertex of the
/// first graph. An empty cell counts as 0.
pub(super) fn read<const D: usize>(args: &Denoise, input: &Input<'_, D>) -> Result<Option<Vec<f64>>> {
    let Some(path) = &args.weights else { return Ok(None) };
    let refuse = |fault: String| Failure::input(format!("--weights {}: {fault}", path.display()));
    let like_signal = input.files.signal_options().gaps(true);
    let read = |options, axes: usize| {
        polyshift::io::ReadOptions::read_signal(options, path, &mut input.graphs[..axes].to_vec())
    };
    let plain = input.files.point_options().gaps(true);
    let first_only = || read(&plain, 1).ok().filter(|file| file.channels() == 1);
    let file = read(&like_signal, D).or_else(|error| read(&plain, D).ok().or_else(first_only).ok_or(error))?;

    let (weights, shape) = (file.real()?, input.signal.shape());
    let values: usize = shape.iter().product();
    if file.shape()[0] != shape[0] || (file.channels() > 1 && weights.len() != values) {
        return Err(refuse(format!(
            "its shape is {:?} and the signal's is {shape:?}; give one weight for each value or vertex",
            file.shape()
        )));
    }
    if let Some(weight) = weights.iter().find(|weight| **weight < 0.0) {
        return Err(refuse(format!("a weight is {weight}; each must be 0 or more")));
    }
    let repeated =
        |&weight: &f64| std::iter::repeat_n(if weight.is_nan() { 0.0 } else { weight }, values / weights.len());
    Ok(Some(weights.iter().flat_map(repeated).collect()))
}
