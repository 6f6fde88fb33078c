//! Builds the crates that generated code uses, from the sources that this binary carries.
//!
//! Cargo builds other people's crates, once for each compiler. Ours go straight to rustc, so that each version of the
//! tool has its own.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

use super::cache::Entry;
use super::compiler::Compiler;
use super::files::{copy_into, remove, write};
use super::{Cache, Kind, TRIPLE, fingerprint, run};
use crate::support::{Diagnostic, Length, Observer, Result};

const MANIFEST: &str = include_str!("../../assets/Cargo.toml.in");
const LOCK_FILE: &str = include_str!("../../assets/Cargo.lock.in");

/// What code is compiled for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Core,
    Native,
}

/// One of our crates.
#[derive(Hash)]
pub struct OwnCrate {
    pub name: &'static str,
    /// Paths and texts.
    pub sources: &'static [(&'static str, &'static str)],
}

/// Each after those that it uses.
pub const OWN_CRATES: [OwnCrate; 5] = [
    OwnCrate { name: "sdf_macros", sources: sdf_macros::macro_sources!() },
    OwnCrate { name: "sdf_soc", sources: sdf_soc::SOURCES },
    OwnCrate { name: "sdf_runtime", sources: sdf_runtime::SOURCES },
    OwnCrate { name: "sdf_design", sources: sdf_design::SOURCES },
    OwnCrate { name: "sdf_effects", sources: sdf_effects::SOURCES },
];

/// Crates that have been built.
#[derive(Hash)]
struct Built {
    entry: Entry,
    /// What lets rustc find them.
    arguments: Vec<String>,
}

/// Gives a key for the libraries, and the arguments that let rustc find them.
pub fn build(
    cache: &Cache,
    compiler: &Compiler,
    target: Target,
    observer: &dyn Observer,
) -> Result<(String, Vec<String>)> {
    let macros = macros(cache, compiler, observer)?;
    let (feature, their_crates) = match target {
        Target::Core => ("runtime", &["heapless", "static_assertions"][..]),
        Target::Native => ("design", &["heapless", "static_assertions", "num_rational", "serde", "serde_json"][..]),
    };
    let theirs = third_party(cache, compiler, feature, their_crates, observer)?;
    let mut arguments = [&theirs.arguments[..], &macros.arguments].concat();

    let ours: Vec<_> =
        OWN_CRATES[1..].iter().filter(|own| target == Target::Native || own.name != "sdf_design").collect();
    let key = fingerprint(&(&macros, &theirs, &ours, compiler.core_flags()));
    let entry = cache.entry(Kind::Library, &key, |folder| {
        let _step = observer.start("Building the runtime and the effects (once)", Length::Long);
        for (index, own) in ours.iter().enumerate() {
            let mut rustc = compile(compiler, target, folder, own)?;
            rustc.arg("--crate-type=rlib").args(&arguments).args(found_in(folder, &ours[..index]));
            run(&mut rustc, &format!("cannot build {}", own.name))?;
        }
        Ok(())
    })?;
    arguments.extend(found_in(&entry.path, &ours));
    Ok((key, arguments))
}

fn macros(cache: &Cache, compiler: &Compiler, observer: &dyn Observer) -> Result<Built> {
    let own = &OWN_CRATES[0];
    let theirs = third_party(cache, compiler, "macros", &["proc_macro2", "quote", "syn"], observer)?;
    let file = format!("{DLL_PREFIX}{}{DLL_SUFFIX}", own.name);
    let entry = cache.entry(Kind::Library, &fingerprint(&(&theirs, own)), |folder| {
        let _step = observer.start("Building the effect macros (once)", Length::Long);
        let mut rustc = compile(compiler, Target::Native, folder, own)?;
        rustc.args(["--crate-type=proc-macro", "--extern=proc_macro", "-o", &file]).args(&theirs.arguments);
        Ok(run(&mut rustc, "cannot build the effect macros").map(drop)?)
    })?;
    let arguments = vec![named(own.name, &entry.path.join(file)), searched(&entry.path)];
    Ok(Built { entry, arguments })
}

