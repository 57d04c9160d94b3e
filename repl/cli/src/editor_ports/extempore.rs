//! Extempore's TCP protocol: a request ends in CR LF, and its reply in NUL.
//!
//! A web page can make a browser write to this port, but only in HTTP, TLS or TURN. Each of those gives itself away
//! before its first carriage return, and the connection is closed there.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

use dacapo_editing::{Manual, summary};
use dacapo_host::internal::{Remote, serve_each};
use dacapo_lang::{Diagnostic, Message, Notation, Outcome, Program, Severity, Source};

const GREETING: &str = "Welcome to extempore!";
const PATIENCE: Duration = Duration::from_secs(10);
/// What the Emacs mode calls, in its newer and its older versions, whenever the cursor rests.
const HELP_REQUESTS: [&str; 2] =
    ["(if (defined? 'xtmdoc-documentation-function) (xtmdoc-documentation-function \"", "(get-eldoc-string \""];

/// Gives the address that it listens on, which tells the port if 0 was asked for.
pub(super) fn serve(address: SocketAddr, remote: Remote) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind(address)?;
    let address = listener.local_addr()?;
    let manual = Manual::of(Some(Notation::Scheme));
    serve_each("extempore", move || Some(listener.accept()), move |(stream, _)| converse(&stream, &remote, &manual))?;
    Ok(address)
}

fn converse(stream: &TcpStream, remote: &Remote, manual: &Manual) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(PATIENCE))?;
    send(stream, GREETING)?;
    let (mut reader, mut is_first) = (BufReader::new(stream), true);
    loop {
        let mut bytes = Vec::new();
        let length = reader.by_ref().take(Source::LARGEST as u64).read_until(b'\r', &mut bytes)?;
        if bytes.pop() != Some(b'\r') {
            let too_long = format!("error: a request may have at most {} MB", Source::LARGEST >> 20);
            return if length == Source::LARGEST { send(stream, &too_long) } else { Ok(()) };
        }
        if std::mem::take(&mut is_first) && is_another_protocol(&bytes) {
            remote.tell(Diagnostic::warning("the Extempore port has refused a request that is not from an editor"));
            return Ok(());
        }
        let text = dacapo_lang::decode(bytes.strip_prefix(b"\n").unwrap_or(&bytes));
        let request = text.trim();
        if let Some(name) = HELP_REQUESTS.iter().find_map(|start| request.strip_prefix(start)?.split('"').next()) {
            send(stream, &help(name, manual))?;
        } else if !request.is_empty() {
            let replies = remote.evaluate(Program::typed(Source::new("editor", text.as_str()), Notation::Scheme));
            let reply = reply(replies).ok_or(io::ErrorKind::UnexpectedEof)?;
            if !request.starts_with("(ipc") {
                send(stream, &reply)?;
            }
        }
    }
}

fn is_another_protocol(start: &[u8]) -> bool {
    let is_http = |line: &[u8]| line.rsplit(|&byte| byte == b' ').next().is_some_and(|word| word.starts_with(b"HTTP/"));
    let first_line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
    is_http(first_line) || start.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

/// The last value or the error. None if the run has ended.
fn reply(messages: impl Iterator<Item = Message>) -> Option<String> {
    let mut error = None;
    for message in messages {
        match message {
            Message::Diagnostic { diagnostic, .. } if diagnostic.severity() == Severity::Error => {
                error = Some(format!("error: {diagnostic}"));
            }
            Message::Evaluated { outcome, .. } => {
                return Some(match outcome {
                    Outcome::Done(Some(value)) => as_extempore_writes(value),
                    Outcome::Failed => error.unwrap_or_else(|| "stopped".into()),
                    _ => "#t".into(),
                });
            }
            _ => {}
        }
    }
    None
}

/// Reals have six decimals, and the empty list is `NIL`.
fn as_extempore_writes(value: String) -> String {
    if value == "()" {
        return "NIL".into();
    }
    let (mut written, mut done) = (String::new(), 0);
    for (_, bytes) in dacapo_lang::scheme_tokens(&value) {
        let word = &value[bytes.clone()];
        if let Some(real) = word.parse::<f64>().ok().filter(|real| real.is_finite() && word.contains(['.', 'e'])) {
            written += &format!("{}{real:.6}", &value[done..bytes.start]);
            done = bytes.end;
        }
    }
    written + &value[done..]
}

fn help(name: &str, manual: &Manual) -> String {
    let Some(entry) = manual.entries().iter().find(|entry| entry.name == name) else {
        return "(xtmdoc-docstring-nodocstring)".into();
    };
    let parameters = entry.signature.strip_prefix('(').and_then(|call| call.strip_suffix(')'));
    let parameters = parameters.unwrap_or(&entry.signature).split_once(' ').map_or("", |(_, rest)| rest);
    // The mode reads Latin-1.
    let quoted = |text: &str| format!("{:?}", text.replace('…', "...").replace(|c: char| !c.is_ascii(), "?"));
    let [name, parameters, help] = [name, &format!("({parameters})"), summary(entry)].map(quoted);
    format!(
        "(xtmdoc-docstring (category . \"builtin\") (name . {name}) (type) (args . {parameters}) (docstring . {help}))"
    )
}

/// In one write, since the Emacs mode drops the last byte of whatever it gets.
fn send(mut stream: &TcpStream, reply: &str) -> io::Result<()> {
    stream.write_all((reply.replace('\0', "\\x0;") + "\0").as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_browser_sends_is_told_from_what_an_editor_does() {
        for start in ["POST / HTTP/1.1", "GET /(play) HTTP/1.0\nHost: a", "'a /x HTTP/1.1", "\x16\x03\x01", "\0\x03"] {
            assert!(is_another_protocol(start.as_bytes()), "{start:?}");
        }
        for start in ["", "(+ 1\n\t2)", "; a comment\n(print \"GET / HTTP/1.1\")", "\x0c(now)"] {
            assert!(!is_another_protocol(start.as_bytes()), "{start:?}");
        }
    }

    #[test]
    fn values_are_written_as_extempore_writes_them() {
        let written = |value: &str| as_extempore_writes(value.into());
        assert_eq!(written("(1 0.5 \"a 0.5\" 1/3 -2.0 e)"), "(1 0.500000 \"a 0.5\" 1/3 -2.000000 e)");
        assert_eq!(written("()"), "NIL");
    }
}
