//! The live end: takes packets, drops what it should, and hands the rest to a [`Target`].

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;

use rosc::OscMessage;

use super::envelope::{self, Direction, Envelope, Secret};
use super::message::{self, Dropped, Reply, Request, Status};
use super::{MAX_PACKET_BYTES, MAX_UPLOAD_TAPS};
use crate::{Error, Refusal};

/// Beyond this, the session that has been idle longest is forgotten.
const MAX_SESSIONS: usize = 64;
/// The session of `/hello`, and of unsigned messages.
const NO_SESSION: i64 = 0;

/// What the messages act on.
pub trait Target {
    /// Its state.
    fn status(&self) -> Status;
    /// Makes assignments such as `drive.drive_db=30`, all or none.
    fn set(&mut self, assignments: &[String]) -> Result<(), Rejection>;
    /// Moves to a preset.
    fn preset(&mut self, name: &str) -> Result<(), Rejection>;
    /// Crossfades a node to new responses: finite, and one for each of its convolutions.
    fn replace_responses(&mut self, node: &str, responses: &[&[f32]]) -> Result<(), Rejection>;
}

/// Why a target did nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// The controller should try again shortly.
    Busy,
    /// The request is wrong, for this reason.
    Because(String),
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        if refusal == Refusal::Busy { Self::Busy } else { Self::Because(refusal.to_string()) }
    }
}

/// A UDP socket that controllers talk to.
pub struct Server {
    socket: UdpSocket,
    address: SocketAddr,
    secret: Secret,
    sessions: VecDeque<Session>,
    upload: Option<Upload>,
    dropped: Dropped,
}

struct Session {
    number: i64,
    counter: i64,
    /// The answer to the last request. If that comes again, the answer was lost: it is resent, and nothing is done twice.
    reply: Option<Reply>,
}

struct Upload {
    session: i64,
    node: String,
    lengths: Vec<usize>,
    taps: Vec<f32>,
}

impl Server {
    /// Starts listening. Any address but loopback needs a secret.
    pub fn bind(address: SocketAddr, secret: Secret) -> Result<Self, Error> {
        if !address.ip().to_canonical().is_loopback() && !secret.is_set() {
            return Err(Error::SecretNeeded(address));
        }
        let bound = UdpSocket::bind(address).and_then(|socket| Ok((socket.local_addr()?, socket)));
        let (address, socket) = bound.map_err(Error::io(format!("listen on {address}")))?;
        Ok(Self { socket, address, secret, sessions: VecDeque::new(), upload: None, dropped: Dropped::default() })
    }

