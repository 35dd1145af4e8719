//! The language server.
//!
//! One thread reads the client's messages, and each open document has a thread that analyzes it
//! and answers questions about it. They all report to the [`Server`], which alone writes, and which
//! never waits for an analysis.

mod document;
mod findings;
mod fixes;
mod hints;
mod hover;
mod positions;
mod protocol;
mod server;
mod uri;
mod watch;
mod worker;

use std::io::{self, BufRead, ErrorKind, Write};
use std::sync::mpsc::{self, Sender};

use lsp_server::{Message, Response};

use self::positions::Positions;
use self::server::Server;
use self::worker::Report;
use crate::facade::Analysis;
use crate::options::ReadOptions;

/// Whether the client asked the server to shut down before it left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Farewell {
    Orderly,
    Abrupt,
}

/// What the server reacts to.
enum Event {
    Received(Message),
    /// The client sent something that is no message.
    Garbled(io::Error),
    Disconnected,
    Analyzed(Report),
    Answered(Response),
}

/// One version of a document, analyzed.
#[derive(Clone, Copy)]
struct View<'a> {
    uri: &'a str,
    analysis: &'a Analysis<'a>,
    read: &'a ReadOptions,
    positions: Positions<'a>,
}

/// Serves one client, until it says `exit` or closes `input`.
pub fn serve(input: impl BufRead + Send + 'static, out: &mut dyn Write) -> io::Result<Farewell> {
    let (events, inbox) = mpsc::channel();
    let mut server = Server::new(out, events.clone());
    std::thread::Builder::new().spawn(move || listen(input, &events))?;
    for event in inbox {
        if server.react(event)?.is_break() {
            break;
        }
    }
    Ok(server.farewell())
}

fn listen(mut input: impl BufRead, events: &Sender<Event>) {
    loop {
        let event = match Message::read(&mut input) {
            Ok(Some(message)) => Event::Received(message),
            Err(error) if error.kind() == ErrorKind::InvalidData => Event::Garbled(error),
            Ok(None) | Err(_) => break,
        };
        if events.send(event).is_err() {
            return;
        }
    }
    _ = events.send(Event::Disconnected);
}
