//! An open document: its text, and the line to the [`Worker`] that analyzes it.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Sender};

use lsp_server::RequestId;
use lsp_types::{
    CodeActionParams, HoverParams, InlayHintParams, TextDocumentContentChangeEvent,
    TextDocumentItem, Uri,
};
use serde_json::{Value, json};

use super::positions::{Encoding, Positions};
use super::worker::{Order, Subject, Worker};
use super::{Event, View, fixes, hints, hover};
use crate::options::Language;
use crate::source::Source;

/// Dropping it ends the worker.
pub struct Document {
    text: String,
    version: i32,
    revision: Revision,
    encoding: Encoding,
    orders: Sender<Order>,
    /// Why it has no analysis, if the user has been told.
    pub obstacle: Option<String>,
}

/// Names a text. Unlike a client's versions, it is not used again when a document is reopened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64);

pub enum Question {
    Hover(HoverParams),
    Hints(InlayHintParams),
    Fixes(CodeActionParams),
}

impl Document {
    pub fn open(
        item: TextDocumentItem,
        path: PathBuf,
        encoding: Encoding,
        events: Sender<Event>,
    ) -> io::Result<Document> {
        let TextDocumentItem { uri, language_id, version, text } = item;
        let (orders, inbox) = mpsc::channel();
        let revision = Revision::new();
        let language = if language_id == "c" { Language::C } else { Language::of_path(&path) };
        let subject = Subject { uri, path, language, encoding, revision, text: text.clone() };
        let worker = Worker::new(subject, inbox, events);
        std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(|| worker.run())?;
        Ok(Document { text, version, revision, encoding, orders, obstacle: None })
    }

    pub fn version(&self) -> i32 {
        self.version
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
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
        _ = self.orders.send(Order::Replace(self.revision, self.text.clone()));
    }

    /// Has the same text analyzed again.
    pub fn refresh(&self) {
        _ = self.orders.send(Order::Refresh);
    }

    /// The answer comes as an [`Event::Answered`].
    pub fn ask(&self, id: RequestId, question: Question) {
        _ = self.orders.send(Order::Answer(id, Box::new(question)));
    }
}

impl Revision {
    pub fn new() -> Revision {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Revision(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Question {
    pub fn uri(&self) -> &Uri {
        match self {
            Question::Hover(params) => &params.text_document_position_params.text_document.uri,
            Question::Hints(params) => &params.text_document.uri,
            Question::Fixes(params) => &params.text_document.uri,
        }
    }

    pub fn answer(&self, view: View<'_>) -> Value {
        match self {
            Question::Hover(it) => {
                json!(hover::at(view, it.text_document_position_params.position))
            }
            Question::Hints(params) => json!(hints::within(view, params.range)),
            Question::Fixes(params) => json!(fixes::within(view, params.range, &params.context)),
        }
    }
}