    /// Where it listens, with the port that the system chose if it was asked for port 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The messages dropped so far.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    /// Deals with one packet, if one comes within `wait`. Nothing in a packet can make this fail.
    pub fn serve(&mut self, target: &mut impl Target, wait: Duration) -> Result<(), Error> {
        let mut buffer = [0; MAX_PACKET_BYTES + 1];
        let (length, sender) =
            match self.socket.set_read_timeout(Some(wait)).and_then(|()| self.socket.recv_from(&mut buffer)) {
                Ok(received) => received,
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) =>
                {
                    return Ok(());
                }
                Err(error) => return Err(Error::io("read control messages")(error)),
            };
        if length > MAX_PACKET_BYTES {
            self.dropped.oversized += 1;
            return Ok(());
        }
        let messages = message::decode(&buffer[..length]);
        self.dropped.malformed += u64::from(messages.is_none());
        for message in messages.iter().flatten() {
            if let Some(reply) = self.answer(message, target) {
                // A controller that misses its answer asks again.
                self.socket.send_to(&reply, sender).ok();
            }
        }
        Ok(())
    }

    fn answer(&mut self, message: &OscMessage, target: &mut impl Target) -> Option<Vec<u8>> {
        if message.addr != envelope::ADDRESS && !self.secret.is_set() {
            return Some(self.obey(Request::decode(message), NO_SESSION, target)?.encode());
        }
        let opened =
            Envelope::open(message, &self.secret, Direction::Request).filter(|envelope| self.is_fresh(envelope));
        let Some(Envelope { session: number, counter, packet }) = opened else {
            self.dropped.unauthenticated += 1;
            return None;
        };
        let request = message::decode_one(&packet).and_then(|message| Request::decode(&message));
        let reply = match self.sessions.iter().position(|session| session.number == number) {
            None => self.obey(request.filter(|request| *request == Request::Hello), number, target)?,
            Some(index) => {
                let last = self.sessions.remove(index).filter(|last| last.counter == counter);
                let reply = last.map_or_else(|| self.obey(request, number, target), |last| last.reply);
                self.sessions.push_back(Session { number, counter, reply: reply.clone() });
                reply?
            }
        };
        Some(Envelope { session: number, counter, packet: reply.encode() }.seal(&self.secret, Direction::Reply))
    }

    fn is_fresh(&self, envelope: &Envelope) -> bool {
        let current = |session: &Session| session.number == envelope.session && session.counter <= envelope.counter;
        envelope.session == NO_SESSION || self.sessions.iter().any(current)
    }

    fn obey(&mut self, request: Option<Request>, session: i64, target: &mut impl Target) -> Option<Reply> {
        self.dropped.malformed += u64::from(request.is_none());
        let outcome = match request? {
            Request::Hello => return self.open_session(),
            Request::Status => return Some(Reply::Status(Status { dropped: self.dropped, ..target.status() })),
            Request::Set(assignments) => target.set(&assignments),
            Request::Preset(name) => target.preset(&name),
            Request::Begin { node, lengths } => self.begin(Upload { session, node, lengths, taps: Vec::new() }),
            Request::Taps { offset, taps } => self.upload(session).and_then(|upload| upload.add(offset, &taps)),
            Request::End => {
                self.upload(session).and_then(|upload| upload.deliver(target)).inspect(|()| self.upload = None)
            }
        };
        Some(match outcome {
            Ok(()) => Reply::Done,
            Err(Rejection::Busy) => Reply::Busy,
            Err(Rejection::Because(why)) => {
                self.dropped.refused += 1;
                Reply::Refused(why)
            }
        })
    }

    fn open_session(&mut self) -> Option<Reply> {
        let number = envelope::random().ok()?;
        self.sessions.drain(..(self.sessions.len() + 1).saturating_sub(MAX_SESSIONS));
        self.sessions.push_back(Session { number, counter: 0, reply: None });
        Some(Reply::Session(number))
    }

    fn begin(&mut self, upload: Upload) -> Result<(), Rejection> {
        if upload.lengths.contains(&0) || !(1..=MAX_UPLOAD_TAPS).contains(&upload.length()) {
            return Err(Rejection::Because(format!(
                "a node's responses must have from 1 to {MAX_UPLOAD_TAPS} taps in all"
            )));
        }
        self.upload = Some(upload);
        Ok(())
    }

    fn upload(&mut self, session: i64) -> Result<&mut Upload, Rejection> {
        let mine = self.upload.as_mut().filter(|upload| upload.session == session);
        mine.ok_or_else(|| {
            Rejection::Because("no response was begun, or another controller has begun one since".into())
        })
    }
}

impl Upload {
    fn length(&self) -> usize {
        self.lengths.iter().fold(0, |sum, &length| length.saturating_add(sum))
    }

    fn add(&mut self, offset: usize, taps: &[f32]) -> Result<(), Rejection> {
        if offset != self.taps.len() || offset + taps.len() > self.length() || !taps.iter().all(|tap| tap.is_finite()) {
            return Err(Rejection::Because("taps must be finite, in order, and no more than were announced".into()));
        }
        self.taps.extend(taps);
        Ok(())
    }

    fn deliver(&self, target: &mut impl Target) -> Result<(), Rejection> {
        let mut rest = &self.taps[..];
        let responses: Option<Vec<_>> = self.lengths.iter().map(|&length| rest.split_off(..length)).collect();
        target
            .replace_responses(&self.node, &responses.ok_or(Rejection::Because("some of the taps are missing".into()))?)
    }
}
