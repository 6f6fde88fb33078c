//! Writes a build to its folder.
//!
//! Nothing takes its name until everything has been written, so a failure keeps the last good build. A list of what the
//! tool made lets it replace and remove its own files, and no others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use sdf_files::WholeFile;

use crate::check::Graph;
use crate::expand::Expanded;
use crate::report::Report;
use crate::support::{Diagnostic, Result};
use crate::verify::Build;
use crate::{emit, toolchain};

const LIST: &str = ".sdf-alloc-files";
const LOCK: &str = ".sdf-alloc-lock";

pub fn default_folder(graph: &Graph) -> PathBuf {
    Path::new("build").join(graph.name())
}

pub fn write_build(folder: &Path, expanded: &Expanded, build: &Build, report: &Report) -> Result<()> {
    let ids: Vec<_> = build.plan.cores.iter().map(|core| core.id).collect();
    let mut files: BTreeMap<_, _> =
        emit::crate_files(&ids).into_iter().map(|(path, text)| (path, text.into_bytes())).collect();
    for (id, core) in ids.iter().zip(&build.cores) {
        files.insert(format!("core{id}.rs"), core.source.clone().into());
        files.insert(format!("core{id}.x"), core.linker_script.clone().into());
        files.insert(format!("core{id}.elf"), core.elf.clone());
    }
    for file in &expanded.graph.catalogue.user_files {
        files.insert(file.relative_path(), file.source.text.as_bytes().into());
    }
    files.insert("report.json".into(), report.json().into());
    files.insert("report.html".into(), report.html().into());
    replace_files(folder, &files, &expanded.files())
}

/// Makes `files`, by their relative paths, the tool's files in `folder`. None may be one of `inputs`.
pub fn replace_files(folder: &Path, files: &BTreeMap<String, Vec<u8>>, inputs: &[PathBuf]) -> Result<()> {
    let _lock = toolchain::lock(&folder.join(LOCK))?;
    let list = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
    let inside = |path: &&str| Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    let made_before: BTreeSet<_> = list.lines().filter(inside).collect();
    let mut staged = Vec::new();
    for (name, bytes) in files {
        let path = folder.join(name);
        if fs::read(&path).is_ok_and(|old| old == *bytes) {
            continue;
        }
        sdf_files::refuse_to_overwrite(&path, inputs)?;
        if path.symlink_metadata().is_ok() && !made_before.contains(name.as_str()) {
            let error = Diagnostic::new(format!("{} is in the way, and sdf-alloc did not make it", path.display()));
            return Err(error.help("move it, or choose another folder with `--out-dir`"));
        }
        staged.push((path, bytes));
    }
    let stage = |(path, bytes): (PathBuf, &Vec<u8>)| -> Result<WholeFile> {
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(|error| Diagnostic::io("create", parent, &error))?;
        let mut file = WholeFile::create(&path)?;
        file.write_all(bytes).map_err(|error| Diagnostic::io("write", &path, &error))?;
        Ok(file)
    };
    let staged: Vec<_> = staged.into_iter().map(stage).collect::<Result<_>>()?;
    let made_now: BTreeSet<_> = files.keys().map(String::as_str).collect();
    let record = |names: &BTreeSet<&str>| {
        sdf_files::write_whole(folder.join(LIST), names.iter().map(|name| format!("{name}\n")).collect::<String>())
    };
    record(&(&made_before | &made_now))?;
    staged.into_iter().try_for_each(WholeFile::commit)?;
    for stale in made_before.difference(&made_now).map(|name| folder.join(name)) {
        if sdf_files::refuse_to_overwrite(&stale, inputs).is_ok() {
            _ = fs::remove_file(stale);
        }
    }
    Ok(record(&made_now)?)
}
