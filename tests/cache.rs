//! Whatever happens to the cache, a build gives the same firmware.

use std::fs;
use std::path::{Path, PathBuf};

use sdf_soc::image::Image;
use sdf_soc::isa::Instruction;

use crate::support::{Folder, Ran};

const GRAPH: &str = r#"(nodes: {"a": Gain(db: -6)}, connections: ["in -> a -> out"])"#;

/// The largest file of each entry of a kind, which is its product or a part of that.
fn products(folder: &Folder, kind: &str) -> Vec<PathBuf> {
    fn largest(path: &Path) -> Option<(u64, PathBuf)> {
        match path.read_dir() {
            Ok(items) => items.filter_map(|item| largest(&item.unwrap().path())).max(),
            Err(_) => Some((path.metadata().unwrap().len(), path.into())),
        }
    }
    let entries = folder.path("cache").join(kind).read_dir().unwrap();
    let products: Vec<_> = entries.map(|entry| largest(&entry.unwrap().path()).unwrap().1).collect();
    assert!(!products.is_empty(), "{kind}");
    products
}

#[test]
fn damaged_entries_are_rebuilt() {
    let folder = Folder::with_graph(GRAPH);
    let build = || {
        Ran::of(folder.command().env("SDF_ALLOC_CACHE", "cache").arg("graph.ron")).succeeded();
        ["core0.elf", "report.json"].map(|name| fs::read(folder.path("build/graph").join(name)).unwrap())
    };
    let intended = build();

    // Another constant in one instruction.
    let firmware = products(&folder, "programs").into_iter().find(|path| fs::read(path).unwrap() == intended[0]);
    let code = Image::from_elf(&intended[0]).unwrap().code;
    let has_constant = |&&word: &&u32| matches!(Instruction::decode(word), Some(Instruction::Lui { .. }));
    let word = code.iter().rfind(has_constant).unwrap();
    let mut changed = intended[0].clone();
    let at = changed.windows(4).position(|bytes| bytes == word.to_le_bytes()).unwrap();
    changed[at + 3] ^= 1;
    fs::write(firmware.unwrap(), changed).unwrap();
    assert!(build() == intended);

    for path in ["programs", "notes"].iter().flat_map(|kind| products(&folder, kind)) {
        fs::write(path, "").unwrap();
    }
    assert!(build() == intended);

    for path in products(&folder, "libraries") {
        fs::File::options().write(true).open(path).unwrap().set_len(1000).unwrap();
    }
    for path in ["third-party", "programs"].iter().flat_map(|kind| products(&folder, kind)) {
        fs::remove_file(path).unwrap();
    }
    assert!(build() == intended);
}
