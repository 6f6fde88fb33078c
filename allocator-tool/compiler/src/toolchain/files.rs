//! Writing and locking files, with errors that name them.

use std::fs::{self, File};
use std::path::Path;

use crate::support::{Diagnostic, Result};

/// Waits until no other process holds `path`, and holds it until the result is dropped.
pub fn lock(path: &Path) -> Result<File> {
    create_parent(path)?;
    File::create(path).and_then(|file| file.lock().map(|()| file)).map_err(|error| Diagnostic::io("lock", path, &error))
}

/// Writes a file, and any folders above it.
pub fn write(path: &Path, text: &str) -> Result<()> {
    create_parent(path)?;
    fs::write(path, text).map_err(|error| Diagnostic::io("write", path, &error))
}

fn create_parent(path: &Path) -> Result<()> {
    let parent = path.parent().unwrap_or(path);
    fs::create_dir_all(parent).map_err(|error| Diagnostic::io("create", parent, &error))
}

/// Copies a file into `folder`, under its own name.
pub fn copy_into(folder: &Path, file: &Path) -> Result<()> {
    let copy = folder.join(file.file_name().unwrap_or_default());
    create_parent(&copy)?;
    fs::copy(file, &copy).map(drop).map_err(|error| Diagnostic::io("write", &copy, &error))
}

/// Removes a file or a folder, if it can.
pub fn remove(path: &Path) {
    _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}
