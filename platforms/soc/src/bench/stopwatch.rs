//! Times the job that one context is in, for either bench.

/// It runs only while its context has the core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stopwatch {
    /// That of the context's last `wait`.
    pub tag: u32,
    /// When that ended, unless the job's `mark` has come.
    start: Option<u64>,
    /// The job's cycles before `running_since`.
    spent: u64,
    running_since: u64,
}

impl Stopwatch {
    /// A `wait` ends at `cycle`.
    #[inline]
    pub fn start(&mut self, tag: u32, cycle: u64) {
        *self = Stopwatch { tag, start: Some(cycle), spent: 0, running_since: cycle };
    }

    /// The context gives way before an instruction that would have issued at `cycle`.
    #[inline]
    pub fn pause(&mut self, cycle: u64) {
        self.spent += cycle.saturating_sub(self.running_since);
    }

    /// The context can issue again from `cycle`.
    #[inline]
    pub fn resume(&mut self, cycle: u64) {
        self.running_since = cycle;
    }

    /// A `mark` issues. If it ends the job, gives the job's start and its own cycles.
    #[inline]
    pub fn stop(&mut self, tag: u32, cycle: u64) -> Option<(u64, u64)> {
        let start = self.start.take_if(|_| tag == self.tag)?;
        Some((start, self.spent + cycle - self.running_since))
    }
}
