//! How much of each memory a mapping takes: the actors' own, and then the rings, whose lengths depend on the timing.

use super::layout::Layout;
use super::{Model, div_up, gcd};
use crate::{CORES_PER_SRAM, Memory, MemoryKind};

const WORD_BYTES: u64 = 4;

#[derive(Clone, Copy, Default)]
pub struct CoreUsage {
    /// Its `data` includes every ring.
    pub memory: Memory,
    received: u64,
    sent: u64,
}

/// A memory that is too small.
pub struct Overflow {
    pub kind: MemoryKind,
    pub core: usize,
    pub needed: u64,
    pub available: u64,
}

#[derive(Default)]
pub struct Usage {
    pub cores: Vec<CoreUsage>,
    /// The rings of one producer: a core, and a length in frames.
    rings: Vec<(usize, i64)>,
}

impl Usage {
    /// One actor's own memory alone.
    pub fn of_actor(model: &Model, layout: &Layout, actor: usize) -> Self {
        let mut cores = vec![CoreUsage::default(); layout.cores()];
        cores[layout.jobs[actor].core].memory = model.problem.actors[actor].memory;
        Self { cores, rings: Vec::new() }
    }

    /// Starts again from the actors' own memory. An unused core runs nothing, so its reservation does not count.
    pub fn count_actors(&mut self, model: &Model, layout: &Layout) {
        self.cores.clear();
        self.cores.extend((0..layout.cores()).map(|core| {
            let reserved = model.problem.reserved.get(core).filter(|_| layout.is_used(core));
            let own = layout.actors_on(core).map(|actor| &model.problem.actors[actor].memory);
            CoreUsage { memory: total(own.chain(reserved)), ..CoreUsage::default() }
        }));
    }

    pub fn add_rings(&mut self, model: &Model, layout: &Layout, starts: &[i64]) {
        (0..model.actors()).for_each(|actor| self.add_rings_of(model, layout, starts, actor));
    }

    /// Adds one producer's rings, each long enough that no frame is overwritten before its last reader ends.
    pub fn add_rings_of(&mut self, model: &Model, layout: &Layout, starts: &[i64], actor: usize) {
        let job = layout.jobs[actor];
        self.rings.clear();
        if job.transfer > 0 {
            self.rings.push((job.core, div_up(job.window + job.transfer, model.frame)));
        }
        for edge in model.graph.outputs[actor].iter().map(|&edge| model.problem.edges[edge]) {
            let reader = layout.jobs[edge.to];
            let grain = gcd(job.period, reader.period);
            let lifetime = div_up(starts[edge.to] + reader.window - starts[actor], model.frame);
            let frames = lifetime + (job.period - 1 + edge.delay as i64) / grain * grain;
            match self.rings.iter_mut().find(|(core, _)| *core == reader.core) {
                Some((_, longest)) => *longest = frames.max(*longest),
                None => self.rings.push((reader.core, frames)),
            }
        }
        for &(core, frames) in &self.rings {
            let frames = if job.period == 1 { frames.max(1) } else { div_up(frames, job.period).max(1) * job.period };
            let bytes = frames.min(1 << 32) as u64 * model.words[actor] as u64 * WORD_BYTES;
            let usage = &mut self.cores[core];
            usage.memory.data += bytes;
            if core != job.core {
                usage.received += bytes;
            } else if job.transfer > 0 {
                usage.sent += bytes;
            }
        }
    }

    /// One core's use of a memory. The SRAM's is that of the core's whole group.
    pub fn used(&self, core: usize, kind: MemoryKind) -> u64 {
        let usage = &self.cores[core];
        match kind {
            MemoryKind::Code => usage.memory.code,
            MemoryKind::Data => usage.memory.data,
            MemoryKind::ReceivedRings => usage.received,
            MemoryKind::SentRings => usage.sent,
            MemoryKind::Sram => {
                let group = self.cores.iter().skip(core - core % CORES_PER_SRAM).take(CORES_PER_SRAM);
                group.map(|usage| usage.memory.sram).sum()
            }
        }
    }

    /// Every memory that is too small. An SRAM is listed under each core that uses it.
    pub fn overflows(&self, model: &Model) -> impl Iterator<Item = Overflow> {
        let machine = &model.problem.machine;
        let limits = [
            (MemoryKind::Code, machine.memory.code),
            (MemoryKind::Data, machine.memory.data),
            (MemoryKind::ReceivedRings, machine.ring_bytes),
            (MemoryKind::SentRings, machine.ring_bytes),
            (MemoryKind::Sram, machine.memory.sram),
        ];
        (0..self.cores.len()).flat_map(move |core| {
            let kinds = limits.len() - usize::from(self.cores[core].memory.sram == 0);
            limits.into_iter().take(kinds).filter_map(move |(kind, available)| {
                let needed = self.used(core, kind);
                (needed > available).then_some(Overflow { kind, core, needed, available })
            })
        })
    }

    /// The sum of the overflows, scaled to weigh about as much as cycles per frame do.
    pub fn excess(&self, model: &Model) -> i64 {
        self.overflows(model).map(|overflow| (overflow.needed - overflow.available).div_ceil(32) as i64).sum()
    }

    pub fn data_bytes(&self) -> u64 {
        self.cores.iter().map(|usage| usage.memory.data).sum()
    }
}

pub fn total<'a>(parts: impl Iterator<Item = &'a Memory>) -> Memory {
    parts.fold(Memory::default(), |sum, part| Memory {
        code: sum.code + part.code,
        data: sum.data + part.data,
        sram: sum.sram + part.sram,
    })
}
