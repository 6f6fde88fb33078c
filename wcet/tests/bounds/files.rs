//! Names, and files that are not what they should be.

use fastrand::Rng;
use sdf_wcet::{Cause, Program};

use crate::rig::{assemble, build};

#[test]
fn functions_answer_to_every_form_of_their_name() {
    let (gain, delay) = ("_ZN7effects4gain4fire17h0123456789abcdefE", "_ZN7effects5delay4fire17hfedcba9876543210E");
    let built = assemble(&format!("function {gain}; ret; function {delay}; div a0, a0, a0; ret"));
    for name in ["effects::gain::fire", "gain::fire"] {
        assert_eq!(built.bound(name), built.bound(gain));
    }
    let Cause::AmbiguousFunction { candidates, .. } = built.program.bound("fire").unwrap_err().cause else { panic!() };
    assert_eq!(built.bound(candidates[1].split(' ').next().unwrap()), built.bound(delay));
    assert_ne!(built.bound(gain), built.bound(delay));
    assert_eq!(
        built.program.bound("effects::dely::fire").unwrap_err().remedy(),
        "did you mean `effects::delay::fire`?"
    );
}

#[test]
fn without_debug_information_an_error_names_the_function() {
    let built = build("test.c", include_str!("programs/unbounded.c"), &["-O2", "-g0"]);
    assert!(built.program.bound("caller").unwrap_err().to_string().starts_with("until_zero at 0x"));
}

#[test]
fn other_files_are_refused() {
    let own = std::fs::read(std::env::current_exe().unwrap()).unwrap();
    let linked = build("test.c", "void f(void) {}", &[]).elf;
    let unlinked = [&linked[..16], &[1], &linked[17..]].concat(); // The kind is in `e_type`.
    let compressed = [&linked[..36], &[1], &linked[37..]].concat(); // The flag is in `e_flags`.
    for file in [&b""[..], &compressed, b"int main() {}", &own, &unlinked, &linked[..40]] {
        assert!(matches!(Program::parse(file).err().unwrap().cause, Cause::BadElf { .. }));
    }
}

#[test]
fn damaged_files_never_cause_a_panic() {
    let source = "int f(int *p, unsigned n) { int s = 0; while (n &= 7) s += p[--n]; return s; }";
    let elf = build("test.c", source, &["-O1", "-Wl,-n"]).elf;
    let (rng, mut bounded) = (&mut Rng::with_seed(3), 0);
    for _ in 0..500 {
        let mut damaged = elf.clone();
        (0..8).for_each(|_| damaged[rng.usize(..elf.len())] = rng.u8(..));
        bounded += usize::from(Program::parse(&damaged).and_then(|program| program.worst_path("f")).is_ok());
    }
    assert!((1..500).contains(&bounded), "{bounded} were bounded");
}
