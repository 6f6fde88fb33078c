//! The live end: takes packets, drops what it should, and hands the rest to a [`Target`].
//!
//! It takes all that has come at once, and the target gets every change among it in one call. So a bundle acts
//! together, and a fader that outruns the target costs it no more than one that does not.

use std::net::{SocketAddr, UdpSocket};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rosc::OscMessage;

use super::envelope::{self, Direction, Envelope, Secret};
use super::inbox::{Inbox, Packet};
use super::message::{Dropped, Reply, Request, Status};
use super::packet::{self, Time};
use super::sessions::{Freshness, NO_SESSION, Sessions, Stamp};
use super::target::{Rejection, Target};
use super::upload::Upload;
use crate::Error;

/// The most messages that may wait for their time.
const MAX_HELD: usize = 4096;
/// How far ahead that time may be.
const MAX_AHEAD: Duration = Duration::from_secs(3600);
/// What fits one datagram, with room for an envelope.
const MAX_REPLY_BYTES: usize = 65_000;

/// A UDP socket that controllers talk to.
pub struct Server {
    socket: UdpSocket,
    /// Never locked: the mutex only keeps the server `Sync`.
    inbox: Mutex<Inbox>,
    address: SocketAddr,
    secret: Secret,
    sessions: Sessions,
    /// What waits for its time, earliest first.
    held: Vec<Errand>,
    upload: Option<Upload>,
    dropped: Dropped,
}

/// Requests that have passed the guards, and act together.
struct Errand {
    time: Time,
    sender: SocketAddr,
    /// If they were signed.
    stamp: Option<Stamp>,
    requests: Vec<Request>,
}

impl Server {
    /// Starts listening. Any address but loopback needs a secret.
    pub fn bind(address: SocketAddr, secret: Secret) -> Result<Self, Error> {
        if !address.ip().to_canonical().is_loopback() && !secret.is_set() {
            return Err(Error::SecretNeeded(address));
        }
        let listen = || {
            let socket = UdpSocket::bind(address)?;
            Ok(Self {
                inbox: Mutex::new(Inbox::open(socket.try_clone()?)?),
                address: socket.local_addr()?,
                socket,
                secret,
                sessions: Sessions::default(),
                held: Vec::new(),
                upload: None,
                dropped: Dropped::default(),
            })
        };
        listen().map_err(Error::io(format!("listen on {address}")))
    }

    /// Where it listens, with the port that the system chose if it was asked for port 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The messages dropped so far.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    /// Deals with the packets that have come and the bundles that are due, after waiting up to `wait` for either.
    /// Nothing in a packet can make this fail.
    pub fn serve(&mut self, target: &mut impl Target, wait: Duration) -> Result<(), Error> {
        let wait = self.held.first().map_or(wait, |next| next.time.away().min(wait));
        let inbox = self.inbox.get_mut().unwrap_or_else(PoisonError::into_inner);
        let packets = inbox.take(wait).map_err(Error::io("read control messages"))?;
        let now = Time::now();
        let mut due: Vec<_> = self.held.drain(..self.held.partition_point(|errand| errand.time <= now)).collect();
        for packet in packets {
            for errand in self.admit(packet) {
                if errand.time == Time::AT_ONCE { due.push(errand) } else { self.hold(errand) }
            }
        }
        self.carry_out(due, target);
        Ok(())
    }

    /// What a packet may ask. All else in it is counted as dropped.
    fn admit(&mut self, Packet { sender, bytes }: Packet) -> Vec<Errand> {
        let Some(bytes) = bytes else {
            self.dropped.oversized += 1;
            return Vec::new();
        };
        let groups = packet::decode(&bytes);
        self.dropped.malformed += u64::from(groups.is_none());
        let mut errands = Vec::new();
        for group in groups.into_iter().flatten() {
            for message in &group.messages {
                if message.addr == envelope::ADDRESS || self.secret.is_set() {
                    // The time of a bundle round an envelope is not signed, so it counts for nothing.
                    errands.extend(self.admit_signed(message, sender));
                } else {
                    errands.push(Errand { time: group.time, sender, stamp: None, requests: self.read(message) });
                }
            }
        }
        errands.retain(|errand| !errand.requests.is_empty());
        errands
    }

