//! Builds the crates that generated code uses, from the sources that this binary carries.
//!
//! Cargo builds other people's crates, once for each compiler. Ours go straight to rustc, so that each version of the
//! tool has its own.

use std::path::{Path, PathBuf};

use super::cache::write;
use super::compiler::Compiler;
use super::{Cache, TRIPLE, fingerprint, run};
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

/// Gives a key for the libraries, and the arguments that let rustc find them.
pub fn build(
    cache: &Cache,
    compiler: &Compiler,
    target: Target,
    observer: &dyn Observer,
) -> Result<(String, Vec<String>)> {
    let [macros, others @ ..] = &OWN_CRATES;
    let for_macros = third_party(cache, compiler, "macros", &["proc_macro2", "quote", "syn"], observer)?;
    let macro_key = fingerprint(&(&for_macros, macros));
    let macro_file = format!("{}sdf_macros{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    let macro_folder = cache.folder(&format!("libraries/{macro_key}"), |folder| {
        let _step = observer.start("Building the effect macros (once)", Length::Long);
        let mut rustc = compile(compiler, Target::Native, folder, macros)?;
        rustc.args(["--crate-type=proc-macro", "--extern=proc_macro", "-o", &macro_file]).args(&for_macros);
        Ok(run(&mut rustc, "cannot build the effect macros").map(drop)?)
    })?;
    let mut arguments = match target {
        Target::Core => third_party(cache, compiler, "runtime", &["heapless", "static_assertions"], observer)?,
        Target::Native => third_party(
            cache,
            compiler,
            "design",
            &["heapless", "static_assertions", "num_rational", "serde", "serde_json"],
            observer,
        )?,
    };
    arguments.push(format!("--extern=sdf_macros={}", macro_folder.join(macro_file).display()));
    arguments.push(format!("-Ldependency={}", macro_folder.display()));
    let key = fingerprint(&(&arguments, others, compiler.core_flags()));
    let wanted: Vec<_> = others.iter().filter(|own| target == Target::Native || own.name != "sdf_design").collect();
    let found_in = |folder: &Path, crates: &[&OwnCrate]| {
        let each = crates
            .iter()
            .map(|own| format!("--extern={}={}", own.name, folder.join(format!("lib{}.rlib", own.name)).display()));
        each.chain([format!("-Ldependency={}", folder.display())]).collect::<Vec<_>>()
    };
    let folder = cache.folder(&format!("libraries/{key}"), |folder| {
        let _step = observer.start("Building the runtime and the effects (once)", Length::Long);
        for (index, own) in wanted.iter().enumerate() {
            let mut rustc = compile(compiler, target, folder, own)?;
            rustc.arg("--crate-type=rlib").args(&arguments).args(found_in(folder, &wanted[..index]));
            run(&mut rustc, &format!("cannot build {}", own.name))?;
        }
        Ok(())
    })?;
    arguments.extend(found_in(&folder, &wanted));
    Ok((key, arguments))
}

/// Writes a crate's sources, and starts the command that compiles them.
fn compile(compiler: &Compiler, target: Target, folder: &Path, own: &OwnCrate) -> Result<std::process::Command> {
    own.sources.iter().try_for_each(|(path, text)| write(&folder.join(own.name).join(path), text))?;
    let mut rustc = compiler.rustc(target, folder);
    rustc.env("CARGO_MANIFEST_DIR", folder.join(own.name));
    rustc.args([&format!("{}/src/lib.rs", own.name), "--crate-name", own.name]);
    Ok(rustc)
}

/// Builds one feature of the manifest, and gives the arguments that let rustc find the `wanted` crates.
fn third_party(
    cache: &Cache,
    compiler: &Compiler,
    feature: &str,
    wanted: &[&str],
    observer: &dyn Observer,
) -> Result<Vec<String>> {
    let for_cores = feature == "runtime";
    let mut flags = Vec::new();
    if for_cores {
        // Their code is inlined into firmware, which must not name this machine's folders.
        let home =
            std::env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        flags = compiler.core_flags();
        flags.extend(home.map(|home| format!("--remap-path-prefix={}=cargo", home.display())));
    }
    let name = format!("third-party/{}", fingerprint(&(&compiler.version, MANIFEST, LOCK_FILE, feature, &flags)));
    let folder = cache.folder(&name, |folder| {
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
        write(&folder.join("messages.json"), &messages)
    })?;
    let path = folder.join("messages.json");
    let messages = std::fs::read_to_string(&path).map_err(|error| Diagnostic::io("read", &path, &error))?;
    let mut arguments = Vec::new();
    // The messages hold full paths, and the cache may have moved since.
    let deps =
        folder.join(if for_cores { format!("target/{TRIPLE}/release/deps") } else { "target/debug/deps".into() });
    for (name, path) in artifacts(&messages).filter(|(name, _)| wanted.contains(&name.as_str())) {
        arguments.push(format!("--extern={name}={}", deps.join(path.file_name().unwrap_or_default()).display()));
    }
    arguments.sort();
    arguments.push(format!("-Ldependency={}", deps.display()));
    Ok(arguments)
}

/// The name and file of each library in cargo's JSON messages.
pub fn artifacts(messages: &str) -> impl Iterator<Item = (String, PathBuf)> {
    messages.lines().filter_map(|line| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        let file = message["filenames"]
            .as_array()?
            .iter()
            .filter_map(|file| file.as_str())
            .find(|file| file.ends_with(".rlib"))?;
        Some((message["target"]["name"].as_str()?.replace('-', "_"), file.into()))
    })
}
