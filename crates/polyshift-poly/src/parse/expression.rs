//! Formulas that need not be polynomials. The grammar is that of polynomials, with calls as further atoms.

use std::str::FromStr;

use super::budget::Budget;
use super::lexer::{FUNCTIONS, Lexer, Token};
use super::{AMBIGUOUS_POWER, Fault, Parser, check_length, located};
use crate::limits::MAX_FORMULA_NESTING;
use crate::{PolyError, Polynomial};

/// A real function of `t1` to `tD`, read from text such as `exp(-2*t)`, `t^0.5` or `t/(1 + t^2)`.
///
/// To the syntax of a [`Polynomial`] it adds division, any power, `exp`, `log`, `sqrt`, `sin` and `cos`. Each part
/// that is a polynomial is held as one.
///
/// ```
/// use polyshift_poly::Expression;
///
/// let f: Expression<1> = "sqrt(t) / (1 + t)".parse()?;
/// assert_eq!(f.evaluate([4.0]), 0.4);
/// # Ok::<(), polyshift_poly::PolyError>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Expression<const D: usize> {
    /// A polynomial, which may be a constant.
    Polynomial(Polynomial<D>),
    /// The first plus the second.
    Sum(Box<[Self; 2]>),
    /// The first times the second.
    Product(Box<[Self; 2]>),
    /// The first over the second.
    Quotient(Box<[Self; 2]>),
    /// The first to the power of the second.
    Power(Box<[Self; 2]>),
    /// A function, and its one argument.
    #[non_exhaustive]
    Call(fn(f64) -> f64, Box<Self>),
}

impl<const D: usize> Expression<D> {
    /// The value at a point.
    pub fn evaluate(&self, point: [f64; D]) -> f64 {
        match self {
            Self::Polynomial(h) => h.evaluate(point),
            Self::Sum(pair) => pair[0].evaluate(point) + pair[1].evaluate(point),
            Self::Product(pair) => pair[0].evaluate(point) * pair[1].evaluate(point),
            Self::Quotient(pair) => pair[0].evaluate(point) / pair[1].evaluate(point),
            Self::Power(pair) => pair[0].evaluate(point).powf(pair[1].evaluate(point)),
            Self::Call(function, argument) => function(argument.evaluate(point)),
        }
    }

    /// The value, if no variable occurs.
    pub fn constant(&self) -> Option<f64> {
        if let Self::Polynomial(h) = self { (h.total_degree() == 0).then(|| h.coefficient([0; D])) } else { None }
    }

    /// What it is made of; nothing, for a polynomial.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Polynomial(_) => &[],
            Self::Sum(pair) | Self::Product(pair) | Self::Quotient(pair) | Self::Power(pair) => &pair[..],
            Self::Call(_, argument) => std::slice::from_ref(argument),
        }
    }

    fn depth(&self) -> usize {
        self.parts().iter().map(|part| 1 + part.depth()).max().unwrap_or(0)
    }

    /// The same function, as a polynomial if its parts make one.
    fn folded(self, budget: &mut Budget) -> Result<Self, String> {
        budget.spend(MAX_FORMULA_NESTING as f64)?;
        if self.parts().iter().all(|part| part.constant().is_some()) {
            return match self.evaluate([0.0; D]) {
                value if value.is_finite() => Ok(Self::Polynomial(Polynomial::constant(value))),
                value => Err(format!("this is {value}, and must be a finite real number")),
            };
        }
        let folded = match (&self, self.parts(), self.parts().last().and_then(Self::constant)) {
            (Self::Sum(_), [Self::Polynomial(a), Self::Polynomial(b)], _) => {
                budget.add(&[(1.0, a.clone()), (1.0, b.clone())])
            }
            (Self::Product(_), [Self::Polynomial(a), Self::Polynomial(b)], _) => budget.multiply(a, b),
            (Self::Quotient(_), [Self::Polynomial(a), _], Some(divisor)) => budget.divide(a, divisor),
            (Self::Power(_), [Self::Polynomial(a), _], Some(n)) if n >= 0.0 && n.fract() == 0.0 => {
                budget.raise(a, n as usize)
            }
            _ if self.depth() > MAX_FORMULA_NESTING => return Err(too_deep()),
            _ => return Ok(self),
        };
        folded.map(Self::Polynomial)
    }
}

impl<const D: usize> FromStr for Expression<D> {
    type Err = PolyError;

