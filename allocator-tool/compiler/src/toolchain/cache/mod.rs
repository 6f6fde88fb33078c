//! What is kept between runs. Every entry is named for its inputs and sealed with a digest of its contents, which is
//! checked at every use. So whatever has happened to the cache, an entry is either as it was made or is made again.

mod seal;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

pub use seal::OUTSIDE_INPUTS;
use seal::{LOCK, SEAL};

use super::files::{lock, remove, write};
use crate::support::{Diagnostic, Result};

/// Part of every name, so that versions of the tool whose entries differ in form can share a cache.
const FORMAT: u32 = 2;
const DAY: Duration = Duration::from_secs(24 * 3600);
/// What nothing has used for this long is dropped.
const KEEP: Duration = DAY.saturating_mul(14);

/// What an entry holds. Each kind has a folder.
#[derive(Clone, Copy)]
pub enum Kind {
    /// Rust's `core`, built for the cores.
    Sysroot,
    /// Other people's crates.
    ThirdParty,
    /// Our own crates.
    Library,
    /// Generated code, and users' effects.
    Program,
    /// The RTL, compiled by Verilator.
    Model,
    /// A small result, in one file.
    Note,
}

impl Kind {
    const ALL: [Kind; 6] = [Kind::Sysroot, Kind::ThirdParty, Kind::Library, Kind::Program, Kind::Model, Kind::Note];

    fn folder(self) -> &'static str {
        match self {
            Kind::Sysroot => "sysroots",
            Kind::ThirdParty => "third-party",
            Kind::Library => "libraries",
            Kind::Program => "programs",
            Kind::Model => "models",
            Kind::Note => "notes",
        }
    }
}

#[derive(Clone)]
pub struct Cache {
    root: PathBuf,
}

/// A folder that has just been found intact. What is compiled against it should have it in its own key.
#[derive(Hash)]
pub struct Entry {
    pub path: PathBuf,
    digest: String,
}

impl Cache {
    pub fn open() -> Result<Cache> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let shared =
            || variable("XDG_CACHE_HOME").or(variable("LOCALAPPDATA")).or(Some(std::env::home_dir()?.join(".cache")));
        let root = variable("SDF_ALLOC_CACHE").or_else(|| Some(shared()?.join("sdf-alloc"))).ok_or_else(|| {
            Diagnostic::new("there is no home folder to keep compiled libraries in")
                .help("set SDF_ALLOC_CACHE to a folder")
        })?;
        // The compiler records its working folder with links and `..` resolved, and that must match to be left out.
        let root = fs::create_dir_all(&root).and_then(|()| root.canonicalize()).map_err(|error| {
            Diagnostic::io("create", &root, &error).help("SDF_ALLOC_CACHE chooses another folder for the cache")
        })?;
        Ok(Cache { root })
    }

    /// The entry of this [`fingerprint`]. If it is missing or damaged, `fill` makes it in an empty folder, and another
    /// process that wants it meanwhile waits.
    pub fn entry(&self, kind: Kind, key: &str, fill: impl FnOnce(&Path) -> Result<()>) -> Result<Entry> {
        let path = self.place(kind, key);
        if let Some(digest) = seal::intact(&path, key) {
            mark_as_used(&path.join(SEAL));
            return Ok(Entry { path, digest });
        }
        clear_the_way(&path);
        let _lock = lock(&path.join(LOCK))?;
        if let Some(digest) = seal::intact(&path, key) {
            return Ok(Entry { path, digest });
        }
        for stale in fs::read_dir(&path).into_iter().flatten().flatten().filter(|file| file.file_name() != LOCK) {
            remove(&stale.path());
        }
        fill(&path)?;
        let digest = seal::digest(&path, key).map_err(|error| Diagnostic::io("read", &path, &error))?;
        write(&path.join(SEAL), &digest)?;
        Ok(Entry { path, digest })
    }

    /// A small result that was noted under `key`, if it is intact.
    pub fn recall<T: serde::de::DeserializeOwned>(&self, key: &str) -> Option<T> {
        let path = self.place(Kind::Note, key);
        let text = fs::read_to_string(&path).ok()?;
        let (_, json) = text.split_once(' ').filter(|&(digest, json)| digest == seal::digest_of_text(key, json))?;
        mark_as_used(&path);
        serde_json::from_str(json).ok()
    }

    /// Notes a small result. Failing to is harmless.
    pub fn note(&self, key: &str, value: &impl serde::Serialize) {
        let Ok(json) = serde_json::to_string(value) else { return };
        let path = self.place(Kind::Note, key);
        _ = fs::create_dir_all(self.root.join(Kind::Note.folder()));
        _ = sdf_files::write_whole(path, format!("{} {json}", seal::digest_of_text(key, &json)));
    }

    /// Drops the entries that have long been unused, at most once a day.
    pub fn tidy(&self) {
        let stamp = self.root.join(".tidied");
        if age(&stamp).is_some_and(|age| age < DAY) || fs::write(&stamp, "").is_err() {
            return;
        }
        let folders = Kind::ALL.map(|kind| self.root.join(kind.folder()));
        for entry in folders.iter().flat_map(fs::read_dir).flatten().flatten() {
            // The user chooses the cache's folder, and may keep other things there.
            let name = entry.file_name();
            let is_ours = name.len() == 32 && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit);
            let path = entry.path();
            if is_ours && age(&path.join(SEAL)).or(age(&path)).is_some_and(|age| age > KEEP) {
                remove(&path);
            }
        }
    }

    fn place(&self, kind: Kind, key: &str) -> PathBuf {
        self.root.join(kind.folder()).join(key)
    }
}

/// Removes a file that stands where an entry's folder belongs, or a folder where its lock does.
fn clear_the_way(entry: &Path) {
    if !entry.is_dir() {
        _ = fs::remove_file(entry);
    }
    if entry.join(LOCK).is_dir() {
        remove(&entry.join(LOCK));
    }
}

/// The cache may be read-only, and is then never tidied either.
fn mark_as_used(file: &Path) {
    _ = File::open(file).and_then(|file| file.set_modified(SystemTime::now()));
}

fn age(path: &Path) -> Option<Duration> {
    path.metadata().ok()?.modified().ok()?.elapsed().ok()
}

/// 128 bits that stand for `value`, in hexadecimal.
pub fn fingerprint(value: &impl Hash) -> String {
    let half = |salt: u8| {
        let mut hasher = std::hash::DefaultHasher::new();
        (FORMAT, salt, value).hash(&mut hasher);
        hasher.finish()
    };
    format!("{:016x}{:016x}", half(0), half(1))
}
