//! The one error of this crate: where, what, and what to do about it.

use std::io;
use std::path::{Path, PathBuf};

/// A result whose error names the file.
pub type Result<T> = std::result::Result<T, Error>;

/// A file that could not be read or written. It displays as `path:line: message`, without the help.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", self.place())]
#[non_exhaustive]
pub struct Error {
    /// The file. Empty when the input was given as text or bytes.
    pub path: PathBuf,
    /// The line, counted from 1, where the file is text.
    pub line: Option<usize>,
    /// The cause.
    pub message: String,
    /// The remedy.
    pub help: Option<String>,
    closed_pipe: bool,
}

impl Error {
    /// The remedy for sound that is not read here.
    pub(crate) const CONVERT: &str = "export it as WAV, or convert it: `ffmpeg -i FILE -c:a pcm_f32le FILE.wav`";

    /// Whether a write failed only because the reader of a pipe has gone.
    pub fn is_closed_pipe(&self) -> bool {
        self.closed_pipe
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { path: PathBuf::new(), line: None, message: message.into(), help: None, closed_pipe: false }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(crate) fn at(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: path.to_owned(), ..self }
    }

    pub(crate) fn reading(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new("there is no such file").help("check the name and the folder"),
            io::ErrorKind::IsADirectory => Self::new("this is a folder, not a file").help("name a file inside it"),
            io::ErrorKind::UnexpectedEof => Self::damaged("it ends too early"),
            _ => Self::new(format!("cannot read it: {error}")),
        }
    }

    pub(crate) fn writing(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => {
                Self::new("cannot write it: its folder does not exist").help("create the folder")
            }
            io::ErrorKind::IsADirectory => Self::new("this is a folder, not a file").help("name a file inside it"),
            kind => {
                let closed_pipe = matches!(kind, io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset);
                Self { closed_pipe, ..Self::new(format!("cannot write it: {error}")) }
            }
        }
    }

    pub(crate) fn damaged(how: impl std::fmt::Display) -> Self {
        Self::new(format!("the file is damaged: {how}")).help("copy or export it again")
    }

    pub(crate) fn no_samples() -> Self {
        Self::damaged("it ends before its samples begin")
    }

    pub(crate) fn unsupported(format: impl std::fmt::Display) -> Self {
        Self::new(format!("cannot read {format}, only WAV, AIFF, FLAC, MP3 and Ogg Vorbis")).help(Self::CONVERT)
    }

    fn place(&self) -> String {
        match (self.path.as_os_str().is_empty(), self.line) {
            (true, None) => String::new(),
            (true, Some(line)) => format!("line {line}: "),
            (false, None) => format!("{}: ", self.path.display()),
            (false, Some(line)) => format!("{}:{line}: ", self.path.display()),
        }
    }
}
