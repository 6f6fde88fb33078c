//! The control protocol, between a server and a controller on loopback.

use std::net::{SocketAddr, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use rosc::{OscBundle, OscMessage, OscPacket, OscType};
use sdf_host::Error;
use sdf_host::osc::{Controller, Dropped, Rejection, Secret, Server, Status, Target};

use crate::networks::noise;

/// Notes what it is asked to do. It is busy the first time that it is given responses.
#[derive(Default)]
struct Record {
    done: Vec<String>,
    responses: Vec<Vec<f32>>,
    was_busy: bool,
}

impl Target for Record {
    fn status(&self) -> Status {
        Status::default()
    }

    fn set(&mut self, assignments: &[String]) -> Result<(), Rejection> {
        self.done.push(assignments.join(" "));
        Ok(())
    }

    fn preset(&mut self, name: &str) -> Result<(), Rejection> {
        Err(Rejection::Because(format!("no preset {name}")))
    }

    fn replace_responses(&mut self, _: &str, responses: &[&[f32]]) -> Result<(), Rejection> {
        if !std::mem::replace(&mut self.was_busy, true) {
            return Err(Rejection::Busy);
        }
        self.responses = responses.iter().map(|taps| taps.to_vec()).collect();
        Ok(())
    }
}

fn secret() -> Secret {
    Secret::new("correct horse\n").unwrap()
}

fn loopback() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(Duration::from_millis(50))).unwrap();
    socket
}

/// Repeats `background` until `foreground` has finished.
fn beside(mut background: impl FnMut(), foreground: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let foreground = scope.spawn(foreground);
        while !foreground.is_finished() {
            background();
        }
    });
}

fn serve(secret: Secret, talk: impl FnOnce(SocketAddr) + Send) -> (Record, Dropped) {
    let (mut server, mut record) = (Server::bind("127.0.0.1:0".parse().unwrap(), secret).unwrap(), Record::default());
    let address = server.address();
    beside(|| server.serve(&mut record, Duration::from_millis(10)).unwrap(), || talk(address));
    (record, server.dropped())
}

fn message(address: &str, args: Vec<OscType>) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args })
}

fn bundle(content: Vec<OscPacket>) -> OscPacket {
    OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })
}

fn bytes(packet: &OscPacket) -> Vec<u8> {
    rosc::encoder::encode(packet).unwrap()
}

/// Sends each packet, asking for the status now and then so that none overflows the socket's buffer.
fn send_all(address: SocketAddr, secret: Secret, packets: impl IntoIterator<Item = Vec<u8>>) {
    let (socket, mut controller) = (loopback(), Controller::connect(address, secret).unwrap());
    for (index, packet) in packets.into_iter().enumerate() {
        socket.send_to(&packet, address).unwrap();
        if index % 8 == 7 {
            controller.status().unwrap();
        }
    }
    controller.status().unwrap();
}

#[test]
fn a_controller_sets_uploads_and_hears_refusals() {
    let responses = [noise(1, 1000), noise(2, 7)];
    let (record, dropped) = serve(secret(), |address| {
        let mut controller = Controller::connect(address, secret()).unwrap();
        controller.set(&["a.b=1".into(), "é.c=true".into()]).unwrap();
        controller.replace_responses("room", &[&responses[0], &responses[1]]).unwrap();
        assert!(controller.preset("x").unwrap_err().to_string().ends_with("no preset x"));
        assert!(controller.replace_responses("room", &[&[f32::NAN]]).unwrap_err().to_string().contains("finite"));
        assert!(controller.replace_responses("room", &[&[]]).is_err());
        assert_eq!(controller.status().unwrap().dropped.refused, 3);
    });
    assert_eq!(record.done, ["a.b=1 é.c=true"]);
    assert_eq!((record.responses, dropped.malformed), (responses.to_vec(), 0));
}

