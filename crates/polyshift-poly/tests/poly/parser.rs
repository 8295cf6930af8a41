use polyshift_poly::limits::MAX_FORMULA_NESTING;
use polyshift_poly::{Coefficient, Complex, PolyError, Polynomial, variables};
use proptest::num;
use proptest::prelude::*;

use crate::seeded;

#[test]
fn reads_formulas_as_people_write_them() {
    let [s, t] = variables();
    let h1 = (2.25 - s) * (3.0 + s);
    for (text, expected) in [
        ("(9/4 - t)*(3 + t)", h1.clone()),
        ("(9/4−t)(3+t1)", h1.clone()),
        (" 6.75 - .75t - t² ", h1),
        ("1 + 2t1 + 1e-3*t2**2", 1.0 + 2.0 * s + 1e-3 * t * t),
        ("-t^2", -(s * s)),
        ("t^2^3", s.pow(8)),
        ("t^2t2/4", s * s * t / 4.0),
        ("1/2t", 0.5 * s),
        ("2*-t₂ - -t_1", s - 2.0 * t),
        ("1E+2(t+t2)^(1+1)", 100.0 * (s + t).pow(2)),
        ("t^0", Polynomial::constant(1.0)),
    ] {
        assert_eq!(text.parse(), Ok(expected), "{text}");
    }
    assert_eq!("(1+2i)t2/i".parse(), Ok(Complex::new(2.0, -1.0) * t));
}

#[test]
fn errors_name_the_column_and_the_cause() {
    for (text, expected_column, cause) in [
        ("1 + t3", 5, "`t3` needs a third shift"),
        ("1 − t0", 5, "numbered from 1"),
        ("", 1, "ends"),
        ("1 +", 4, "ends"),
        ("2*(1 + t", 3, "never closed"),
        ("1 + t)", 6, "no matching"),
        ("1/(1+t)", 3, "only a constant"),
        ("t/(2-2)", 2, "division by zero"),
        ("t^-1", 3, "whole number"),
        ("t^1.5", 3, "whole number"),
        ("exp(-t)", 1, "unknown name `exp`"),
        ("1+tan(t)", 3, "unknown name `tan`"),
        ("t 2", 3, "operator"),
        ("0,5t", 2, "with a point"),
        ("1.2.3", 1, "not a valid number"),
        ("1e999", 1, "range"),
        ("1e-999", 1, "range"),
        ("1e200*1e200", 6, "too large"),
        ("1 + i", 5, "complex"),
        ("t^1001", 3, "limit of 1000"),
        ("t^1e30", 3, "limit of 1000"),
        ("t^600*t^600", 6, "limit of 1000"),
    ] {
        let Err(PolyError::Parse { column, reason, .. }) = text.parse::<Polynomial<2>>() else {
            panic!("`{text}` was accepted");
        };
        assert!(column == expected_column && reason.contains(cause), "{text}: {column}: {reason}");
    }
    let message = "1 + $".parse::<Polynomial<1>>().unwrap_err().to_string();
    assert_eq!(message, "column 5: unexpected character `$`\n  1 + $\n      ^");
}

#[test]
fn limits_stop_large_formulas_but_not_real_ones() {
    let nested = |depth| format!("{}t{}", "(".repeat(depth), ")".repeat(depth));
    for text in [
        "(1+t1+t2+t3+t4)^1000".into(),
        "(1+t1+t2+t3)^400".into(),
        "(1+t1)^199(1+t2)^199(1+t3)^199".into(),
        nested(MAX_FORMULA_NESTING + 1),
        "-".repeat(1_000_000),
        "2^".repeat(1_000_000),
        "t".repeat(1_000_000),
        "1+".repeat(5_000_000),
    ] {
        let message = text.parse::<Polynomial<4>>().unwrap_err().to_string();
        assert!(message.contains("limit") && message.len() < 400, "{message}");
    }
    let terms = |text: &str| text.parse::<Polynomial<4>>().unwrap().terms().len();
    assert_eq!(terms(&nested(MAX_FORMULA_NESTING)), 1);
    assert_eq!(terms("(1+t)^1000"), 1001);
    assert_eq!(terms("(1+t1+t2+t3+t4)^12"), 1820);
}

fn polynomial<T: Coefficient>(coefficient: impl Strategy<Value = T>) -> impl Strategy<Value = Polynomial<2, T>> {
    let powers = prop::array::uniform(prop_oneof![0..3_usize, 0..1000_usize]);
    prop::collection::btree_map(powers, coefficient, 0..6).prop_map(Polynomial::from_terms)
}

fn finite() -> impl Strategy<Value = f64> {
    prop_oneof![
        num::f64::NORMAL | num::f64::SUBNORMAL | num::f64::POSITIVE | num::f64::NEGATIVE,
        (-2..=2).prop_map(Into::into)
    ]
}

/// Any text gives an error within the text, or a polynomial that prints and reads back.
fn survives<T: Coefficient>(text: &str) -> Result<(), TestCaseError> {
    match text.parse::<Polynomial<3, T>>() {
        Ok(p) => prop_assert_eq!(p.to_string().parse(), Ok(p)),
        Err(PolyError::Parse { column, .. }) => prop_assert!((1..=text.chars().count() + 1).contains(&column)),
        Err(other) => prop_assert!(false, "{other}"),
    }
    Ok(())
}

fn formula() -> impl Strategy<Value = String> {
    "t[1-3]?|i|[0-9]{1,2}|[0-9]\\.[0-9]e-?[0-9]{1,3}".prop_recursive(5, 24, 2, |inner| {
        prop_oneof![
            (inner.clone(), "[-+*/^]?", inner.clone()).prop_map(|(a, op, b)| format!("({a}){op}({b})")),
            (inner, 0..40).prop_map(|(a, n)| format!("-({a})^{n}")),
        ]
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn display_round_trips(
        double in polynomial(finite()),
        single in polynomial(num::f32::NORMAL | num::f32::SUBNORMAL | num::f32::POSITIVE | num::f32::NEGATIVE),
        complex in polynomial((finite(), finite()).prop_map(|(re, im)| Complex::new(re, im))),
    ) {
        prop_assert_eq!(double.to_string().parse(), Ok(double));
        prop_assert_eq!(single.to_string().parse(), Ok(single));
        prop_assert_eq!(complex.to_string().parse(), Ok(complex));
    }

    #[test]
    fn fuzz(soup in "[-+*/^() tti0-4.e_−²₁]{0,12}", noise in any::<String>(), formula in formula()) {
        for text in [soup, noise, formula] {
            survives::<f64>(&text)?;
            survives::<Complex<f32>>(&text)?;
        }
    }
}
