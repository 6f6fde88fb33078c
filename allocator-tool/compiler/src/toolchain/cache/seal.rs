//! The digest that an entry is sealed with.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use blake3::Hasher;

/// The file in an entry that holds its digest.
pub const SEAL: &str = ".complete";
/// The file that is locked while an entry is made.
pub const LOCK: &str = ".lock";
/// A file in which an entry may list, one to a line, further files that it was made from. These are sealed with it.
pub const OUTSIDE_INPUTS: &str = "outside-inputs";

/// An entry's digest, if that is the one that it was sealed with.
pub fn intact(entry: &Path, key: &str) -> Option<String> {
    let sealed = fs::read_to_string(entry.join(SEAL)).ok()?;
    digest(entry, key).ok().filter(|digest| *digest == sealed)
}

/// Covers the key too, so that one entry cannot pass for another.
pub fn digest(entry: &Path, key: &str) -> io::Result<String> {
    let mut hasher = Hasher::new();
    add_text(&mut hasher, key.as_bytes());
    add_folder(&mut hasher, entry)?;
    for input in fs::read_to_string(entry.join(OUTSIDE_INPUTS)).unwrap_or_default().lines() {
        add_file(&mut hasher, Path::new(input))?;
    }
    Ok(hasher.finalize().to_string())
}

pub fn digest_of_text(key: &str, text: &str) -> String {
    let mut hasher = Hasher::new();
    add_text(&mut hasher, key.as_bytes());
    add_text(&mut hasher, text.as_bytes());
    hasher.finalize().to_string()
}

fn add_folder(hasher: &mut Hasher, folder: &Path) -> io::Result<()> {
    let mut items = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    items.retain(|item| item.file_name() != SEAL && item.file_name() != LOCK);
    items.sort_by_key(fs::DirEntry::file_name);
    hasher.update(&items.len().to_le_bytes());
    for item in items {
        add_text(hasher, item.file_name().as_encoded_bytes());
        if item.file_type()?.is_dir() {
            add_folder(hasher, &item.path())?;
        } else {
            add_file(hasher, &item.path())?;
        }
    }
    Ok(())
}

fn add_file(hasher: &mut Hasher, path: &Path) -> io::Result<()> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        // Reading a pipe or a device might never end.
        return Err(io::Error::other(format!("{} is not a plain file", path.display())));
    }
    hasher.update(&metadata.len().to_le_bytes());
    #[cfg(unix)]
    hasher.update(&[u8::from(std::os::unix::fs::MetadataExt::mode(&metadata) & 0o100 != 0)]);
    hasher.update_reader(File::open(path)?).map(drop)
}

fn add_text(hasher: &mut Hasher, text: &[u8]) {
    hasher.update(&text.len().to_le_bytes()).update(text);
}
