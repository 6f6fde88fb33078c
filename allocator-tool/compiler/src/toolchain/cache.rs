//! What is kept between runs. Every entry is a folder that is named for its inputs, and is complete once marked.

use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::support::{Diagnostic, Result};

const COMPLETE: &str = ".complete";
/// Compiled programs that nothing has used for this long are dropped.
const KEEP: Duration = Duration::from_secs(14 * 24 * 3600);

#[derive(Clone)]
pub struct Cache {
    root: PathBuf,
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

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The entry of this name, which `fill` makes first if need be. Another process that wants it meanwhile waits.
    pub fn folder(&self, name: &str, fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
        let folder = self.root.join(name);
        let mark = folder.join(COMPLETE);
        if File::open(&mark).inspect(|mark| _ = mark.set_modified(SystemTime::now())).is_err() {
            let _lock = lock(&folder.join(".lock"))?;
            if !mark.exists() {
                fill(&folder)?;
                write(&mark, "")?;
            }
        }
        Ok(folder)
    }

    /// A small result that was noted under `key`.
    pub fn recall<T: serde::de::DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_slice(&fs::read(self.root.join("notes").join(key)).ok()?).ok()
    }

    /// Notes a small result. Failing to is harmless.
    pub fn note(&self, key: &str, value: &impl serde::Serialize) {
        if let (Ok(()), Ok(bytes)) = (fs::create_dir_all(self.root.join("notes")), serde_json::to_vec(value)) {
            _ = sdf_files::write_whole(self.root.join("notes").join(key), bytes);
        }
    }

    /// Drops old programs and notes, at most once a day.
    pub fn tidy(&self) {
        let age = |path: &Path| path.metadata().ok()?.modified().ok()?.elapsed().ok();
        let stamp = self.root.join(".tidied");
        if age(&stamp).is_some_and(|age| age < Duration::from_secs(24 * 3600)) || fs::write(&stamp, "").is_err() {
            return;
        }
        for entry in
            ["programs", "notes"].iter().flat_map(|kind| fs::read_dir(self.root.join(kind))).flatten().flatten()
        {
            let path = entry.path();
            let ours = entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.len() == 32 && u128::from_str_radix(name, 16).is_ok());
            if ours && age(&path.join(COMPLETE)).or(age(&path)).is_some_and(|age| age > KEEP) {
                _ = fs::remove_file(path.join(COMPLETE));
                _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
            }
        }
    }
}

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

/// 128 bits that stand for `value`, in hexadecimal.
pub fn fingerprint(value: &impl Hash) -> String {
    let half = |salt: u8| {
        let mut hasher = std::hash::DefaultHasher::new();
        (salt, value).hash(&mut hasher);
        hasher.finish()
    };
    format!("{:016x}{:016x}", half(0), half(1))
}
