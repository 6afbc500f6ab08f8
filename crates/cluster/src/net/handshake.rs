//! How a TCP connection becomes a [`Link`]: a greeting in clear, and a Noise handshake keyed by the token.
//!
//! ```text
//! dial                                                       accept
//!   ── "betwixt/1 0.1.0+1\n", a frame with Noise's first message ──►
//!   ◄── its own greeting, a frame with the second message ──────────   whose payload is the timeout
//! ```
//!
//! An empty frame in the answer is a refusal: of the version if the greetings differ, and else of the token.
//!
//! T. Perrin, "The Noise Protocol Framework", revision 34. With `NNpsk0` both sides prove that they hold the key
//! without sending it, and a token that leaks later opens no earlier traffic.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use snow::{Builder, HandshakeState};

use super::link::{Link, in_plain_words, read_frame};
use super::token::Token;
use betwixt_job::checkpoint::revision;

const NOISE_PATTERN: &str = "Noise_NNpsk0_25519_ChaChaPoly_SHA256";
const GREETING_PREFIX: &str = "betwixt/";
/// The version of the protocol in `docs/api.md`.
const PROTOCOL_VERSION: u32 = 1;

// These are round choices.
const MAX_GREETING_BYTES: usize = 64;
/// Room for a public key of 32 bytes, a tag of 16, and the payload.
const MAX_NOISE_MESSAGE_BYTES: usize = 128;
/// For each of a name's addresses.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// How long either side waits for each step.
const STEP_TIMEOUT: Duration = Duration::from_secs(10);

/// Connects to a listener. See [`is_refusal`] for the errors that trying again will not mend.
pub(crate) fn dial(address: &str, token: &Token) -> io::Result<Link> {
    let socket = connect_to_any(address)?;
    initiate(socket, token).map_err(|error| in_plain_words(error, STEP_TIMEOUT))
}

fn connect_to_any(name: &str) -> io::Result<TcpStream> {
    let mut last_error = io::Error::new(ErrorKind::NotFound, "the name has no address");
    for address in name.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, CONNECT_TIMEOUT) {
            Ok(socket) => return Ok(socket),
            Err(error) => last_error = error,
        }
    }
    Err(last_error)
}

fn initiate(mut socket: TcpStream, token: &Token) -> io::Result<Link> {
    configure(&socket)?;
    let mut noise = start_noise(token, Side::Initiator).map_err(io::Error::other)?;
    send_greeting(&mut socket, &next_noise_message(&mut noise, &[])?)?;

    let their_greeting = read_greeting(&mut socket)?;
    let answer = read_frame(&mut socket)?;
    check_version(&their_greeting)?;
    let mut milliseconds = [0; 4];
    noise.read_message(&answer, &mut milliseconds).map_err(|_| wrong_token())?;
    Link::new(socket, noise, Duration::from_millis(u32::from_be_bytes(milliseconds).into()))
}

/// Answers [`dial`]. Both sides will give the other up after `timeout` of silence.
///
/// A recording of the caller's half can be played again, so the caller is proven only by its first message on the link.
pub(crate) fn accept(mut socket: TcpStream, token: &Token, timeout: Duration) -> io::Result<Link> {
    configure(&socket)?;
    let mut noise = start_noise(token, Side::Responder).map_err(io::Error::other)?;
    let their_greeting = read_greeting(&mut socket)?;
    let offer = read_frame(&mut socket)?;
    let verdict =
        check_version(&their_greeting).and_then(|()| noise.read_message(&offer, &mut []).map_err(|_| wrong_token()));
    if let Err(refusal) = verdict {
        send_greeting(&mut socket, &[])?;
        return Err(refusal);
    }

    let milliseconds = u32::try_from(timeout.as_millis()).unwrap_or(u32::MAX);
    send_greeting(&mut socket, &next_noise_message(&mut noise, &milliseconds.to_be_bytes())?)?;
    Link::new(socket, noise, timeout)
}

/// Whether the other side has another token or version. The system uses the same kinds, as for a firewall's veto.
pub(crate) fn is_refusal(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) && error.raw_os_error().is_none()
}

/// Waits for a connection's first byte, and leaves it to be read.
pub(crate) fn peek_first_byte(socket: &TcpStream) -> io::Result<u8> {
    configure(socket)?;
    let mut byte = [0];
    socket.peek(&mut byte)?;
    Ok(byte[0])
}

/// No request of HTTP or TLS starts as a greeting does.
pub(crate) fn starts_greeting(first_byte: u8) -> bool {
    first_byte == GREETING_PREFIX.as_bytes()[0]
}

fn configure(socket: &TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(STEP_TIMEOUT))?;
    socket.set_write_timeout(Some(STEP_TIMEOUT))
}

enum Side {
    Initiator,
    Responder,
}

/// The greeting is Noise's prologue, so one that is changed on the way fails the handshake.
fn start_noise(token: &Token, side: Side) -> Result<HandshakeState, snow::Error> {
    let key = token.handshake_key();
    let prologue = our_greeting();
    let builder = Builder::new(NOISE_PATTERN.parse()?).prologue(prologue.as_bytes())?.psk(0, &key)?;
    match side {
        Side::Initiator => builder.build_initiator(),
        Side::Responder => builder.build_responder(),
    }
}

fn next_noise_message(noise: &mut HandshakeState, payload: &[u8]) -> io::Result<Vec<u8>> {
    let mut message = vec![0; MAX_NOISE_MESSAGE_BYTES];
    let length = noise.write_message(payload, &mut message).map_err(io::Error::other)?;
    message.truncate(length);
    Ok(message)
}

fn our_greeting() -> String {
    format!("{GREETING_PREFIX}{PROTOCOL_VERSION} {}", revision())
}

/// Sends the greeting's line, and a frame with the message.
fn send_greeting(socket: &mut TcpStream, noise_message: &[u8]) -> io::Result<()> {
    let length = (noise_message.len() as u16).to_be_bytes();
    socket.write_all(&[our_greeting().as_bytes(), b"\n", &length, noise_message].concat())
}

/// Reads byte by byte, to take nothing past the line, and to give up on another protocol at its first wrong byte.
fn read_greeting(socket: &mut TcpStream) -> io::Result<String> {
    let mut line = String::new();
    loop {
        let mut buffer = [0];
        socket.read_exact(&mut buffer)?;
        let [byte] = buffer;
        if byte == b'\n' && line.len() > GREETING_PREFIX.len() {
            return Ok(line);
        }
        let fits = match GREETING_PREFIX.as_bytes().get(line.len()) {
            Some(&expected) => byte == expected,
            // The rest may be quoted in a message, so it must be printable.
            None => (b' '..=b'~').contains(&byte),
        };
        if !fits || line.len() == MAX_GREETING_BYTES {
            return Err(io::Error::new(ErrorKind::InvalidData, "what is there does not speak betwixt's protocol"));
        }
        line.push(byte.into());
    }
}

fn check_version(theirs: &str) -> io::Result<()> {
    let ours = our_greeting();
    if theirs != ours {
        let cause = format!("it is another version of betwixt ({theirs:?}, and this is {ours:?})");
        return Err(io::Error::new(ErrorKind::Unsupported, cause));
    }
    Ok(())
}

fn wrong_token() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "its token is not the same as ours")
}
