//! The serial port, keys and LEDs.

use sdf_soc::bench::Timed;
use sdf_soc::map::UART_QUEUE_BYTES;
use sdf_soc::timing::{uart_receive, uart_send};

use crate::benches::{A0, FRAME, board, run};

fn at_once(bytes: impl IntoIterator<Item = u8>) -> Vec<Timed<u8>> {
    bytes.into_iter().map(|value| Timed { cycle: 10, value }).collect()
}

#[test]
fn bytes_come_and_go_at_the_baud_rate() {
    let mut setup = board(&["io.set ADC_FIRST, 1; li s0, 4
        1: io.read a0, UART_DATA; bltz a0, 1b
        2: io.read t0, UART_READY; beqz t0, 2b
        io.write UART_DATA, a0; io.write UART_DATA, s0; addi s0, s0, -1; bnez s0, 1b
        3: io.read t0, UART_READY; beqz t0, 3b; halt"]);
    setup.serial = at_once([0, 0xff, 0x55, 0x81]);
    let (_, recorder) = run(&setup, &[]);
    let (cycles, bytes): (Vec<u64>, Vec<u8>) = recorder.serial.into_iter().unzip();
    assert_eq!(bytes, [0, 0xff, 0x55, 0x81], "a write to a busy port is dropped");
    let bit = setup.serial_bit_cycles();
    for (cycle, byte) in cycles.into_iter().zip(0..) {
        assert_eq!((cycle - FRAME) / bit, 10 * byte + 9, "a byte is answered during its stop bit");
    }
}

#[test]
fn a_byte_arrives_and_the_port_is_free_again_at_their_cycles() {
    let bit = board(&[""]).serial_bit_cycles() as u32;
    let mut setup = board(&[format!(
        "io.set ADC_FIRST, 1; at 100; io.write UART_DATA, zero
        at 99 + {}; io.read a0, UART_READY; io.read a1, UART_READY
        at {FRAME} + 9 + {}; io.read a2, UART_DATA; io.read a3, UART_DATA; io.read a4, UART_DATA; halt",
        uart_send(bit),
        uart_receive(bit),
    )]);
    setup.serial = at_once([7]);
    assert_eq!(run(&setup, &[]).0.cores[0].registers[A0..][..5], [0, 1, u32::MAX, 7, u32::MAX]);
}

#[test]
fn a_full_queue_drops_later_bytes() {
    let sent = UART_QUEUE_BYTES as u64 + 3;
    let mut setup = board(&[format!(
        "io.set ADC_FIRST, 1; at {}; 1: mv a1, a2; io.read a2, UART_DATA; addi a0, a0, 1; bgez a2, 1b; halt",
        (sent + 1) * 10 * board(&[""]).serial_bit_cycles()
    )]);
    setup.serial = at_once((0..sent).map(|byte| byte as u8));
    let (outcome, _) = run(&setup, &[]);
    assert_eq!(
        outcome.cores[0].registers[A0..][..2],
        [UART_QUEUE_BYTES as u32 + 1, (UART_QUEUE_BYTES - 1) as u8 as u32]
    );
}

#[test]
fn keys_change_at_their_cycle_and_only_tile_0_has_a_panel() {
    let program = |leds: u32| {
        format!("io.set ADC_FIRST, 1; at {FRAME} + 49; io.read a0, KEYS; io.read a1, KEYS; io.set LEDS, {leds}; halt")
    };
    let mut setup = board(&[program(5), program(6)]);
    setup.keys = vec![Timed { cycle: 20, value: 1 }, Timed { cycle: 50, value: 6 }];
    let (outcome, _) = run(&setup, &[]);
    assert_eq!([0, 1].map(|core| &outcome.cores[core].registers[A0..][..2]), [[1, 6], [0, 0]]);
    assert_eq!(outcome.leds, 5);
}
