//! Loading ELF files, good and bad.

use sdf_soc::image::{Image, ImageError, SramSegment};
use sdf_soc::map::{CODE_BASE, CODE_BYTES};

use crate::assembler::{assemble, elf};

#[test]
fn each_segment_reaches_its_memory() {
    let image = assemble("nop; .data; .byte 1, 2, 3, 4, 5; .bss; .space 8; .section .sram, \"a\"; .word 6, 7");
    let sram = vec![SramSegment { first_word: 0, words: vec![6, 7] }];
    assert_eq!(image, Image { code: vec![0x13], data: vec![0x0403_0201, 5, 0, 0], sram });
}

#[test]
fn a_file_that_is_not_our_firmware_is_refused_with_the_reason() {
    let good = elf("nop");
    let changed = |at: usize, value: u8| {
        let mut file = good.clone();
        file[at] = value;
        Image::from_elf(&file).unwrap_err()
    };
    // The offsets are those of the magic number, class, machine, entry point and flags.
    assert_eq!(changed(0, b'#'), ImageError::NotElf);
    assert_eq!(changed(4, 2), ImageError::WrongMachine);
    assert_eq!(changed(18, 40), ImageError::WrongMachine);
    assert_eq!(changed(24, 4), ImageError::WrongEntry(CODE_BASE + 4));
    assert_eq!(changed(36, 1), ImageError::WrongExtensions);
    assert_eq!(Image::from_elf(&good[..200]), Err(ImageError::Damaged));
    let too_long = ImageError::OutsideMemory { address: CODE_BASE, bytes: CODE_BYTES + 4 };
    assert_eq!(Image::from_elf(&elf(&format!(".space {CODE_BYTES}; nop"))), Err(too_long));
}

#[test]
fn no_damage_to_the_headers_gives_a_panic_or_an_image_that_does_not_fit() {
    let (good, mut rng) = (elf("nop; .data; .word 1; .section .sram, \"a\"; .word 2"), fastrand::Rng::with_seed(0));
    for _ in 0..3000 {
        let mut file = good.clone();
        file[rng.usize(..180)] = rng.u8(..);
        assert!(Image::from_elf(&file).map_or(true, |image| image.fits()));
    }
}
