//! The protocol's life cycle, and the routing of messages to documents and back.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeConfiguration, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Exit, LogMessage, Notification as Notice,
    PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{
    CodeActionRequest, HoverRequest, Initialize, InlayHintRefreshRequest, InlayHintRequest,
    Request as _, Shutdown,
};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DidSaveTextDocumentParams, LogMessageParams, MessageType, PublishDiagnosticsParams,
    ShowMessageParams, TextDocumentItem, Uri,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::document::{Document, Question};
use super::positions::Encoding;
use super::worker::Report;
use super::{Event, Farewell, uri};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

/// What the client said of itself.
#[derive(Default)]
struct Client {
    encoding: Encoding,
    /// The folder whose configuration applies to documents that are no files.
    folder: PathBuf,
    refreshes_hints: bool,
}

pub struct Server<'a> {
    out: &'a mut dyn Write,
    events: Sender<Event>,
    stage: Stage,
    client: Client,
    documents: BTreeMap<Uri, Document>,
    requests_sent: i32,
}

impl<'a> Server<'a> {
    pub fn new(out: &'a mut dyn Write, events: Sender<Event>) -> Server<'a> {
        let (client, documents) = Default::default();
        Server { out, events, stage: Stage::Starting, client, documents, requests_sent: 0 }
    }

    pub fn farewell(&self) -> Farewell {
        if self.stage == Stage::ShutDown { Farewell::Orderly } else { Farewell::Abrupt }
    }

    /// Breaks when the client is gone.
    pub fn react(&mut self, event: Event) -> io::Result<ControlFlow<()>> {
        match event {
            Event::Disconnected => return Ok(ControlFlow::Break(())),
            Event::Received(Message::Notification(it)) if it.method == Exit::METHOD => {
                return Ok(ControlFlow::Break(()));
            }
            Event::Received(Message::Notification(notification)) => self.notice(notification)?,
            Event::Received(Message::Request(request)) => self.request(request)?,
            Event::Received(Message::Response(_)) => {}
            Event::Garbled(error) => self.log(format!("a message was passed over: {error}"))?,
            Event::Analyzed(report) => self.publish(report)?,
            Event::Answered(response) => self.send(response)?,
        }
        Ok(ControlFlow::Continue(()))
    }

    fn request(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let refusal = |code: ErrorCode, why| Response::new_err(id.clone(), code as i32, why);
        let response = match (self.stage, &*method) {
            (Stage::Starting, Initialize::METHOD) => {
                (self.stage, self.client) = (Stage::Serving, Client::new(&params));
                Response::new_ok(id, introduction(self.client.encoding))
            }
            (Stage::Starting, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first".into())
            }
            (Stage::ShutDown, _) | (_, Initialize::METHOD) => {
                refusal(ErrorCode::InvalidRequest, format!("it is too late for `{method}`"))
            }
            (_, Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                self.documents.clear();
                Response::new_ok(id, ())
            }
            _ => match question(&method, params) {
                None => refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported")),
                Some(Err(error)) => refusal(ErrorCode::InvalidParams, error.to_string()),
                Some(Ok(question)) => match self.documents.get(question.uri()) {
                    Some(document) => {
                        document.ask(id, question);
                        return Ok(());
                    }
                    None => Response::new_ok(id, ()),
                },
            },
        };
        self.send(response)
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let outcome = match &*method {
            _ if self.stage != Stage::Serving => return Ok(()),
            DidOpenTextDocument::METHOD => parse(params).map(|params| self.open(params)),
            DidChangeTextDocument::METHOD => parse(params).map(|params| self.change(params)),
            DidSaveTextDocument::METHOD => parse(params).map(|params| self.save(params)),
            DidCloseTextDocument::METHOD => parse(params).map(|params| self.close(params)),
            DidChangeWatchedFiles::METHOD | DidChangeConfiguration::METHOD => {
                self.documents.values().for_each(Document::refresh);
                return Ok(());
            }
            _ => return Ok(()),
        };
        outcome.unwrap_or_else(|error| self.log(format!("`{method}` was passed over: {error}")))
    }

    fn open(&mut self, params: DidOpenTextDocumentParams) -> io::Result<()> {
        let item: TextDocumentItem = params.text_document;
        let uri = item.uri.clone();
        let path = uri::to_path(&uri).unwrap_or_else(|| self.client.folder.join(uri::name(&uri)));
        match Document::open(item, path, self.client.encoding, self.events.clone()) {
            Ok(document) => _ = self.documents.insert(uri, document),
            Err(error) => self.show(format!("cannot start a thread: {error}"))?,
        }
        Ok(())
    }

    fn change(&mut self, params: DidChangeTextDocumentParams) -> io::Result<()> {
        let DidChangeTextDocumentParams { text_document, content_changes } = params;
        match self.documents.get_mut(&text_document.uri) {
            Some(document) => document.edit(text_document.version, content_changes),
            None => self.log(format!("{} is not open", text_document.uri.as_str()))?,
        }
        Ok(())
    }

    /// A header that was missing may exist by now.
    fn save(&mut self, params: DidSaveTextDocumentParams) -> io::Result<()> {
        self.documents.get(&params.text_document.uri).inspect(|document| document.refresh());
        Ok(())
    }

    fn close(&mut self, params: DidCloseTextDocumentParams) -> io::Result<()> {
        let uri = params.text_document.uri;
        self.documents.remove(&uri);
        self.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri, vec![], None))
    }

    /// Passes on a report, unless its document has changed or been closed since.
    fn publish(&mut self, report: Report) -> io::Result<()> {
        let is_known = |other: &Document| other.obstacle == report.obstacle;
        let news = report.obstacle.clone().filter(|_| !self.documents.values().any(is_known));
        let document = self.documents.get_mut(&report.uri);
        let Some(document) = document.filter(|it| it.revision() == report.revision) else {
            return Ok(());
        };
        document.obstacle = report.obstacle;
        let version = Some(document.version());
        if let Some(message) = news {
            self.show(message)?;
        }
        // After an edit, a client asks for the hints of its own accord.
        if report.is_repeated && self.client.refreshes_hints {
            self.requests_sent += 1;
            let method = InlayHintRefreshRequest::METHOD.to_owned();
            self.send(Request::new(self.requests_sent.into(), method, ()))?;
        }
        let params = PublishDiagnosticsParams::new(report.uri, report.diagnostics, version);
        self.notify::<PublishDiagnostics>(params)
    }

    fn show(&mut self, message: String) -> io::Result<()> {
        let message = format!("impcheck: {message}");
        self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message })
    }

    fn log(&mut self, message: String) -> io::Result<()> {
        self.notify::<LogMessage>(LogMessageParams { typ: MessageType::WARNING, message })
    }

    fn notify<N: Notice>(&mut self, params: N::Params) -> io::Result<()> {
        self.send(Notification::new(N::METHOD.to_owned(), params))
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.out)
    }
}

