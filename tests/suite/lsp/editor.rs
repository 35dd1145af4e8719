//! A small client that drives `impcheck lsp` as an editor would.

use std::io::{BufReader, Write};
use std::path::Path;
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::Message;
use serde_json::{Value, json};

use crate::binary::{Folder, impcheck};

/// Only a broken server takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    server: Child,
    inbox: Receiver<Value>,
    /// The messages that came while others were awaited.
    pub skipped: Vec<Value>,
    pub folder: Folder,
    /// The document that was opened last.
    pub uri: String,
    version: i32,
    requests: i32,
}

impl Editor {
    /// Starts a server that has not been initialized.
    pub fn launch(folder: Folder) -> Editor {
        let mut server = impcheck(&std::env::temp_dir()).args(["lsp", "--stdio"]).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                _ = sender.send(json!(message));
            }
        });
        Editor {
            server,
            inbox,
            skipped: vec![],
            folder,
            uri: String::new(),
            version: 0,
            requests: 0,
        }
    }

    pub fn new(folder: Folder) -> Editor {
        Editor::with_capabilities(folder, json!({}))
    }

    pub fn with_capabilities(folder: Folder, capabilities: Value) -> Editor {
        let mut editor = Editor::launch(folder);
        let root = uri_of(&editor.folder.path(""));
        editor.request("initialize", json!({ "rootUri": root, "capabilities": capabilities }));
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn send(&mut self, body: &str) {
        let message = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_mut().unwrap().write_all(message.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let id = self.requests;
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.send(&request.to_string());
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    /// Gives the result of a request about the document.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri });
        let response = self.request(&format!("textDocument/{method}"), params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    pub fn hover(&mut self, line: u32, character: u32) -> String {
        let position = json!({ "line": line, "character": character });
        let hover = self.ask("hover", json!({ "position": position }));
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// Opens the document `name` of the folder, and gives its diagnostics.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.open_uri(&uri_of(&self.folder.path(name)), "", text)
    }

    pub fn open_uri(&mut self, uri: &str, language: &str, text: &str) -> Vec<Value> {
        (self.uri, self.version) = (uri.to_owned(), self.version + 1);
        let item =
            json!({ "uri": uri, "languageId": language, "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        self.diagnostics()
    }

    pub fn change(&mut self, change: Value) {
        self.version += 1;
        let document = json!({ "uri": self.uri, "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    pub fn replace(&mut self, text: &str) -> Vec<Value> {
        self.change(json!({ "text": text }));
        self.diagnostics()
    }

    /// The next diagnostics of the latest version.
    pub fn diagnostics(&mut self) -> Vec<Value> {
        let version = self.version;
        let message = self.wait_for(|message| message["params"]["version"] == version);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            match self.inbox.recv_timeout(PATIENCE) {
                Ok(message) if is_wanted(&message) => return message,
                Ok(message) => self.skipped.push(message),
                Err(error) => panic!("{error}, after {:#?}", self.skipped),
            }
        }
    }

    /// The parameters of the skipped messages with `method`.
    pub fn seen(&self, method: &str) -> Vec<&Value> {
        let messages = self.skipped.iter().filter(|message| message["method"] == method);
        messages.map(|message| &message["params"]).collect()
    }

    /// Closes the server's input, and gives its exit status.
    pub fn leave(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/").replace(' ', "%20");
    format!("file:///{}", path.trim_start_matches('/').replace('é', "%C3%A9"))
}
