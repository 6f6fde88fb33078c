//! Writes FLAC a block at a time, through `flac-codec`.

use std::cell::RefCell;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::rc::Rc;

use flac_codec::encode::{FlacSampleWriter, Options};

use super::{Layout, quantise};
use crate::sound::speakers;
use crate::{Error, Result, WholeFile};

const MAX_CHANNELS: usize = 8;
/// The most that a frame's header can state.
const MAX_SAMPLE_RATE: u32 = 655_350;

pub struct FlacWriter {
    encoder: FlacSampleWriter<Shared>,
    /// The encoder never gives its file back, so it has only a share in it.
    file: Rc<RefCell<BufWriter<WholeFile>>>,
    layout: Layout,
}

impl FlacWriter {
    pub fn new(file: WholeFile, layout: Layout) -> Result<FlacWriter> {
        let Layout { sample_rate, channels, bits, mask } = layout;
        if channels > MAX_CHANNELS || sample_rate > MAX_SAMPLE_RATE {
            let limits = format!("FLAC holds up to {MAX_CHANNELS} channels at up to {MAX_SAMPLE_RATE} Hz");
            return Err(Error::new(format!("{limits}, and this is {channels} at {sample_rate} Hz"))
                .help("end the name with `.wav`"));
        }
        let mut options = Options::default();
        if !speakers::goes_without_saying(mask, channels) {
            options = options.tag(speakers::FLAC_COMMENT, format!("0x{mask:04X}"));
        }
        let file = Rc::new(RefCell::new(BufWriter::with_capacity(1 << 16, file)));
        let shared = Shared { file: file.clone(), discarding: false };
        let width = 8 * bits.bytes() as u32;
        let encoder = FlacSampleWriter::new(shared, options, sample_rate, width, channels as u8, None);
        Ok(FlacWriter { encoder: encoder.map_err(explain)?, file, layout })
    }

    pub fn write(&mut self, samples: &[f64]) -> Result<()> {
        let steps: Vec<_> = samples.iter().map(|&sample| quantise::round(sample, self.layout.bits)).collect();
        self.encoder.write(&steps).map_err(explain)
    }

    pub fn flush(&mut self) -> Result<()> {
        self.file.borrow_mut().flush().map_err(Error::writing)
    }

    pub fn finish(self) -> Result<()> {
        match self.encoder.finalize() {
            // The header alone is a valid file of no samples.
            Ok(()) | Err(flac_codec::Error::NoSamples) => {}
            Err(error) => return Err(explain(error)),
        }
        let file = Rc::into_inner(self.file).expect("the encoder has gone").into_inner();
        file.into_inner().map_err(|error| Error::writing(error.into_error()))?.commit()
    }
}

fn explain(error: flac_codec::Error) -> Error {
    match error {
        flac_codec::Error::Io(error) => Error::writing(error),
        other => Error::new(format!("cannot write it as FLAC: {other}")).help("end the name with `.wav`"),
    }
}

/// The file as the encoder sees it. It goes back only to complete the header; in a pipe the first header has to do.
struct Shared {
    file: Rc<RefCell<BufWriter<WholeFile>>>,
    discarding: bool,
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.discarding { Ok(bytes.len()) } else { self.file.borrow_mut().write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.borrow_mut().flush()
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let mut file = self.file.borrow_mut();
        if file.get_ref().can_seek() {
            return file.seek(to);
        }
        self.discarding = to != SeekFrom::Current(0);
        Ok(0)
    }
}
