//! An open document: its text, and the line to the [`Worker`] that analyzes it.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Sender};

use lsp_server::RequestId;
use serde::Deserialize;
use serde_json::{Value, json};

use super::positions::{Encoding, Positions};
use super::protocol::{Change, Position, Range};
use super::worker::{Assignment, Command, Draft, Worker};
use super::{Event, View, fixes, hints, hover};
use crate::options::Language;
use crate::source::Source;

/// Dropping it ends the worker.
pub struct Document {
    text: String,
    version: i32,
    revision: Revision,
    encoding: Encoding,
    orders: Sender<Command>,
    /// Set when the text is replaced, to stop the analysis of it.
    is_stale: Arc<AtomicBool>,
    /// Why it has no analysis, if the user has been told.
    pub obstacle: Option<String>,
}

/// Names a text. Unlike a client's versions, it is not used again when a document is reopened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64);

/// A document as the client opens it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Item {
    pub uri: String,
    language_id: String,
    version: i32,
    text: String,
}

pub enum Question {
    Hover(Position),
    Hints(Range),
    /// With the kinds of action that are wanted, unless all are.
    Fixes(Range, Option<Vec<String>>),
}

impl Document {
    pub fn open(
        Item { uri, language_id, version, text }: Item,
        path: PathBuf,
        encoding: Encoding,
        events: Sender<Event>,
    ) -> io::Result<Document> {
        let (orders, inbox) = mpsc::channel();
        let (revision, is_stale) = (Revision::new(), Arc::default());
        let language = if language_id == "c" { Language::C } else { Language::of_path(&path) };
        let draft = Draft { revision, text: text.clone(), is_stale: Arc::clone(&is_stale) };
        let worker =
            Worker::new(Assignment { uri, path, language, encoding }, draft, inbox, events);
        std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(|| worker.run())?;
        Ok(Document { text, version, revision, encoding, orders, is_stale, obstacle: None })
    }

    pub fn version(&self) -> i32 {
        self.version
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn edit(&mut self, version: i32, changes: Vec<Change>) {
        for change in changes {
            let Some(range) = change.range else {
                self.text = change.text;
                continue;
            };
            let source = Source::new("", &*self.text);
            let span = Positions::new(&source, self.encoding).span(range);
            self.text.replace_range(source.main().range(span), &change.text);
        }
        (self.version, self.revision) = (version, Revision::new());
        let earlier = std::mem::take(&mut self.is_stale);
        let (text, is_stale) = (self.text.clone(), self.is_stale.clone());
        _ = self.orders.send(Command::Replace(Draft { revision: self.revision, text, is_stale }));
        earlier.store(true, Ordering::Release);
    }

    /// Has the same text analyzed again.
    pub fn refresh(&self) {
        _ = self.orders.send(Command::Refresh);
    }

    /// The answer comes as an [`Event::Answered`].
    pub fn ask(&self, id: RequestId, question: Question) {
        _ = self.orders.send(Command::Answer(id, question));
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.is_stale.store(true, Ordering::Release);
    }
}

impl Revision {
    pub fn new() -> Revision {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Revision(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Question {
    pub fn answer(&self, view: View<'_>) -> Value {
        match self {
            Question::Hover(position) => json!(hover::at(view, *position)),
            Question::Hints(range) => hints::within(view, *range).into(),
            Question::Fixes(range, kinds) => fixes::within(view, *range, kinds.as_deref()).into(),
        }
    }
}
