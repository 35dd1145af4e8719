//! `#include`: finding files, and reading each from disk once.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builtin::is_listed;
use super::expand::Place;
use super::text::Text;
use super::{COMMAND_LINE, Result, Translation, error, headers};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Token};
use crate::syntax::{MAX_SOURCE_BYTES, decode};

const MAX_DEPTH: usize = 200;
const MAX_INCLUDES: usize = 20_000;

/// The texts of the files that have been included, by canonical path.
pub type Files = FxHashMap<PathBuf, Rc<Text>>;

/// The inclusions of one translation unit.
pub struct Includes {
    /// The files that are being read, from the main one on.
    stack: Vec<Inclusion>,
    /// The offsets of the files that have been included, and of those that must not be again.
    seen: FxHashSet<u32>,
    once_only: FxHashSet<u32>,
    /// The names of the built-in headers that have been read.
    pub standard: FxHashSet<&'static str>,
    count: usize,
    bytes: usize,
}

#[derive(Default)]
pub struct Inclusion {
    /// The offset of the file in the source.
    pub start: u32,
    /// The first of the `-I` folders that an `#include_next` in it searches.
    next_folder: usize,
    /// What `#line` adds to the number of a line, modulo 2³², and the name that it gives the file.
    pub line_shift: u32,
    pub presumed_name: Option<String>,
}

/// A header that an `#include` asks for.
struct Request {
    name: String,
    is_quoted: bool,
    is_next: bool,
}

impl Includes {
    pub fn new(start: u32) -> Includes {
        let stack = vec![Inclusion { start, ..Inclusion::default() }];
        let (seen, once_only, standard) = Default::default();
        Includes { stack, seen, once_only, standard, count: 0, bytes: 0 }
    }

    pub fn main_start(&self) -> u32 {
        self.stack[0].start
    }

    pub fn level(&self) -> usize {
        self.stack.len() - 1
    }

    pub fn current(&self) -> &Inclusion {
        &self.stack[self.level()]
    }

    pub fn current_mut(&mut self) -> &mut Inclusion {
        self.stack.last_mut().expect("the main file stays")
    }

    pub fn forbid_again(&mut self) {
        self.once_only.insert(self.current().start);
    }
}

