//! The protocol's life cycle, and the routing of messages to documents and back.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::document::{Document, Item, Question};
use super::positions::Encoding;
use super::protocol::{FULL_SYNC, QUICK_FIX, field, severity};
use super::worker::Report;
use super::{Event, Farewell, uri};

/// The JSON pointer, in a message's parameters, to the document that it is about.
const URI: &str = "/textDocument/uri";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Lifecycle {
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
    lifecycle: Lifecycle,
    client: Client,
    documents: BTreeMap<String, Document>,
    requests_sent: i32,
}

impl<'a> Server<'a> {
    pub fn new(out: &'a mut dyn Write, events: Sender<Event>) -> Server<'a> {
        let (client, documents) = Default::default();
        Server { out, events, lifecycle: Lifecycle::Starting, client, documents, requests_sent: 0 }
    }

    pub fn farewell(&self) -> Farewell {
        if self.lifecycle == Lifecycle::ShutDown { Farewell::Orderly } else { Farewell::Abrupt }
    }

    /// Breaks when the client is gone.
    pub fn react(&mut self, event: Event) -> io::Result<ControlFlow<()>> {
        match event {
            Event::Disconnected => return Ok(ControlFlow::Break(())),
            Event::Received(Message::Notification(it)) if it.method == "exit" => {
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
        let response = match (self.lifecycle, &*method) {
            (Lifecycle::Starting, "initialize") => {
                (self.lifecycle, self.client) = (Lifecycle::Serving, Client::new(&params));
                Response::new_ok(id, introduction(self.client.encoding))
            }
            (Lifecycle::Starting, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first".into())
            }
            (Lifecycle::ShutDown, _) | (_, "initialize") => {
                refusal(ErrorCode::InvalidRequest, format!("it is too late for `{method}`"))
            }
            (_, "shutdown") => {
                self.lifecycle = Lifecycle::ShutDown;
                self.documents.clear();
                Response::new_ok(id, ())
            }
            _ => match question(&method, params) {
                Ok(None) => {
                    refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))
                }
                Err(error) => refusal(ErrorCode::InvalidParams, error),
                Ok(Some((uri, question))) => match self.documents.get(&uri) {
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
        if self.lifecycle != Lifecycle::Serving {
            return Ok(());
        }
        let outcome = self.follow(&method, params);
        outcome.unwrap_or_else(|error| self.log(format!("`{method}` was passed over: {error}")))
    }

    /// The outer error is a mistake in the notification.
    fn follow(&mut self, method: &str, mut params: Value) -> Result<io::Result<()>, String> {
        let params = &mut params;
        match method {
            "textDocument/didOpen" => return Ok(self.open(field(params, "/textDocument")?)),
            "textDocument/didClose" => return Ok(self.close(&field::<String>(params, URI)?)),
            "textDocument/didChange" => {
                let version = field(params, "/textDocument/version")?;
                let changes = field(params, "/contentChanges")?;
                self.document(params)?.edit(version, changes);
            }
            "textDocument/didSave" => self.document(params)?.refresh(),
            "workspace/didChangeWatchedFiles" | "workspace/didChangeConfiguration" => {
                self.documents.values().for_each(Document::refresh);
            }
            _ => {}
        }
        Ok(Ok(()))
    }

    fn document(&mut self, params: &mut Value) -> Result<&mut Document, String> {
        let uri: String = field(params, URI)?;
        self.documents.get_mut(&uri).ok_or_else(|| format!("{uri} is not open"))
    }

    fn open(&mut self, item: Item) -> io::Result<()> {
        let uri = item.uri.clone();
        let path = uri::to_path(&uri).unwrap_or_else(|| self.client.folder.join(uri::name(&uri)));
        match Document::open(item, path, self.client.encoding, self.events.clone()) {
            Ok(document) => _ = self.documents.insert(uri, document),
            Err(error) => self.show(format!("cannot start a thread: {error}"))?,
        }
        Ok(())
    }

    fn close(&mut self, uri: &str) -> io::Result<()> {
        self.documents.remove(uri);
        self.notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": [] }))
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
        let version = document.version();
        if let Some(message) = news {
            self.show(message)?;
        }
        // After an edit, a client asks for the hints of its own accord.
        if report.is_repeated && self.client.refreshes_hints {
            self.requests_sent += 1;
            let method = "workspace/inlayHint/refresh".to_owned();
            self.send(Request::new(self.requests_sent.into(), method, ()))?;
        }
        let mut params = json!({ "uri": report.uri, "version": version });
        params["diagnostics"] = report.diagnostics.into();
        self.notify("textDocument/publishDiagnostics", params)
    }

    fn show(&mut self, message: String) -> io::Result<()> {
        let message = format!("impcheck: {message}");
        self.notify("window/showMessage", json!({ "type": severity::ERROR, "message": message }))
    }

    fn log(&mut self, message: String) -> io::Result<()> {
        self.notify("window/logMessage", json!({ "type": severity::WARNING, "message": message }))
    }

    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.send(Notification { method: method.to_owned(), params })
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
            folder: root.and_then(uri::to_path).unwrap_or_default(),
            refreshes_hints: capabilities["workspace"]["inlayHint"]["refreshSupport"] == true,
        }
    }
}

/// The answer to `initialize`.
fn introduction(encoding: Encoding) -> Value {
    json!({
        "serverInfo": { "name": "impcheck", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": encoding.name(),
            "textDocumentSync": {
                "openClose": true,
                "change": FULL_SYNC,
                "save": true,
            },
            "hoverProvider": true,
            "inlayHintProvider": true,
            "codeActionProvider": { "codeActionKinds": [QUICK_FIX] },
        },
    })
}

/// The document that a request is about, and what it asks; `None` for a method that is not served.
fn question(method: &str, mut params: Value) -> Result<Option<(String, Question)>, String> {
    let params = &mut params;
    let question = match method {
        "textDocument/hover" => Question::Hover(field(params, "/position")?),
        "textDocument/inlayHint" => Question::Hints(field(params, "/range")?),
        "textDocument/codeAction" => {
            Question::Fixes(field(params, "/range")?, field(params, "/context/only")?)
        }
        _ => return Ok(None),
    };
    Ok(Some((field(params, URI)?, question)))
}
