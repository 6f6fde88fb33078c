//! What can go wrong while a graph runs.

use std::io;
use std::net::{IpAddr, SocketAddr};

use crate::memory::describe;

/// The shortest secret.
pub const MIN_SECRET_BYTES: usize = 8;

/// A reason to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum Error {
    #[error("the code of `{actor}` panicked")]
    Panicked { actor: String },
    #[error("playing the graph takes {} of memory, and only {} is to be had", describe(*needed), describe(*available))]
    Memory {
        needed: u64,
        available: u64,
        /// The actor that needs the most.
        largest: usize,
    },
    #[error("JACK is not installed: {0}")]
    NoJack(String),
    #[error("cannot reach the JACK server `{server}`")]
    NoServer { server: String },
    #[error("the JACK server has gone: {reason}")]
    ServerLost { reason: String },
    #[error("the JACK server refused to {0}")]
    JackRefused(String),
    #[error("the JACK server has no sound card with {0} ports")]
    NoCardPorts(&'static str),
    #[error("the JACK server refused to join `{from}` to `{to}`")]
    NotJoined { from: String, to: String },
    #[error("the JACK server refused to load `netmanager`")]
    NoNetManager,
    #[error("UDP port {0} is taken")]
    PortTaken(u16),
    #[error("{0} is not an address of this machine")]
    ForeignAddress(IpAddr),
    #[error("jackd stopped, saying:\n{log}")]
    JackdStopped { log: String },
    #[error("{0} can be reached from other machines, so it needs a secret")]
    SecretNeeded(SocketAddr),
    #[error("the secret has fewer than {MIN_SECRET_BYTES} bytes")]
    ShortSecret,
    #[error("no answer from {0}")]
    NoAnswer(SocketAddr),
    #[error("the live graph refused: {0}")]
    Refused(String),
    #[error("cannot {doing}: {source}")]
    Io { doing: String, source: io::Error },
}

impl Error {
    /// What to do about it.
    pub fn remedy(&self) -> Option<&'static str> {
        Some(match self {
            Self::Panicked { .. } => "correct that effect: an index out of range is the usual cause",
            Self::Memory { .. } => {
                "shorten its delays and responses, or use fewer channels; or free some memory, or raise `ulimit -v`"
            }
            Self::NoJack(_) => "install JACK (`jackd2`) or PipeWire's JACK library (`pipewire-jack`)",
            Self::NoServer { .. } => {
                "start one, such as `jackd -d alsa`; under PipeWire, put `pw-jack` before this command"
            }
            Self::ServerLost { .. } => "start the server again, and then this command",
            Self::JackRefused(_) => "see the server's own messages; two clients need different names",
            Self::NoCardPorts(_) | Self::NotJoined { .. } => {
                "leave out `--connect`, and join the ports that `jack_lsp` lists with `jack_connect`"
            }
            Self::NoNetManager => {
                "it needs jackd2, and one leader a server; after a leader that was killed, run `jack_unload netmanager`"
            }
            Self::PortTaken(_) => {
                "choose another, or stop what has it; after a leader that was killed, run `jack_unload netmanager`"
            }
            Self::ForeignAddress(_) => "give one that `ip address` lists, or 0.0.0.0 for any",
            Self::JackdStopped { .. } => "check the driver's options, and that no other server has this name",
            Self::SecretNeeded(_) => "give both ends the same secret, with `--secret-file` or SDF_ALLOC_SECRET",
            Self::ShortSecret => "make a longer one: `head -c 24 /dev/urandom | base64`",
            Self::NoAnswer(_) => {
                "check that a graph is live with `--osc` there, and that both ends have the same secret"
            }
            Self::Refused(_) | Self::Io { .. } => return None,
        })
    }

    pub(crate) fn io(doing: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io { doing: doing.into(), source }
    }
}