impl Translation<'_> {
    /// Carries out an `#include`, an `#include_next` or an `#import`.
    pub(super) fn include(&mut self, word: &str, operands: &[Token], span: Span) -> Result<()> {
        if self.budget.is_in_use() {
            return Err(error(span, "an `#include` cannot stand among the arguments of a macro"));
        }
        let request = self.request(operands, word == "include_next", span)?;
        let name = &request.name;
        if let Some((path, next_folder)) = self.find_file(&request, span) {
            let text = self.load(path, Span { start: operands[0].span.start, ..span })?;
            let is_new = self.includes.seen.insert(text.start);
            if is_new || word != "import" {
                self.include_text(&text, next_folder, span)?;
            }
            self.includes.once_only.extend((word == "import").then_some(text.start));
            return Ok(());
        }
        if let Some(header) = headers::public(name) {
            return self.include_standard(header, span);
        }
        let help = match is_on_target(name) {
            true => "this system header is not built in: name the folder that holds it with `-I`",
            false => "name the folder that holds it with `-I`",
        };
        Err(Box::new(error(span, format!("cannot find the header `{name}`")).with_help(help)))
    }

    /// Whether an `#include` with these operands would find something, if gcc were to read it.
    pub(super) fn has_include(
        &mut self,
        operands: &[Token],
        next: bool,
        span: Span,
    ) -> Result<bool> {
        let request = self.request(operands, next, span)?;
        Ok(headers::public(&request.name).is_some()
            || is_on_target(&request.name)
            || self.find_file(&request, span).is_some())
    }

    fn request(&mut self, operands: &[Token], is_next: bool, span: Span) -> Result<Request> {
        let expanded;
        let operands = match operands.first() {
            Some(first) if first.kind.is_word() => {
                expanded = self.expand_line(operands, Place::Directive, span)?;
                &expanded
            }
            _ => operands,
        };
        let close = operands.iter().position(|token| token.kind == Kind::Greater);
        let (name, is_quoted) = match (operands.first(), close) {
            (Some(&name), _) if name.kind == Kind::Text => {
                (self.names.spell(name).trim_matches('"').to_owned(), true)
            }
            (Some(open), Some(close)) if open.kind == Kind::Less => {
                (self.spell_all(&operands[1..close]), false)
            }
            _ => {
                let message = "expected the name of a header, in quotes or in `<` and `>`";
                return Err(error(span, message));
            }
        };
        Ok(Request { name, is_quoted, is_next: is_next && self.includes.level() > 0 })
    }

    /// The file, and the first `-I` folder after the one that holds it.
    fn find_file(&mut self, request: &Request, span: Span) -> Option<(PathBuf, usize)> {
        let name = Path::new(&request.name);
        let own_folder = self.source.file_at(span.start).path().parent();
        let is_near = name.is_absolute() || (request.is_quoted && !request.is_next);
        let near = is_near.then(|| (own_folder.unwrap_or(Path::new("")).join(name), 0));
        let folders = &self.options.include_paths;
        let first = if request.is_next { self.includes.current().next_folder } else { 0 };
        // A folder that is named twice counts where it is named first.
        let searched =
            (first..folders.len()).filter(|&at| !folders[..first].contains(&folders[at]));
        let mut paths = near.into_iter().chain(searched.map(|at| (folders[at].join(name), at + 1)));
        paths.find(|(path, _)| {
            let exists = path.is_file();
            if !exists {
                self.source.note_missed(path.clone());
            }
            exists
        })
    }

    fn load(&mut self, path: PathBuf, span: Span) -> Result<Rc<Text>> {
        let shown = path.display().to_string();
        let unreadable = |cause: String| error(span, format!("cannot read `{shown}`: {cause}"));
        let identity = path.canonicalize().map_err(|cause| unreadable(cause.to_string()))?;
        if let Some(text) = self.files.get(&identity) {
            return Ok(Rc::clone(text));
        }
        // A main file may be included too.
        let mut files = std::iter::once(self.source.main()).chain(self.source.included());
        let file = match files.find(|file| file.path() == path) {
            Some(file) => file,
            None => {
                let text = read(&path).map_err(|cause| unreadable(cause.to_string()))?;
                let is_forced = self.source.file_at(span.start).path() == COMMAND_LINE;
                self.source.add_header(path, text, (!is_forced).then_some(span))
            }
        };
        let text = Rc::new(Text::new(file.text(), file.start()));
        self.files.insert(identity, Rc::clone(&text));
        Ok(text)
    }

    fn include_text(&mut self, text: &Text, next_folder: usize, span: Span) -> Result<()> {
        let includes = &mut self.includes;
        let is_guarded = text.guard.get().is_some_and(|guard| self.macros.is_defined(guard));
        if is_guarded || includes.once_only.contains(&text.start) {
            return Ok(());
        }
        includes.count += 1;
        includes.bytes += text.spliced.len();
        if includes.level() == MAX_DEPTH {
            let shown = self.source.file_at(text.start).path().display();
            let cycle = format!("include cycle: `{shown}` is included {MAX_DEPTH} levels deep");
            return Err(Box::new(error(span, cycle).with_help("guard it with `#pragma once`")));
        }
        if includes.count > MAX_INCLUDES || includes.bytes > MAX_SOURCE_BYTES {
            return Err(error(span, "too many files, or too much text, are included"));
        }
        includes.stack.push(Inclusion { start: text.start, next_folder, ..Inclusion::default() });
        self.file(text)?;
        self.includes.stack.pop();
        Ok(())
    }
}

/// Whether a system with gcc, glibc and the headers of Linux has this header.
fn is_on_target(name: &str) -> bool {
    name.strip_suffix(".h").is_some_and(|stem| is_listed("header", stem))
}

fn read(path: &Path) -> std::result::Result<String, Box<dyn std::error::Error>> {
    let mut bytes = vec![];
    std::fs::File::open(path)?.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(decode(&bytes)?)
}
