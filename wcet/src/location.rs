//! The place in the source that an error or a line of a report names.

use std::fmt;

/// A place in the source. Without debug information only the function and the address are known.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The demangled name of the function, which may have been inlined.
    pub function: String,
    /// The file as the compiler recorded it, joined to the directory of compilation.
    pub file: Option<String>,
    /// The line, from 1.
    pub line: Option<u32>,
    /// The address of the instruction.
    pub address: u32,
}

impl Location {
    /// Whether this is in Rust's own libraries.
    pub fn in_standard_library(&self) -> bool {
        let folders = ["library/core/", "library/alloc/", "library/compiler-builtins/", "/compiler_builtins-"];
        self.file.as_ref().is_some_and(|file| folders.iter().any(|folder| file.contains(folder)))
    }

    pub(crate) fn is_users_line(&self) -> bool {
        self.line.is_some() && !self.in_standard_library()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}"),
            _ => write!(f, "{} at {:#x}", self.function, self.address),
        }
    }
}
