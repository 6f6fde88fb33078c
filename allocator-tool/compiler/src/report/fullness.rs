//! How full the machine is: the time and the memory that are left, and what uses the rest.

use sdf_soc::map::{CODE_BYTES, DATA_BYTES, SRAM_WORDS, TILES_PER_SRAM};
use serde::Serialize;

use crate::emit::Names;
use crate::expand::Expanded;
use crate::support::grouped;
use crate::verify::Build;

/// What is used by no node: the audio interface's jobs, the listener, the executors, stacks and shared routines.
const PLATFORM: &str = "the platform";
/// How many users a summary names.
const MOST_NAMED: usize = 4;

/// Over all the cores that the graph may use.
#[derive(Clone, Debug, Serialize)]
pub struct Capacity {
    pub cycles_per_frame: Resource,
    pub code_bytes: Resource,
    pub data_bytes: Resource,
    pub sram_bytes: Resource,
}

#[derive(Clone, Debug, Serialize)]
pub struct Resource {
    pub used: u64,
    pub left: u64,
    /// The most that is left on one core or in one SRAM, which is all that one more part could have.
    pub largest_left: u64,
    /// The largest first.
    pub users: Vec<Share>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Share {
    /// `None` for the platform's own.
    pub node: Option<String>,
    pub amount: u64,
}

/// The use of one resource, while it is being added up.
struct Tally {
    /// By core, or by SRAM.
    places: Vec<f64>,
    nodes: Vec<f64>,
}

impl Tally {
    fn add(&mut self, node: Option<usize>, amount: f64) {
        if let Some(node) = node {
            self.nodes[node] += amount;
        }
    }

    /// `each` is what one place has.
    fn finish(self, expanded: &Expanded, each: u64) -> Resource {
        let whole = |amount: f64| amount.round() as u64;
        let used = whole(self.places.iter().sum());
        let named = expanded.graph.nodes.iter().zip(&self.nodes);
        let mut users: Vec<_> =
            named.map(|(node, &amount)| Share { node: Some(node.name.clone()), amount: whole(amount) }).collect();
        users.push(Share { node: None, amount: used.saturating_sub(whole(self.nodes.iter().sum())) });
        users.retain(|user| user.amount > 0);
        users.sort_by_key(|user| std::cmp::Reverse(user.amount));
        Resource {
            used,
            left: (each * self.places.len() as u64).saturating_sub(used),
            largest_left: self.places.iter().map(|&amount| each.saturating_sub(whole(amount))).max().unwrap_or(0),
            users,
        }
    }
}

impl Capacity {
    pub fn of(expanded: &Expanded, build: &Build) -> Capacity {
        let (network, plan) = (&expanded.network, &build.plan);
        let cores = expanded.graph.settings.cores;
        let tally = |places: usize| Tally { places: vec![0.0; places], nodes: vec![0.0; expanded.graph.nodes.len()] };
        let [mut time, mut code, mut data] = [cores; 3].map(tally);
        let mut sram = tally(cores.div_ceil(TILES_PER_SRAM));

        let names = Names::new(network);
        for (core, firmware) in plan.cores.iter().zip(&build.cores) {
            let facts = &firmware.facts;
            code.places[core.id] = facts.code_bytes as f64;
            data.places[core.id] = (facts.data_bytes + facts.stack_bytes) as f64;
            for visit in &core.visits {
                let (actor, job) = (&network.actors[visit.actor], &plan.jobs[visit.actor]);
                let cycles = job.cycles.0 as f64 / job.period.0 as f64;
                time.places[core.id] += cycles;
                time.add(actor.node, cycles);

                let function = facts.symbols.get(&names.job(visit.actor));
                code.add(actor.node, function.map_or(0, |bytes| bytes.end - bytes.start) as f64);
                let own_data =
                    actor.kernel().map(|kernel| 4 * (kernel.table.len() + kernel.memory) + kernel.state_bytes());
                data.add(actor.node, own_data.unwrap_or(0) as f64);

                let sram_bytes = (4 * (job.sram.end - job.sram.start)) as f64;
                sram.places[core.id / TILES_PER_SRAM] += sram_bytes;
                sram.add(actor.node, sram_bytes);
            }
        }
        // A ring counts for the node that writes it.
        for ring in &plan.rings {
            data.add(network.actors[ring.port.actor].node, ring.bytes() as f64);
        }
        Capacity {
            cycles_per_frame: time.finish(expanded, plan.clock.cycles_per_frame.into()),
            code_bytes: code.finish(expanded, CODE_BYTES.into()),
            data_bytes: data.finish(expanded, DATA_BYTES.into()),
            sram_bytes: sram.finish(expanded, 4 * u64::from(SRAM_WORDS)),
        }
    }

    /// Each resource, with its name and its unit.
    pub(super) fn rows(&self) -> [(&'static str, &'static str, &Resource); 4] {
        [
            ("time", "cycles a frame", &self.cycles_per_frame),
            ("code", "B", &self.code_bytes),
            ("data", "B", &self.data_bytes),
            ("SRAM", "B", &self.sram_bytes),
        ]
    }
}

impl Resource {
    /// The share that is used, from 0 to 1.
    pub(super) fn fullness(&self) -> f64 {
        self.used as f64 / (self.used + self.left) as f64
    }

    /// Its largest users, in words.
    pub(super) fn main_users(&self) -> String {
        let user = |share: &Share| format!("{} {}", share.node.as_deref().unwrap_or(PLATFORM), grouped(share.amount));
        self.users.iter().take(MOST_NAMED).map(user).collect::<Vec<_>>().join(", ")
    }
}
