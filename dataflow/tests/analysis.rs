//! Rates, liveness and periods, against a self-timed simulation that moves every token.

use std::collections::HashMap;

use num_integer::Integer;
use sdf_dataflow::{Channel, Error, Fraction, Graph};

/// Actors `a`, `b`, ... with these times, and channels as `(from, to, produce, consume, tokens)`.
fn graph(times: &[u64], channels: &[(usize, usize, u64, u64, u64)]) -> Graph {
    let mut graph = Graph::default();
    for (name, &time) in ('a'..).zip(times) {
        graph.add_actor(name, Some(time));
    }
    for &(from, to, produce, consume, tokens) in channels {
        graph.add_channel(Channel { from, to, produce, consume, tokens });
    }
    graph
}

/// A strongly connected graph, and its repetition vector.
fn random_graph(random: &mut fastrand::Rng) -> (Graph, Vec<u64>) {
    let count = random.usize(1..=6);
    let firings: Vec<u64> = (0..count).map(|_| random.u64(1..=6)).collect();
    let times: Vec<u64> = (0..count).map(|_| random.u64(1..=9)).collect();
    let mut ends: Vec<_> = (0..count).map(|actor| (actor, (actor + 1) % count)).collect();
    ends.extend((0..random.usize(..4)).map(|_| (random.usize(..count), random.usize(..count))));
    random.shuffle(&mut ends);
    let channel = |(from, to): (usize, usize)| {
        let moved = firings[from].lcm(&firings[to]) * random.u64(1..=2);
        (from, to, moved / firings[from], moved / firings[to], random.u64(..=2 * moved))
    };
    let common = firings.iter().fold(0, |common, count| count.gcd(&common));
    let channels: Vec<_> = ends.into_iter().map(channel).collect();
    (graph(&times, &channels), firings.iter().map(|count| count / common).collect())
}

/// The time for each firing of the first actor once the state repeats, or `None` if everything stops.
fn simulate(graph: &Graph, channels: &[Channel], sequential: bool) -> Option<Fraction> {
    let mut tokens: Vec<u64> = channels.iter().map(|channel| channel.tokens).collect();
    let mut running: Vec<(u64, usize)> = Vec::new();
    let (mut now, mut firings) = (0, 0);
    let mut seen = HashMap::new();
    loop {
        for (actor, about) in graph.actors().iter().enumerate() {
            let inputs = || (0..channels.len()).filter(|&c| channels[c].to == actor);
            while inputs().all(|c| tokens[c] >= channels[c].consume)
                && !(sequential && running.iter().any(|firing| firing.1 == actor))
            {
                inputs().for_each(|c| tokens[c] -= channels[c].consume);
                running.push((about.time?, actor));
                firings += u128::from(actor == 0);
            }
        }
        running.sort();
        let step = running.first()?.0;
        if let Some((then, fired)) = seen.insert((tokens.clone(), running.clone()), (now, firings)) {
            return Some(Fraction::new(now - then, firings - fired));
        }
        now += u128::from(step);
        running.iter_mut().for_each(|firing| firing.0 -= step);
        for (_, actor) in running.extract_if(.., |firing| firing.0 == 0) {
            (0..channels.len()).filter(|&c| channels[c].from == actor).for_each(|c| tokens[c] += channels[c].produce);
        }
    }
}

#[test]
fn periods_and_deadlocks_match_the_simulation() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut live, mut dead) = (0, 0);
    for _ in 0..1500 {
        let (graph, repetitions) = random_graph(&mut random);
        assert_eq!(graph.repetitions().unwrap(), repetitions);
        let simulated = |sequential| Some(simulate(&graph, graph.channels(), sequential)? * u128::from(repetitions[0]));
        if let Err(Error::Deadlock(deadlock)) = graph.liveness() {
            dead += 1;
            assert_eq!(simulated(false), None, "{graph:?}");
            let cycle: Vec<Channel> = deadlock.channels.iter().map(|&c| graph.channels()[c]).collect();
            assert!(cycle.iter().zip(cycle.iter().cycle().skip(1)).all(|(a, b)| a.to == b.from));
            let runs_with = |tokens| {
                let mut channels = graph.channels().to_vec();
                channels[deadlock.channel].tokens = tokens;
                simulate(&graph, &channels, false).is_some()
            };
            assert!(!runs_with(deadlock.tokens_needed - 1), "{graph:?}");
            assert_eq!(runs_with(deadlock.tokens_needed), runs_with(1000), "{graph:?}");
        } else {
            live += 1;
            assert_eq!(graph.period().unwrap(), simulated(false), "{graph:?}");
            assert_eq!(graph.period_sequential().unwrap(), simulated(true), "{graph:?}");
        }
    }
    assert!(live > 200 && dead > 200, "{live} live, {dead} dead");
}

