//! Who has the standard streams. When sound or a trace takes one, nothing else may reach it.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static OUTPUT_TAKEN: AtomicBool = AtomicBool::new(false);
static HUSHED: AtomicBool = AtomicBool::new(false);

/// A handle of its own on a standard stream. Unlike `/dev/stdout`, it serves for a socket too.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Whether `path` leads to where `stream` goes. `/dev/null` does not count, since nothing there can be mixed up.
pub fn leads_to(path: &Path, stream: impl AsFd + IsTerminal) -> bool {
    let identity = |file: Metadata| {
        let matters = stream.is_terminal() || !file.file_type().is_char_device();
        matters.then(|| (file.dev(), file.ino()))
    };
    let of_stream = duplicate(&stream).and_then(|file| file.metadata()).ok().and_then(identity);
    of_stream.is_some() && of_stream == path.metadata().ok().and_then(identity)
}

/// Points standard output at standard error, so that not even a library or a child process can write into the sound.
pub fn take_output() -> io::Result<()> {
    OUTPUT_TAKEN.store(true, Relaxed);
    if is_hushed() {
        return Ok(rustix::stdio::dup2_stdout(File::options().write(true).open("/dev/null")?)?);
    }
    Ok(rustix::stdio::dup2_stdout(io::stderr())?)
}

pub(super) fn is_output_taken() -> bool {
    OUTPUT_TAKEN.load(Relaxed)
}

/// From now on, only an error is printed on standard error.
pub fn hush() {
    HUSHED.store(true, Relaxed);
}

pub(super) fn is_hushed() -> bool {
    HUSHED.load(Relaxed)
}
