//! Where sound comes from and goes to: a file, or for `-` a standard stream.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf, absolute};

use sdf_compiler::support::{Diagnostic, Result};
use sdf_files::{Bits, SoundFormat, SoundReader, SoundWriter, Stored, WholeFile};

use crate::terminal::{self, streams};

const STANDARD_INPUT: &str = "standard input";
const STANDARD_OUTPUT: &str = "standard output";

fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// An input that the user named.
#[derive(Clone, Copy)]
pub struct Origin<'a>(pub &'a Path);

impl<'a> Origin<'a> {
    /// What messages call it.
    pub fn name(self) -> &'a Path {
        if is_dash(self.0) { STANDARD_INPUT.as_ref() } else { self.0 }
    }

    /// A path by which to tell whether an output would replace it.
    pub fn identity(self) -> &'a Path {
        if is_dash(self.0) { "/dev/stdin".as_ref() } else { self.0 }
    }

    /// To read it once, as it comes.
    pub fn stream(self) -> Result<SoundReader> {
        let reader = match self.standard_input()? {
            Some(file) => SoundReader::from_file(file, self.name()),
            None => SoundReader::open(self.0),
        };
        Ok(reader?)
    }

    /// To look at it before reading it whole.
    pub fn store(self) -> Result<Stored> {
        let stored = match self.standard_input()? {
            Some(file) => Stored::copy(file, self.name()),
            None => Stored::open(self.0),
        };
        Ok(stored?)
    }

    fn standard_input(self) -> Result<Option<File>> {
        if !is_dash(self.0) {
            return Ok(None);
        }
        if io::stdin().is_terminal() {
            return Err(Diagnostic::new("`-` means standard input, and that is a terminal")
                .help("pipe the input in, or name a file"));
        }
        streams::duplicate(io::stdin()).map(Some).map_err(|error| Diagnostic::io("read", self.name(), &error))
    }
}

/// An output that the user named.
pub struct Destination {
    /// What messages call it.
    name: PathBuf,
    /// Standard output, if the path leads there under any spelling.
    stream: Option<File>,
}

impl Destination {
    /// Finds where each path leads, and keeps all text away from there. Call it once, before anything is printed.
    pub fn claim<const N: usize>(paths: [Option<&Path>; N]) -> Result<[Option<Destination>; N]> {
        let cannot_take = |error| Diagnostic::io("write", STANDARD_OUTPUT.as_ref(), &error);
        let mut claimed = [const { None }; N];
        for (slot, path) in claimed.iter_mut().zip(paths) {
            *slot = path.map(Destination::find).transpose().map_err(cannot_take)?;
        }
        let is_with_errors = |place: &Destination| streams::leads_to(&place.identity(), io::stderr());
        if !io::stderr().is_terminal() && claimed.iter().flatten().any(is_with_errors) {
            streams::hush();
        }
        if claimed.iter().flatten().any(Destination::is_standard_output) {
            streams::take_output().map_err(cannot_take)?;
        }
        Ok(claimed)
    }

    /// The same, for a command that has one output.
    pub fn claim_one(path: &Path) -> Result<Destination> {
        let [claimed] = Destination::claim([Some(path)])?;
        Ok(claimed.expect("a path was given"))
    }

    /// A file of the tool's own choosing.
    pub fn file(path: PathBuf) -> Destination {
        Destination { name: path, stream: None }
    }

    fn find(path: &Path) -> io::Result<Destination> {
        if !is_dash(path) && !streams::leads_to(path, io::stdout()) {
            return Ok(Destination::file(path.into()));
        }
        let name = if is_dash(path) { STANDARD_OUTPUT.as_ref() } else { path };
        Ok(Destination { name: name.into(), stream: Some(streams::duplicate(io::stdout())?) })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    pub fn is_standard_output(&self) -> bool {
        self.stream.is_some()
    }

    /// A path that leads to it, now that `/dev/stdout` may not.
    fn identity(&self) -> PathBuf {
        self.stream.as_ref().map_or_else(|| self.name.clone(), |file| format!("/dev/fd/{}", file.as_raw_fd()).into())
    }

    /// Whether both lead to one place, which need not exist yet.
    pub fn is_same(&self, other: &Destination) -> bool {
        if self.is_standard_output() || other.is_standard_output() {
            return self.is_standard_output() == other.is_standard_output();
        }
        let place = |path: &Path| Some(absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
        let (this, other) = (&self.name, &other.name);
        sdf_files::same_file(this, other) || !this.exists() && place(this) == place(other)
    }

    /// The format in which sound is to go there.
    pub fn sound_format(&self, bits: Option<Bits>) -> Result<SoundFormat> {
        if self.stream.as_ref().is_some_and(File::is_terminal) {
            return Err(Diagnostic::new("the sound would go to standard output, and that is a terminal")
                .help("pipe it to another program, or name a file"));
        }
        Ok(SoundFormat::for_name(&self.name, bits)?)
    }

    /// Starts writing, unless that would replace one of `inputs`.
    pub fn create(&self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<WholeFile> {
        if let Err(mut error) = sdf_files::refuse_to_overwrite(self.identity(), inputs) {
            error.path = self.name.clone();
            return Err(error.into());
        }
        let Some(stream) = &self.stream else { return Ok(WholeFile::create(&self.name)?) };
        let file = stream.try_clone().map_err(|error| Diagnostic::io("write", &self.name, &error))?;
        Ok(WholeFile::from_file(file, &self.name))
    }

    /// Says whether a write was taken. If a reader such as `head` has had enough, that is no error, and no more is said.
    pub fn took(&self, outcome: sdf_files::Result<()>) -> Result<bool> {
        match outcome {
            Ok(()) => Ok(true),
            Err(error) if self.is_standard_output() && error.is_closed_pipe() => {
                streams::hush();
                Ok(false)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Writes one channel whole, unless that would replace one of `inputs`.
    pub fn write_sound(&self, format: SoundFormat, sample_rate: u32, samples: &[f64], inputs: &[&Path]) -> Result<()> {
        let mut writer = SoundWriter::new(self.create(inputs)?, format, sample_rate, 1, None)?;
        self.took(writer.write(samples).and_then(|()| writer.finish())).map(drop)
    }

    /// Tells the user that it is written, and then `more`. Whoever reads standard output knows already.
    pub fn announce(&self, more: &str) {
        if !self.is_standard_output() {
            terminal::say(format_args!("Wrote {}{more}", self.name.display()));
        }
    }
}
