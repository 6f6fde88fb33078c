//! What can go wrong while a graph runs.

/// A reason to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An effect's own code failed.
    #[error("the code of `{actor}` panicked")]
    Panicked {
        /// The actor's name.
        actor: String,
    },
}
