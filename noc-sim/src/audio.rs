//! The audio interface on tile 0: a ring of frames each way, moved on only when the core looks or a stretch ends.

use std::collections::VecDeque;

use sdf_soc::bench::{Frame, Setup, World};
use sdf_soc::map::AUDIO_RING_FRAMES;
use sdf_soc::timing::{ADC_READY, DAC_SETUP, FIRST_SETUP};

const RING_SAMPLES: usize = 2 * AUDIO_RING_FRAMES as usize;
const SAMPLE_LIMIT: i32 = 1 << 23;

// Otherwise a frame could be played before it is known whether the output has started.
const _: () = assert!(DAC_SETUP <= FIRST_SETUP);

/// The input, kept from the start of the stretch so that the stretch can be run again.
pub(crate) struct Source<'a> {
    pub world: &'a mut dyn World,
    frames: VecDeque<Frame>,
    /// The number of the first frame kept, counted from the first frame of input.
    first: u64,
}

impl<'a> Source<'a> {
    pub fn new(world: &'a mut dyn World) -> Source<'a> {
        Source { world, frames: VecDeque::new(), first: 0 }
    }

    fn frame(&mut self, number: u64) -> Frame {
        while self.first + self.frames.len() as u64 <= number {
            self.frames.push_back(self.world.input().map(|sample| sample << 8 >> 8));
        }
        self.frames[(number - self.first) as usize]
    }

    /// Gives output frame `number` to the world, after the input frame with the same number was asked for.
    pub fn answer(&mut self, number: u64, output: Frame) {
        self.frame(number);
        self.world.output(output);
        // The frame before has reached the ring by now. This one may not have.
        while self.first < number {
            self.frames.pop_front();
            self.first += 1;
        }
    }
}

/// A frame that the DAC has taken.
#[derive(Clone, Copy)]
pub(crate) struct Played {
    /// Its number, from reset.
    pub frame: u64,
    /// `None` if a sample was unwritten.
    pub samples: Option<Frame>,
}

#[derive(Clone)]
pub(crate) struct Audio {
    cycles_per_frame: u64,
    frames_wanted: u64,
    pub adc_first: Option<u64>,
    dac_first: Option<u64>,
    adc: [i32; RING_SAMPLES],
    dac: [Option<i32>; RING_SAMPLES],
    /// The next frame to enter the input ring, and the next to leave the output ring.
    next_in: u64,
    next_out: u64,
    /// Frames that have left, until the end of the stretch passes them on.
    pub played: VecDeque<Played>,
    pub clipped: u64,
}

impl Audio {
    pub fn new(setup: &Setup) -> Audio {
        Audio {
            cycles_per_frame: setup.clock.cycles_per_frame.into(),
            frames_wanted: if setup.frames == 0 { u64::MAX } else { setup.frames },
            adc_first: None,
            dac_first: None,
            adc: [0; RING_SAMPLES],
            dac: [None; RING_SAMPLES],
            next_in: 0,
            next_out: 0,
            played: VecDeque::new(),
            clipped: 0,
        }
    }

    /// The cycle at which `frame` starts.
    pub fn start_of(&self, frame: u64) -> u64 {
        frame.saturating_mul(self.cycles_per_frame)
    }

    /// The cycle at which the last frame of the run starts, once that is known.
    pub fn last_frame_start(&self) -> Option<u64> {
        self.adc_first.map(|first| self.start_of(first.saturating_add(self.frames_wanted - 1)))
    }

    /// Takes in the frames that a read at `cycle` can see.
    pub fn receive(&mut self, cycle: u64, source: &mut Source) {
        while self.start_of(self.next_in) + u64::from(ADC_READY) <= cycle {
            let number = self.adc_first.and_then(|first| self.next_in.checked_sub(first));
            let frame = number.map_or([0; 2], |number| source.frame(number));
            self.adc[2 * self.next_in as usize % RING_SAMPLES..][..2].copy_from_slice(&frame);
            self.next_in += 1;
        }
    }

    /// Plays the frames that a write at `cycle` is too late for.
    pub fn play(&mut self, cycle: u64) {
        while self.start_of(self.next_out) < cycle + u64::from(DAC_SETUP) {
            let at = 2 * self.next_out as usize % RING_SAMPLES;
            let written = self.dac[at].take().zip(self.dac[at + 1].take()).map(Frame::from);
            let started = self.dac_first.is_some_and(|first| first <= self.next_out);
            self.played
                .push_back(Played { frame: self.next_out, samples: if started { written } else { Some([0; 2]) } });
            self.next_out += 1;
        }
    }

    pub fn read(&mut self, sample: u32, cycle: u64, source: &mut Source) -> u32 {
        self.receive(cycle, source);
        self.adc[sample as usize % RING_SAMPLES] as u32
    }

    pub fn write(&mut self, sample: u32, value: i32, cycle: u64) {
        self.play(cycle);
        let clipped = value.clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT - 1);
        self.clipped += u64::from(clipped != value);
        self.dac[sample as usize % RING_SAMPLES] = Some(clipped);
    }

    pub fn set_adc_first(&mut self, frame: u32, cycle: u64) {
        self.adc_first = self.first_frame(self.adc_first, frame, cycle);
    }

    pub fn set_dac_first(&mut self, frame: u32, cycle: u64) {
        self.dac_first = self.first_frame(self.dac_first, frame, cycle);
    }

    /// A direction starts once the frame counter reaches its register, and then never stops.
    fn first_frame(&self, before: Option<u64>, frame: u32, cycle: u64) -> Option<u64> {
        let soonest = (cycle + u64::from(FIRST_SETUP)).div_ceil(self.cycles_per_frame);
        let ahead = (frame.wrapping_sub(soonest as u32) as i32).max(0);
        before.filter(|&first| first < soonest).or(Some(soonest + ahead as u64))
    }
}
