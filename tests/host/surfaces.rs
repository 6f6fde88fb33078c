//! OSC as control surfaces send it. The sound moves a period at a time, so nothing here depends on the machine's speed.

use std::net::UdpSocket;
use std::time::{Duration, SystemTime};

use rosc::{OscBundle, OscMessage, OscPacket, OscTime, OscType};
use sdf_host::osc::{Change, Controller, Rejection, Secret, Server, Status, Target};
use serde_json::json;

use super::mock::{self, INPUT, PERIOD};
use crate::support::Folder;

struct Surface(UdpSocket);

impl Surface {
    fn new(address: &str) -> Surface {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.connect(address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Surface(socket)
    }

    fn send(&self, packet: &OscPacket) {
        self.0.send(&rosc::encoder::encode(packet).unwrap()).unwrap();
    }

    /// The next answer's address, and its reason if it has one.
    fn answer(&self) -> String {
        let mut buffer = [0; 8192];
        let length = self.0.recv(&mut buffer).unwrap();
        let Ok((_, OscPacket::Message(answer))) = rosc::decoder::decode_udp(&buffer[..length]) else { panic!() };
        match &answer.args[..] {
            [OscType::String(why)] => format!("{} {why}", answer.addr),
            _ => answer.addr,
        }
    }

    fn ask(&self, address: &str, value: impl Into<OscType>) -> String {
        self.send(&message(address, value));
        self.answer()
    }
}

fn message(address: &str, value: impl Into<OscType>) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args: vec![value.into()] })
}

fn bundle(timetag: OscTime, content: Vec<OscPacket>) -> OscPacket {
    OscPacket::Bundle(OscBundle { timetag, content })
}

const AT_ONCE: OscTime = OscTime { seconds: 0, fractional: 1 };

fn unix_seconds() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() as i64
}

fn tag(unix_seconds: i64) -> OscTime {
    OscTime { seconds: (unix_seconds + 2_208_988_800) as u32, fractional: 0 }
}

/// The gain in dB at which a period ends.
fn final_db(period: &[f64]) -> f64 {
    20.0 * (period[PERIOD - 1] / INPUT).log10()
}

#[test]
fn a_fader_never_backs_up_and_its_last_value_wins() {
    let folder = Folder::with_graph(
        r#"(platform: "host", inputs: 32, nodes: {"f": Filter(kind: LowShelf, freq_hz: 5000)},
            connections: ["in -> f -> out"])"#,
    );
    let mut live = mock::run(&folder);
    let surface = Surface::new(&live.osc());
    // No period passes, so all 500 are waiting when the next one does.
    for burst in 0..10 {
        for step in 1..=50 {
            surface.send(&message("/set/f.gain_db", -0.04 * (50 * burst + step) as f32));
        }
        (0..50).for_each(|_| assert_eq!(surface.answer(), "/done"));
    }
    let db = final_db(&mock::period(&folder, &mut live));
    assert!((db + 20.0).abs() < 0.01, "{db}");
}

