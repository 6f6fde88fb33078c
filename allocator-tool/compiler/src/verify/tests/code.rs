//! Changes one word of a final ELF, and expects the verifier to say so.

use sdf_noc_sim::Simulator;
use sdf_soc::bench::{Bench, Event, Frame, Recorder};
use sdf_soc::image::Image;
use sdf_soc::isa::{Instruction, Op};
use sdf_soc::map::{CODE_BASE, custom, register};
use sdf_soc::noc::slot_entry;

use super::mutant::{Mutant, instructions};
use super::{BUILT, actor};
use crate::emit::Names;

/// The sound and the start of every job, on the simulator.
fn play(mutant: &Mutant) -> (Vec<Frame>, Vec<(usize, u32, u64)>) {
    const FRAMES: i32 = 700;
    let mut setup = mutant.setup(FRAMES as u64);
    setup.events = true;
    let mut recorder = Recorder::playing((0..FRAMES).map(|frame| [1000 * frame; 2]));
    Simulator.run(&setup, &mut recorder).unwrap();
    let start = |event| if let Event::Job { core, tag, start, .. } = event { Some((core, tag, start)) } else { None };
    let mut starts: Vec<_> = recorder.events.into_iter().filter_map(start).collect();
    starts.sort();
    (recorder.output, starts)
}

/// The instruction's constant, made larger by the least that keeps an address aligned.
fn nudged(core: usize, (address, instruction): (u32, Instruction)) -> Option<Mutant<'static>> {
    let step = match instruction {
        Instruction::Lui { .. } => 1 << 12,
        Instruction::OpImm { op: Op::Add, .. } | Instruction::Load { .. } => 4 << 20,
        Instruction::OpImm { .. } | Instruction::Wait { .. } => 1 << 20,
        Instruction::Store { .. } => 4 << 7,
        _ => return None,
    };
    Some(Mutant::new(&BUILT, core, address, |word| word.wrapping_add(step)))
}

fn unchanged() -> Mutant<'static> {
    Mutant::new(&BUILT, 0, CODE_BASE, |word| word)
}

#[test]
fn the_real_code_passes() {
    assert_eq!(unchanged().verdict(), None);
}

/// The simulator is the judge of which changes matter.
#[test]
fn every_change_to_the_executor_that_alters_a_time_or_the_sound() {
    let intended = play(&unchanged());
    let mut wrong_times = 0;
    for core in 0..BUILT.1.cores.len() {
        for instruction in instructions(&BUILT, core, "run") {
            let Some(mutant) = nudged(core, instruction) else { continue };
            match mutant.verdict() {
                Some(verdict) => wrong_times += usize::from(verdict.contains("does not start")),
                None => assert!(play(&mutant) == intended, "core {core}: {instruction:x?}"),
            }
        }
    }
    assert!(wrong_times >= BUILT.1.plan.jobs.len(), "{wrong_times}");
}

#[test]
fn a_send_from_or_to_another_address() {
    let names = Names::new(&BUILT.0.network);
    for node in ["in", "b", "c", "d"] {
        let core = BUILT.1.plan.jobs[actor(node)].core;
        let code = instructions(&BUILT, core, &names.job(actor(node)));
        let mut sends = 0;
        for &(address, instruction) in &code {
            let Instruction::Send { rs1, rs2, .. } = instruction else { continue };
            sends += 1;
            for register in [rs1, rs2] {
                // The last instruction to work the address out gives a constant instead.
                let writes = |own: &&(u32, Instruction)| own.0 < address && own.1.destination() == register;
                let &(last, _) = code.iter().rfind(writes).unwrap();
                let lui = 0x0001_9037 | u32::from(register) << 7;
                let verdict = Mutant::new(&BUILT, core, last, |_| lui).verdict().unwrap();
                assert!(verdict.contains("wrong address"), "{node}: {verdict}");
            }
            let another_channel = Mutant::new(&BUILT, core, address, |word| word + (8 << 7));
            assert!(another_channel.verdict().unwrap().contains("on channel"));
            let no_send = Mutant::new(&BUILT, core, address, |_| 0x13);
            assert!(no_send.verdict().unwrap().contains("sends in"));
        }
        assert!(sends > 0, "{node}");
    }
}

/// `d` sends to a ring whose length is no power of two, so an early wrap shows only after hundreds of runs.
#[test]
fn a_send_that_goes_wrong_only_at_the_end_of_its_ring() {
    let (plan, names) = (&BUILT.1.plan, Names::new(&BUILT.0.network));
    let frames = plan.rings.iter().filter(|ring| ring.port.actor == actor("d")).map(|ring| ring.frames).max().unwrap();
    assert!(frames > 600 && !frames.is_power_of_two());
    let is_the_wrap = |own: &(u32, Instruction)| matches!(own.1, Instruction::OpImm { op: Op::Add, imm, .. } if (-1..=0).contains(&(imm + frames as i32 - 1)));
    let (address, _) = instructions(&BUILT, 3, &names.job(actor("d"))).into_iter().find(is_the_wrap).unwrap();
    let verdict = Mutant::new(&BUILT, 3, address, |word| word + (1 << 20)).verdict().unwrap();
    assert!(verdict.contains("to the wrong address"), "{verdict}");
}

#[test]
fn another_word_in_a_slot_table() {
    let plan = &BUILT.1.plan;
    for transfer in &plan.transfers {
        let core = plan.jobs[transfer.port.actor].core;
        let entry = slot_entry(transfer.channel, transfer.slots[0].route);
        // The compiler keeps a table in memory, or else makes each word in a register.
        let data = Image::from_elf(&BUILT.1.cores[core].elf).unwrap().data;
        let in_memory = (sdf_soc::map::DATA_BASE..).step_by(4).zip(data).filter(|&(_, word)| word == entry);
        let in_memory = in_memory.map(|(address, _)| Mutant::new(&BUILT, core, address, |word| word ^ 1));
        let makes_it =
            |own: &(u32, Instruction)| matches!(own.1, Instruction::OpImm { imm, .. } if imm as u32 == entry & 0xfff);
        let in_code = instructions(&BUILT, core, "run").into_iter().filter(makes_it);
        let mutants =
            in_memory.chain(in_code.map(|(address, _)| Mutant::new(&BUILT, core, address, |word| word ^ 1 << 20)));
        let verdicts: Vec<_> = mutants.filter_map(|mutant| mutant.verdict()).collect();
        assert!(verdicts.iter().any(|verdict| verdict.contains("wrong word in slot")), "{verdicts:?}");
    }
}

#[test]
fn a_job_that_meddles_with_its_tile() {
    let names = Names::new(&BUILT.0.network);
    let code = instructions(&BUILT, 1, &names.job(actor("a")));
    let &(store, _) = code.iter().rfind(|own| matches!(own.1, Instruction::Store { .. })).unwrap();
    for register in [register::NOC_SLOT, register::NOC_PERIOD, register::DAC] {
        let write = register << 7 | custom::IO_WRITE << 12 | custom::S_TYPE;
        let verdict = Mutant::new(&BUILT, 1, store, |_| write).verdict().unwrap();
        assert!(verdict.contains(&format!("write register {register}")), "{verdict}");
    }
    let clobbers_s11 = Mutant::new(&BUILT, 1, store, |_| 0x13 | 27 << 7);
    assert!(clobbers_s11.verdict().unwrap().contains("does not restore"));
}
