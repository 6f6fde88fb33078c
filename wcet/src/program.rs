//! The entry points: one parsed executable, and the questions that it answers.

use crate::conduct::{Doubt, Job, Timetable};
use crate::explore::{Explorer, Fault, panic_cause};
use crate::image::Image;
use crate::machine::State;
use crate::path::Trace;
use crate::source::Sources;
use crate::{Bound, Cause, Error, Location, Stretches, WorstPath};

/// A linked executable for the core.
///
/// A function may be named by its symbol, by its demangled path, by the end of that path, or by its address in hex.
/// Its arguments and all writable memory are unknown; read-only sections are known.
pub struct Program {
    image: Image,
    /// Kept for its debug information, which only errors and paths need.
    elf: Vec<u8>,
}

impl Program {
    /// Reads an ELF file.
    pub fn parse(elf: &[u8]) -> Result<Program, Error> {
        Ok(Program { image: Image::parse(elf)?, elf: elf.to_vec() })
    }

    /// Bounds one call of `function`.
    pub fn bound(&self, function: &str) -> Result<Bound, Error> {
        Ok(self.explore(function, &mut Explorer::new(&self.image, false))?.0)
    }

    /// Bounds one call of `function`, and says which source lines the cycles go to.
    pub fn worst_path(&self, function: &str) -> Result<WorstPath, Error> {
        let mut explorer = Explorer::new(&self.image, false);
        explorer.trace = Some(Trace::default());
        let (bound, end) = self.explore(function, &mut explorer)?;
        let (trace, sources) = (explorer.trace.unwrap_or_default(), Sources::read(&self.elf, &self.image));
        Ok(WorstPath { lines: trace.lines(end.trace, bound.cycles - end.clock.now(), &sources), bound })
    }

    /// Bounds the code between the waits and fences of an executor, which never returns and may set `sp` itself.
    ///
    /// Every loop must either have a bound or pass a `wait` or a `fence` each time round. A register or stack slot is
    /// known at such a point if it is the same at every arrival.
    pub fn stretches(&self, function: &str) -> Result<Stretches, Error> {
        crate::stretches::stretches(&self.image, self.image.find(function)?).map_err(|fault| self.explain(*fault))
    }

    /// Whether every call of `function` is sure to write each byte at `addresses`, and to read none before it has.
    #[doc(hidden)]
    pub fn overwrites(&self, function: &str, addresses: std::ops::Range<u32>) -> bool {
        let mut explorer = Explorer::new(&self.image, false);
        explorer.watched = Some(addresses);
        self.image.find(function).is_ok_and(|entry| matches!(explorer.start(entry), Ok(Some(_))))
    }

    /// Bounds one call of a job's function, and finds what it does besides computing.
    #[doc(hidden)]
    pub fn job(&self, function: &str) -> Result<(Bound, Result<Job, Doubt>), Error> {
        let mut explorer = Explorer::new(&self.image, false);
        let (bound, _) = self.explore(function, &mut explorer)?;
        Ok((bound, Job::of(&self.image, self.image.find(function)?, &explorer)))
    }

    /// What the executor of the context that starts at `entry` does, if after `opening` rounds it repeats every `lap` rounds.
    #[doc(hidden)]
    pub fn timetable(&self, entry: u32, opening: u64, lap: u64) -> Result<Timetable, Doubt> {
        let memories = sdf_soc::image::Image::from_elf(&self.elf);
        let memories = memories.map_err(|_| Doubt { address: 0, what: "the file does not load into a tile" })?;
        Timetable::of(&self.image, &memories.data, entry, opening, lap)
    }

    /// Gives the bound, and the state at the end of the slowest path.
    fn explore(&self, function: &str, explorer: &mut Explorer) -> Result<(Bound, Box<State>), Error> {
        let entry = self.image.find(function)?;
        let returned = explorer.start(entry).map_err(|fault| self.explain(*fault))?;
        let returned = returned.map(|state| (state.clock.settled(), state));
        let halted = explorer.arrivals.drain(..).map(|arrival| (arrival.state.clock.now(), arrival.state));
        let slowest = halted.chain(returned).max_by_key(|end| end.0);
        let (cycles, end) = slowest.ok_or_else(|| self.explain(Fault::no_path(entry)))?;
        let (stack_bytes, deepest_calls) = (explorer.deepest.bytes, explorer.deepest.frames(&self.image));
        Ok((Bound { cycles, stack_bytes, deepest_calls, room: explorer.room() }, end))
    }

    fn explain(&self, fault: Fault) -> Error {
        let sources = Sources::read(&self.elf, &self.image);
        let mut chains: Vec<_> = fault.addresses.iter().map(|&address| sources.chain(address)).collect();
        // A panic handler that has been inlined leaves only its trap.
        let inlined_panic = chains[0].iter().rev().find_map(|location| panic_cause(&location.function));
        let cause = inlined_panic.filter(|_| fault.cause == Cause::Trap).unwrap_or(fault.cause);
        // Panics that share their code have no line of their own, but the branch that leads there does.
        let has_line = |chain: &[Location]| chain[0].line.is_some();
        if let Some(branch) = fault.last_branch.map(|address| sources.chain(address))
            && !has_line(&chains[0])
            && has_line(&branch)
            && self.image.name_at(branch[0].address) == self.image.name_at(fault.addresses[0])
        {
            chains[0] = branch;
        }
        Error { cause, locations: chains.concat() }
    }
}
