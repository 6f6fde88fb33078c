//! Several machines on NetJACK2, which carries the sound and the leader's clock. This only sets it up and wires it.
//!
//! A node's name holds its first channel, so the leader needs no list of nodes, and they may come and go.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};

use super::Client;
use super::jackd::Jackd;
use super::library::{IS_INPUT, IS_OUTPUT, IS_PHYSICAL};
use crate::Error;

const NODE_PREFIX: &str = "sdf-node-";

/// The machine with the sound card.
pub struct Leader {
    client: Client,
    manager: u64,
    /// After the client, so that it is dropped after it.
    jackd: Option<Jackd>,
}

/// How the nodes' channels stand.
#[derive(Default)]
pub struct Wired {
    /// The channels whose answers reach their ports.
    pub answered: BTreeSet<usize>,
    /// The leader's ports that are joined to a node.
    pub joined: BTreeSet<String>,
    /// The leader's ports that a node needs and cannot be joined to, each with its channel.
    pub missing: BTreeSet<(usize, String)>,
}

impl Leader {
    /// Starts waiting for nodes. With a `driver`, which is what follows `jackd -d`, it starts its own server.
    ///
    /// The server must not be synchronous (`jackd -S`): one node's leaving would stall the others for seconds.
    pub fn start(address: SocketAddrV4, server: Option<&str>, driver: &[String]) -> Result<Self, Error> {
        check_address(address)?;
        let name = format!("sdf-leader-{}", address.port());
        let own_server = || Jackd::start(server.unwrap_or("default"), &[&["-d".into()], driver].concat());
        let mut jackd = (!driver.is_empty()).then(own_server).transpose()?;
        let mut client = jackd.as_mut().map_or_else(|| Client::open(&name, server), |jackd| jackd.client(&name))?;
        client.start(super::Ports::new(0, 0), |_, _| {})?;
        let manager = client.load_net_manager(&format!("-a {} -p {}", address.ip(), address.port()))?;
        Ok(Self { client, manager, jackd })
    }

    /// Its client of the server.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// Sends port `{from}N` to the node that has channel N, and that node's answer to port `{to}N`. Call it often.
    /// Returns the channels whose answers reach their ports.
    pub fn wire(&mut self, from: &str, to: &str) -> Result<BTreeSet<usize>, Error> {
        Ok(self.wire_and_report(from, to)?.answered)
    }

    /// The same, with what could not be joined.
    #[doc(hidden)]
    pub fn wire_and_report(&mut self, from: &str, to: &str) -> Result<Wired, Error> {
        let mut wired = Wired::default();
        for port in self.client.ports(0) {
            let (channel, ours, is_joined);
            if let Some(sent) = channel_of(&port, ":to_slave_") {
                channel = sent;
                ours = format!("{from}{channel}");
                is_joined = self.client.connect(&ours, &port);
            } else if let Some(answered) = channel_of(&port, ":from_slave_") {
                channel = answered;
                ours = format!("{to}{channel}");
                is_joined = self.client.connect(&port, &ours);
                wired.answered.extend(is_joined.then_some(channel));
            } else {
                continue;
            }
            if is_joined {
                wired.joined.insert(ours);
            } else {
                wired.missing.insert((channel, ours));
            }
        }
        self.client.check()?;
        self.jackd.as_mut().map_or(Ok(()), Jackd::check)?;
        Ok(wired)
    }

    /// Whether some port that gives sound, or else one that takes it, is named `prefix` and a number.
    #[doc(hidden)]
    pub fn has_ports(&self, prefix: &str, giving: bool) -> bool {
        let is_numbered = |port: &String| port.strip_prefix(prefix).is_some_and(|rest| rest.parse::<usize>().is_ok());
        let [ours, opposite] = if giving { [IS_OUTPUT, IS_INPUT] } else { [IS_INPUT, IS_OUTPUT] };
        let first = format!("{prefix}1");
        // An alias is in no list.
        let is_alias = || self.client.has_port(&first) && !self.client.ports(opposite).contains(&first);
        self.client.ports(ours).iter().any(is_numbered) || is_alias()
    }
}

impl Drop for Leader {
    fn drop(&mut self) {
        self.client.unload(self.manager);
    }
}

/// NetJACK2 opens its socket in a thread of the server, and tells nobody if that fails. So this tries it first.
fn check_address(address: SocketAddrV4) -> Result<(), Error> {
    let explain = |error: std::io::Error| match error.kind() {
        ErrorKind::AddrInUse => Error::PortTaken(address.port()),
        ErrorKind::AddrNotAvailable => Error::ForeignAddress((*address.ip()).into()),
        _ => Error::io(format!("listen on {address}"))(error),
    };
    if !address.ip().is_multicast() {
        UdpSocket::bind(address).map_err(explain)?;
    }
    // Whatever the address, it takes the port on every interface.
    UdpSocket::bind((Ipv4Addr::UNSPECIFIED, address.port())).map(drop).map_err(explain)
}

/// The leader's channel for a node's port. A node that rejoins before its old self is gone has a suffix such as `-01`.
fn channel_of(port: &str, kind: &str) -> Option<usize> {
    let (node, number) = port.strip_prefix(NODE_PREFIX)?.split_once(kind)?;
    let first: usize = node.split('-').next()?.parse().ok()?;
    first.checked_add(number.parse::<usize>().ok()?.checked_sub(1)?)
}

/// A node's place in the network.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Link {
    /// Where the leader listens.
    pub leader: SocketAddrV4,
    /// The first of the leader's channels that the node takes, counted from 1.
    pub first_channel: usize,
    /// Periods from the leader to the node and back.
    pub round_trip: u32,
}

impl Link {
    /// A link with a round trip of two periods.
    pub fn new(leader: SocketAddrV4, first_channel: usize) -> Self {
        Self { leader, first_channel, round_trip: 2 }
    }
}

/// A JACK server whose sound card is the network. It finds the leader again by itself if they are parted.
pub struct Node {
    jackd: Jackd,
    name: String,
}

impl Node {
    /// Starts a server for so many channels each way. Its name is `server`, or else made from the first channel.
    pub fn start(link: Link, inputs: usize, outputs: usize, server: Option<&str>) -> Result<Self, Error> {
        let Link { leader, first_channel, round_trip } = link;
        let (name, ip, port) = (format!("{NODE_PREFIX}{first_channel}"), leader.ip(), leader.port());
        // A synchronous server answers in the period that it was asked, which saves one.
        let arguments =
            format!("-S -d net -a {ip} -p {port} -l {round_trip} -C {inputs} -P {outputs} -i 0 -o 0 -n {name}");
        let arguments: Vec<_> = arguments.split(' ').map(str::to_owned).collect();
        Ok(Self { jackd: Jackd::start(server.unwrap_or(&name), &arguments)?, name: format!("{name}-{port}") })
    }

    /// A client of its server, once the leader has been found and has set the rate and the period.
    pub fn client(&mut self) -> Result<Option<Client>, Error> {
        Ok(Some(self.jackd.client(&self.name)?).filter(|client| !client.ports(IS_PHYSICAL).is_empty()))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_port_name_gives_its_channel() {
        let channel = |port| super::channel_of(port, ":to_slave_");
        assert_eq!(channel("sdf-node-3:to_slave_2"), Some(4));
        assert_eq!(channel("sdf-node-3-01:to_slave_1"), Some(3));
        assert_eq!(channel("laptop:to_slave_1"), None);
    }
}