/// A preset moves every word in one tick, and as late as its sound. So must live changes, even when the next one comes
/// before the sound has got there.
#[test]
fn any_number_of_words_move_as_a_preset_would_move_them() {
    let names: Vec<_> = (0..200).map(|number| format!("g{number}")).collect();
    let each = |entry: &dyn Fn(&String) -> String| names.iter().map(entry).collect::<Vec<_>>().join(", ");
    let preset = |db: f64| each(&|name| format!(r#""{name}.db": {db}"#));
    let folder = Folder::with_graph(&format!(
        r#"(platform: "host", nodes: {{"late": Stft(size: 4096), {}}}, connections: ["in -> late -> {} -> out"],
            presets: {{"a": {{{}}}, "b": {{{}}}}})"#,
        each(&|name| format!(r#""{name}": Gain"#)),
        names.join(" -> "),
        preset(-0.125),
        preset(0.03125),
    ));
    let play = |address: &str, values: [OscType; 2]| {
        let mut live = mock::run(&folder);
        let surface = Surface::new(&live.osc());
        let mut heard = Vec::new();
        for value in values {
            assert_eq!(surface.ask(address, value), "/done");
            heard.extend(mock::period(&folder, &mut live));
        }
        (0..3).for_each(|_| heard.extend(mock::period(&folder, &mut live)));
        std::fs::remove_file(folder.path("heard.f32")).unwrap();
        heard
    };
    let options = ["--keep-latency", "--preset", "0:a", "--preset", "0.05:b"];
    let (_, expected) = folder.play("run", "graph.ron", &[vec![INPUT; 5 * PERIOD]], &options);
    for heard in [play("/set/g*.db", [(-0.125).into(), 0.03125.into()]), play("/preset", [1.into(), "b".into()])] {
        let error =
            heard.iter().zip(&expected[0]).map(|(heard, expected)| (heard - expected).abs()).fold(0.0, f64::max);
        assert!(error < 1e-6, "{error}");
        assert!((final_db(&heard[4 * PERIOD..]) - 6.25).abs() < 0.01);
    }
}

#[test]
fn fixed_and_floating_point_effects_each_get_their_own_words() {
    let folder = Folder::with_graph(
        r#"(platform: "host", nodes: {"a": Gain, "b": Limiter, "c": Gain}, connections: ["in -> a -> b -> c -> out"])"#,
    );
    let mut live = mock::run(&folder);
    let surface = Surface::new(&live.osc());
    for (address, value) in [("/set/a.db", 6), ("/set/b.ceiling_db", -15), ("/set/c.db", -2)] {
        assert_eq!(surface.ask(address, value), "/done");
    }
    let heard: Vec<_> = (0..3).map(|_| final_db(&mock::period(&folder, &mut live))).collect();
    let expected = -15.0 - 2.0 - 20.0 * INPUT.log10();
    assert!((heard[2] - expected).abs() < 0.1, "{heard:?}");
}

const RIG: &str = r#"(
    platform: "host", sample_rate: 48000,
    nodes: {"a": Gain(db: -6), "b": Gain, "c": Gain},
    connections: ["in -> a -> b -> c -> out"],
    presets: {"2": {"a.db": -20}, "1": {"a.db": -10}},
)"#;

#[test]
fn flags_presets_and_patterns_take_what_surfaces_send() {
    let folder = Folder::with_graph(RIG);
    let mut live = mock::run(&folder);
    let surface = Surface::new(&live.osc());
    let cases: [(&str, OscType, f64); 15] = [
        ("/set/a.bypass", 1.into(), 0.0),
        ("/set/a.bypass", 0.0f32.into(), -6.0),
        ("/set/a.bypass", 1.0f32.into(), 0.0),
        ("/set/a.bypass", false.into(), -6.0),
        ("/set/a.bypass", 1.0f64.into(), 0.0),
        ("/set/a.bypass", 0i64.into(), -6.0),
        ("/preset", 1.into(), -20.0),
        ("/preset", "1".into(), -10.0),
        ("/pre*", 0.0f32.into(), -6.0),
        ("/preset", 2.0f64.into(), -10.0),
        ("/set/*.db", (-1).into(), -3.0),
        ("/set/{a,b}.db", (-2).into(), -5.0),
        ("/set/[!a].d?", (-3).into(), -8.0),
        ("/*/c.db", 0.into(), -5.0),
        ("/set/*.bypass", true.into(), 0.0),
    ];
    for (address, value, expected) in cases {
        assert_eq!(surface.ask(address, value.clone()), "/done", "{address} {value:?}");
        let db = final_db(&mock::period(&folder, &mut live));
        assert!((db - expected).abs() < 0.01, "{address} {value:?} gave {db} dB");
    }
    for (address, value, reason) in [
        ("/preset", 3.0, "presets 0 to 2"),
        ("/preset", -1.0, "presets 0 to 2"),
        ("/set/z*.db", 0.0, "no live parameter matches"),
        ("/set/[a.db", 0.0, "not closed"),
        ("/set/*.db", 999.0, "out of range"),
        ("/set/a.bypass", f32::NAN, ""),
    ] {
        let answer = surface.ask(address, value);
        assert!(answer.starts_with("/refused") && answer.contains(reason), "{answer}");
    }
}

#[test]
fn a_refused_message_does_not_take_its_neighbours_with_it() {
    let folder = Folder::with_graph(
        r#"(platform: "host", nodes: {"d": Delay(time_ms: 10, max_time_ms: 20), "g": Gain},
            connections: ["in -> d -> g -> out"])"#,
    );
    let live = mock::run(&folder);
    let surface = Surface::new(&live.osc());
    // Only the effect's design can tell that 500 ms is too long.
    let messages = [("d.time_ms", 15), ("g.db", 999), ("g.db", -3), ("d.time_ms", 500)];
    surface.send(&bundle(AT_ONCE, messages.map(|(name, value)| message(&format!("/set/{name}"), value)).into()));
    assert_eq!(messages.map(|_| surface.answer() == "/done"), [true, false, true, false]);
    let state = folder.json(&["set", "graph.ron", "--osc", &live.osc()]);
    assert_eq!(state["values"], json!({"d.time_ms": 15.0, "g.db": -3.0}));
}

/// Notes the changes of each instant, and its second.
#[derive(Default)]
struct Instants(Vec<(Vec<Change>, i64)>);

impl Target for Instants {
    fn status(&self) -> Status {
        Status::default()
    }

    fn set(&mut self, _: &[String]) -> Result<(), Rejection> {
        unreachable!()
    }

    fn preset(&mut self, _: &str) -> Result<(), Rejection> {
        unreachable!()
    }

    fn replace_responses(&mut self, _: &str, _: &[&[f32]]) -> Result<(), Rejection> {
        unreachable!()
    }

    fn change(&mut self, changes: &[&Change]) -> Vec<Result<(), Rejection>> {
        self.0.push((changes.iter().copied().cloned().collect(), unix_seconds()));
        vec![Ok(()); changes.len()]
    }
}

fn serve(secret: Secret, talk: impl FnOnce(&str) + Send) -> (Vec<(Vec<Change>, i64)>, Server) {
    let mut server = Server::bind("127.0.0.1:0".parse().unwrap(), secret).unwrap();
    let mut instants = Instants::default();
    let address = server.address().to_string();
    std::thread::scope(|scope| {
        let talking = scope.spawn(|| talk(&address));
        while !talking.is_finished() {
            server.serve(&mut instants, Duration::from_millis(10)).unwrap();
        }
    });
    (instants.0, server)
}

#[test]
fn a_bundle_acts_together_and_not_before_its_time() {
    let preset = |name: &str| message("/preset", name);
    let mut due = 0;
    let (instants, _) = serve(Secret::default(), |address| {
        let surface = Surface::new(address);
        let past = bundle(tag(unix_seconds() - 5), vec![preset("b")]);
        surface.send(&bundle(AT_ONCE, vec![preset("a"), past, preset("c")]));
        (0..3).for_each(|_| assert_eq!(surface.answer(), "/done"));
        due = unix_seconds() + 2;
        surface.send(&bundle(tag(due), vec![preset("d"), bundle(AT_ONCE, vec![preset("e")])]));
        (0..2).for_each(|_| assert_eq!(surface.answer(), "/done"));

        surface.send(&bundle(tag(due + 86_400), vec![preset("tomorrow")]));
        assert!(surface.answer().contains("check the sender's clock"));
        for _ in 0..16 {
            surface.send(&bundle(tag(due + 3000), vec![preset("later"); 256]));
            surface.send(&OscPacket::Message(OscMessage { addr: "/status".into(), args: vec![] }));
            assert_eq!(surface.answer(), "/state");
        }
        surface.send(&bundle(tag(due + 3000), vec![preset("one too many")]));
        assert!(surface.answer().contains("at most 4096 messages"));
    });
    let presets = |names: &str| names.chars().map(|name| Change::Preset(name.into())).collect::<Vec<_>>();
    assert_eq!(instants.iter().map(|instant| instant.0.clone()).collect::<Vec<_>>(), [presets("abc"), presets("de")]);
    assert!(instants[1].1 >= due);
}

#[test]
fn with_a_secret_only_a_signed_bundle_acts() {
    let secret = || Secret::new("correct horse").unwrap();
    let changes = [Change::Preset("lead".into()), Change::Set(vec!["a.db=1".into()])];
    let (instants, server) = serve(secret(), |address| {
        let surface = Surface::new(address);
        surface.send(&message("/*/*", 1));
        surface.send(&bundle(AT_ONCE, vec![message("/preset", 1)]));
        surface.send(&bundle(tag(unix_seconds() + 60), vec![message("/set/a.db", 1)]));
        Controller::connect(address.parse().unwrap(), secret()).unwrap().change(&changes).unwrap();
    });
    assert_eq!(instants.iter().map(|instant| &instant.0).collect::<Vec<_>>(), [&changes]);
    assert_eq!(server.dropped().unauthenticated, 3);
}
