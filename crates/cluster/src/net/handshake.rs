//! The start of a connection: a greeting in clear, then a Noise handshake keyed by the token.
//!
//! T. Perrin, "The Noise Protocol Framework", revision 34. With `NNpsk0` both sides prove that they hold the key
//! without sending it, and a token that leaks later opens no earlier traffic.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use snow::{Builder, HandshakeState};

use super::Token;
use super::link::{Link, explained, read_frame};
use betwixt_job::checkpoint::revision;

const PATTERN: &str = "Noise_NNpsk0_25519_ChaChaPoly_SHA256";
const NAME: &str = "betwixt/";
/// The version of the protocol in `docs/api.md`.
const PROTOCOL: u32 = 1;
const LONGEST_GREETING: usize = 64;
/// How long either side waits for each step.
const PATIENCE: Duration = Duration::from_secs(10);

impl Link {
    /// Connects to a [`super::Door`]. See [`is_refusal`] for the errors that trying again will not mend.
    pub fn dial(address: &str, token: &Token) -> io::Result<Self> {
        let mut socket = Err(io::Error::new(ErrorKind::NotFound, "the name has no address"));
        for address in address.to_socket_addrs()? {
            socket = socket.or_else(|_| TcpStream::connect_timeout(&address, PATIENCE / 2));
        }
        Self::open(socket?, token).map_err(|error| explained(error, PATIENCE))
    }

    fn open(mut socket: TcpStream, token: &Token) -> io::Result<Self> {
        prepare(&socket)?;
        let (ours, mut noise) = (greeting(), noise(token, true)?);
        socket.write_all(&flight(&ours, Some((&mut noise, &[])))?)?;
        let (theirs, answer) = read_flight(&mut socket)?;
        same_version(&ours, &theirs)?;
        let mut milliseconds = [0; 4];
        noise.read_message(&answer, &mut milliseconds).map_err(|_| wrong_token())?;
        Self::new(socket, noise, Duration::from_millis(u32::from_be_bytes(milliseconds).into()))
    }

    /// Answers [`Self::dial`]. Both sides will give the other up after `timeout` of silence.
    ///
    /// A recorded first flight can be played again, so the caller is proven only by its first message.
    pub fn accept(mut socket: TcpStream, token: &Token, timeout: Duration) -> io::Result<Self> {
        prepare(&socket)?;
        let (ours, mut noise) = (greeting(), noise(token, false)?);
        let (theirs, offer) = read_flight(&mut socket)?;
        let verdict =
            same_version(&ours, &theirs).and_then(|()| noise.read_message(&offer, &mut []).map_err(|_| wrong_token()));
        let milliseconds = u32::try_from(timeout.as_millis()).unwrap_or(u32::MAX).to_be_bytes();
        socket.write_all(&flight(&ours, verdict.is_ok().then_some((&mut noise, &milliseconds)))?)?;
        verdict.and_then(|_| Self::new(socket, noise, timeout))
    }
}

/// Whether the other side has another token or version.
pub(crate) fn is_refusal(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) && error.raw_os_error().is_none()
}

/// Waits for it, and leaves it to be read.
pub(crate) fn first_byte(socket: &TcpStream) -> io::Result<u8> {
    let mut byte = [0];
    prepare(socket)?;
    socket.peek(&mut byte).map(|_| byte[0])
}

/// No request of HTTP or TLS starts as a greeting does.
pub(crate) fn is_greeting(first_byte: u8) -> bool {
    first_byte == NAME.as_bytes()[0]
}

fn greeting() -> String {
    format!("{NAME}{PROTOCOL} {}", revision())
}

fn prepare(socket: &TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.set_write_timeout(Some(PATIENCE))
}

fn noise(token: &Token, dials: bool) -> io::Result<HandshakeState> {
    let (key, prologue) = (token.key(), greeting());
    let build = || {
        let builder = Builder::new(PATTERN.parse()?).prologue(prologue.as_bytes())?.psk(0, &key)?;
        if dials { builder.build_initiator() } else { builder.build_responder() }
    };
    build().map_err(io::Error::other)
}

/// The greeting's line, and a frame that is empty in a refusal.
fn flight(greeting: &str, message: Option<(&mut HandshakeState, &[u8])>) -> io::Result<Vec<u8>> {
    let mut frame = [0; 128];
    let written = message.map_or(Ok(0), |(noise, payload)| noise.write_message(payload, &mut frame));
    let length = written.map_err(io::Error::other)?;
    Ok([greeting.as_bytes(), b"\n", &(length as u16).to_be_bytes(), &frame[..length]].concat())
}

fn read_flight(socket: &mut TcpStream) -> io::Result<(String, Vec<u8>)> {
    let (mut line, mut frame) = (String::new(), Vec::new());
    loop {
        let mut byte = [0];
        socket.read_exact(&mut byte)?;
        if byte == *b"\n" && line.len() > NAME.len() {
            return read_frame(socket, &mut frame).map(|()| (line, frame));
        }
        let fits = NAME.as_bytes().get(line.len()).map_or((b' '..=b'~').contains(&byte[0]), |&next| next == byte[0]);
        if !fits || line.len() == LONGEST_GREETING {
            return Err(io::Error::new(ErrorKind::InvalidData, "what is there does not speak betwixt's protocol"));
        }
        line.push(byte[0].into());
    }
}

fn same_version(ours: &str, theirs: &str) -> io::Result<()> {
    let other = || format!("it is another version of betwixt ({theirs:?}, and this is {ours:?})");
    if ours == theirs { Ok(()) } else { Err(io::Error::new(ErrorKind::Unsupported, other())) }
}

fn wrong_token() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "its token is not the same as ours")
}