    fn admit_signed(&mut self, message: &OscMessage, sender: SocketAddr) -> Option<Errand> {
        let Some(Envelope { session, counter, packet }) = Envelope::open(message, &self.secret, Direction::Request)
        else {
            self.dropped.unauthenticated += 1;
            return None;
        };
        let stamp = Stamp { session, counter };
        match self.sessions.admit(stamp) {
            Freshness::New => {}
            Freshness::Repeated(reply) => {
                self.answer(sender, Some(stamp), reply?);
                return None;
            }
            Freshness::Stale => {
                self.dropped.unauthenticated += 1;
                return None;
            }
        }
        // One answer stands for the whole envelope, so all of it must make sense.
        let errand = packet::decode_group(&packet).and_then(|group| {
            let requests: Vec<_> = group.messages.iter().map(Request::decode).collect();
            let understood = requests.iter().all(|requests| !requests.is_empty());
            understood.then(|| Errand { time: group.time, sender, stamp: Some(stamp), requests: requests.concat() })
        });
        // Outside a session a packet can be replayed, so all that it may do is to ask for one.
        let is_hello = |errand: &Errand| errand.requests == [Request::Hello] && errand.time == Time::AT_ONCE;
        let errand = errand.filter(|errand| session != NO_SESSION || is_hello(errand));
        self.dropped.malformed += u64::from(errand.is_none());
        errand
    }

    fn read(&mut self, message: &OscMessage) -> Vec<Request> {
        let requests = Request::decode(message);
        self.dropped.malformed += u64::from(requests.is_empty());
        requests
    }

    fn hold(&mut self, errand: Errand) {
        let waiting: usize = self.held.iter().chain([&errand]).map(|errand| errand.requests.len()).sum();
        let why = if errand.time.away() > MAX_AHEAD {
            format!("its time tag is more than {} s ahead: check the sender's clock", MAX_AHEAD.as_secs())
        } else if waiting > MAX_HELD {
            format!("at most {MAX_HELD} messages can wait for their time tags")
        } else {
            return self.held.insert(self.held.partition_point(|held| held.time <= errand.time), errand);
        };
        let reply = self.reply_to(Err(Rejection::Because(why)));
        self.answer(errand.sender, errand.stamp, reply);
    }

    /// Makes all the changes together, and then does the rest in order.
    fn carry_out(&mut self, errands: Vec<Errand>, target: &mut impl Target) {
        let requests = errands.iter().flat_map(|errand| &errand.requests);
        let changes: Vec<_> = requests.filter_map(Request::as_change).collect();
        let mut outcomes = if changes.is_empty() { Vec::new() } else { target.change(&changes) }.into_iter();
        for Errand { sender, stamp, requests, .. } in errands {
            let session = stamp.map_or(NO_SESSION, |stamp| stamp.session);
            let mut replies = Vec::new();
            for request in requests {
                replies.extend(match request {
                    Request::Change(_) => outcomes.next().map(|outcome| self.reply_to(outcome)),
                    Request::Hello => self.sessions.open().map(Reply::Session),
                    Request::Status => Some(Reply::Status(Status { dropped: self.dropped, ..target.status() })),
                    Request::Begin { node, lengths } => {
                        let outcome = Upload::begin(session, node, lengths).map(|upload| self.upload = Some(upload));
                        Some(self.reply_to(outcome))
                    }
                    Request::Taps { offset, taps } => {
                        let outcome = self.upload(session).and_then(|upload| upload.add(offset, &taps));
                        Some(self.reply_to(outcome))
                    }
                    Request::End => {
                        let outcome = self.upload(session).and_then(|upload| upload.deliver(target));
                        self.upload.take_if(|_| outcome.is_ok());
                        Some(self.reply_to(outcome))
                    }
                });
            }
            // The one answer is the first failure, or else the last reply.
            let failure = replies.iter().find(|reply| matches!(reply, Reply::Busy | Reply::Refused(_)));
            if let Some(reply) = failure.or(replies.last()) {
                self.answer(sender, stamp, reply.clone());
            }
        }
    }

    fn upload(&mut self, session: i64) -> Result<&mut Upload, Rejection> {
        let mine = self.upload.as_mut().filter(|upload| upload.session == session);
        mine.ok_or_else(|| {
            Rejection::Because("no response was begun, or another controller has begun one since".into())
        })
    }

    fn reply_to(&mut self, outcome: Result<(), Rejection>) -> Reply {
        match outcome {
            Ok(()) => Reply::Done,
            Err(Rejection::Busy) => Reply::Busy,
            Err(Rejection::Because(why)) => {
                self.dropped.refused += 1;
                Reply::Refused(why)
            }
        }
    }

    fn answer(&mut self, sender: SocketAddr, stamp: Option<Stamp>, reply: Reply) {
        let mut packet = reply.encode();
        if packet.len() > MAX_REPLY_BYTES {
            packet = Reply::Refused("too many values are set to list in one packet: send `/preset`".into()).encode();
        }
        if let Some(stamp @ Stamp { session, counter }) = stamp {
            self.sessions.note(stamp, &reply);
            packet = Envelope { session, counter, packet }.seal(&self.secret, Direction::Reply);
        }
        // A controller that misses its answer asks again.
        self.socket.send_to(&packet, sender).ok();
    }
}
