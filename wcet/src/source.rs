//! From addresses to source lines, through the DWARF sections.

use std::fmt;

use addr2line::gimli::{Dwarf, EndianSlice, LittleEndian};
use object::{Object, ObjectSection};

use crate::image::Image;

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

/// The debug information of one file. Where it is missing or damaged, the symbol table stands in.
pub(crate) struct Sources<'a> {
    image: &'a Image,
    context: Option<addr2line::Context<EndianSlice<'a, LittleEndian>>>,
}

impl<'a> Sources<'a> {
    pub fn read(elf: &'a [u8], image: &'a Image) -> Self {
        let context = object::File::parse(elf).ok().and_then(|file| {
            let dwarf = Dwarf::load(|id| {
                let data = file.section_by_name(id.name()).map_or(Ok(&[][..]), |section| section.data());
                data.map(|data| EndianSlice::new(data, LittleEndian))
            });
            addr2line::Context::from_dwarf(dwarf.ok()?).ok()
        });
        Sources { image, context }
    }

    /// The user's line that an instruction belongs to, or else just its function.
    pub fn summary(&self, address: u32) -> Location {
        let own = self.chain(address).into_iter().find(Location::is_users_line);
        let bare = || Location { function: self.image.name_at(address), file: None, line: None, address };
        own.unwrap_or_else(bare)
    }

    /// The instruction's own location, then each place that it is inlined into. Never empty.
    pub fn chain(&self, address: u32) -> Vec<Location> {
        let locate = |function: Option<String>, at: Option<addr2line::Location>| Location {
            function: function.unwrap_or_else(|| self.image.name_at(address)),
            file: at.as_ref().and_then(|at| at.file).map(str::to_owned),
            line: at.as_ref().and_then(|at| at.line).filter(|&line| line != 0),
            address,
        };
        let mut chain = Vec::new();
        if let Some(Ok(mut frames)) = self.context.as_ref().map(|c| c.find_frames(address.into()).skip_all_loads()) {
            while let Ok(Some(frame)) = frames.next() {
                let name = frame.function.and_then(|name| Some(name.demangle().ok()?.into_owned()));
                chain.push(locate(name, frame.location));
            }
        }
        if chain.is_empty() {
            chain.push(locate(None, None));
        }
        chain
    }
}
