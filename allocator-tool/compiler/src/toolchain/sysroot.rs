//! Builds `core` for the cores, where the compiler has its sources but not the target.

use std::path::PathBuf;

use super::compiler::Compiler;
use super::files::write;
use super::libraries::keep_libraries;
use super::{CODE_FLAGS, Cache, Kind, TRIPLE, fingerprint, run};
use crate::support::{Length, Observer, Result};

const MANIFEST: &str = r#"
[package]
name = "sysroot"
version = "0.0.0"
edition = "2024"

[lib]
path = "lib.rs"

[profile.release]
debug = "line-tables-only"

[workspace]
"#;

pub fn build(cache: &Cache, compiler: &Compiler, observer: &dyn Observer) -> Result<PathBuf> {
    let entry = cache.entry(Kind::Sysroot, &fingerprint(&(&compiler.version, CODE_FLAGS)), |folder| {
        let _step =
            observer.start("Building Rust's core library for the firmware (once, about a minute)", Length::Long);
        write(&folder.join("Cargo.toml"), MANIFEST)?;
        write(&folder.join("lib.rs"), "#![no_std]")?;
        let mut cargo = compiler.cargo(folder);
        cargo.args(["build", "--release", "--message-format=json", "-Zbuild-std=core", "--target", TRIPLE]);
        let remap = format!("--remap-path-prefix={}=", folder.display());
        cargo.env("RUSTC_BOOTSTRAP", "1").env("CARGO_ENCODED_RUSTFLAGS", CODE_FLAGS.join("\x1f") + "\x1f" + &remap);
        let messages = run(&mut cargo, "cannot build the core library")?;
        keep_libraries(folder, &messages, &folder.join("lib/rustlib").join(TRIPLE).join("lib"))
    })?;
    Ok(entry.path)
}
