//! Prints a polynomial as a formula that the parser reads back exactly.

use std::fmt;

use crate::formula::{Formula, Node, Part};
use crate::limits::{MAX_FORMULA_LENGTH, MAX_FORMULA_NESTING};
use crate::terms::Terms;
use crate::{Coefficient, Polynomial, variables};

impl<const D: usize, T: Coefficient> fmt::Display for Polynomial<D, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.formula().filter(|formula| fits_in_text(formula)) {
            Some(formula) => write_node(&formula.nodes, formula.nodes.len() - 1, f),
            None => write_terms(self.expansion(), f),
        }
    }
}

/// Text cannot share parts, so a long recurrence would be exponentially long.
fn fits_in_text<const D: usize, T: Coefficient>(formula: &Formula<D, T>) -> bool {
    const BYTES_PER_TERM: usize = 64;
    let around = |parts: Vec<(usize, usize)>, nesting: usize| {
        let grow = |all: (usize, usize), one: (usize, usize)| (all.0.saturating_add(one.0), all.1.max(one.1 + nesting));
        parts.into_iter().fold((1, 0), grow)
    };
    let (terms, depth) = formula.fold(|part| match part {
        Part::Terms(terms) => (terms.0.len(), 0),
        Part::Sum(parts) => around(parts.into_iter().map(|part| *part.1).collect(), 0),
        Part::Product(parts) => around(parts.into_iter().map(|part| *part.0).collect(), 1),
    });
    terms <= MAX_FORMULA_LENGTH / BYTES_PER_TERM && depth <= MAX_FORMULA_NESTING && formula.nodes.len() < 1 << 14
}

fn write_node<const D: usize, T: Coefficient>(
    nodes: &[Node<D, T>],
    at: usize,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    match &nodes[at] {
        Node::Terms(terms) => write_terms(terms, f),
        Node::Product(factors) => write_product(nodes, T::UNIT, factors, f),
        Node::Sum(parts) => parts.iter().enumerate().try_for_each(|(position, &(weight, at))| match &nodes[at] {
            Node::Terms(terms) if position == 0 && weight == T::UNIT => write_terms(terms, f),
            node => {
                let alone = [(at, 1)];
                let factors = if let Node::Product(factors) = node { &factors[..] } else { &alone };
                write_product(nodes, write_sign(position, weight, f)?, factors, f)
            }
        }),
    }
}

fn write_product<const D: usize, T: Coefficient>(
    nodes: &[Node<D, T>],
    weight: T,
    factors: &[(usize, usize)],
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    // In front of plain terms, the parser would multiply the weight into them.
    let weight_last = matches!(factors, [(at, 1), ..] if matches!(nodes[*at], Node::Terms(_)));
    if weight != T::UNIT && !weight_last {
        write_coefficient(weight, f)?;
        f.write_str("*")?;
    }
    for (position, &(at, exponent)) in factors.iter().enumerate() {
        let is_variable =
            |terms: &Terms<D, T>| matches!(terms.0[..], [(_, c)] if c == T::UNIT) && terms.total_degree() == 1;
        let (open, close) =
            if matches!(&nodes[at], Node::Terms(terms) if is_variable(terms)) { ("", "") } else { ("(", ")") };
        write!(f, "{}{open}", if position > 0 { "*" } else { "" })?;
        write_node(nodes, at, f)?;
        if exponent == 1 { f.write_str(close) } else { write!(f, "{close}^{exponent}") }?;
    }
    if weight != T::UNIT && weight_last {
        f.write_str("*")?;
        write_coefficient(weight, f)?;
    }
    Ok(())
}

fn write_terms<const D: usize, T: Coefficient>(terms: &Terms<D, T>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if terms.0.is_empty() {
        return f.write_str("0");
    }
    terms.iter().enumerate().try_for_each(|(position, (powers, c))| write_term(powers, write_sign(position, c, f)?, f))
}

/// Returns what is left of the coefficient.
fn write_sign<T: Coefficient>(position: usize, coefficient: T, f: &mut fmt::Formatter<'_>) -> Result<T, fmt::Error> {
    let c = coefficient.to_c64();
    let negative = if c.re == 0.0 { c.im < 0.0 } else { c.re < 0.0 };
    f.write_str(match (position, negative) {
        (0, false) => "",
        (0, true) => "-",
        (_, false) => " + ",
        (_, true) => " - ",
    })?;
    Ok(if negative { -coefficient } else { coefficient })
}

fn write_term<const D: usize, T: Coefficient>(
    powers: [usize; D],
    coefficient: T,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let mut separator = "";
    if coefficient != T::UNIT || powers == [0; D] {
        write_coefficient(coefficient, f)?;
        separator = "*";
    }
    for (variable, power) in variables::<D>().into_iter().zip(powers) {
        match power {
            0 => continue,
            1 => write!(f, "{separator}{variable}")?,
            _ => write!(f, "{separator}{variable}^{power}")?,
        }
        separator = "*";
    }
    Ok(())
}

/// Writes a coefficient whose first non-zero part is positive.
fn write_coefficient<T: Coefficient>(coefficient: T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let c = coefficient.to_c64();
    let write_imaginary = |f: &mut fmt::Formatter<'_>| {
        if c.im.abs() != 1.0 {
            T::write_real(c.im.abs(), f)?;
        }
        f.write_str("i")
    };
    if c.im == 0.0 {
        T::write_real(c.re, f)
    } else if c.re == 0.0 {
        write_imaginary(f)
    } else {
        f.write_str("(")?;
        T::write_real(c.re, f)?;
        f.write_str(if c.im < 0.0 { " - " } else { " + " })?;
        write_imaginary(f)?;
        f.write_str(")")
    }
}