    fn from_str(text: &str) -> Result<Self, PolyError> {
        let read = || {
            check_length(text)?;
            let mut reader = Reader(Parser { lexer: Lexer::new(text, true)?, depth: 0, budget: Budget::new() });
            let expression = reader.sum()?;
            reader.0.end().map(|()| expression)
        };
        read().map_err(|fault| fault.located_in(text))
    }
}

fn too_deep() -> String {
    format!("the formula nests deeper than the limit of {MAX_FORMULA_NESTING} levels")
}

type Read<const D: usize> = Result<Expression<D>, Fault>;
type Join<const D: usize> = fn(Box<[Expression<D>; 2]>) -> Expression<D>;

struct Reader<'a>(Parser<'a>);

impl Reader<'_> {
    fn join<const D: usize>(&mut self, at: usize, join: Join<D>, pair: [Expression<D>; 2]) -> Read<D> {
        located(at, join(Box::new(pair)).folded(&mut self.0.budget))
    }

    /// A sign is left for the term that it belongs to.
    fn sum<const D: usize>(&mut self) -> Read<D> {
        let mut sum = self.product()?;
        while let (at, Token::Plus | Token::Minus) = self.0.lexer.peek() {
            let term = self.product()?;
            sum = self.join(at, Expression::Sum, [sum, term])?;
        }
        Ok(sum)
    }

    fn product<const D: usize>(&mut self) -> Read<D> {
        let mut product = self.signed()?;
        loop {
            let (at, token) = self.0.lexer.peek();
            match token {
                Token::Times | Token::Divide => self.0.lexer.advance()?,
                Token::Variable(_) | Token::Imaginary | Token::Open | Token::Function(_) => {}
                Token::Number(_) => return Err(Fault::new(at, super::MISSING_OPERATOR)),
                _ => return Ok(product),
            }
            let (factor, divides) = (self.signed()?, token == Token::Divide);
            product =
                self.join(at, if divides { Expression::Quotient } else { Expression::Product }, [product, factor])?;
        }
    }

    fn signed<const D: usize>(&mut self) -> Read<D> {
        let (at, token) = self.0.lexer.peek();
        if self.0.depth > MAX_FORMULA_NESTING {
            return Err(Fault::new(at, too_deep()));
        }
        self.0.depth += 1;
        let value = if matches!(token, Token::Plus | Token::Minus) {
            self.0.lexer.advance()?;
            let (sign, value) = (if token == Token::Minus { -1.0 } else { 1.0 }, self.signed()?);
            self.join(at, Expression::Product, [Expression::Polynomial(Polynomial::constant(sign)), value])
        } else {
            self.power()
        };
        self.0.depth -= 1;
        value
    }

    fn power<const D: usize>(&mut self) -> Read<D> {
        let (base, (at, token)) = (self.atom()?, self.0.lexer.peek());
        if !matches!(token, Token::Superscript(_) | Token::Caret) {
            return Ok(base);
        }
        self.0.lexer.advance()?;
        let exponent = match token {
            Token::Superscript(exponent) => Expression::Polynomial(Polynomial::constant(exponent as f64)),
            _ => self.signed()?,
        };
        self.join(at, Expression::Power, [base, exponent])
    }

    fn atom<const D: usize>(&mut self) -> Read<D> {
        match self.0.lexer.peek() {
            (at, Token::Function(index)) => {
                let (name, function) = FUNCTIONS[index];
                self.0.lexer.advance()?;
                if self.0.lexer.peek().1 != Token::Open {
                    return Err(Fault::new(at, format!("`{name}` needs parentheses, as in `{name}(t)`")));
                }
                located(at, Expression::Call(function, Box::new(self.atom()?)).folded(&mut self.0.budget))
            }
            (at, Token::Open) => {
                self.0.lexer.advance()?;
                let inner = self.sum()?;
                match self.0.lexer.peek() {
                    (_, Token::Close) => self.0.lexer.advance().map(|()| inner),
                    (_, Token::End) => Err(Fault::new(at, "this `(` is never closed")),
                    (at, _) => Err(Fault::new(at, AMBIGUOUS_POWER)),
                }
            }
            (at, Token::Imaginary) => {
                Err(Fault::new(at, "`i` may only occur in a polynomial; a function must be real"))
            }
            _ => self.0.atom().map(Expression::Polynomial),
        }
    }
}
