//! Opens the serial port that leads to a board.

use std::time::Duration;

use sdf_compiler::support::{Diagnostic, Result};
use sdf_soc::map::UART_BAUD;
use serialport::{ClearBuffer, SerialPort};

/// How long a read waits before the board counts as silent.
const SILENCE: Duration = Duration::from_secs(1);

/// Opens a port for this process alone, and drops whatever had arrived unread.
pub fn open(name: &str) -> Result<Box<dyn SerialPort>> {
    let port = serialport::new(name, UART_BAUD).timeout(SILENCE).open();
    port.and_then(|port| port.clear(ClearBuffer::Input).map(|()| port)).map_err(|error| {
        Diagnostic::new(format!("cannot open the serial port {name}: {error}")).help(
            "name one such as /dev/ttyUSB0 or COM3 that no other program has open; on Linux, join the `dialout` group",
        )
    })
}
