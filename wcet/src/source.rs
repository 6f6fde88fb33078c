//! From addresses to source lines, through the DWARF sections.

use addr2line::gimli::{Dwarf, EndianSlice, LittleEndian};
use object::{Object, ObjectSection};

use crate::Location;
use crate::image::Image;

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
