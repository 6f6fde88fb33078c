//! The building blocks: filters, the oscillator, the lag and the delay line.

use sdf_effects::prelude::*;

/// A live filter, a fixed one, and a level that follows their output. Later releases may have an effect of this name.
#[effect]
struct Envelope {
    /// The live filter's shape.
    #[param(default = FilterKind::Peak)]
    kind: FilterKind,
    /// Its frequency.
    #[param(unit = "Hz", range = 20..=20000, default = 440, live)]
    freq_hz: f64,
}

#[host]
impl Effect for Envelope {
    fn design(&self, node: &mut Node) -> Designed {
        let rate = Node::sample_rate(node);
        let gain_db = match self.kind {
            FilterKind::Peak | FilterKind::LowShelf | FilterKind::HighShelf => 6.0,
            FilterKind::LowPass | FilterKind::HighPass | FilterKind::BandPass => 0.0,
            FilterKind::Notch | FilterKind::AllPass => 0.0,
        };
        let moving = Biquad::new(self.kind, self.freq_hz / rate, 1.5, gain_db);
        let still = Biquad::new(FilterKind::HighPass, 120.0 / rate, 0.7, 0.0);
        node.single(Filters { moving: Biquad::live(&moving), still: Biquad::fixed(&still), lag: Lag::new(5.0, rate) });
        Node::declare_tail(node, Biquad::tail_frames(&still) / rate);
        Ok(())
    }
}

#[kernel]
struct Filters {
    moving: LiveSection,
    still: Section,
    lag: Lag,
}

#[state]
struct Filtering {
    sections: [[SectionState; 2]; MAX_CHANNELS],
    level: i32,
}

impl Kernel for Filters {
    type State = Filtering;

    #[inline(always)]
    fn fire(&self, state: &mut Filtering, io: &mut Io) {
        let moving = LiveSection::now(&self.moving);
        state.level = Lag::follow(&self.lag, state.level, peak(io.inputs[0]).raw());
        io.map(|channel, x| {
            let [first, second] = &mut state.sections[channel & 1];
            let filtered = Section::process(&self.still, second, moving.process(first, x));
            filtered + Sample::saturate(state.level / 4)
        });
    }
}

/// Two swinging taps on a delay line.
#[effect(channels = 2)]
struct Swirl {
    /// The line's length. A long one goes in the SRAM.
    #[param(unit = "ms", range = 10..=200, default = 10, live)]
    longest_ms: f64,
    /// Feeds the first tap back.
    #[param(default = false)]
    recirculate: bool,
}

#[host]
impl Effect for Swirl {
    fn design(&self, node: &mut Node) -> Designed {
        let line = DelayLine::new(Node::largest(node, "longest_ms").unwrap_or(self.longest_ms), node);
        let kernel = Taps {
            line,
            lfo: Lfo::new(3.0, node.sample_rate()),
            centre: DelayLine::delay(&line, 200.5),
            depth: DelayLine::depth(&line, 20.0),
            recirculate: self.recirculate,
        };
        DelayLine::install(line, node, kernel);
        Node::mix(node, 0.6);
        Ok(())
    }
}

#[kernel]
struct Taps {
    line: DelayLine,
    lfo: Lfo,
    centre: Linear,
    depth: Linear,
    recirculate: bool,
}

#[state]
struct Swirling {
    head: LineHead,
    lfo: LfoState,
}

impl Kernel for Taps {
    type State = Swirling;

    #[inline(always)]
    fn fire(&self, state: &mut Swirling, io: &mut Io) {
        let Swing { sine, cosine, .. } = Lfo::next(&self.lfo, &mut state.lfo);
        if self.recirculate {
            DelayLine::advance(&self.line, &mut state.head);
        } else {
            DelayLine::push(&self.line, &mut state.head, io);
        }
        for (channel, wave) in [sine, cosine.min(Swing::ONE / 2)].into_iter().enumerate() {
            let delay = DelayLine::swung(self.centre, self.depth, wave) + (1 << (DelayLine::DELAY_BITS - 5));
            let heard = DelayLine::read(&self.line, &state.head, io, channel, delay);
            if self.recirculate {
                let sent = io.inputs[0][channel] + Sample::from_raw(heard.raw() / 2);
                DelayLine::write(&self.line, &state.head, io, channel, sent);
            }
            io.outputs[0][channel] = heard;
        }
    }
}
