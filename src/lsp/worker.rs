//! The thread that analyzes one document, and keeps the analysis to answer questions from.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use impcheck_domains::work;
use lsp_server::{ErrorCode, RequestId, Response};
use serde_json::Value;

use super::document::{Question, Revision};
use super::positions::{Encoding, Positions};
use super::watch::Watch;
use super::{Event, View, findings};
use crate::config::{ConfigError, Configs, Reader, Reading};
use crate::facade::Program;
use crate::options::{Language, Options};
use crate::panics;
use crate::source::Source;

/// Edits that follow each other faster than this are analyzed together.
const PAUSE: Duration = Duration::from_millis(40);

/// How often the configuration and the headers are looked at. Not every client can watch files.
const POLL: Duration = Duration::from_millis(400);

/// From this many statements on, an analysis is slow enough for the user to notice.
const MIN_SLOW_STATEMENTS: usize = 1_000;

/// The outcome of one analysis.
pub struct Report {
    pub uri: String,
    pub revision: Revision,
    pub diagnostics: Vec<Value>,
    /// Why there is no analysis, if the document is not to blame.
    pub obstacle: Option<String>,
    /// Whether the same text has been reported on before.
    pub is_repeated: bool,
}

pub enum Command {
    Replace(Draft),
    Refresh,
    Answer(RequestId, Question),
}

/// The client has closed the document.
struct Closed;

/// The document that a worker analyzes.
pub struct Assignment {
    pub uri: String,
    pub path: PathBuf,
    pub language: Language,
    pub encoding: Encoding,
}

/// One text of the document.
pub struct Draft {
    pub revision: Revision,
    pub text: String,
    /// Set once a later text is on its way, or the document is closed.
    pub is_stale: Arc<AtomicBool>,
}

pub struct Worker {
    task: Assignment,
    draft: Draft,
    reported: Option<Revision>,
    /// Whether the last report was of a text that could not be read.
    shows_refusal: bool,
    watch: Watch,
    /// Questions about the text that wait for its analysis.
    waiting: Vec<(RequestId, Question)>,
    inbox: Receiver<Command>,
    events: Sender<Event>,
}

impl Worker {
    pub fn new(
        task: Assignment,
        draft: Draft,
        inbox: Receiver<Command>,
        events: Sender<Event>,
    ) -> Worker {
        let (watch, waiting) = Default::default();
        Worker { task, draft, reported: None, shows_refusal: false, watch, waiting, inbox, events }
    }

    pub fn run(mut self) {
        while self.survive(Worker::analyze).and_then(|()| self.await_pause()).is_ok() {}
        self.dismiss_waiting();
    }

    /// Does `work`. If that panics, says so and waits for the next change.
    fn survive(&mut self, work: fn(&mut Worker) -> Result<(), Closed>) -> Result<(), Closed> {
        panics::catch(|| work(self)).unwrap_or_else(|fault| self.give_up(fault, vec![]))
    }

    /// Reports on the text, and answers questions until the analysis is out of date.
    fn analyze(&mut self) -> Result<(), Closed> {
        self.watch = Watch::configurations_of(&self.task.path);
        let configs = Configs::default();
        let config = match configs.for_file(&self.task.path) {
            Ok(config) => config,
            Err(ConfigError::Flags(message)) => return self.give_up(message, vec![]),
            Err(ConfigError::File(error)) => {
                let positions = Positions::new(&error.source, self.task.encoding);
                let places = findings::places(positions, &error.diagnostics);
                return self.give_up(error.to_string().trim_end().to_owned(), places);
            }
        };
        let is_excluded = configs.excludes_within(&configs.absolute(&self.task.path), false);
        let (uri, encoding) = (self.task.uri.clone(), self.task.encoding);

        let source = Source::new(&self.task.path, &*self.draft.text);
        let reader = Reader::for_language(self.task.language);
        let Reading { program, options: read } =
            reader.read(source, &[&config], self.task.path.parent());
        let source = program.as_ref().map_or_else(|error| &error.source, Program::source);
        source.included().iter().for_each(|header| self.watch.add(header.path()));
        source.missed().for_each(|path| self.watch.add_missing(path));
        let positions = Positions::new(source, encoding);
        // An error that has been mended does not wait for the findings.
        let is_slow =
            program.as_ref().is_ok_and(|it| it.cfg().statements.len() >= MIN_SLOW_STATEMENTS);
        if std::mem::replace(&mut self.shows_refusal, program.is_err()) && is_slow {
            self.report(vec![], None);
        }
        let options = Options { invariants: true, ..config.options.clone() };
        let analyze = || program.as_ref().map(|program| program.analyze(&options));
        let Some(analyzed) = work::interruptible(self.draft.is_stale.clone(), analyze) else {
            return Ok(());
        };
        let (analysis, diagnostics) = match analyzed {
            Ok(Ok(analysis)) => {
                let diagnostics = findings::of_analysis(&uri, positions, &analysis);
                (Some(analysis), diagnostics)
            }
            Ok(Err(error)) => return self.give_up(error.to_string(), vec![]),
            Err(error) => (None, findings::of_refusal(&uri, positions, error)),
        };
        self.report(if is_excluded { vec![] } else { diagnostics }, None);
        self.answer(analysis.as_ref().map(|analysis| View {
            uri: &uri,
            analysis,
            read: &read,
            positions,
        }))
    }

