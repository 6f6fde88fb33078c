//! The files that make the emitted programs a crate of their own, for reading in an editor or building with cargo.

use crate::toolchain::{CODE_FLAGS, LINK_FLAG, OWN_CRATES, TRIPLE};

/// Each library's dependencies.
const LIBRARIES: [(&str, &str); 4] = [
    (
        "sdf_macros",
        "proc-macro2 = \"1\"\nquote = \"1\"\nsyn = { version = \"2\", features = [\"full\"] }\n\n[lib]\nproc-macro = true\n",
    ),
    ("sdf_soc", "\n[features]\nstd = []\n"),
    (
        "sdf_runtime",
        "heapless = \"0.9\"\nsdf_macros.path = \"../sdf_macros\"\nsdf_soc.path = \"../sdf_soc\"\nstatic_assertions = \"1\"\n",
    ),
    ("sdf_effects", "sdf_macros.path = \"../sdf_macros\"\nsdf_runtime.path = \"../sdf_runtime\"\n"),
];

/// Paths and texts, for firmware on these cores.
pub fn crate_files(cores: &[usize]) -> Vec<(String, String)> {
    let package = |name: &str| {
        format!(
            "[package]\nname = \"{name}\"\nversion = \"{}\"\nedition = \"2024\"\n\n[dependencies]\n",
            env!("CARGO_PKG_VERSION")
        )
    };
    let mut manifest = package("firmware");
    let mut files = Vec::new();
    for (own, (name, dependencies)) in
        OWN_CRATES.iter().filter_map(|own| Some((own, LIBRARIES.iter().find(|library| library.0 == own.name)?)))
    {
        manifest += &format!("{name}.path = \"lib/{name}\"\n");
        files.push((format!("lib/{name}/Cargo.toml"), package(name) + dependencies));
        files.extend(own.sources.iter().map(|(path, text)| (format!("lib/{name}/{path}"), (*text).to_owned())));
    }
    let mut build = format!(
        "//! Gives each core its linker script.\n\nfn main() {{\n    println!(\"cargo::rustc-link-arg={LINK_FLAG}\");\n"
    );
    for core in cores {
        manifest +=
            &format!("\n[[bin]]\nname = \"core{core}\"\npath = \"core{core}.rs\"\ntest = false\nbench = false\n");
        build += &format!("    println!(\"cargo::rustc-link-arg-bin=core{core}=-Tcore{core}.x\");\n");
    }
    let config = format!("[build]\ntarget = \"{TRIPLE}\"\nrustflags = {CODE_FLAGS:?}\n");
    files.extend([
        ("Cargo.toml".into(), manifest + "\n[workspace]\n"),
        ("build.rs".into(), build + "}\n"),
        (".cargo/config.toml".into(), config),
    ]);
    files
}
