//! Output files that appear whole or not at all, and never in place of an input.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use crate::{Error, Result};

/// A file being written. It takes its name on [`commit`](Self::commit); dropped, it leaves nothing behind, and any
/// earlier file of that name stays. Devices and pipes are written directly.
#[derive(Debug)]
pub struct WholeFile {
    file: File,
    path: PathBuf,
    /// `path` with links followed, so that a link is written through and not replaced.
    target: PathBuf,
    draft: Draft,
}

#[derive(Debug)]
enum Draft {
    Direct,
    /// An ordinary file that someone else opened, as a shell does for `>`.
    InPlace,
    /// A file with no name, which vanishes even if the process is killed.
    #[cfg(target_os = "linux")]
    Unnamed,
    Named(TempPath),
}

impl WholeFile {
    /// Starts writing `path`, whose folder must exist.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::open(path).map_err(|error| Error::writing(error).in_file(path))
    }

    /// Writes directly to a file or pipe that is already open. Errors call it `name`.
    pub fn from_file(file: File, name: impl AsRef<Path>) -> Self {
        let draft = if can_rewrite(&file) { Draft::InPlace } else { Draft::Direct };
        Self { file, path: name.as_ref().into(), target: name.as_ref().into(), draft }
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok(Self { file, path: path.into(), target: path.into(), draft: Draft::Direct });
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let target = follow_links(path)?;
        let (file, draft) = open_draft(folder(&target))?;
        if let Some(existing) = existing {
            // File systems without permissions refuse this, and lose nothing by it.
            file.set_permissions(existing.permissions()).ok();
        }
        Ok(Self { file, path: path.into(), target, draft })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether earlier bytes can be rewritten, which a pipe does not allow.
    pub(crate) fn can_seek(&self) -> bool {
        !matches!(self.draft, Draft::Direct)
    }

    /// Puts the finished file in place.
    pub fn commit(self) -> Result<()> {
        let Self { file, path, target, draft } = self;
        let place = || {
            let draft = match draft {
                Draft::Direct => return Ok(()),
                // Whoever shares the file goes on from its end.
                Draft::InPlace => return (&file).seek(SeekFrom::End(0)).map(drop),
                #[cfg(target_os = "linux")]
                Draft::Unnamed => file.sync_data().and_then(|()| unnamed::name(&file, folder(&target)))?,
                Draft::Named(draft) => file.sync_data().map(|()| draft)?,
            };
            draft.persist(&target).map_err(|failure| failure.error)
        };
        place().map_err(|error| Error::writing(error).in_file(&path))
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for WholeFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Writes `bytes` to `path`, whole or not at all.
pub fn write_whole(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut file = WholeFile::create(&path)?;
    file.write_all(bytes.as_ref()).map_err(|error| Error::writing(error).in_file(path.as_ref()))?;
    file.commit()
}

/// Whether two paths lead to one existing ordinary file, through any spelling or link.
pub fn same_file(a: impl AsRef<Path>, b: impl AsRef<Path>) -> bool {
    #[cfg(unix)]
    fn identity(path: &Path) -> Option<(u64, u64)> {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| (file.dev(), file.ino()))
    }
    #[cfg(not(unix))]
    fn identity(path: &Path) -> Option<PathBuf> {
        fs::canonicalize(path).ok().filter(|path| path.is_file())
    }
    identity(a.as_ref()).is_some_and(|a| identity(b.as_ref()) == Some(a))
}

/// Fails if writing `output` would replace one of `inputs`.
pub fn refuse_to_overwrite(output: impl AsRef<Path>, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<()> {
    let Some(input) = inputs.into_iter().find(|input| same_file(&output, input)) else { return Ok(()) };
    Err(Error::new(format!("the output would overwrite the input {}", input.as_ref().display()))
        .help("choose another name for the output")
        .in_file(output.as_ref()))
}

/// Whether `file` is an empty ordinary file, which takes each write where it is asked to.
fn can_rewrite(file: &File) -> bool {
    #[cfg(target_os = "linux")]
    let appends = rustix::fs::fcntl_getfl(file).map_or(true, |flags| flags.contains(rustix::fs::OFlags::APPEND));
    #[cfg(not(target_os = "linux"))]
    let appends = true;
    !appends && file.metadata().is_ok_and(|found| found.is_file() && found.len() == 0)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) => path = folder(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

fn draft_names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".sdf-alloc-");
    builder
}

fn open_draft(folder: &Path) -> io::Result<(File, Draft)> {
    #[cfg(target_os = "linux")]
    if let Some(file) = unnamed::open(folder) {
        return Ok((file, Draft::Unnamed));
    }
    let (file, path) = draft_names().make_in(folder, |path| File::create_new(path))?.into_parts();
    Ok((file, Draft::Named(path)))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, TempPath, draft_names, io};

    const DESCRIPTORS: &str = "/proc/self/fd";

    /// `None` where the file system cannot do it, or the file could not be given a name afterwards.
    pub fn open(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(DESCRIPTORS).exists().then_some(file)
    }

    pub fn name(file: &File, folder: &Path) -> io::Result<TempPath> {
        let source = format!("{DESCRIPTORS}/{}", file.as_raw_fd());
        let link = |path: &Path| Ok(rustix::fs::linkat(CWD, &source, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
        Ok(draft_names().make_in(folder, link)?.into_temp_path())
    }
}
