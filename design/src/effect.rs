//! The trait that an effect implements.

use crate::{Described, Designed, Node};

/// An effect's host half.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no design",
    note = "add `#[host] impl Effect for {Self} {{ fn design(&self, node: &mut Node) -> Designed {{ .. }} }}`"
)]
pub trait Effect: Described {
    /// Turns the parameters into kernels.
    ///
    /// It runs again for each preset and live change. Only live coefficients may then come out differently: a change
    /// to anything else, such as a size or a fixed word, is refused.
    fn design(&self, node: &mut Node) -> Designed;
}
