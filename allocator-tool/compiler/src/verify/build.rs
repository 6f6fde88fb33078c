//! What is left when the verifier has found nothing wrong.

use sdf_scheduler::Schedule;
use sdf_soc::image::Image;

use super::CoreFacts;
use crate::expand::Expanded;
use crate::plan::{Cycles, Frames, Plan};
use crate::support::{Diagnostic, Result};

/// Firmware that the verifier has passed.
pub struct Build {
    pub plan: Plan,
    pub schedule: Schedule,
    /// In the order of the plan's cores.
    pub cores: Vec<Firmware>,
}

pub struct Firmware {
    pub source: String,
    pub linker_script: String,
    pub elf: Vec<u8>,
    pub facts: CoreFacts,
}

impl Build {
    /// Frames from an input frame to its answer.
    pub fn latency(&self, expanded: &Expanded) -> Frames {
        self.plan.latency + Frames(expanded.network.declared_delay as u64)
    }

    /// An actor's core, and its tag there.
    pub fn tag(&self, actor: usize) -> (usize, u32) {
        let core = self.plan.jobs[actor].core;
        let visits = self.plan.cores.iter().filter(|own| own.id == core).flat_map(|own| &own.visits);
        (core, visits.take_while(|visit| visit.actor != actor).count() as u32)
    }

    /// The context of its core that an actor runs in.
    pub fn context(&self, actor: usize) -> usize {
        self.schedule.jobs[actor].context
    }

    /// The proved time of one run of an actor, without any for which it is interrupted.
    pub fn job_cycles(&self, actor: usize) -> Cycles {
        let (core, tag) = self.tag(actor);
        self.cores[self.plan.cores.partition_point(|own| own.id < core)].facts.job_cycles[tag as usize]
    }

    /// Each tile's memories.
    pub fn images(&self) -> Result<Vec<Option<Image>>> {
        let mut images = vec![None; self.plan.grid.tiles()];
        for (core, firmware) in self.plan.cores.iter().zip(&self.cores) {
            let image = Image::from_elf(&firmware.elf)
                .map_err(|error| Diagnostic::new(format!("core {}: {error}", core.id)))?;
            images[core.id] = Some(image);
        }
        Ok(images)
    }
}
