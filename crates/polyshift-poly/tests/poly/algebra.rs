use polyshift_poly::{Complex, PolyError, Polynomial, variables, variables_over};
use proptest::prelude::*;

use crate::{integer_polynomial, seeded};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn ring_laws(p in integer_polynomial::<3>(), q in integer_polynomial::<3>(), r in integer_polynomial::<3>()) {
        prop_assert_eq!(&p + &q, &q + &p);
        prop_assert_eq!(&p * &q, &q * &p);
        prop_assert_eq!((&p + &q) + &r, &p + (&q + &r));
        prop_assert_eq!((&p * &q) * &r, &p * (&q * &r));
        prop_assert_eq!(&p * (&q + &r), &p * &q + &p * &r);
        prop_assert_eq!(&p + -&p, Polynomial::default());
        prop_assert_eq!(&p - &q + &q, 1.0 * &p);
        prop_assert_eq!(p.pow(3), &p * &p * &p);
    }

    #[test]
    fn evaluation_respects_the_operations(
        p in integer_polynomial::<2>(),
        q in integer_polynomial::<2>(),
        r in integer_polynomial::<2>(),
        x in prop::array::uniform((-1..=1).prop_map(f64::from)),
    ) {
        prop_assert_eq!((&p + &q).evaluate(x), p.evaluate(x) + q.evaluate(x));
        prop_assert_eq!((&p * &q).evaluate(x), p.evaluate(x) * q.evaluate(x));
        let inner = [q.evaluate(x), r.evaluate(x)];
        prop_assert_eq!(p.compose([q, r]).evaluate(x), p.evaluate(inner));
    }

    #[test]
    fn product_and_chain_rules(f in integer_polynomial::<1>(), p in integer_polynomial::<2>(), q in integer_polynomial::<2>()) {
        let ([x], [_, t]) = (variables(), variables());
        prop_assert_eq!((&p * &q).derivative(t), p.derivative(t) * &q + &p * q.derivative(t));
        let outer = f.derivative(x).compose([p.clone()]);
        prop_assert_eq!(f.compose([p.clone()]).derivative(t), outer * p.derivative(t));
    }

    #[test]
    fn serde_round_trips(p in integer_polynomial::<2>()) {
        let p = p / 7.0;
        let saved = serde_json::to_string(&p).unwrap();
        prop_assert_eq!(serde_json::from_str::<Polynomial<2>>(&saved).unwrap(), p);
    }
}

#[test]
fn formulas_need_no_annotations() {
    let [s, t] = variables();
    assert_eq!((1.0 + s + 0.5 * t * t).pow(2).degrees(), [2, 4]);
    assert_eq!(((2.25 - t) * (3.0 + t)).pow(2).evaluate([0.0, 1.0]), 25.0);
    assert_eq!((-s * t / 2.0 - 1.0).total_degree(), 2);
    assert_eq!([s, t].into_iter().sum::<Polynomial<2>>(), s + t);
    let mut h = Polynomial::constant(1.0);
    h += 2.0 * s;
    h *= t;
    assert_eq!(h.to_string(), "t2 + 2*t1*t2");
}

#[test]
fn other_coefficient_types() {
    let [t] = variables();
    let z = (t - Complex::I) * (t + Complex::I) + Complex::new(0.0, 2.0) * t + 0.5 * t * t;
    assert_eq!((z.re(), z.im()), (1.0 + 1.5 * t * t, 2.0 * t));
    assert_eq!((&z + z.conj()).cast::<f64>(), Ok(2.0 * z.re()));
    assert!(matches!(z.cast::<f64>(), Err(PolyError::NotReal { .. })));
    assert_eq!((1e300 * t).cast::<f32>(), Err(PolyError::Overflow));

    let [x] = variables_over::<f32, 1>();
    assert_eq!((1.0 + 0.1 * t).cast(), Ok(1.0 + 0.1 * x));
    assert_eq!((x + Complex::I).pow(2).to_string(), "-1 + 2i*t + t^2");
}

#[test]
fn loading_validates() {
    let load = serde_json::from_str::<Polynomial<2>>;
    let [s, _] = variables();
    assert_eq!(load("[[[1,0],2.0],[[0,1],0.0],[[1,0],1.0]]").unwrap(), 3.0 * s);
    assert!(load("[[[1],2.0]]").unwrap_err().to_string().contains("expected 2 powers"));
    assert!(load("[[[1,99999999],2.0]]").unwrap_err().to_string().contains("limit"));
    assert!(serde_json::to_string(&(s / 0.0)).is_err());
}