#[test]
fn plain_messages_work_only_without_a_secret() {
    let faders =
        bundle(vec![message("/set/a.db", vec![(-0.1f32).into()]), message("/set/a.bypass", vec![true.into()])]);
    let (record, _) = serve(Secret::default(), |address| send_all(address, Secret::default(), [bytes(&faders)]));
    assert_eq!(record.done, ["a.db=-0.1", "a.bypass=true"]);
    let (record, dropped) = serve(secret(), |address| {
        send_all(address, secret(), [bytes(&faders)]);
        assert!(matches!(Controller::connect(address, Secret::new("wrong horse").unwrap()), Err(Error::NoAnswer(_))));
    });
    assert!(record.done.is_empty() && dropped.unauthenticated > 2);
}

#[test]
fn other_addresses_need_a_secret_of_some_length() {
    assert!(matches!(Server::bind("0.0.0.0:0".parse().unwrap(), Secret::default()), Err(Error::SecretNeeded(_))));
    assert!(matches!(Secret::new(" short  \n"), Err(Error::ShortSecret)));
}

#[test]
fn a_lost_answer_does_not_repeat_a_change_and_an_old_packet_is_dropped() {
    let (record, dropped) = serve(secret(), |address| {
        let (relay, mut controller_at, mut requests, lose) = (loopback(), None, Vec::new(), AtomicBool::new(false));
        let pass_on = || {
            let mut buffer = [0; 2048];
            let Ok((length, sender)) = relay.recv_from(&mut buffer) else { return };
            if sender != address {
                controller_at = Some(sender);
                requests.push(buffer[..length].to_vec());
                relay.send_to(&buffer[..length], address).unwrap();
            } else if !lose.swap(false, Relaxed) {
                relay.send_to(&buffer[..length], controller_at.unwrap()).unwrap();
            }
        };
        beside(pass_on, || {
            let mut controller = Controller::connect(relay.local_addr().unwrap(), secret()).unwrap();
            lose.store(true, Relaxed);
            controller.set(&["a.b=1".into()]).unwrap();
            controller.set(&["a.b=2".into()]).unwrap();
        });
        send_all(address, secret(), requests);
    });
    assert_eq!(record.done, ["a.b=1", "a.b=2"]);
    assert!(dropped.unauthenticated >= 1);
}

#[test]
fn bad_packets_are_dropped_and_counted() {
    let nested = (0..400).fold(message("/x", vec![]), |inner, _| bundle(vec![inner]));
    let arrays = [&b"/set\0\0\0\0,"[..], &[b'['; 4000], &[b']'; 4000], b"\0\0\0"].concat();
    let malformed = [vec![], b"hello".to_vec(), bytes(&message("/set", vec![1.into()])), bytes(&nested), arrays];
    let huge = bytes(&message("/response/begin", vec!["room".into(), i32::MAX.into()]));
    let packets = malformed.into_iter().chain([vec![0; 9000], huge]);
    let (record, dropped) = serve(Secret::default(), |address| send_all(address, Secret::default(), packets));
    assert!(record.done.is_empty());
    assert_eq!([dropped.malformed, dropped.oversized, dropped.refused], [5, 1, 1]);
}

#[test]
fn damaged_packets_never_stop_the_server() {
    let originals = [
        message("/response/begin", vec!["room".into(), 2.into()]),
        message("/response/taps", vec![0.into(), OscType::Blob(vec![0; 8])]),
        message("/response/end", vec![]),
        message("/signed", vec![0i64.into(), 1i64.into(), OscType::Blob(vec![1; 9]), OscType::Blob(vec![2; 32])]),
        bundle(vec![message("/set/a.b", vec![1.5f64.into()]), message("/preset", vec!["lead".into()])]),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let packets = originals.iter().map(bytes).cycle().take(3000).map(move |mut packet| {
        for _ in 0..random.usize(..3) {
            let at = random.usize(..packet.len());
            packet[at] = if random.bool() { random.u8(..) } else { random.choice(*b"\0\xff[]bcmrt").unwrap() };
        }
        packet
    });
    let (_, dropped) = serve(Secret::default(), |address| send_all(address, Secret::default(), packets));
    assert!(dropped.malformed > 500);
}
