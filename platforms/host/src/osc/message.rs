//! Requests and replies, and how they are spelt in OSC.

use rosc::{OscMessage, OscType};

use super::packet::encode;
use super::pattern::matches_address;

/// Every address of a request, but for those of single parameters.
const ADDRESSES: [&str; 7] =
    ["/hello", "/status", "/set", "/preset", "/response/begin", "/response/taps", "/response/end"];

/// A request that moves parameters.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// Assignments such as `drive.drive_db=30`, all or none.
    Set(Vec<String>),
    /// The form that a fader or a button can send.
    Value {
        /// `NODE.PARAM`, or a pattern.
        address: String,
        /// A number, `true`, `false` or the sender's own text.
        value: String,
    },
    /// A preset, by its name.
    Preset(String),
    /// A preset by its place, where 0 is the graph as written.
    PresetNumber(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Asks for a session.
    Hello,
    Status,
    Change(Change),
    /// Starts the upload of a node's responses, which follow end to end.
    Begin {
        node: String,
        lengths: Vec<usize>,
    },
    Taps {
        offset: usize,
        taps: Vec<f32>,
    },
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reply {
    Done,
    Busy,
    Refused(String),
    Session(i64),
    Status(Status),
}

/// The state of a live graph.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Tells one graph from another.
    pub fingerprint: u32,
    /// Frames a second.
    pub sample_rate: u32,
    /// The measured share of the time that it takes.
    pub load: f32,
    /// Periods that JACK reported as late.
    pub xruns: u64,
    /// Messages that were not acted on. The server fills this in.
    pub dropped: Dropped,
    /// The active preset.
    pub preset: String,
    /// The assignments made since it was chosen.
    pub values: Vec<String>,
}

/// Counts of the messages that were dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dropped {
    /// Not OSC, or not one of our messages.
    pub malformed: u64,
    /// Too long.
    pub oversized: u64,
    /// Unsigned where a secret is set, signed with another secret, or replayed.
    pub unauthenticated: u64,
    /// Well formed, but asking for something that the graph does not allow.
    pub refused: u64,
}

fn count(argument: &OscType) -> Option<usize> {
    argument.clone().int()?.try_into().ok()
}

impl Change {
    pub(super) fn encode(&self) -> Vec<u8> {
        match self {
            Self::Set(assignments) => encode("/set", assignments.iter().cloned().map(OscType::String).collect()),
            Self::Value { address, value } => encode(&format!("/set/{address}"), vec![value.clone().into()]),
            Self::Preset(name) => encode("/preset", vec![name.clone().into()]),
            Self::PresetNumber(number) => encode("/preset", vec![OscType::Double(*number)]),
        }
    }
}

impl Request {
    pub fn as_change(&self) -> Option<&Change> {
        if let Self::Change(change) = self { Some(change) } else { None }
    }

    pub fn encode(&self) -> Vec<u8> {
        let int = |value: &usize| OscType::Int(*value as i32);
        match self {
            Self::Hello => encode("/hello", vec![]),
            Self::Status => encode("/status", vec![]),
            Self::Change(change) => change.encode(),
            Self::Begin { node, lengths } => {
                encode("/response/begin", [node.clone().into()].into_iter().chain(lengths.iter().map(int)).collect())
            }
            Self::Taps { offset, taps } => {
                let bytes = taps.iter().flat_map(|tap| tap.to_be_bytes()).collect();
                encode("/response/taps", vec![int(offset), OscType::Blob(bytes)])
            }
            Self::End => encode("/response/end", vec![]),
        }
    }

    /// A request for each address that the message matches, and whose arguments it has.
    pub fn decode(message: &OscMessage) -> Vec<Self> {
        let matched = ADDRESSES.into_iter().filter(|address| matches_address(&message.addr, address));
        let requests = matched.filter_map(|address| Self::at(address, &message.args));
        requests.chain(Self::for_parameters(message)).collect()
    }

