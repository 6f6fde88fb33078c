//! Finds a Rust compiler that can build for the cores, and a linker.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{CODE_FLAGS, Cache, TRIPLE, Target, run, sysroot};
use crate::support::{Diagnostic, Observer, Result};

/// The oldest compiler that builds the runtime.
const OLDEST_MINOR: u32 = 89;

pub struct Compiler {
    rustc: PathBuf,
    /// What `rustc -vV` prints.
    pub version: String,
    /// Its own sysroot.
    home: PathBuf,
    /// Where `core` is for our target, if that is not in its own sysroot.
    pub sysroot: Option<PathBuf>,
}

impl Compiler {
    /// The first compiler that has our target, or else the first that has the sources to build it from.
    pub fn for_firmware(cache: &Cache, observer: &dyn Observer) -> Result<Compiler> {
        let mut sources_only = None;
        for compiler in candidates() {
            if compiler.home.join("lib/rustlib").join(TRIPLE).join("lib").is_dir() {
                return Ok(compiler);
            }
            if sources_only.is_none() && compiler.home.join("lib/rustlib/src/rust/library/core").is_dir() {
                sources_only = Some(compiler);
            }
        }
        let mut compiler = sources_only.ok_or_else(|| {
            Diagnostic::new(format!("no Rust compiler of version 1.{OLDEST_MINOR} or later can build for {TRIPLE}"))
                .help(format!("run `rustup target add {TRIPLE}`"))
                .note("without rustup, on Debian: `apt-get install --no-install-recommends rustc-web cargo-web rust-web-src lld`")
        })?;
        compiler.sysroot = Some(sysroot::build(cache, &compiler, observer)?);
        Ok(compiler)
    }

    /// The first compiler of all.
    pub fn default_one() -> Result<Compiler> {
        candidates().next().ok_or_else(|| {
            Diagnostic::new(format!("your own effects need Rust 1.{OLDEST_MINOR} or later, and none is on PATH"))
                .help("install it from https://rustup.rs")
        })
    }

    fn at(rustc: PathBuf) -> Option<Compiler> {
        let version = run(Command::new(&rustc).arg("-vV"), "").ok()?;
        version.split('.').nth(1)?.parse().ok().filter(|&minor: &u32| minor >= OLDEST_MINOR)?;
        let home = PathBuf::from(run(Command::new(&rustc).args(["--print", "sysroot"]), "").ok()?.trim());
        // Past rustup's proxy, whose choice depends on the working directory.
        let direct = home.join("bin").join(executable("rustc"));
        Some(Compiler { rustc: if direct.is_file() { direct } else { rustc }, version, home, sysroot: None })
    }

    /// The flags that every crate for the cores is built with.
    pub fn core_flags(&self) -> Vec<String> {
        let sysroot = self.sysroot.iter().map(|path| format!("--sysroot={}", path.display()));
        CODE_FLAGS.into_iter().map(String::from).chain(sysroot).collect()
    }

    /// A compilation in `folder`, whose path then appears nowhere in the result.
    pub fn rustc(&self, target: Target, folder: &Path) -> Command {
        let mut command = Command::new(&self.rustc);
        command.current_dir(folder).args(["--edition=2024", "-Awarnings", "-Ccodegen-units=1"]);
        command.arg(format!("--remap-path-prefix={}=", folder.display()));
        if target == Target::Core {
            command.args(["--target", TRIPLE, "-Cdebuginfo=line-tables-only"]).args(self.core_flags());
        }
        command
    }

    /// Its cargo, in `folder`, unaffected by a cargo that may have started this process.
    pub fn cargo(&self, folder: &Path) -> Command {
        let beside = self.rustc.with_file_name(executable("cargo"));
        let mut command = Command::new(if beside.is_file() { beside } else { "cargo".into() });
        for (name, _) in std::env::vars_os() {
            let inherited =
                ["CARGO_BUILD_", "CARGO_PROFILE_", "CARGO_TARGET_", "CARGO_ENCODED_", "RUSTFLAGS", "RUSTC_WORKSPACE"];
            if name.to_str().is_some_and(|name| inherited.iter().any(|start| name.starts_with(start))) {
                command.env_remove(name);
            }
        }
        command.current_dir(folder).env("RUSTC", &self.rustc).env("CARGO_TARGET_DIR", folder.join("target"));
        command
    }

    /// The arguments that choose a linker. Debian's compiler has none of its own.
    pub fn linker(&self) -> Result<[String; 2]> {
        let bundled = |compiler: &Compiler| {
            let host = compiler.version.lines().find_map(|line| line.strip_prefix("host: "))?;
            Some(compiler.home.join("lib/rustlib").join(host).join("bin").join(executable("rust-lld")))
                .filter(|path| path.is_file())
        };
        let linker = bundled(self)
            .or_else(|| on_path("ld.lld").next())
            .or_else(|| candidates().find_map(|other| bundled(&other)));
        let linker = linker
            .ok_or_else(|| Diagnostic::new("there is no linker for the firmware").help("run `apt-get install lld`"))?;
        Ok([format!("-Clinker={}", linker.display()), "-Clinker-flavor=ld.lld".into()])
    }
}

fn candidates() -> impl Iterator<Item = Compiler> {
    let chosen = std::env::var_os("SDF_ALLOC_RUSTC").map(PathBuf::from);
    let all = if chosen.is_some() { Vec::new() } else { on_path("rustc").collect() };
    chosen.into_iter().chain(all).filter_map(Compiler::at)
}

fn on_path(name: &str) -> impl Iterator<Item = PathBuf> {
    let mut folders: Vec<_> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    folders.dedup();
    folders.into_iter().map(move |folder| folder.join(executable(name))).filter(|path| path.is_file())
}

fn executable(name: &str) -> String {
    format!("{name}{}", std::env::consts::EXE_SUFFIX)
}
