//! Reads formulas by recursive descent.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed | power }      a bare power may not start with a number
//! signed  = ("+" | "-") signed | power
//! power   = atom [ "^" signed | superscript ]
//! atom    = number | variable | "i" | "(" sum ")"
//! ```

mod budget;
mod expression;
mod lexer;

use std::str::FromStr;

use num_complex::Complex;

use crate::limits::{MAX_FORMULA_LENGTH, MAX_FORMULA_NESTING};
use crate::{Coefficient, PolyError, Polynomial, variables_over};
use budget::Budget;
pub use expression::Expression;
use lexer::{Lexer, Token};

/// Reads a formula such as `(9/4 - t)(3 + t)` or `1 + 2*t1 + 1e-3*t2^2`.
///
/// The variables are `t1` to `tD`, and `t` means `t1`. Powers are written `^`, `**` or `²`. The
/// `*` may be left out before a variable or a parenthesis, so `1/2t` is `(1/2)*t`. Only constants
/// may divide, and `i` needs complex coefficients. The [limits](crate::limits) are checked before
/// each operation, so a formula that is too large is refused at once.
impl<const D: usize, T: Coefficient> FromStr for Polynomial<D, T> {
    type Err = PolyError;

    fn from_str(text: &str) -> Result<Self, PolyError> {
        parse(text).map_err(|fault| fault.located_in(text))
    }
}

fn parse<const D: usize, T: Coefficient>(text: &str) -> Parsed<D, T> {
    check_length(text)?;
    let mut parser = Parser { lexer: Lexer::new(text, false)?, depth: 0, budget: Budget::new() };
    let polynomial = parser.sum()?;
    parser.end().map(|()| polynomial)
}

fn check_length(text: &str) -> Result<(), Fault> {
    if text.len() > MAX_FORMULA_LENGTH {
        return Err(Fault::new(0, format!("the formula exceeds the limit of {MAX_FORMULA_LENGTH} bytes")));
    }
    Ok(())
}

const MISSING_OPERATOR: &str = "an operator such as `*` or `+` is missing before this number";
const AMBIGUOUS_POWER: &str = "a power of a power needs parentheses, as in `(t^2)^3`";

type Parsed<const D: usize, T> = Result<Polynomial<D, T>, Fault>;

struct Parser<'a> {
    lexer: Lexer<'a>,
    depth: usize,
    budget: Budget,
}

