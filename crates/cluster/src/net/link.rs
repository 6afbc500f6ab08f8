//! An encrypted stream of bytes whose two ends keep telling each other that they are alive.
//!
//! ```text
//! message   a 32-bit length, and JSON                            `send`, `receive`
//! stream    the data of all frames, end to end                   `Read`, `Write`
//! frame     a 16-bit length, and a Noise transport message whose plain text is a kind byte and data
//! ```
//!
//! Frames are numbered in each direction, and the number is the nonce, so none can be dropped, repeated or reordered
//! unnoticed. A thread of each link sends empty data several times in a timeout. So a read that times out means that
//! the other side is frozen or cut off, never that it has nothing to say.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use snow::{HandshakeState, StatelessTransportState};

use crate::sync::lock;

/// The kind of a frame with bytes of the stream. With no bytes, it is a heartbeat.
const DATA: u8 = 0;
/// The kind of a frame that ends the stream.
const END: u8 = 1;
/// The kind of a frame that breaks the stream off, and gives the reason.
const ABORT: u8 = 2;

const LENGTH_BYTES: usize = 2;
const KIND_BYTES: usize = 1;
/// Noise's authentication tag.
const TAG_BYTES: usize = 16;
/// What fits in Noise's longest message.
const MAX_DATA_BYTES: usize = 65_535 - TAG_BYTES - KIND_BYTES;

// These are round choices.
const MAX_MESSAGE_BYTES: u32 = 256 << 20;
const HEARTBEATS_PER_TIMEOUT: u32 = 8;
/// A write may block for so many timeouts. A reader may be slow, as when it waits for its disk. That it is gone shows
/// sooner, in its silence.
const TIMEOUTS_PER_WRITE: u32 = 6;

/// Clones are the same connection, which closes with the last of them. One thread may read while another writes.
#[derive(Clone)]
pub(crate) struct Link(Arc<Connection>);

struct Connection {
    socket: TcpStream,
    keys: StatelessTransportState,
    timeout: Duration,
    outgoing: Mutex<Outgoing>,
    incoming: Mutex<Incoming>,
    /// Nothing is sent on it. Dropping it ends the thread that sends heartbeats.
    _heartbeat_guard: mpsc::Sender<()>,
}

#[derive(Default)]
struct Outgoing {
    next_nonce: u64,
    has_ended: bool,
}

#[derive(Default)]
struct Incoming {
    next_nonce: u64,
    /// The plain text of the last frame, from where it is still unread.
    unread: io::Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Link {
    /// Takes over a socket whose handshake is complete.
    pub(super) fn new(socket: TcpStream, handshake: HandshakeState, timeout: Duration) -> io::Result<Self> {
        socket.set_read_timeout(Some(timeout))?;
        socket.set_write_timeout(Some(timeout * TIMEOUTS_PER_WRITE))?;
        let (guard, guard_dropped) = mpsc::channel();
        let connection = Arc::new(Connection {
            socket,
            keys: handshake.into_stateless_transport_mode().map_err(io::Error::other)?,
            timeout,
            outgoing: Mutex::default(),
            incoming: Mutex::default(),
            _heartbeat_guard: guard,
        });
        let weak = Arc::downgrade(&connection);
        std::thread::Builder::new()
            .name("heartbeat".into())
            .spawn(move || send_heartbeats(&weak, &guard_dropped, timeout / HEARTBEATS_PER_TIMEOUT))?;
        Ok(Self(connection))
    }

    /// Sends one message. Threads may send short ones side by side, but one past 65 kB takes several frames, and
    /// must have the link to itself.
    pub fn send(&self, message: &impl Serialize) -> io::Result<()> {
        let json = serde_json::to_vec(message)?;
        let length = (json.len() as u32).to_be_bytes();
        self.send_bytes(&[&length, &json[..]].concat())
    }

    /// Sends raw bytes, whose number a message before them has given.
    pub fn send_bytes(&self, bytes: &[u8]) -> io::Result<()> {
        let mut stream = self;
        stream.write_all(bytes)
    }

    /// Waits for one message, for as long as the other side is alive.
    pub fn receive<M: DeserializeOwned>(&self) -> io::Result<M> {
        let mut stream = self;
        let mut length = [0; 4];
        stream.read_exact(&mut length).map_err(|error| in_plain_words(error, self.0.timeout))?;
        let length = u32::from_be_bytes(length);
        if length > MAX_MESSAGE_BYTES {
            return Err(io::Error::new(ErrorKind::InvalidData, "it sent a message that is too long"));
        }
        Ok(serde_json::from_reader(BufReader::new(stream.take(length.into())))?)
    }

    /// Passes on exactly so many raw bytes.
    pub fn receive_bytes(&self, count: u64, to: &mut impl Write) -> io::Result<()> {
        if io::copy(&mut self.take(count), to)? < count {
            return Err(in_plain_words(ErrorKind::UnexpectedEof.into(), self.0.timeout));
        }
        Ok(())
    }

    /// How long the other side may be silent.
    pub fn timeout(&self) -> Duration {
        self.0.timeout
    }

    pub fn local_address(&self) -> io::Result<SocketAddr> {
        self.0.socket.local_addr()
    }

    pub fn peer_address(&self) -> io::Result<SocketAddr> {
        self.0.socket.peer_addr()
    }

    /// Says that all is sent. A connection that closes without this is an error to its reader, never an end.
    pub fn end(&self) -> io::Result<()> {
        self.0.send_frame(END, &[])
    }

    /// Makes the other side's reads fail with this reason, and closes.
    pub fn abort(&self, reason: &str) {
        // If this is lost, the other side still learns that the connection is.
        let _ = self.0.send_frame(ABORT, &reason.as_bytes()[..reason.len().min(MAX_DATA_BYTES)]);
        self.close();
    }

    /// Makes all reads and writes fail, even those that other threads wait in.
    pub fn close(&self) {
        let _ = self.0.socket.shutdown(Shutdown::Both);
    }
}

/// Holds the connection only while it sends, so that it does not keep the connection open.
fn send_heartbeats(connection: &Weak<Connection>, guard_dropped: &Receiver<()>, interval: Duration) {
    while guard_dropped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
        let Some(connection) = connection.upgrade() else { return };
        if connection.send_frame(DATA, &[]).is_err() {
            return;
        }
    }
}

