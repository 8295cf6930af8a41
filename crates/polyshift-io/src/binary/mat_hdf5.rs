//! MATLAB's `save -v7.3`, which is HDF5 with the axes reversed.

use std::fmt::Display;

use hdf5_pure::{DType, Dataset, File, Group, Object};
use polyshift_graph::memory::{check_room, collected};

use super::scalar::Scalar;
use super::variables::{Variable, check_members, choose, needs_members};
use crate::error::{FileError, Result, fault};
use crate::limits::{Admit, check_expansion, check_nesting, count_values};
use crate::options::Role;
use crate::stored::{Entries, Stored};
use crate::{Array, Values};

const NUMERIC_CLASSES: [&str; 11] =
    ["double", "single", "logical", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"];

pub(super) fn read(bytes: Vec<u8>, wanted: Option<&str>, role: Role, admit: Admit) -> Result<Stored> {
    let mut walk = Walk { length: bytes.len(), visited: 0, variables: Vec::new(), objects: Vec::new() };
    let file = File::from_bytes(bytes).map_err(damaged)?;
    // Names that start with # hold MATLAB's own bookkeeping.
    for (name, object) in members(&file.root())?.into_iter().filter(|member| !member.0.starts_with('#')) {
        walk.variables.push(Variable { name, shape: numeric_shape(&object)? });
        walk.objects.push(object);
    }
    let wanted_inside =
        |&at: &usize| walk.variables[at].shape.is_none() && needs_members(&walk.variables, at, wanted, role);
    for at in (0..walk.objects.len()).filter(wanted_inside).collect::<Vec<_>>() {
        for (name, object) in walk.inside(&walk.variables[at].name, &walk.objects[at])? {
            walk.list(name, object, 2)?;
        }
    }
    let chosen = choose(&walk.variables, wanted, role)?;
    let Variable { name, shape } = &walk.variables[chosen];
    let shape = shape.as_deref().unwrap_or_default();
    admit(shape)?;
    let stored = match &walk.objects[chosen] {
        Object::Group(sparse) => {
            // A matrix of zeros has only its index pointers.
            let names = sparse.datasets().map_err(damaged)?;
            let part = |name: &str| match names.iter().any(|known| known == name) {
                true => walk.values(&sparse.dataset(name).map_err(damaged)?),
                false => Ok(Values::default()),
            };
            let (starts, indices) = (part("jc")?.real, part("ir")?.real);
            Stored::sparse(Entries::from_compressed([shape[0], shape[1]], true, &starts, &indices, part("data")?)?, 1)
        }
        Object::Dataset(dense) => Stored::dense(Array::from_column_major(shape, walk.values(dense)?)?, 1),
        _ => return Err(damaged("a variable is of an unknown kind")),
    };
    Ok(stored.of_variable(name))
}

/// The variables found so far, each with its object.
struct Walk {
    length: usize,
    visited: usize,
    variables: Vec<Variable>,
    objects: Vec<Object>,
}

impl Walk {
    /// References may form a cycle, which the limits end.
    fn list(&mut self, name: String, object: Object, depth: usize) -> Result<()> {
        self.visited += 1;
        check_nesting(depth).and(check_members(self.visited))?;
        if let Some(shape) = numeric_shape(&object)? {
            self.variables.push(Variable { name, shape: Some(shape) });
            self.objects.push(object);
            return Ok(());
        }
        self.inside(&name, &object)?.into_iter().try_for_each(|(name, object)| self.list(name, object, depth + 1))
    }

    /// The fields of a struct, or the items of a cell.
    fn inside(&self, path: &str, object: &Object) -> Result<Vec<(String, Object)>> {
        let targets = |references: &Dataset| {
            check_members(self.count(references)?)?;
            Ok::<_, FileError>(references.dereference().map_err(damaged)?.into_iter().zip(1..))
        };
        let mut found = Vec::new();
        match (object, class(object)?.as_str()) {
            (Object::Dataset(cell), "cell") => {
                found.extend(targets(cell)?.map(|(item, k)| (format!("{path}{{{k}}}"), item)))
            }
            (Object::Group(fields), "struct") => {
                for (field, value) in members(fields)? {
                    // In an array of structs, a field has no class of its own and refers to each of its values.
                    match (&value, class(&value)?.as_str()) {
                        (Object::Dataset(all), "") => {
                            found.extend(targets(all)?.map(|(item, k)| (format!("{path}({k}).{field}"), item)))
                        }
                        _ => found.push((format!("{path}.{field}"), value)),
                    }
                    check_members(found.len())?;
                }
            }
            _ => {}
        }
        Ok(found)
    }

    /// The number of values, if the file can hold them.
    fn count(&self, dataset: &Dataset) -> Result<usize> {
        let count = count_values(&shape(dataset)?)?;
        let size = (count as u64).saturating_mul(dataset.element_size().map_err(damaged)?);
        if size > self.length as u64 {
            check_expansion(self.length, size)?;
        }
        check_room::<u8>(size as usize + count * size_of::<f64>())?;
        Ok(count)
    }

    fn values(&self, dataset: &Dataset) -> Result<Values> {
        let count = self.count(dataset)?;
        let DType::Compound(parts) = dataset.dtype().map_err(damaged)? else {
            return Ok(dataset.read_f64().map_err(damaged)?.into());
        };
        let scalar = match &parts[..] {
            [(real, DType::F64), (_, DType::F64)] if real == "real" => Scalar::F64,
            [(real, DType::F32), (_, DType::F32)] if real == "real" => Scalar::F32,
            _ => return Err(fault!(Unsupported, "complex integers are not read; convert them with double()")),
        };
        let numbers = scalar.unpack(&dataset.read_raw().map_err(damaged)?, false)?;
        if numbers.len() != 2 * count {
            return Err(damaged("real and imaginary parts differ in number"));
        }
        let part = |k: usize| collected(numbers.chunks_exact(2).map(|z| z[k]));
        Ok(Values { real: part(0)?, imaginary: Some(part(1)?) })
    }
}

fn members(group: &Group) -> Result<Vec<(String, Object)>> {
    let mut members = Vec::new();
    for name in group.datasets().map_err(damaged)? {
        members.push((name.clone(), Object::Dataset(Box::new(group.dataset(&name).map_err(damaged)?))));
    }
    for name in group.groups().map_err(damaged)? {
        members.push((name.clone(), Object::Group(group.group(&name).map_err(damaged)?)));
    }
    Ok(members)
}

/// MATLAB's class, which is `empty` for any array without values.
fn class(object: &Object) -> Result<String> {
    let attributes = match object {
        Object::Group(group) => group.attrs(),
        Object::Dataset(dataset) => dataset.attrs(),
        _ => return Ok(String::new()),
    };
    let attributes = attributes.map_err(damaged)?;
    let class = attributes.get("MATLAB_class").and_then(|class| class.as_str()).unwrap_or_default();
    Ok(if attributes.contains_key("MATLAB_empty") { "empty" } else { class }.into())
}

fn shape(dataset: &Dataset) -> Result<Vec<usize>> {
    Ok(dataset.shape().map_err(damaged)?.into_iter().rev().map(|n| n as usize).collect())
}

fn numeric_shape(object: &Object) -> Result<Option<Vec<usize>>> {
    match object {
        _ if !NUMERIC_CLASSES.contains(&class(object)?.as_str()) => Ok(None),
        Object::Dataset(dense) => shape(dense).map(Some),
        Object::Group(sparse) => {
            let rows = sparse.attrs().map_err(damaged)?.get("MATLAB_sparse").and_then(|rows| rows.as_u64());
            let pointers = count_values(&shape(&sparse.dataset("jc").map_err(damaged)?)?)?;
            Ok(rows.map(|rows| vec![rows as usize, pointers.saturating_sub(1)]))
        }
        _ => Ok(None),
    }
}

fn damaged(cause: impl Display) -> FileError {
    fault!(Malformed, "the MATLAB v7.3 file is damaged or cut short ({cause}); save it again, or with -v7")
}
