//! An input that can be read more than once, even if it came down a pipe.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::{Error, Result};

/// The most that is kept of a pipe.
const MAX_BYTES: u64 = 1 << 30;

/// A file, or a passing copy of all that a pipe gave. Whether an input is sound or text shows only once it is looked at,
/// and a pipe does not give the same bytes again.
#[derive(Debug)]
pub struct Stored {
    name: PathBuf,
    path: PathBuf,
    /// Holds the copy until this is dropped.
    _folder: Option<TempDir>,
}

impl Stored {
    /// Copies `path` if it is a pipe, and otherwise only refers to it.
    pub fn open(path: impl AsRef<Path>) -> Result<Stored> {
        let path = path.as_ref();
        if !fs::metadata(path).is_ok_and(|found| is_pipe(&found)) {
            return Ok(Stored { name: path.into(), path: path.into(), _folder: None });
        }
        Self::copy(File::open(path).map_err(|error| Error::reading(error).in_file(path))?, path)
    }

    /// Copies the rest of a file or pipe that is already open. Errors call it `name`.
    pub fn copy(file: File, name: impl AsRef<Path>) -> Result<Stored> {
        let name = name.as_ref();
        let cannot_keep = |error| Error::new(format!("cannot keep a copy of it: {error}")).in_file(name);
        let folder = tempfile::tempdir().map_err(cannot_keep)?;
        let path = folder.path().join(name.file_name().unwrap_or("input".as_ref()));
        let mut copy = File::create(&path).map_err(cannot_keep)?;
        let error = match io::copy(&mut file.take(MAX_BYTES + 1), &mut copy).map_err(cannot_keep)? {
            0 => Error::new("the stream is empty").help("check the program that feeds it"),
            1..=MAX_BYTES => return Ok(Stored { name: name.into(), path, _folder: Some(folder) }),
            _ => Error::new(format!("the stream is longer than {} GiB", MAX_BYTES >> 30)).help("shorten it"),
        };
        Err(error.in_file(name))
    }

    /// What the user calls it.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Where to read it.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

#[cfg(unix)]
fn is_pipe(file: &fs::Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&file.file_type())
}

#[cfg(not(unix))]
fn is_pipe(_: &fs::Metadata) -> bool {
    false
}
