//! Empties the socket on a thread of its own.
//!
//! The system's buffer is small, and when it is full it drops the newest packets: the ones that matter most. Preparing
//! a response can keep the server from it for seconds.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::MAX_PACKET_BYTES;

/// The most packets that wait. They take at most 32 MB.
const CAPACITY: usize = 4096;
/// How often the thread looks up to see whether it should end.
const POLL: Duration = Duration::from_millis(50);

pub struct Packet {
    pub sender: SocketAddr,
    /// `None` if it was too long.
    pub bytes: Option<Vec<u8>>,
}

pub struct Inbox {
    packets: Receiver<io::Result<Packet>>,
    stop: Arc<AtomicBool>,
    reader: Option<JoinHandle<()>>,
}

impl Inbox {
    pub fn open(socket: UdpSocket) -> io::Result<Self> {
        socket.set_read_timeout(Some(POLL))?;
        let (queue, packets) = mpsc::sync_channel(CAPACITY);
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let reader = thread::Builder::new().name("sdf-osc".into()).spawn(move || read(&socket, &queue, &stopped))?;
        Ok(Self { packets, stop, reader: Some(reader) })
    }

    /// All the packets that have come, after waiting up to `wait` for the first.
    pub fn take(&self, wait: Duration) -> io::Result<Vec<Packet>> {
        let first = self.packets.recv_timeout(wait).ok();
        first.into_iter().chain(self.packets.try_iter().take(CAPACITY)).collect()
    }
}

fn read(socket: &UdpSocket, queue: &SyncSender<io::Result<Packet>>, stop: &AtomicBool) {
    let mut buffer = [0; MAX_PACKET_BYTES + 1];
    while !stop.load(Relaxed) {
        let packet = match socket.recv_from(&mut buffer) {
            Ok((length, sender)) => {
                Ok(Packet { sender, bytes: (length <= MAX_PACKET_BYTES).then(|| buffer[..length].to_vec()) })
            }
            Err(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => continue,
                _ => Err(error),
            },
        };
        _ = queue.send(packet);
    }
}

impl Drop for Inbox {
    /// The port is free once this returns.
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        // The queue closes when the thread ends, which it cannot do while the queue is full.
        self.packets.iter().for_each(drop);
        _ = self.reader.take().map(JoinHandle::join);
    }
}
