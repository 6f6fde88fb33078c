//! Recording the slowest path, and adding up its cycles by source line.

use std::collections::HashMap;

use crate::Line;
use crate::source::Sources;

/// Every instruction issued on any path, as a tree: each step knows the one before it.
#[derive(Default)]
pub struct Trace {
    steps: Vec<Step>,
}

struct Step {
    /// The first step of a path names itself.
    before: u32,
    address: u32,
    cycles: u32,
}

impl Trace {
    /// Adds a step to the path that ends at `end`, and gives its new end.
    pub fn extend(&mut self, end: Option<u32>, address: u32, cycles: u32) -> u32 {
        let index = self.steps.len() as u32;
        self.steps.push(Step { before: end.unwrap_or(index), address, cycles });
        index
    }

    /// The lines of the path that ends at `end`. The last one is also charged the `stall` that follows the return.
    pub fn lines(&self, end: Option<u32>, stall: u64, sources: &Sources) -> Vec<Line> {
        let path = std::iter::successors(end, |&index| Some(self.steps[index as usize].before).filter(|&b| b != index));
        // For each address: its first step, its cycles and its executions.
        let mut totals: HashMap<u32, (u32, u64, u64)> = HashMap::new();
        for index in path {
            let step = &self.steps[index as usize];
            let total = totals.entry(step.address).or_default();
            let cycles = u64::from(step.cycles) + if Some(index) == end { stall } else { 0 };
            *total = (index, total.1 + cycles, total.2 + 1);
        }
        let mut totals: Vec<_> = totals.into_iter().collect();
        totals.sort_unstable_by_key(|(_, total)| total.0);
        let (mut lines, mut indices) = (Vec::<Line>::new(), HashMap::new());
        for (address, (_, cycles, executions)) in totals {
            let location = sources.summary(address);
            let key = (location.function.clone(), location.file.clone(), location.line);
            let index = *indices.entry(key).or_insert_with(|| {
                lines.push(Line { location: location.clone(), cycles: 0, executions: 0 });
                lines.len() - 1
            });
            lines[index].cycles += cycles;
            lines[index].executions = lines[index].executions.max(executions);
        }
        lines
    }
}
