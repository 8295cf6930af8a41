//! Prints a polynomial as a formula that the parser reads back exactly.

use std::fmt;

use crate::{Coefficient, Polynomial, variables};

impl<const D: usize, T: Coefficient> fmt::Display for Polynomial<D, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.terms.is_empty() {
            return f.write_str("0");
        }
        for (position, (powers, coefficient)) in self.terms().enumerate() {
            let c = coefficient.to_c64();
            let negative = if c.re == 0.0 { c.im < 0.0 } else { c.re < 0.0 };
            f.write_str(match (position, negative) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            write_term(powers, if negative { -coefficient } else { coefficient }, f)?;
        }
        Ok(())
    }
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
