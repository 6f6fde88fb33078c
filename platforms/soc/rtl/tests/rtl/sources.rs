//! The RTL as text.

use sdf_rtl::{Rtl, SOURCES};
use sdf_soc::map::Clock;
use sdf_soc::noc::Grid;

#[test]
fn the_rtl_and_its_bench_give_no_warning() {
    Rtl::design(Grid::BOARD, Clock::ALL[0]).lint().unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn every_file_is_embedded() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/hdl")).unwrap();
    for name in files.map(|file| file.unwrap().file_name()) {
        assert!(SOURCES.iter().any(|source| name == source.name), "add {name:?} to SOURCES in src/sources.rs");
    }
}
