//! `Gate`, `Compressor` and `Limiter`.

use crate::harness::{RATE, effect};
use crate::signals::{db, difference, noise, peak, sine};

fn level(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

#[test]
fn gate_opens_holds_and_closes_on_time() {
    // Shut; open; kept open by the hysteresis; then held and released.
    let steps = [(-43.0, 1000), (-20.0, 1000), (-43.0, 5000), (-50.0, 9000)];
    let input: Vec<f64> = steps.into_iter().flat_map(|(db, frames)| vec![level(db); frames]).collect();
    let gate = effect("Gate").set("threshold_db", -40.0);
    // The loud channel opens the quiet one too.
    let output = gate.run(&[vec![1e-3; input.len()], input]).remove(0);
    let gain = |n: f64| ((n - 999.0) / 48.0).min((9399.0 - n) / 4800.0 + 1.0).clamp(0.0, 1.0);
    let wanted: Vec<_> = (0..output.len()).map(|n| 1e-3 * gain(n as f64)).collect();
    assert!(peak(&difference(&output, &wanted)) < 5e-8);
    assert_eq!(peak(&output[..1000]) + peak(&output[14_300..]), 0.0);
    let loud = noise(1, 0.5, 1000);
    assert_eq!(gate.run_mono(&loud)[100..], loud[100..]);
}

#[test]
fn compressor_settles_on_its_curve() {
    for (ratio, knee) in [(4.0, 6.0), (2.0, 0.0), (100.0, 24.0), (1.0, 0.001)] {
        let compressor = effect("Compressor").set("ratio", ratio).set("knee_db", knee).set("makeup_db", 3.0);
        for input_db in [-60.0, -25.0, -19.0, -18.0, -16.0, 0.0, 18.0] {
            let over: f64 = input_db + 18.0;
            let excess =
                if over.abs() < knee / 2.0 { (over + knee / 2.0).powi(2) / (2.0 * knee) } else { over.max(0.0) };
            let found = db(-compressor.run_mono(&[-level(input_db); 4000])[3999]);
            let wanted = input_db - excess * (1.0 - 1.0 / ratio) + 3.0;
            assert!((found - wanted).abs() < 0.02, "{ratio}:1 at {input_db} dB: {found} for {wanted}");
        }
    }
}

#[test]
fn compressor_keeps_its_times_at_any_rate() {
    for rate in [RATE, 4.0 * RATE] {
        let frames = |ms: f64| (ms * rate / 1000.0) as usize;
        let input = [vec![level(2.0); frames(100.0)], vec![0.01; frames(130.0)]].concat();
        let output = effect("Compressor").at_rate(rate).run_mono(&input);
        let reduction = |ms: f64| db(input[frames(ms)] / output[frames(ms)]) / 15.0;
        assert!((reduction(5.0) - 0.632).abs() < 0.01 && (reduction(225.0) - 0.368).abs() < 0.01);
    }
}

#[test]
fn limiter_holds_its_ceiling_by_gain_and_not_by_clipping() {
    let mut random = fastrand::Rng::with_seed(2);
    let spiky: Vec<_> =
        (0..20_000).map(|_| (random.f64() - 0.5) * if random.u32(..300) == 0 { 31.0 } else { 0.5 }).collect();
    for (ceiling_db, ahead) in [(-1.0, 48), (-20.0, 0), (0.0, 480), (-6.0, 3)] {
        let limiter = effect("Limiter").set("ceiling_db", ceiling_db).set("release_ms", 1.0);
        let limiter = limiter.set("lookahead_ms", ahead as f64 / 48.0);
        assert_eq!(limiter.design(2).unwrap().delay, ahead);
        // The steady channel shows the gain.
        let output = limiter.run(&[spiky.clone(), vec![0.0625; spiky.len()]]);
        let scaled: Vec<_> = output[1][ahead..].iter().zip(&spiky).map(|(probe, x)| 16.0 * probe * x).collect();
        assert!(peak(&output[0]) <= level(ceiling_db) && peak(&output[0]) > 0.99 * level(ceiling_db));
        assert!(peak(&difference(&output[0][ahead..], &scaled)) < 1e-4, "{ceiling_db} dB");
    }
}

#[test]
fn limiter_leaves_quiet_sound_alone_and_recovers() {
    let quiet = sine(440.0 / RATE, 0.5, 20_000);
    let output = effect("Limiter").set("release_ms", 5.0).run_mono(&[&quiet[..], &[8.0], &quiet].concat());
    assert_eq!(output[48..20_000], quiet[..19_952]);
    assert_eq!(output[30_049..], quiet[10_000..19_952]);
}
