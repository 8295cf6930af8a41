//! Choosing one of the arrays in a file.

use itertools::Itertools;

use crate::error::{Result, dimensions, fault, list, quote};
use crate::options::Role;

/// The most arrays that are listed from the structs and cells of a file.
pub(super) const MAX_MEMBERS: usize = 100_000;

/// One of several arrays in a file.
#[derive(Clone)]
pub(super) struct Variable {
    pub name: String,
    /// `None` if it does not hold numbers.
    pub shape: Option<Vec<usize>>,
}

/// The place of the variable that was asked for, or of the only one that suits the role.
pub(super) fn choose(variables: &[Variable], wanted: Option<&str>, role: Role) -> Result<usize> {
    let contents = list(variables.iter().map(|variable| {
        let shape = variable.shape.as_deref().map_or("not numeric".into(), dimensions);
        format!("{} ({shape})", variable.name.escape_debug())
    }));
    let is_inside = |variable: &&Variable| {
        wanted.and_then(|name| variable.name.strip_prefix(name)).is_some_and(|rest| rest.starts_with(['.', '{', '(']))
    };
    let (places, members): (Vec<_>, Vec<_>) =
        variables.iter().cloned().enumerate().filter(|found| is_inside(&&found.1)).unzip();
    if !members.is_empty() {
        return choose(&members, None, role).map(|at| places[at]);
    }
    if let Some(name) = wanted {
        return match variables.iter().find_position(|variable| variable.name == name) {
            Some((at, Variable { shape: Some(_), .. })) => Ok(at),
            Some(_) => Err(fault!(Unsupported, "{name} is not numeric; the file holds {contents}")),
            None => Err(fault!(BadOption, "there is no variable {}; the file holds {contents}", quote(name))),
        };
    }
    let suits = |variable: &Variable| suits(variable, variables.len(), role);
    // GSPBox keeps the weights in the field W, beside the Laplacian and other squares. GraSP keeps them in A.
    for field in [".W", ".A"].into_iter().filter(|_| role == Role::Graph) {
        match variables.iter().positions(|variable| suits(variable) && variable.name.ends_with(field)).at_most_one() {
            Ok(Some(at)) => return Ok(at),
            Ok(None) => {}
            Err(_) => break,
        }
    }
    match variables.iter().positions(suits).at_most_one() {
        Ok(Some(at)) => Ok(at),
        Ok(None) if variables.is_empty() => Err(fault!(Malformed, "the file holds no variables")),
        Ok(None) => {
            let needed = if role == Role::Graph { "square matrix" } else { "numeric array" };
            Err(fault!(Shape, "there is no {needed}; the file holds {contents}"))
        }
        Err(_) => Err(fault!(Ambiguous, "the file holds {contents}; name one, as in FILE:NAME")),
    }
}

fn suits(variable: &Variable, among: usize, role: Role) -> bool {
    match (variable.shape.as_deref(), role) {
        (None, _) => false,
        (Some(_), _) if among == 1 => true,
        (Some(shape), Role::Graph) => matches!(shape, &[rows, columns] if rows == columns && rows > 1),
        (Some(shape), _) => shape.iter().any(|&n| n > 1),
    }
}

/// Whether to look inside the struct or cell at this place: it was asked for, or no plain variable suits.
pub(super) fn needs_members(variables: &[Variable], at: usize, wanted: Option<&str>, role: Role) -> bool {
    match wanted {
        Some(path) => path.split(['.', '{', '(']).next() == Some(&variables[at].name),
        None => !variables.iter().any(|variable| suits(variable, variables.len(), role)),
    }
}

pub(super) fn check_members(count: usize) -> Result<()> {
    if count > MAX_MEMBERS {
        return Err(fault!(
            TooLarge,
            "a struct or cell holds over {MAX_MEMBERS} arrays; save the wanted one by itself"
        ));
    }
    Ok(())
}