impl Parser<'_> {
    fn end(&self) -> Result<(), Fault> {
        match self.lexer.peek() {
            (_, Token::End) => Ok(()),
            (at, Token::Close) => Err(Fault::new(at, "this `)` has no matching `(`")),
            (at, _) => Err(Fault::new(at, AMBIGUOUS_POWER)),
        }
    }

    fn sum<const D: usize, T: Coefficient>(&mut self) -> Parsed<D, T> {
        let start = self.lexer.peek().0;
        // A leading sign belongs to the whole product, as the later ones do.
        let mut parts = if self.lexer.peek().1 == Token::Minus { Vec::new() } else { vec![(T::UNIT, self.product()?)] };
        while let (_, sign @ (Token::Plus | Token::Minus)) = self.lexer.peek() {
            self.lexer.advance()?;
            parts.push((if sign == Token::Minus { -T::UNIT } else { T::UNIT }, self.product()?));
        }
        located(start, self.budget.add(&parts))
    }

    fn product<const D: usize, T: Coefficient>(&mut self) -> Parsed<D, T> {
        let mut product = self.signed()?;
        loop {
            let (at, token) = self.lexer.peek();
            if matches!(token, Token::Times | Token::Divide) {
                self.lexer.advance()?;
            }
            let result = match token {
                Token::Divide => {
                    let divisor =
                        self.constant::<D, T>("only a constant can divide, or the result is not a polynomial")?;
                    self.budget.divide(&product, divisor)
                }
                Token::Times | Token::Variable(_) | Token::Imaginary | Token::Open => {
                    let factor = self.signed()?;
                    self.budget.multiply(&product, &factor)
                }
                Token::Number(_) => Err(MISSING_OPERATOR.into()),
                _ => return Ok(product),
            };
            product = located(at, result)?;
        }
    }

    /// Every cycle of the grammar passes through here, so this is where depth is limited.
    fn signed<const D: usize, T: Coefficient>(&mut self) -> Parsed<D, T> {
        let (at, token) = self.lexer.peek();
        if self.depth > MAX_FORMULA_NESTING {
            return Err(Fault::new(
                at,
                format!("the formula nests deeper than the limit of {MAX_FORMULA_NESTING} levels"),
            ));
        }
        self.depth += 1;
        let value = if matches!(token, Token::Plus | Token::Minus) {
            self.lexer.advance()?;
            let value = self.signed()?;
            let sign = if token == Token::Minus { -T::UNIT } else { T::UNIT };
            located(at, self.budget.divide(&value, sign))?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(value)
    }

    fn power<const D: usize, T: Coefficient>(&mut self) -> Parsed<D, T> {
        const WHOLE: &str = "an exponent must be a whole number, 0 or more";
        let base = self.atom()?;
        let (at, exponent) = match self.lexer.peek() {
            (at, Token::Superscript(exponent)) => {
                self.lexer.advance()?;
                (at, exponent)
            }
            (_, Token::Caret) => {
                self.lexer.advance()?;
                let at = self.lexer.peek().0;
                let exponent = self.constant::<D, T>(WHOLE)?.to_c64();
                if exponent.im != 0.0 || exponent.re < 0.0 || exponent.re.fract() != 0.0 {
                    return Err(Fault::new(at, WHOLE));
                }
                (at, exponent.re as usize)
            }
            _ => return Ok(base),
        };
        located(at, self.budget.raise(&base, exponent))
    }

    fn constant<const D: usize, T: Coefficient>(&mut self, otherwise: &str) -> Result<T, Fault> {
        let at = self.lexer.peek().0;
        let value: Polynomial<D, T> = self.signed()?;
        if value.total_degree() > 0 {
            return Err(Fault::new(at, otherwise));
        }
        Ok(value.coefficient([0; D]))
    }

    fn atom<const D: usize, T: Coefficient>(&mut self) -> Parsed<D, T> {
        let (at, token) = self.lexer.peek();
        let atom = match token {
            Token::Number(text) => number(text).map(Polynomial::constant),
            Token::Variable(number) => variable(number),
            Token::Imaginary if T::HAS_IMAGINARY_PART => Ok(Polynomial::constant(T::from_c64(Complex::I))),
            Token::Imaginary => Err("`i` needs complex coefficients, but this polynomial is real".into()),
            Token::Open => {
                self.lexer.advance()?;
                let inner = self.sum()?;
                match self.lexer.peek() {
                    (_, Token::Close) => Ok(inner),
                    (_, Token::End) => Err("this `(` is never closed".into()),
                    (at, _) => return Err(Fault::new(at, AMBIGUOUS_POWER)),
                }
            }
            Token::End => Err("the formula ends where a number, a variable or `(` is expected".into()),
            _ => Err("expected a number, a variable or `(`".into()),
        };
        let atom = located(at, atom)?;
        located(at, self.budget.spend(1.0))?;
        self.lexer.advance()?;
        Ok(atom)
    }
}

fn number<T: Coefficient>(text: &str) -> Result<T, String> {
    let value = T::read_real(&text.replace('−', "-")).ok_or("this is not a valid number")?;
    let written_as_zero = text.chars().take_while(|c| !c.is_alphabetic()).all(|c| "0.".contains(c));
    if !value.to_c64().is_finite() || (value == T::NOUGHT && !written_as_zero) {
        return Err("this number is outside the range of floating point".into());
    }
    Ok(value)
}

fn variable<const D: usize, T: Coefficient>(number: usize) -> Result<Polynomial<D, T>, String> {
    let Some(axis) = number.checked_sub(1) else {
        return Err("variables are numbered from 1: the first is `t1`, or just `t`".into());
    };
    if let Some(&variable) = variables_over::<T, D>().get(axis) {
        return Ok(variable.into());
    }
    let ordinals = ["first", "second", "third", "fourth", "fifth", "sixth"];
    let needed = ordinals.get(axis).map_or_else(|| format!("{number} shifts"), |nth| format!("a {nth} shift"));
    let available = match D {
        1 => "there is only one, `t`".into(),
        _ => format!("there are only {D}, `t1` to `t{D}`"),
    };
    Err(format!("`t{number}` needs {needed}, but {available}"))
}

fn located<V>(at: usize, result: Result<V, String>) -> Result<V, Fault> {
    result.map_err(|reason| Fault::new(at, reason))
}

/// What is wrong, and at which byte.
struct Fault {
    at: usize,
    reason: String,
}

impl Fault {
    fn new(at: usize, reason: impl Into<String>) -> Self {
        Self { at, reason: reason.into() }
    }

    fn located_in(self, text: &str) -> PolyError {
        const CONTEXT: usize = 36;
        let before = text[..self.at].chars().count();
        let skipped = before.saturating_sub(CONTEXT);
        let shown = text.chars().skip(skipped).take(2 * CONTEXT);
        let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        PolyError::Parse {
            column: before + 1,
            reason: self.reason,
            excerpt: format!("  {shown}\n  {}^", " ".repeat(before - skipped)),
        }
    }
}