/// The arguments that find our `crates` in `folder`.
fn found_in(folder: &Path, crates: &[&OwnCrate]) -> Vec<String> {
    let each = crates.iter().map(|own| named(own.name, &folder.join(format!("lib{}.rlib", own.name))));
    each.chain([searched(folder)]).collect()
}

fn named(name: &str, library: &Path) -> String {
    format!("--extern={name}={}", library.display())
}

fn searched(folder: &Path) -> String {
    format!("-Ldependency={}", folder.display())
}

/// Writes a crate's sources, and starts the command that compiles them.
fn compile(compiler: &Compiler, target: Target, folder: &Path, own: &OwnCrate) -> Result<std::process::Command> {
    own.sources.iter().try_for_each(|(path, text)| write(&folder.join(own.name).join(path), text))?;
    let mut rustc = compiler.rustc(target, folder);
    rustc.env("CARGO_MANIFEST_DIR", folder.join(own.name));
    rustc.args([&format!("{}/src/lib.rs", own.name), "--crate-name", own.name]);
    Ok(rustc)
}

/// Builds one feature of the manifest, of whose crates rustc is to know the `wanted` ones by name.
fn third_party(
    cache: &Cache,
    compiler: &Compiler,
    feature: &str,
    wanted: &[&str],
    observer: &dyn Observer,
) -> Result<Built> {
    let for_cores = feature == "runtime";
    let mut flags = Vec::new();
    if for_cores {
        // Their code is inlined into firmware, which must not name this machine's folders.
        let home =
            std::env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        flags = compiler.core_flags();
        flags.extend(home.map(|home| format!("--remap-path-prefix={}=cargo", home.display())));
    }
    let key = fingerprint(&(&compiler.version, MANIFEST, LOCK_FILE, feature, &flags));
    let entry = cache.entry(Kind::ThirdParty, &key, |folder| {
        let _step = observer.start(&format!("Building {} (once)", wanted.join(", ")), Length::Long);
        write(&folder.join("Cargo.toml"), MANIFEST)?;
        write(&folder.join("Cargo.lock"), LOCK_FILE)?;
        write(&folder.join("lib.rs"), "#![no_std]")?;
        let attempt = |network: &[&str]| {
            let mut cargo = compiler.cargo(folder);
            cargo.args(["build", "--locked", "--message-format=json", "--features", feature]).args(network);
            cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
            if for_cores {
                cargo.args(["--release", "--target", TRIPLE]);
            }
            run(&mut cargo, "cannot build the crates that effects depend on")
        };
        let messages = attempt(&["--offline"])
            .or_else(|_| attempt(&[]))
            .map_err(|failure| Diagnostic::from(failure).help("the first build needs to reach the crate registry"))?;
        keep_libraries(folder, &messages, &folder.join("lib"))
    })?;

    let folder = entry.path.join("lib");
    let files = std::fs::read_dir(&folder).map_err(|error| Diagnostic::io("read", &folder, &error))?;
    let mut arguments = Vec::new();
    for file in files.flatten() {
        let file_name = file.file_name().to_string_lossy().into_owned();
        let is_named = |name: &&&str| file_name.starts_with(&format!("lib{name}-")) && file_name.ends_with(".rlib");
        arguments.extend(wanted.iter().find(is_named).map(|name| named(name, &file.path())));
    }
    arguments.sort();
    arguments.push(searched(&folder));
    Ok(Built { entry, arguments })
}

/// Copies the dependencies that cargo has built in `folder` to `destination`, and removes the rest of its work.
/// `messages` are its JSON lines.
pub fn keep_libraries(folder: &Path, messages: &str, destination: &Path) -> Result<()> {
    for line in messages.lines() {
        let Ok(message) = serde_json::from_str::<serde_json::Value>(line) else { continue };
        let is_the_root = message["manifest_path"].as_str().is_some_and(|path| Path::new(path).starts_with(folder));
        let files = message["filenames"].as_array().into_iter().flatten().filter_map(|file| file.as_str());
        for file in files.map(Path::new).filter(|_| !is_the_root) {
            if file.extension().is_some_and(|kind| kind == "rlib" || kind == "rmeta" || kind == DLL_EXTENSION) {
                copy_into(destination, file)?;
            }
        }
    }
    remove(&folder.join("target"));
    Ok(())
}
