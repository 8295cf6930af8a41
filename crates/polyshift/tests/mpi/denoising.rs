//! Gaps and chosen filters on ranks.

use super::*;

fn largest_error(x: &[f64], truth: &[f64]) -> f64 {
    itertools::zip_eq(x, truth).map(|(x, truth)| (x - truth).abs()).fold(0.0, f64::max)
}

#[test]
fn ranks_fill_gaps_as_one_process_does() {
    on_ranks(&[1, 3], |world| {
        // The middle rank has no reading at all.
        let (path, own) = (Graph::path(60)?, even_share(world, 60));
        let mut y = signal(60);
        y[15..45].fill(f64::NAN);
        let spread = own_rows(world, &path, ShiftKind::Combinatorial)?;
        for order in [1, 2] {
            let central = Tikhonov::new(&path).order(order).penalties([2.0]);
            let shared = Tikhonov::on(&spread).order(order).penalties([2.0]);
            let filled = shared.fill(&y[own.clone()])?;
            assert!(largest_error(&filled, &central.fill(&y)?[own.clone()]) < 1e-6);
            assert!(largest_error(&shared.denoise(&y[own.clone()])?, &central.denoise(&y)?[own.clone()]) < 1e-6);
            assert_eq!((filled.gaps(), filled.report().largest_error_bound().is_some()), (30, order == 1));
        }

        let apart = Graph::from_edges(60, (1..60).filter(|&i| i != 15 && i != 45).map(|i| (i - 1, i)))?;
        let refusal = Tikhonov::on(&own_rows(world, &apart, ShiftKind::Combinatorial)?).fill(&y[own]).unwrap_err();
        assert!(refusal.to_string().contains("no reading"));
        Ok(())
    });
}

#[test]
fn ranks_choose_a_filter_together() {
    on_ranks(&[2], |world| {
        let (sensors, own) = (own_rows(world, &Graph::path(6)?, ShiftKind::Combinatorial)?, even_share(world, 6));
        let shifts = Distributed::product([sensors.into(), Graph::path(60)?.laplacian().into()])?;
        let clean: Vec<f64> = (0..360).map(|i| f64::from(i / 60 % 2 * 10) + (f64::from(i % 60) / 4.0).sin()).collect();
        let mut y: Vec<f64> = clean.iter().zip(signal(360)).map(|(x, noise)| x + 0.1 * noise).collect();
        y[140..160].fill(f64::NAN);
        let own = own.start * 60..own.end * 60;
        let x = Denoiser::on(&shifts).denoise(&y[own.clone()])?;
        assert!(largest_error(&x, &clean[own]) < 0.25 && x.validations().len() == 1);
        Ok(())
    });
}
