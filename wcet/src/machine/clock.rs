//! The pipeline's timing, from the machine's one table.
//!
//! Every update takes maxima and adds constants, so a clock that is nowhere earlier than another stays so. That is why
//! the later of two clocks, register by register, can stand for both.

use sdf_soc::isa::Instruction;
use sdf_soc::timing::Class;

/// When the next instruction may issue, and when each register may be read.
#[derive(Clone, PartialEq, Eq)]
pub struct Clock {
    now: u64,
    ready: [u64; 32],
}

impl Clock {
    /// Time zero, just after a call.
    pub fn at_entry() -> Clock {
        let mut clock = Clock::after(Class::Jump);
        clock.merge(&Clock::after(Class::JumpRegister));
        clock
    }

    /// Time zero, just after an instruction of `class`, with every result as late as the table allows.
    pub fn after(class: Class) -> Clock {
        use Class::*;
        let left = |class: Class| class.cost().latency.saturating_sub(class.cost().issue);
        let writers = [Alu, Count, Load, Multiply, Divide, Jump, JumpRegister, SramLoad];
        let earlier = writers.into_iter().map(left).fold(0, u32::max).saturating_sub(class.cost().issue);
        let mut ready = [earlier.max(left(class)).into(); 32];
        ready[0] = 0;
        Clock { now: 0, ready }
    }

    pub fn now(&self) -> u64 {
        self.now
    }

    /// When an instruction could issue whatever it reads.
    pub fn settled(&self) -> u64 {
        self.ready.iter().fold(self.now, |latest, &ready| latest.max(ready))
    }

    /// Issues an instruction, and gives the cycles that it added.
    #[inline]
    pub fn issue(&mut self, instruction: Instruction, taken: bool) -> u32 {
        let [a, b] = instruction.sources();
        let (a, b) = (self.ready[usize::from(a & 31)], self.ready[usize::from(b & 31)]);
        let (before, at, cost) = (self.now, self.now.max(a).max(b), instruction.class(taken).cost());
        self.now = at + u64::from(cost.issue);
        self.ready[usize::from(instruction.destination() & 31)] = at + u64::from(cost.latency);
        self.ready[0] = 0;
        (self.now - before) as u32
    }

    pub fn merge(&mut self, other: &Clock) {
        self.now = self.now.max(other.now);
        self.ready.iter_mut().zip(other.ready).for_each(|(mine, theirs)| *mine = theirs.max(*mine));
    }

    /// The same results pending, with `now` as time zero.
    ///
    /// A merged clock may understate what one path has pending, but only by as much as it overstates that path's time
    /// so far, so the sum of the times before and after is still a bound.
    pub fn restarted(&self) -> Clock {
        Clock { now: 0, ready: self.ready.map(|ready| ready.saturating_sub(self.now)) }
    }
}