    fn give_up(&mut self, why: String, places: Vec<Value>) -> Result<(), Closed> {
        self.report(vec![findings::obstacle(&why, places)], Some(why));
        self.answer(None)
    }

    fn report(&mut self, diagnostics: Vec<Value>, obstacle: Option<String>) {
        let (uri, revision) = (self.task.uri.clone(), self.draft.revision);
        let is_repeated = self.reported.replace(revision) == Some(revision);
        let report = Report { uri, revision, diagnostics, obstacle, is_repeated };
        _ = self.events.send(Event::Analyzed(report));
    }

    /// Answers questions until `view` is out of date. Without a view, each answer is `null`.
    fn answer(&mut self, view: Option<View<'_>>) -> Result<(), Closed> {
        loop {
            for (id, question) in self.waiting.drain(..) {
                let response = match panics::catch(|| view.map(|view| question.answer(view))) {
                    Ok(answer) => Response::new_ok(id, answer),
                    Err(fault) => Response::new_err(id, ErrorCode::InternalError as i32, fault),
                };
                _ = self.events.send(Event::Answered(response));
            }
            let order = self.receive(POLL)?;
            if order.is_some_and(|order| self.obey(order)) || self.watch.has_changed() {
                return Ok(());
            }
        }
    }

    /// Takes orders until the typing pauses, or until only an answer is awaited.
    fn await_pause(&mut self) -> Result<(), Closed> {
        let patience = |this: &Worker| if this.waiting.is_empty() { PAUSE } else { Duration::ZERO };
        while let Some(order) = self.receive(patience(self))? {
            self.obey(order);
        }
        Ok(())
    }

    fn receive(&self, patience: Duration) -> Result<Option<Command>, Closed> {
        match self.inbox.recv_timeout(patience) {
            Ok(order) => Ok(Some(order)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Closed),
        }
    }

    /// Whether the order calls for a new analysis.
    fn obey(&mut self, order: Command) -> bool {
        match order {
            Command::Replace(draft) => {
                self.dismiss_waiting();
                self.draft = draft;
                true
            }
            Command::Refresh => true,
            Command::Answer(id, question) => {
                self.waiting.push((id, question));
                false
            }
        }
    }

    fn dismiss_waiting(&mut self) {
        for (id, _) in self.waiting.drain(..) {
            let why = "the document has changed".to_owned();
            let response = Response::new_err(id, ErrorCode::ContentModified as i32, why);
            _ = self.events.send(Event::Answered(response));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn a_panic_is_reported_and_the_next_text_is_analyzed() {
        let folder = tempfile::tempdir().unwrap();
        let task = Assignment {
            uri: "untitled:a".to_owned(),
            path: folder.path().join("a"),
            language: Language::Imp,
            encoding: Encoding::Utf16,
        };
        let draft = |text: &str| Draft {
            revision: Revision::new(),
            text: text.to_owned(),
            is_stale: Arc::default(),
        };
        let ((orders, inbox), (events, outbox)) = (mpsc::channel(), mpsc::channel());
        let mut worker = Worker::new(task, draft(""), inbox, events);
        orders.send(Command::Replace(draft("assert false"))).unwrap();
        drop(orders);

        assert!(worker.survive(|_| panic!("on purpose")).is_ok());
        worker.run();
        let messages = outbox.iter().map(|event| match event {
            Event::Analyzed(report) => report.diagnostics[0]["message"].to_string(),
            _ => unreachable!("nothing was asked"),
        });
        let [fault, finding] = &messages.collect::<Vec<_>>()[..] else { panic!("two reports") };
        assert!(fault.contains("impcheck has a bug"), "{fault}");
        assert!(finding.contains("assert"), "{finding}");
    }
}
