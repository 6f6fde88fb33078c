//! Where the ports of the top module meet the FPGA's package.

const LVTTL: &str = "3.3-V LVTTL";
const BANK_2V5: &str = "2.5 V";

/// Each port, its I/O standard, and its pins from bit 0 up.
const PORTS: &[(&str, &str, &str)] = &[
    ("CLOCK_50", LVTTL, "Y2"),
    ("KEY", BANK_2V5, "M23 M21 N21 R24"),
    ("LEDG", BANK_2V5, "E21 E22 E25 E24 H21 G20 G22 G21 F17"),
    ("LEDR", BANK_2V5, "G19 F19 E19 F21 F18 E18 J19 H19 J17 G17 J15 H16 J16 H17 F15 G15 G16 H15"),
    ("UART_RXD", LVTTL, "G12"),
    ("UART_TXD", LVTTL, "G9"),
    ("AUD_ADCDAT", LVTTL, "D2"),
    ("AUD_ADCLRCK", LVTTL, "C2"),
    ("AUD_BCLK", LVTTL, "F2"),
    ("AUD_DACDAT", LVTTL, "D1"),
    ("AUD_DACLRCK", LVTTL, "E3"),
    ("AUD_XCK", LVTTL, "E1"),
    ("I2C_SCLK", LVTTL, "B7"),
    ("I2C_SDAT", LVTTL, "A8"),
    ("SRAM_ADDR", LVTTL, "AB7 AD7 AE7 AC7 AB6 AE6 AB5 AC5 AF5 T7 AF2 AD3 AB4 AC3 AA4 AB11 AC11 AB9 AB8 T8"),
    ("SRAM_DQ", LVTTL, "AH3 AF4 AG4 AH4 AF6 AG6 AH6 AF7 AD1 AD2 AE2 AE1 AE3 AE4 AF3 AG3"),
    ("SRAM_CE_N", LVTTL, "AF8"),
    ("SRAM_OE_N", LVTTL, "AD5"),
    ("SRAM_WE_N", LVTTL, "AE8"),
    ("SRAM_LB_N", LVTTL, "AD4"),
    ("SRAM_UB_N", LVTTL, "AC4"),
];

/// One signal's place.
pub(crate) struct Pin {
    pub signal: String,
    pub location: &'static str,
    pub standard: &'static str,
}

pub(crate) fn pins() -> impl Iterator<Item = Pin> {
    PORTS.iter().flat_map(|&(port, standard, locations)| {
        locations.split(' ').enumerate().map(move |(bit, location)| {
            let signal = if locations.contains(' ') { format!("{port}[{bit}]") } else { port.into() };
            Pin { signal, location, standard }
        })
    })
}
