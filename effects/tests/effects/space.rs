//! `Delay` and `Reverb`.

use sdf_design::Value;

use crate::harness::{RAMP, RATE, effect};
use crate::signals::{db, difference, noise, padded, peak, rms, sine, snr, steepest};

#[test]
fn delay_follows_its_formula() {
    for (rate, time_ms, frames) in [(RATE, 0.01, 1), (RATE, 25.0, 1200), (52_083.0, 10.0, 521), (4.0 * RATE, 5.0, 960)]
    {
        let input = [noise(1, 0.3, 8000), noise(2, 0.3, 8000)];
        let delay = effect("Delay").set("time_ms", time_ms).set("feedback", 0.7).set("mix", 0.4).at_rate(rate);
        for delay in [delay.clone(), delay.set("max_time_ms", 33.0)] {
            for (output, input) in delay.run(&input).iter().zip(&input) {
                let mut wet = vec![0.0; input.len()];
                (frames..input.len()).for_each(|n| wet[n] = input[n - frames] + 0.7 * wet[n - frames]);
                let wanted: Vec<_> = input.iter().zip(wet).map(|(dry, wet)| 0.6 * dry + 0.4 * wet).collect();
                assert!(snr(output, &wanted) > 100.0, "{time_ms} ms");
            }
        }
    }
}

#[test]
fn echoes_ring_on_at_a_new_time_without_a_click() {
    let delay = |ms| effect("Delay").set("time_ms", ms).set("feedback", 0.5).set("mix", 1.0);
    let input = [sine(220.0 / RATE, 0.1, 24_000)];
    let changed = delay(50.0).run_changing(&input, &[(12_000, delay(102.3))]).remove(0);
    assert!(steepest(&changed) < 1.1 * steepest(&delay(50.0).run(&input)[0]));
    let changed = delay(50.0).run_changing(&[padded(&[1.0], 12_000)], &[(2500, delay(100.0))]).remove(0);
    let echoes: Vec<_> = (0..changed.len()).filter(|&n| changed[n].abs() > 0.1).collect();
    assert_eq!(echoes, [2400, 4800, 7200, 9600]);
}

#[test]
fn a_time_beyond_the_line_is_refused() {
    let problem = effect("Delay").set("max_time_ms", 100.0).design(1).unwrap_err();
    assert_eq!(problem.remedy, "set `max_time_ms` to at least 250");
}

#[test]
fn bypass_lets_the_tail_ring_and_takes_no_more_in() {
    for name in ["Delay", "Reverb"] {
        let (on, burst) = (effect(name), padded(&noise(3, 0.5, 500), 30_000));
        let later = [vec![0.0; 500 + RAMP + 8], noise(4, 0.5, 30_000 - 508 - RAMP)].concat();
        let both: Vec<_> = burst.iter().zip(&later).map(|(a, b)| a + b).collect();
        let output = on.run_changing(&[both], &[(504, on.clone().with("bypass", Value::Flag(true)))]).remove(0);
        let tail = on.run_mono(&burst);
        assert!(rms(&tail[RAMP..]) > 1e-3 && peak(&difference(&difference(&output, &later), &tail)) < 1e-7, "{name}");
    }
}

#[test]
fn reverb_decays_in_its_time_at_any_size_and_rate() {
    for (decay_s, size, rate) in [(0.5, 0.3, RATE), (1.8, 1.0, RATE), (4.0, 2.0, 32_000.0), (1.0, 1.0, 96_000.0)] {
        let reverb = effect("Reverb").set("decay_s", decay_s).set("size", size).set("damping_hz", 96_000.0);
        let tenth = (decay_s * rate / 10.0) as usize;
        let output = reverb.set("mix", 1.0).at_rate(rate).run_mono(&padded(&noise(5, 1.0, 100), 9 * tenth));
        let fall = db(rms(&output[2 * tenth..4 * tenth]) / rms(&output[7 * tenth..]));
        assert!((fall / 30.0 - 1.0).abs() < 0.1, "{decay_s} s: {fall} dB in half of that");
    }
}

#[test]
fn reverb_is_wide_damped_and_about_as_loud_as_its_input() {
    let wet = effect("Reverb").set("mix", 1.0);
    let input = crate::filter::cookbook("LowPass", 1000.0 / RATE, 0.7, 0.0, &noise(6, 0.9, 72_000));
    let output = wet.run(std::slice::from_ref(&input));
    let (left, right) = (&output[0][36_000..], &output[1][36_000..]);
    let correlation = left.iter().zip(right).map(|(a, b)| a * b).sum::<f64>() / 36_000.0 / (rms(left) * rms(right));
    assert!(correlation.abs() < 0.2, "{correlation}");
    assert!(
        [left, right].iter().all(|side| db(rms(side) / rms(&input)).abs() < 3.0),
        "{}",
        db(rms(left) / rms(&input))
    );
    let late = |hz: f64| {
        let burst =
            sine(hz / RATE, 0.5, 4800).into_iter().enumerate().map(|(n, x)| x * (n.min(4800 - n) as f64 / 2400.0));
        rms(&wet.run_mono(&padded(&burst.collect::<Vec<_>>(), 36_000))[30_000..])
    };
    assert!(db(late(10_000.0) / late(300.0)) < -20.0);
}
