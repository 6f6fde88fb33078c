//! Signs a packet with the shared secret, which itself never crosses the network.
//!
//! A session is a random number that the server chose, and the counter rises with each request. Both are signed, so
//! a recorded packet cannot be played again, even after a restart. Nothing is encrypted.

use hmac::{Hmac, Mac};
use rosc::{OscMessage, OscType};
use sha2::Sha256;

use super::packet;
use crate::error::{Error, MIN_SECRET_BYTES};

pub const ADDRESS: &str = "/signed";

/// What both ends must know. The default is no secret, which only a loopback address allows.
#[derive(Clone, Default)]
pub struct Secret(Vec<u8>);

impl Secret {
    /// A secret of at least [`MIN_SECRET_BYTES`], not counting spaces and line ends round it.
    pub fn new(text: &str) -> Result<Self, Error> {
        Some(Self(text.trim().into())).filter(|secret| secret.0.len() >= MIN_SECRET_BYTES).ok_or(Error::ShortSecret)
    }

    pub(super) fn is_set(&self) -> bool {
        !self.0.is_empty()
    }
}

/// Signed too, so that a reply cannot be sent back as a request.
#[derive(Clone, Copy)]
pub enum Direction {
    Request = 0,
    Reply = 1,
}

pub struct Envelope {
    pub session: i64,
    pub counter: i64,
    pub packet: Vec<u8>,
}

impl Envelope {
    pub fn seal(self, secret: &Secret, direction: Direction) -> Vec<u8> {
        let signature = self.signature(secret, direction).finalize().into_bytes().to_vec();
        let Self { session, counter, packet } = self;
        packet::encode(ADDRESS, vec![session.into(), counter.into(), OscType::Blob(packet), OscType::Blob(signature)])
    }

    /// `None` unless the signature is right.
    pub fn open(message: &OscMessage, secret: &Secret, direction: Direction) -> Option<Self> {
        let [OscType::Long(session), OscType::Long(counter), OscType::Blob(packet), OscType::Blob(signature)] =
            &message.args[..]
        else {
            return None;
        };
        let envelope = Self { session: *session, counter: *counter, packet: packet.clone() };
        envelope.signature(secret, direction).verify_slice(signature).is_ok().then_some(envelope)
    }

    fn signature(&self, secret: &Secret, direction: Direction) -> Hmac<Sha256> {
        let keyed = Hmac::<Sha256>::new_from_slice(&secret.0).expect("HMAC takes a key of any length");
        let counted = keyed.chain_update([direction as u8]).chain_update(self.session.to_be_bytes());
        counted.chain_update(self.counter.to_be_bytes()).chain_update(&self.packet)
    }
}

/// A positive number that nobody can guess.
pub fn random() -> Result<i64, Error> {
    let number =
        getrandom::u64().map_err(|error| Error::io("get a random number")(std::io::Error::other(error.to_string())))?;
    Ok((number >> 1 | 1) as i64)
}
