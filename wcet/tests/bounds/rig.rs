//! Builds programs with GCC, and runs their functions on the simulator.

use std::process::Command;

use fastrand::Rng;
use object::{Object, ObjectSymbol};
use sdf_noc_sim::Simulator;
use sdf_soc::bench::{Bench, CoreOutcome, CoreState, Recorder, Setup};
use sdf_soc::image::Image;
use sdf_soc::map::{CODE_BASE, Clock, DATA_BASE};
use sdf_soc::noc::Grid;
use sdf_soc::timing::Class;
use sdf_wcet::{Bound, Program};

/// Data memory starts with the mailbox, then the array `input`, then the stack.
const MAILBOX_WORDS: usize = 8;
const INPUT_WORDS: usize = 512;
const STACK_WORDS: usize = 1528;
/// The address of `input`.
pub const INPUT: u32 = DATA_BASE + 4 * MAILBOX_WORDS as u32;
/// What the stack holds until it is used.
const PAINT: u32 = 0xdead_57ac;

/// A linked program.
pub struct Built {
    /// The file.
    pub elf: Vec<u8>,
    /// The file, parsed.
    pub program: Program,
}

/// One call on the simulator.
pub struct Run {
    /// From its first instruction to the one after its return.
    pub cycles: u64,
    /// How far down the stack was written.
    pub stack_bytes: u32,
    /// The registers afterwards.
    pub registers: Vec<u32>,
}

/// Builds assembly that may use the macros.
pub fn assemble(source: &str) -> Built {
    build("test.s", &format!(".include \"macros.s\"; {source}\n"), &[])
}

/// Builds a C or assembly file with the rig's start-up code, unless it has its own.
pub fn build(name: &str, source: &str, flags: &[&str]) -> Built {
    let stack_top = INPUT as usize + 4 * (INPUT_WORDS + STACK_WORDS);
    let layout = format!(
        "mailbox = {DATA_BASE}; input = {INPUT}; stack_top = {stack_top};
         PHDRS {{ data PT_LOAD; code PT_LOAD; }}
         SECTIONS {{
             . = {stack_top};
             .rodata : {{ *(.rodata* .srodata*) }} :data
             .eh_frame : {{ *(.eh_frame) }} :data
             .data : {{ __global_pointer$ = . + 0x800; *(.sdata* .data* .sbss* .bss*) }} :data
             .text {CODE_BASE} : {{ *(.start) *(.text*) }} :code
         }}"
    );
    let start = if source.contains("_start:") { "" } else { include_str!("programs/start.s") };
    let start = format!(".include \"macros.s\"\n{start}");
    let folder = tempfile::tempdir().unwrap();
    let macros = include_str!("programs/macros.s");
    for (name, text) in [(name, source), ("link.ld", &layout), ("start.s", &start), ("macros.s", macros)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let output = Command::new("riscv64-unknown-elf-gcc")
        .args(["-march=rv32im_zba_zbb", "-mabi=ilp32", "-g", "-nostdlib", "-ffreestanding", "-Tlink.ld"])
        .args(flags)
        .args(["start.s", name, "-lgcc", "-o", "test.elf"])
        .current_dir(&folder)
        .output()
        .expect("riscv64-unknown-elf-gcc is needed: run scripts/setup.sh");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let elf = std::fs::read(folder.path().join("test.elf")).unwrap();
    Built { program: Program::parse(&elf).unwrap(), elf }
}

/// Mostly words at which arithmetic changes its behaviour.
pub fn word(rng: &mut Rng) -> u32 {
    match rng.u8(..6) {
        0 => rng.u32(..),
        1 => (1u32 << rng.u8(..32)).wrapping_add_signed(rng.i32(-1..=1)),
        2 => rng.i32(-9..0) as u32,
        3 => rng.u32(..300),
        _ => rng.u32(..9),
    }
}

/// Runs one core until it stops.
pub fn simulate(image: Image, cycle_limit: u64) -> (CoreOutcome, Recorder) {
    let mut setup = Setup::new(Grid { width: 1, height: 1 }, Clock::ALL[0], vec![Some(image)], 0);
    (setup.keep_state, setup.events, setup.cycle_limit) = (true, true, cycle_limit);
    let mut recorder = Recorder::default();
    (Simulator.run(&setup, &mut recorder).unwrap().cores.remove(0), recorder)
}

impl Built {
    /// Calls `function`, with `input` full of words from `rng`.
    pub fn run(&self, function: &str, arguments: [u32; 4], rng: &mut Rng) -> Run {
        let file = object::File::parse(&*self.elf).unwrap();
        let mut image = Image::from_elf(&self.elf).unwrap();
        let stack = MAILBOX_WORDS + INPUT_WORDS..MAILBOX_WORDS + INPUT_WORDS + STACK_WORDS;
        image.data.resize(image.data.len().max(stack.end), 0);
        image.data[0] = file.symbol_by_name(function).expect(function).address() as u32;
        image.data[1..5].copy_from_slice(&arguments);
        image.data[MAILBOX_WORDS..stack.start].fill_with(|| word(rng));
        image.data[stack.clone()].fill(PAINT);
        let (core, _) = simulate(image, 1 << 26);
        assert!(matches!(core.state, CoreState::Halted { .. }), "{function}{arguments:x?}: {:?}", core.state);
        let untouched = core.data[stack].iter().take_while(|&&word| word == PAINT).count();
        Run {
            cycles: core.jobs[&0].longest - u64::from(Class::JumpRegister.cost().issue),
            stack_bytes: 4 * (STACK_WORDS - untouched) as u32,
            registers: core.registers,
        }
    }

    /// The bound of a function that must have one.
    pub fn bound(&self, function: &str) -> Bound {
        self.program.bound(function).unwrap_or_else(|error| panic!("{function}: {error}"))
    }

    /// Checks a run with each of `arguments` against the bound. Gives the bound and the slowest run, in cycles.
    pub fn check(&self, function: &str, arguments: impl IntoIterator<Item = [u32; 4]>) -> (u64, u64) {
        let (bound, rng) = (self.bound(function), &mut Rng::with_seed(7));
        let runs = arguments.into_iter().map(|arguments| {
            let run = self.run(function, arguments, rng);
            assert!(run.cycles <= bound.cycles, "{function}{arguments:x?}: {} cycles, {bound:?}", run.cycles);
            assert!(run.stack_bytes <= bound.stack_bytes, "{function}: {} bytes, {bound:?}", run.stack_bytes);
            run.cycles
        });
        (bound.cycles, runs.max().unwrap())
    }
}
