//! Holds users' kernels to one sound: the same natively as on a core, and the same wherever they are placed.
//!
//! What can be made the same is, by [`narrow`]. Of the rest, [`doubts`] and [`statics`] warn.

mod doubts;
mod macros;
mod narrow;
mod reach;
mod statics;

use sdf_design::Platform;

use reach::Reach;
pub use statics::writable_statics;

use crate::support::{Diagnostic, Source};
use crate::toolchain::UserFile;

/// What reading the users' files has shown.
pub struct Inspection {
    /// The files to compile natively. Each line is where it was.
    pub native_files: Vec<UserFile>,
    pub warnings: Vec<Diagnostic>,
    reach: Reach,
}

impl Inspection {
    /// A host graph has no core to agree with, so its files stay as they are.
    pub fn of(files: &[UserFile], platform: Platform) -> Inspection {
        let reach = Reach::of(files, platform);
        let mut native_files = files.to_vec();
        let mut warnings = Vec::new();
        if platform != Platform::Host {
            for (file, code) in native_files.iter_mut().zip(&reach.files) {
                let narrowed = narrow::rewrite(&file.source.text, code, &reach);
                warnings.extend(doubts::find(&file.source, code, &reach, &narrowed.unfollowed));
                file.source = Source::new(&file.source.path, &narrowed.text);
            }
        }
        Inspection { native_files, warnings, reach }
    }

    /// The statics in a native library that a kernel may change, as opposed to those that only a design uses.
    pub fn kernel_statics(&self, library: &[u8], files: &[UserFile]) -> Vec<(String, Diagnostic)> {
        let mut found = writable_statics(library, files);
        found.retain(|(name, _)| self.reach.names.contains(name));
        found
    }
}

/// The warning for files that compile only as they were written.
pub fn not_narrowed(files: &[UserFile], failure: Diagnostic) -> Diagnostic {
    let warning = Diagnostic::new("`run` may differ from `sim`: it cannot give `usize` a core's 32 bits in this code");
    let line = failure.first_line().and_then(|(path, line)| {
        let source = &files.iter().find(|file| file.source.path == path)?.source;
        Some((source, source.line(line)))
    });
    let (source, span) = line.unwrap_or_else(|| (&files[0].source, files[0].source.line(1)));
    warning.at(source, &span).help("write this line more plainly, or keep every `usize` and `isize` within 32 bits")
}
