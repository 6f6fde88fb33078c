//! Host graphs: floating point between actors, many channels and threads.

use sdf_design::Platform;
use sdf_host::{Convolver, Engine};

use crate::networks::{convolutions, convolve, finish, noise, start, tap};

#[test]
fn sixty_four_channels_on_four_threads_match_their_convolvers() {
    let responses: Vec<Vec<f32>> = (0..64).map(|channel| noise(channel, 3000)).collect();
    let input: Vec<Vec<f64>> = (0..64).map(|channel| noise(100 + channel, 8000)).collect();
    let engine = Engine::new(&convolutions(&responses), 96, 4);
    assert_eq!((engine.threads(), engine.latency()), (4, 0));
    for (channel, output) in (0..).zip(engine.render(&input).unwrap()) {
        let mut expected = noise(100 + channel, 8000);
        Convolver::new(&responses[channel as usize], 96).process(&mut expected);
        assert!(output.into_iter().eq(expected.into_iter().map(f64::from)), "channel {channel}");
    }
}

#[test]
fn feedback_takes_exactly_its_tokens_and_never_reaches_infinity() {
    let echo = |gain: f32| {
        let mut network = start(Platform::Host, 1);
        let echo = convolve(&mut network, vec![gain], &[tap(0, 0, 0), tap(1, 0, 3)]);
        let impulse = (0..3000).map(|frame| f64::from(frame == 0)).collect();
        Engine::new(&finish(network, &[tap(echo, 0, 0)]), 64, 1).render(&[impulse]).unwrap().remove(0)
    };
    let fading = echo(0.5);
    assert_eq!(fading[..7], [0.5, 0.0, 0.0, 0.25, 0.0, 0.0, 0.125]);
    assert!(fading.iter().all(|&sample| !(sample as f32).is_subnormal()));
    assert_eq!(echo(2.0)[2997], 2e9);
}

#[test]
fn a_nan_is_counted_and_does_not_spread() {
    let engine = Engine::new(&convolutions(&[vec![1.0, 1.0]]), 64, 1);
    let monitor = engine.monitor();
    assert_eq!(engine.render(&[vec![0.5, f64::NAN, 0.25]]).unwrap(), [[0.5, 0.5, 0.25]]);
    assert_eq!(monitor.measured().non_finite, 1);
}
