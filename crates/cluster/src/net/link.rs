//! An encrypted stream of bytes whose two ends keep telling each other that they are alive.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use snow::{HandshakeState, StatelessTransportState};

use crate::lock;

/// The first byte of a frame's plain text. Data with no bytes is a heartbeat.
const DATA: u8 = 0;
const END: u8 = 1;
const ABORT: u8 = 2;
/// Noise's longest message, less its tag and that byte.
const LONGEST_DATA: usize = 65_535 - 16 - 1;
const LONGEST_MESSAGE: u32 = 256 << 20;
const HEARTBEATS_IN_A_TIMEOUT: u32 = 8;

/// Clones are the same connection, which closes with the last of them. One thread may read while another writes.
#[derive(Clone)]
pub(crate) struct Link(Arc<Ends>);

struct Ends {
    socket: TcpStream,
    keys: StatelessTransportState,
    timeout: Duration,
    outgoing: Mutex<Outgoing>,
    incoming: Mutex<Incoming>,
    /// Dropping it ends the thread that sends heartbeats.
    _alive: mpsc::Sender<()>,
}

#[derive(Default)]
struct Outgoing {
    frames: u64,
    ended: bool,
}

#[derive(Default)]
struct Incoming {
    frames: u64,
    plain: io::Cursor<Vec<u8>>,
    ended: bool,
}

impl Link {
    pub(super) fn new(socket: TcpStream, handshake: HandshakeState, timeout: Duration) -> io::Result<Self> {
        socket.set_read_timeout(Some(timeout))?;
        // A reader may be slow, as when it waits for its disk. That it is gone shows sooner, in its silence.
        socket.set_write_timeout(Some(timeout * 6))?;
        let keys = handshake.into_stateless_transport_mode().map_err(io::Error::other)?;
        let (_alive, dropped) = mpsc::channel();
        let (outgoing, incoming) = Default::default();
        let ends = Arc::new(Ends { socket, keys, timeout, outgoing, incoming, _alive });
        let weak = Arc::downgrade(&ends);
        std::thread::Builder::new().name("heartbeat".into()).spawn(move || {
            while dropped.recv_timeout(timeout / HEARTBEATS_IN_A_TIMEOUT) == Err(RecvTimeoutError::Timeout)
                && weak.upgrade().is_some_and(|ends| ends.send(DATA, &[]).is_ok())
            {}
        })?;
        Ok(Self(ends))
    }

    /// Sends JSON, after its length. Only one thread at a time may send.
    pub fn send(&self, message: &impl Serialize) -> io::Result<()> {
        let json = serde_json::to_vec(message)?;
        { self }.write_all(&[&(json.len() as u32).to_be_bytes(), &json[..]].concat())
    }

    pub fn receive<M: DeserializeOwned>(&self) -> io::Result<M> {
        let mut length = [0; 4];
        { self }.read_exact(&mut length).map_err(|error| explained(error, self.0.timeout))?;
        match u32::from_be_bytes(length) {
            length @ ..=LONGEST_MESSAGE => Ok(serde_json::from_reader(BufReader::new(self.take(length.into())))?),
            _ => Err(io::Error::new(ErrorKind::InvalidData, "it sent a message that is too long")),
        }
    }

    /// Passes on exactly so many raw bytes.
    pub fn receive_bytes(&self, count: u64, to: &mut impl Write) -> io::Result<()> {
        let is_whole = io::copy(&mut self.take(count), to)? == count;
        if is_whole { Ok(()) } else { Err(explained(ErrorKind::UnexpectedEof.into(), self.0.timeout)) }
    }

    /// How long the other side may be silent.
    pub fn timeout(&self) -> Duration {
        self.0.timeout
    }

    /// Ours and theirs.
    pub fn addresses(&self) -> io::Result<(SocketAddr, SocketAddr)> {
        Ok((self.0.socket.local_addr()?, self.0.socket.peer_addr()?))
    }

    /// Says that all is sent. A connection that closes without this is an error to its reader, never an end.
    pub fn end(&self) -> io::Result<()> {
        self.0.send(END, &[])
    }

    /// Makes the other side's reads fail with this reason, and closes.
    pub fn abort(&self, reason: &str) {
        // If this is lost, the other side still learns that the connection is.
        let _ = self.0.send(ABORT, &reason.as_bytes()[..reason.len().min(LONGEST_DATA)]);
        self.close();
    }

    /// Makes all reads and writes fail, even those that other threads wait in.
    pub fn close(&self) {
        let _ = self.0.socket.shutdown(Shutdown::Both);
    }
}

impl Ends {
    fn send(&self, kind: u8, data: &[u8]) -> io::Result<()> {
        let (plain, mut frame) = ([&[kind], data].concat(), vec![0; 2 + 1 + data.len() + 16]);
        let mut outgoing = lock(&self.outgoing);
        if outgoing.ended {
            return Err(explained(ErrorKind::BrokenPipe.into(), self.timeout));
        }
        let length = self.keys.write_message(outgoing.frames, &plain, &mut frame[2..]).map_err(io::Error::other)?;
        frame[..2].copy_from_slice(&(length as u16).to_be_bytes());
        outgoing.frames += 1;
        let sent = (&self.socket).write_all(&frame);
        outgoing.ended = kind != DATA || sent.is_err();
        sent.map_err(|error| explained(error, self.timeout))
    }

    fn next_frame(&self, incoming: &mut Incoming) -> io::Result<()> {
        let mut frame = Vec::new();
        read_frame(&mut &self.socket, &mut frame).map_err(|error| explained(error, self.timeout))?;
        let mut plain = vec![0; frame.len()];
        let length = self.keys.read_message(incoming.frames, &frame, &mut plain).unwrap_or(0);
        plain.truncate(length);
        incoming.frames += 1;
        match plain.split_first() {
            Some((&DATA, _)) => {
                incoming.plain = io::Cursor::new(plain);
                incoming.plain.set_position(1);
            }
            Some((&END, _)) => incoming.ended = true,
            Some((&ABORT, reason)) => return Err(io::Error::other(String::from_utf8_lossy(reason))),
            _ => return Err(io::Error::new(ErrorKind::InvalidData, "what it sent was changed on the way")),
        }
        Ok(())
    }
}

impl Read for &Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut incoming = lock(&self.0.incoming);
        loop {
            let count = incoming.plain.read(buffer)?;
            if count > 0 || buffer.is_empty() || incoming.ended {
                return Ok(count);
            }
            self.0.next_frame(&mut incoming).inspect_err(|_| self.close())?;
        }
    }
}

impl Write for &Link {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        let data = &data[..data.len().min(LONGEST_DATA)];
        self.0.send(DATA, data).map(|()| data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn read_frame(from: &mut impl Read, frame: &mut Vec<u8>) -> io::Result<()> {
    let mut length = [0; 2];
    from.read_exact(&mut length)?;
    frame.resize(u16::from_be_bytes(length).into(), 0);
    from.read_exact(frame)
}

/// Puts the ways in which a connection dies into words that follow the name of its other end.
pub(super) fn explained(error: io::Error, timeout: Duration) -> io::Error {
    match error.kind() {
        ErrorKind::WouldBlock | ErrorKind::TimedOut => {
            io::Error::new(ErrorKind::TimedOut, format!("it was silent for {} s", timeout.as_secs_f64()))
        }
        ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => {
            io::Error::new(ErrorKind::ConnectionAborted, "the connection closed")
        }
        _ => error,
    }
}