impl Connection {
    fn send_frame(&self, kind: u8, data: &[u8]) -> io::Result<()> {
        let plain = [&[kind], data].concat();
        let mut frame = vec![0; LENGTH_BYTES + plain.len() + TAG_BYTES];
        let mut outgoing = lock(&self.outgoing);
        if outgoing.has_ended {
            return Err(in_plain_words(ErrorKind::BrokenPipe.into(), self.timeout));
        }
        let (length_field, encrypted) = frame.split_at_mut(LENGTH_BYTES);
        let length = self.keys.write_message(outgoing.next_nonce, &plain, encrypted).map_err(io::Error::other)?;
        length_field.copy_from_slice(&(length as u16).to_be_bytes());
        outgoing.next_nonce += 1;
        let sent = (&self.socket).write_all(&frame);
        // After half a frame, nothing more could be understood.
        outgoing.has_ended = kind != DATA || sent.is_err();
        sent.map_err(|error| in_plain_words(error, self.timeout))
    }

    fn receive_frame(&self, incoming: &mut Incoming) -> io::Result<()> {
        let changed = || io::Error::new(ErrorKind::InvalidData, "what it sent was changed on the way");
        let frame = read_frame(&mut &self.socket).map_err(|error| in_plain_words(error, self.timeout))?;
        let mut plain = vec![0; frame.len()];
        let length = self.keys.read_message(incoming.next_nonce, &frame, &mut plain).map_err(|_| changed())?;
        plain.truncate(length);
        incoming.next_nonce += 1;
        match plain.split_first() {
            Some((&DATA, _)) => {
                incoming.unread = io::Cursor::new(plain);
                incoming.unread.set_position(KIND_BYTES as u64);
            }
            Some((&END, _)) => incoming.has_ended = true,
            Some((&ABORT, reason)) => return Err(io::Error::other(String::from_utf8_lossy(reason))),
            _ => return Err(changed()),
        }
        Ok(())
    }
}

impl Read for &Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut incoming = lock(&self.0.incoming);
        loop {
            let count = incoming.unread.read(buffer)?;
            if count > 0 || buffer.is_empty() || incoming.has_ended {
                return Ok(count);
            }
            // Closing frees any thread that is blocked in a write to a side that is gone.
            self.0.receive_frame(&mut incoming).inspect_err(|_| self.close())?;
        }
    }
}

impl Write for &Link {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        let data = &data[..data.len().min(MAX_DATA_BYTES)];
        self.0.send_frame(DATA, data)?;
        Ok(data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads a 16-bit length, and returns so many bytes.
pub(super) fn read_frame(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; LENGTH_BYTES];
    from.read_exact(&mut length)?;
    let mut frame = vec![0; u16::from_be_bytes(length).into()];
    from.read_exact(&mut frame)?;
    Ok(frame)
}

/// Puts the ways in which a connection dies into words that follow the name of its other end.
pub(super) fn in_plain_words(error: io::Error, timeout: Duration) -> io::Error {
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
