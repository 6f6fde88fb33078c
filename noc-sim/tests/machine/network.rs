//! The network's timing, to the cycle on both sides of each edge, and its faults.

use sdf_noc_sim::Simulator;
use sdf_soc::bench::{Event, Miss, MissKind};
use sdf_soc::noc::{Grid, MAX_TRANSFER_WORDS, Route, slot_entry};
use sdf_soc::timing::{NOC_DELIVERY, NOC_READ, NOC_START, SEND_SETUP};

use crate::benches::{A0, board, rtl, run, run_on};

const EAST: Route = Route::new(false, false, 1, 0);
const SOUTH: Route = Route::new(false, false, 1, 1);
const EAST_THEN_SOUTH: Route = Route::new(false, false, 2, 0b10);
const PERIOD: u32 = 10;

/// The cycle of `slot` in the `turn`-th period.
fn slot_cycle(turn: u32, slot: u32) -> u32 {
    100 + NOC_START + turn * PERIOD + slot
}

/// Gives channel 5 one slot, and leaves `s0` and `s1` at the two banks, with 42 as the first word to send.
fn boot(route: Route, slot: u32, words: u32) -> String {
    format!(
        "io.set NOC_SLOT, {}, {slot}; io.set NOC_LENGTH, {words}, 5
        li s0, LOWER; li s1, UPPER; li t0, 42; sw t0, 0(s1); li t0, {PERIOD}; at 100; io.write NOC_PERIOD, t0\n",
        slot_entry(5, route)
    )
}

/// Loads the first word into `a0` one cycle before `cycle`, and into `a1` at it. It wakes before the sender, so that
/// the simulator is tempted to run it too far.
fn watch(cycle: u32) -> String {
    format!("li s0, LOWER; at {0} - 50; at {0}; lw a0, 0(s0); lw a1, 0(s0); halt", cycle - 1)
}

#[test]
fn a_word_appears_at_its_cycle_and_not_one_sooner() {
    // The last turn straddles a point at which the simulator saves its state.
    for (route, tile, turn) in [(EAST, 1, 3), (SOUTH, 2, 7000), (EAST_THEN_SOUTH, 3, 6543)] {
        let slot = slot_cycle(turn, 1);
        let mut programs = vec![String::new(); 4];
        programs[0] = boot(route, 1, 1) + &format!("at {}; send 5, s1, s0; halt", slot - SEND_SETUP);
        programs[tile] = watch(slot + NOC_DELIVERY + route.hops() as u32);
        let (outcome, _) = run(&board(&programs), &[]);
        assert_eq!(outcome.cores[tile].registers[A0..][..2], [0, 42], "{route:?}");
    }
}

#[test]
fn a_send_one_cycle_too_late_waits_a_period() {
    let start = slot_cycle(3, 4) - SEND_SETUP + 1;
    let (_, recorder) = run(&board(&[boot(EAST, 4, 2) + &format!("at {start}; send 5, s1, s0; at 300; halt")]), &[]);
    let end = slot_cycle(5, 4).into();
    assert_eq!(recorder.events, [Event::Transfer { core: 0, channel: 5, start: start.into(), end }]);
}

#[test]
fn a_store_changes_a_word_until_the_network_reads_it() {
    let slot = slot_cycle(3, 0);
    for (store, expected) in [(slot + NOC_READ - 1, 43), (slot + NOC_READ, 42)] {
        let sender = format!("li t0, 43; at {}; send 5, s1, s0; at {store}; sw t0, 0(s1); halt", slot - 9);
        let (outcome, _) = run(&board(&[boot(EAST, 0, 1) + &sender, watch(300)]), &[]);
        assert_eq!(outcome.cores[1].registers[A0], expected);
    }
}

#[test]
fn a_channel_is_busy_until_its_last_slot_has_passed() {
    let last = slot_cycle(4, 0);
    for (again, busy) in [(last, true), (last + 1, false)] {
        let sender = format!("at {}; send 5, s1, s0; at {again}; send 5, s1, s0; at 300; halt", last - PERIOD - 4);
        let (outcome, _) = run(&board(&[boot(EAST, 0, 2) + &sender]), &[]);
        let miss = Miss { cycle: again.into(), core: 0, kind: MissKind::BusyChannel { channel: 5 } };
        assert_eq!(outcome.misses, Vec::from_iter(busy.then_some(miss)));
    }
}

#[test]
fn flits_collide_only_when_they_want_one_output_in_one_cycle() {
    // Tile 0's flit leaves tile 1 southwards one cycle after its slot.
    for (turn, slot, collides) in [(3, 1, false), (3, 2, true), (3, 3, false), (6543, 2, true)] {
        let send = format!("at {0}; send 5, s1, s0; at {0} + 50; halt", slot_cycle(turn, 0) - SEND_SETUP);
        let setup = board(&[boot(EAST_THEN_SOUTH, 1, 1) + &send, boot(SOUTH, slot, 1) + &send]);
        // What collided flits deliver is undefined, so the benches need agree on nothing else.
        for (outcome, _) in [run_on(&Simulator, &setup, &[]), run_on(&rtl(), &setup, &[])] {
            assert_eq!((outcome.collisions > 0, outcome.fault().is_some()), (collides, collides), "slot {slot}");
        }
    }
}

#[test]
fn one_transfer_can_carry_a_whole_bank() {
    let fill = format!(
        "li t0, {MAX_TRANSFER_WORDS}; mv t1, s1; 1: sw t0, 0(t1); addi t1, t1, 4; addi t0, t0, -1; bnez t0, 1b
        send 5, s1, s0; at 160000; halt"
    );
    let (outcome, _) = run(&board(&[boot(EAST, 0, MAX_TRANSFER_WORDS) + &fill]), &[]);
    assert!(outcome.cores[1].data[..MAX_TRANSFER_WORDS as usize].iter().copied().eq((1..=MAX_TRANSFER_WORDS).rev()));
}

#[test]
fn a_word_crosses_the_largest_grid_round_its_edges() {
    // Four hops west and four north, in turn, from the corner to the middle.
    let (route, slot) = (Route::new(true, true, 8, 0b1010_1010), slot_cycle(3, 0));
    let sender = boot(route, 0, 1) + &format!("at {}; send 5, s1, s0; halt", slot - SEND_SETUP);
    let mut setup = board(&[sender, watch(slot + NOC_DELIVERY + 8)]);
    setup.grid = Grid { width: 8, height: 8 };
    setup.images.resize(64, setup.images[1].clone());
    let (outcome, _) = run_on(&Simulator, &setup, &[]);
    for (tile, core) in outcome.cores.iter().enumerate() {
        assert_eq!(core.registers[A0..][..2], [0, if tile == 4 * 8 + 4 { 42 } else { 0 }], "tile {tile}");
    }
}
