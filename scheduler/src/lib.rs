//! Maps periodic non-preemptive jobs to cores and times them for the lowest latency.