#[test]
fn a_changed_rate_shows_two_paths_that_disagree() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let (mut graph, _) = random_graph(&mut random);
        let copy = *random.choice(graph.channels()).unwrap();
        let added = graph.add_channel(Channel { produce: copy.produce + 1, ..copy });
        let Err(Error::Inconsistent(found)) = graph.repetitions() else { panic!("{graph:?}") };
        let [first, second] = &found.paths;
        assert_eq!((first.actors.first(), first.actors.last()), (second.actors.first(), second.actors.last()));
        assert!(first.ratio != second.ratio && found.paths.iter().any(|path| path.channels.contains(&added)));
        for path in &found.paths {
            let factor = |(&c, ends): (&usize, &[usize])| match graph.channels()[c] {
                c if [c.from, c.to] == ends => Fraction::new(c.produce.into(), c.consume.into()),
                c if [c.to, c.from] == ends => Fraction::new(c.consume.into(), c.produce.into()),
                _ => panic!("{path:?} is not a path"),
            };
            assert_eq!(path.ratio, path.channels.iter().zip(path.actors.windows(2)).map(factor).product());
        }
    }
}

#[test]
fn the_slowest_loop_of_several_sets_the_period() {
    let graph = graph(&[5, 2, 1, 7], &[(0, 0, 1, 1, 1), (0, 1, 3, 1, 0), (1, 2, 1, 1, 0), (2, 1, 1, 1, 1)]);
    assert_eq!(graph.repetitions().unwrap(), [1, 3, 3, 1]);
    assert_eq!(graph.period().unwrap(), Some(9.into()));
}

#[test]
fn without_a_loop_only_overlap_limits_the_rate() {
    let mut graph = graph(&[5, 2], &[(0, 1, 3, 1, 0)]);
    assert_eq!((graph.period().unwrap(), graph.period_sequential().unwrap()), (Some(0.into()), Some(6.into())));
    graph.add_actor("untimed", None);
    assert_eq!(graph.period().unwrap(), None);
}

#[test]
fn errors_name_the_actors() {
    let words = |channels| {
        let graph = graph(&[1; 3], channels);
        let explanation = graph.liveness().unwrap_err().explain(&graph);
        format!("{}; {}", explanation.message, explanation.help)
    };
    let fork = words(&[(0, 1, 4, 1, 0), (1, 2, 1, 1, 0), (0, 2, 1, 1, 0)]);
    assert!(fork.contains("firings of `c` for each of `a` are 1 along `a -> c`, but 4 along `a -> b -> c`"), "{fork}");
    let gain = words(&[(0, 1, 1, 2, 0), (1, 0, 1, 1, 9)]);
    assert!(gain.contains("the loop `a -> b -> a` multiplies the rate of `a` by 1/2"), "{gain}");
    assert_eq!(
        words(&[(1, 0, 3, 2, 1), (0, 1, 2, 3, 0)]),
        "deadlock: the loop `a -> b -> a` has too few initial tokens; `b -> a` needs 4 initial tokens, and has 1"
    );
}

#[test]
fn huge_and_coprime_rates_are_refused() {
    let refusal = |channels| graph(&[1; 3], channels).period().unwrap_err();
    assert!(matches!(refusal(&[(0, 1, 65_537, 65_539, 0), (1, 2, 65_543, 65_551, 0)]), Error::TooManyFirings { .. }));
    assert!(matches!(refusal(&[(0, 1, 1, 65_539, 0), (0, 2, 1, 65_551, 0)]), Error::TooManyFirings { .. }));
    let coprime_loop = [(0, 1, 9_000_011, 9_000_041, 0), (1, 0, 9_000_041, 9_000_011, 1 << 30)];
    assert!(matches!(refusal(&coprime_loop), Error::LoopTooLarge { .. }));
    assert_eq!(refusal(&[(0, 1, 0, 1, 0)]), Error::RateOutOfRange { channel: 0 });
    assert_eq!(refusal(&[(0, 1, 1, 1, u64::MAX)]), Error::RateOutOfRange { channel: 0 });
    assert_eq!(graph(&[u64::MAX], &[]).period(), Err(Error::TimeOutOfRange { actor: 0 }));
}

#[test]
fn a_loop_of_many_firings_is_exact() {
    // With the fewest tokens that keep it live, the two actors never run together.
    let graph = graph(&[3, 5], &[(0, 1, 10_007, 10_009, 0), (1, 0, 10_009, 10_007, 10_007 + 10_009 - 1)]);
    assert_eq!(graph.period_sequential().unwrap(), Some((3 * 10_009 + 5 * 10_007).into()));
}