impl Client {
    /// Reads only what matters, so that a slip elsewhere in `params` does no harm.
    fn new(params: &Value) -> Client {
        let capabilities = &params["capabilities"];
        let encodings = capabilities["general"]["positionEncodings"].as_array();
        let takes_utf8 = encodings.is_some_and(|names| names.iter().any(|name| name == "utf-8"));
        let root = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str());
        Client {
            encoding: if takes_utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            folder: root
                .and_then(|root| uri::to_path(&uri::mended(root).parse().ok()?))
                .unwrap_or_default(),
            refreshes_hints: capabilities["workspace"]["inlayHint"]["refreshSupport"] == true,
        }
    }
}

/// The answer to `initialize`.
fn introduction(encoding: Encoding) -> Value {
    json!({
        "serverInfo": { "name": "impcheck", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": encoding.kind(),
            "textDocumentSync": {
                "openClose": true,
                "change": lsp_types::TextDocumentSyncKind::FULL,
                "save": true,
            },
            "hoverProvider": true,
            "inlayHintProvider": true,
            "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
        },
    })
}

fn question(method: &str, params: Value) -> Option<serde_json::Result<Question>> {
    match method {
        HoverRequest::METHOD => Some(parse(params).map(Question::Hover)),
        InlayHintRequest::METHOD => Some(parse(params).map(Question::Hints)),
        CodeActionRequest::METHOD => Some(parse(params).map(Question::Fixes)),
        _ => None,
    }
}

fn parse<P: DeserializeOwned>(mut params: Value) -> serde_json::Result<P> {
    if let Some(Value::String(uri)) = params.pointer_mut("/textDocument/uri") {
        *uri = uri::mended(uri);
    }
    serde_json::from_value(params)
}
