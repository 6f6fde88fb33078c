//! Exact analysis of synchronous dataflow graphs: rates, liveness and period.
