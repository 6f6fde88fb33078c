//! Takes a packet apart into the groups of messages that act together, each with its time.

use std::time::{Duration, SystemTime};

use rosc::{OscBundle, OscMessage, OscPacket, OscType};

/// A time tag: seconds since 1900, with 32 bits after the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(u64);

impl Time {
    /// The tag that means "immediately". It is in the past, as any tag that is due is.
    pub const AT_ONCE: Self = Self(1);
    const SECOND: f64 = (1u64 << 32) as f64;

    pub fn now() -> Self {
        const FROM_1900_TO_1970: u64 = 2_208_988_800;
        let unix = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let fraction = (u64::from(unix.subsec_nanos()) << 32) / 1_000_000_000;
        Self((unix.as_secs() + FROM_1900_TO_1970) << 32 | fraction)
    }

    /// Zero if it has passed.
    pub fn away(self) -> Duration {
        Duration::from_secs_f64(self.0.saturating_sub(Self::now().0) as f64 / Self::SECOND)
    }
}

/// Messages that act together.
pub struct Group {
    pub time: Time,
    pub messages: Vec<OscMessage>,
}

/// A packet's messages, in order, grouped by time. `None` unless it is OSC.
pub fn decode(bytes: &[u8]) -> Option<Vec<Group>> {
    let ([], packet) = rosc::decoder::decode_udp(bytes).ok()? else { return None };
    let mut groups = Vec::new();
    gather(packet, Time::AT_ONCE, Time::now(), &mut groups);
    Some(groups)
}

fn gather(packet: OscPacket, time: Time, now: Time, groups: &mut Vec<Group>) {
    match packet {
        OscPacket::Message(message) => match groups.iter_mut().find(|group| group.time == time) {
            Some(group) => group.messages.push(message),
            None => groups.push(Group { time, messages: vec![message] }),
        },
        OscPacket::Bundle(OscBundle { timetag, content }) => {
            let tag = Time(u64::from(timetag.seconds) << 32 | u64::from(timetag.fractional));
            // A bundle never acts before the one that holds it.
            let time = if tag > now { tag.max(time) } else { time };
            content.into_iter().for_each(|packet| gather(packet, time, now, groups));
        }
    }
}

/// The only group in a packet.
pub fn decode_group(bytes: &[u8]) -> Option<Group> {
    decode(bytes).filter(|groups| groups.len() == 1)?.pop()
}

/// The only message in a packet.
pub fn decode_one(bytes: &[u8]) -> Option<OscMessage> {
    decode_group(bytes).filter(|group| group.messages.len() == 1)?.messages.pop()
}

pub fn encode(address: &str, args: Vec<OscType>) -> Vec<u8> {
    let packet = OscPacket::Message(OscMessage { addr: address.into(), args });
    rosc::encoder::encode(&packet).expect("writing to a vector cannot fail")
}

/// A bundle of encoded messages, to act at once.
pub fn bundle(messages: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = [*b"#bundle\0", Time::AT_ONCE.0.to_be_bytes()].concat();
    for message in messages {
        bytes.extend((message.len() as u32).to_be_bytes());
        bytes.extend(message);
    }
    bytes
}
