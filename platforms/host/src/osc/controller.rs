//! The controlling end. Each request is repeated until it is answered, so a lost packet costs only time.

use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use super::MAX_PACKET_BYTES;
use super::envelope::{self, Direction, Envelope, Secret};
use super::message::{Change, Reply, Request, Status};
use super::packet::{bundle, decode_one};
use crate::Error;

const REPEAT: Duration = Duration::from_millis(200);
/// How long to wait for a first answer, and for any later one: preparing a long response takes seconds.
const PATIENCE: [Duration; 2] = [Duration::from_secs(3), Duration::from_secs(60)];
/// With its envelope, a packet of so many taps fits one Ethernet frame.
const TAPS_A_PACKET: usize = 320;
/// What an envelope adds to a packet, rounded up.
const ENVELOPE_BYTES: usize = 128;

/// The state of a graph with many changed values can fill a whole datagram.
const MAX_REPLY_BYTES: usize = 1 << 16;

/// A session with a live graph.
pub struct Controller {
    socket: UdpSocket,
    address: SocketAddr,
    secret: Secret,
    session: i64,
    counter: i64,
}

impl Controller {
    /// Opens a session, which proves that both ends have the same secret.
    pub fn connect(address: SocketAddr, secret: Secret) -> Result<Self, Error> {
        let local: IpAddr = match address.ip() {
            ip if ip.is_loopback() => ip,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((local, 0)).and_then(|socket| {
            socket.connect(address)?;
            socket.set_read_timeout(Some(REPEAT))?;
            Ok(socket)
        });
        let socket = socket.map_err(Error::io(format!("reach {address}")))?;
        // A random first counter ties the answer to this very request.
        let mut controller = Self { socket, address, secret, session: 0, counter: envelope::random()? / 2 };
        let Reply::Session(session) = controller.ask(&Request::Hello)? else { return Err(Error::NoAnswer(address)) };
        Ok(Self { session, ..controller })
    }

    /// Asks what is playing, and how it fares.
    pub fn status(&mut self) -> Result<Status, Error> {
        let Reply::Status(status) = self.ask(&Request::Status)? else { return Err(Error::NoAnswer(self.address)) };
        Ok(status)
    }

    /// Makes assignments such as `drive.drive_db=30`, all together. Other parameters keep their current values.
    pub fn set(&mut self, assignments: &[String]) -> Result<(), Error> {
        self.ask(&Request::Change(Change::Set(assignments.to_vec()))).map(drop)
    }

    /// Moves to a preset.
    pub fn preset(&mut self, name: &str) -> Result<(), Error> {
        self.ask(&Request::Change(Change::Preset(name.into()))).map(drop)
    }

    /// Makes several changes at the same instant.
    #[doc(hidden)]
    pub fn change(&mut self, changes: &[Change]) -> Result<(), Error> {
        match &changes.iter().map(Change::encode).collect::<Vec<_>>()[..] {
            [] => Ok(()),
            [only] => self.send(only).map(drop),
            several => self.send(&bundle(several)).map(drop),
        }
    }

    /// Sends a node new responses, one for each of its convolutions, and starts the crossfade to them.
    pub fn replace_responses(&mut self, node: &str, responses: &[&[f32]]) -> Result<(), Error> {
        self.ask(&Request::Begin { node: node.into(), lengths: responses.iter().map(|taps| taps.len()).collect() })?;
        for (index, taps) in responses.concat().chunks(TAPS_A_PACKET).enumerate() {
            self.ask(&Request::Taps { offset: index * TAPS_A_PACKET, taps: taps.to_vec() })?;
        }
        self.ask(&Request::End).map(drop)
    }

    fn ask(&mut self, request: &Request) -> Result<Reply, Error> {
        self.send(&request.encode())
    }

    fn send(&mut self, packet: &[u8]) -> Result<Reply, Error> {
        let deadline = Instant::now() + PATIENCE[usize::from(self.session != 0)];
        if packet.len() + ENVELOPE_BYTES > MAX_PACKET_BYTES {
            return Err(Error::Refused(format!("one message holds at most {MAX_PACKET_BYTES} bytes")));
        }
        self.counter += 1;
        while Instant::now() < deadline {
            match self.exchange(packet)? {
                None => {}
                Some(Reply::Busy) => {
                    self.counter += 1;
                    std::thread::sleep(REPEAT / 10);
                }
                Some(Reply::Refused(why)) => return Err(Error::Refused(why)),
                Some(reply) => return Ok(reply),
            }
        }
        Err(Error::NoAnswer(self.address))
    }

    /// Sends the packet once, and waits a little for its answer. Answers to earlier packets are passed over.
    fn exchange(&self, packet: &[u8]) -> Result<Option<Reply>, Error> {
        let (session, counter, start) = (self.session, self.counter, Instant::now());
        let request = Envelope { session, counter, packet: packet.to_vec() }.seal(&self.secret, Direction::Request);
        let read = |bytes: &[u8]| {
            let envelope = Envelope::open(&decode_one(bytes)?, &self.secret, Direction::Reply)?;
            Reply::decode(&decode_one(&envelope.packet)?)
                .filter(|_| (envelope.session, envelope.counter) == (session, counter))
        };
        let outcome = self.socket.send(&request).and_then(|_| {
            let (mut buffer, mut reply) = ([0; MAX_REPLY_BYTES], None);
            while reply.is_none() && start.elapsed() < REPEAT {
                let length = self.socket.recv(&mut buffer)?;
                reply = read(&buffer[..length]);
            }
            Ok(reply)
        });
        outcome.or_else(|error| match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => Ok(None),
            ErrorKind::ConnectionRefused => Err(Error::NoAnswer(self.address)),
            _ => Err(Error::io(format!("reach {}", self.address))(error)),
        })
    }
}