    /// Which parameters there are is the target's to know, so that part of the address is passed on as it is.
    fn for_parameters(message: &OscMessage) -> Option<Self> {
        let (first_part, address) = message.addr.strip_prefix('/')?.split_once('/')?;
        let [value] = &message.args[..] else { return None };
        let change = Change::Value { address: address.into(), value: spell(value)? };
        matches_address(first_part, "set").then_some(Self::Change(change))
    }

    fn at(address: &str, arguments: &[OscType]) -> Option<Self> {
        Some(match (address, arguments) {
            ("/hello", []) => Self::Hello,
            ("/status", []) => Self::Status,
            ("/set", all @ [_, ..]) => {
                Self::Change(Change::Set(all.iter().cloned().map(OscType::string).collect::<Option<_>>()?))
            }
            ("/preset", [OscType::String(name)]) => Self::Change(Change::Preset(name.clone())),
            ("/preset", [number]) => Self::Change(Change::PresetNumber(spell(number)?.parse().ok()?)),
            ("/response/begin", [OscType::String(node), lengths @ ..]) => {
                Self::Begin { node: node.clone(), lengths: lengths.iter().map(count).collect::<Option<_>>()? }
            }
            ("/response/taps", [offset, OscType::Blob(bytes)]) => {
                let (words, []) = bytes.as_chunks() else { return None };
                Self::Taps {
                    offset: count(offset)?,
                    taps: words.iter().map(|&word| f32::from_be_bytes(word)).collect(),
                }
            }
            ("/response/end", []) => Self::End,
            _ => return None,
        })
    }
}

fn spell(value: &OscType) -> Option<String> {
    Some(match value {
        OscType::Int(value) => value.to_string(),
        OscType::Long(value) => value.to_string(),
        OscType::Float(value) => value.to_string(),
        OscType::Double(value) => value.to_string(),
        OscType::Bool(value) => value.to_string(),
        OscType::String(value) => value.clone(),
        _ => return None,
    })
}

impl Reply {
    pub fn encode(&self) -> Vec<u8> {
        match self {
            Self::Done => encode("/done", vec![]),
            Self::Busy => encode("/busy", vec![]),
            Self::Refused(why) => {
                encode("/refused", vec![why.chars().filter(|&c| c != '\0').take(300).collect::<String>().into()])
            }
            Self::Session(session) => encode("/session", vec![OscType::Long(*session)]),
            Self::Status(status) => encode("/state", status.arguments()),
        }
    }

    pub fn decode(message: &OscMessage) -> Option<Self> {
        Some(match (message.addr.as_str(), &message.args[..]) {
            ("/done", []) => Self::Done,
            ("/busy", []) => Self::Busy,
            ("/refused", [OscType::String(why)]) => Self::Refused(why.clone()),
            ("/session", &[OscType::Long(session)]) => Self::Session(session),
            ("/state", arguments) => Self::Status(Status::from_arguments(arguments)?),
            _ => return None,
        })
    }
}

impl Status {
    fn arguments(&self) -> Vec<OscType> {
        let Dropped { malformed, oversized, unauthenticated, refused } = self.dropped;
        let graph = [OscType::Int(self.fingerprint as i32), OscType::Int(self.sample_rate as i32), self.load.into()];
        let counts =
            [self.xruns, malformed, oversized, unauthenticated, refused].map(|count| OscType::Long(count as i64));
        let texts = [&self.preset].into_iter().chain(&self.values).cloned().map(OscType::String);
        graph.into_iter().chain(counts).chain(texts).collect()
    }

    fn from_arguments(arguments: &[OscType]) -> Option<Self> {
        let mut arguments = arguments.iter().cloned();
        let (fingerprint, sample_rate) = (arguments.next()?.int()? as u32, arguments.next()?.int()? as u32);
        let load = arguments.next()?.float()?;
        let mut count = || Some(arguments.next()?.long()? as u64);
        let xruns = count()?;
        let dropped =
            Dropped { malformed: count()?, oversized: count()?, unauthenticated: count()?, refused: count()? };
        let preset = arguments.next()?.string()?;
        let values = arguments.map(OscType::string).collect::<Option<_>>()?;
        Some(Self { fingerprint, sample_rate, load, xruns, dropped, preset, values })
    }
}
