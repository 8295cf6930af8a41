//! Cuts a formula into tokens, one ahead of the parser.

use super::Fault;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(&'a str),
    /// Numbered as written, from 1.
    Variable(usize),
    Superscript(usize),
    /// A place in [`FUNCTIONS`].
    Function(usize),
    Imaginary,
    Plus,
    Minus,
    Times,
    Divide,
    Caret,
    Open,
    Close,
    End,
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    current: (usize, Token<'a>),
    reads_functions: bool,
}

type Function = (&'static str, fn(f64) -> f64);

pub(super) const FUNCTIONS: [Function; 6] =
    [("exp", f64::exp), ("log", f64::ln), ("ln", f64::ln), ("sqrt", f64::sqrt), ("sin", f64::sin), ("cos", f64::cos)];

const DIGITS: &str = "0123456789";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, reads_functions: bool) -> Result<Self, Fault> {
        let rest = text.trim_start_matches('\u{feff}');
        let mut lexer = Self { text, rest, current: (0, Token::End), reads_functions };
        lexer.advance()?;
        Ok(lexer)
    }

    /// The current token and the byte at which it starts.
    pub(super) fn peek(&self) -> (usize, Token<'a>) {
        self.current
    }

    pub(super) fn advance(&mut self) -> Result<(), Fault> {
        self.rest = self.rest.trim_start();
        let at = self.text.len() - self.rest.len();
        self.current = (at, self.token().map_err(|reason| Fault::new(at, reason))?);
        Ok(())
    }

    fn token(&mut self) -> Result<Token<'a>, String> {
        let Some(first) = self.rest.chars().next() else {
            return Ok(Token::End);
        };
        if first.is_ascii_digit() || first == '.' {
            return Ok(self.number());
        }
        if let Some(exponent) = self.whole_number(SUPERSCRIPTS) {
            return Ok(Token::Superscript(exponent));
        }
        // Looking no further than a name's length keeps `ttt…` linear.
        let word = || self.rest.chars().take_while(|c| c.is_alphabetic()).take(16);
        if word().any(|c| !"ti".contains(c)) {
            let name: String = word().collect();
            if self.reads_functions {
                self.rest = &self.rest[name.len()..];
                return FUNCTIONS.iter().position(|known| known.0 == name).map(Token::Function).ok_or_else(|| {
                    format!(
                        "unknown name `{name}`: a formula may use `t`, `t1`, `t2`, … and exp, log, sqrt, sin and cos"
                    )
                });
            }
            return Err(format!("unknown name `{name}`: a formula is a polynomial in `t`, or in `t1`, `t2`, …"));
        }
        self.rest = &self.rest[first.len_utf8()..];
        Ok(match first {
            't' => Token::Variable(self.variable_number()?),
            'i' => Token::Imaginary,
            '+' => Token::Plus,
            '-' | '−' | '–' => Token::Minus,
            '*' if self.skip('*') => Token::Caret,
            '*' | '×' | '·' | '⋅' => Token::Times,
            '/' | '÷' => Token::Divide,
            '^' => Token::Caret,
            '(' => Token::Open,
            ')' => Token::Close,
            ',' => return Err("unexpected `,`: write decimals with a point, as in `0.5`".into()),
            _ => return Err(format!("unexpected character `{}`", first.escape_debug())),
        })
    }

    fn skip(&mut self, expected: char) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn variable_number(&mut self) -> Result<usize, String> {
        let underscore = self.skip('_');
        match self.whole_number(DIGITS).or_else(|| self.whole_number(SUBSCRIPTS)) {
            _ if self.rest.starts_with('.') => Err("a variable's number cannot have a point: is a `*` missing?".into()),
            None if underscore => Err("expected a number after `t_`".into()),
            number => Ok(number.unwrap_or(1)),
        }
    }

    fn number(&mut self) -> Token<'a> {
        let is_digit = |c: char| c.is_ascii_digit();
        let mut rest = self.rest.trim_start_matches(|c| is_digit(c) || c == '.');
        if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
            if digits.starts_with(is_digit) {
                rest = digits.trim_start_matches(is_digit);
            }
        }
        let number = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        Token::Number(number)
    }

    /// Reads a run of the given ten digits, saturating.
    fn whole_number(&mut self, digits: &str) -> Option<usize> {
        let mut number: Option<usize> = None;
        while let Some(digit) = digits.chars().position(|digit| self.skip(digit)) {
            number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add(digit));
        }
        number
    }
}
