//! `#include`: finding files, and reading each from disk once.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::macros::Macro;
use super::reader::Reader;
use super::standard::Headers;
use super::{Preprocessor, Result, error};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Token};
use crate::syntax::c::unsupported;
use crate::syntax::{MAX_SOURCE_BYTES, decode};

const MAX_DEPTH: usize = 64;
const MAX_INCLUDES: usize = 20_000;

#[derive(Default)]
pub struct Includes {
    /// By canonical path, the text of each file and its offset in the source.
    files: FxHashMap<PathBuf, (Rc<str>, u32)>,
    once_only: FxHashSet<PathBuf>,
    depth: usize,
    count: usize,
    bytes: usize,
}

impl Includes {
    pub fn forbid_again(&mut self, path: &Path) {
        self.once_only.extend(path.canonicalize());
    }
}

impl Preprocessor<'_> {
    pub(super) fn include(&mut self, operands: &[Token], span: Span) -> Result<()> {
        if self.budget.is_in_use() {
            return Err(error(span, "an `#include` cannot stand among the arguments of a macro"));
        }
        let (name, is_quoted) = self.header_name(operands, span)?;
        if let Some(path) = self.find_file(&name, is_quoted, span) {
            return self.include_file(path, span);
        }
        let Some(headers) = Headers::named(&name) else {
            let missing = error(span, format!("cannot find the header `{name}`"));
            return Err(Box::new(missing.with_help("name the folder that holds it with `-I`")));
        };
        self.macros.include(headers.map_err(|features| unsupported(span, features))?);
        if name == "assert.h" {
            self.configure_assert()?;
        }
        Ok(())
    }

    /// Whether an `#include` with these operands would find something.
    pub(super) fn has_include(&mut self, operands: &[Token], span: Span) -> Result<bool> {
        let (name, is_quoted) = self.header_name(operands, span)?;
        Ok(Headers::named(&name).is_some() || self.find_file(&name, is_quoted, span).is_some())
    }

    /// `assert` stays a call, for lowering to recognize, unless `NDEBUG` turns it off.
    fn configure_assert(&mut self) -> Result<()> {
        let switch = self.names.find("NDEBUG");
        let is_off = switch.is_some_and(|name| self.macros.find(name, &mut self.names).is_some());
        let text = is_off.then(|| Reader::tokens_of("(...) ((void)0)", &mut self.names));
        let definition = text.map(|tokens| Macro::new(&tokens, &mut self.names)).transpose()?;
        self.macros.set(self.names.intern("assert"), definition);
        Ok(())
    }

    /// The name, and whether it stands in quotes.
    fn header_name(&mut self, operands: &[Token], span: Span) -> Result<(String, bool)> {
        let expanded;
        let operands = match operands.first() {
            Some(first) if first.kind.is_word() => {
                expanded = self.expand_line(operands, span)?;
                &expanded
            }
            _ => operands,
        };
        let close = operands.iter().position(|token| token.kind == Kind::Greater);
        match (operands.first(), close) {
            (Some(&name), _) if name.kind == Kind::Text => {
                Ok((self.names.spell(name).trim_matches('"').to_owned(), true))
            }
            (Some(open), Some(close)) if open.kind == Kind::Less => {
                Ok((self.spell_all(&operands[1..close]), false))
            }
            _ => Err(error(span, "expected the name of a header, in quotes or in `<` and `>`")),
        }
    }

    fn find_file(&self, name: &str, is_quoted: bool, span: Span) -> Option<PathBuf> {
        let own_folder = self.source.file_at(span.start).path().parent().filter(|_| is_quoted);
        let folders = self.options.include_paths.iter().map(PathBuf::as_path);
        let mut paths = own_folder.into_iter().chain(folders).map(|folder| folder.join(name));
        paths.find(|path| path.is_file())
    }

    fn include_file(&mut self, path: PathBuf, span: Span) -> Result<()> {
        let shown = path.display().to_string();
        let unreadable = |cause: String| error(span, format!("cannot read `{shown}`: {cause}"));
        let identity = path.canonicalize().map_err(|cause| unreadable(cause.to_string()))?;
        if self.includes.once_only.contains(&identity) {
            return Ok(());
        }
        if !self.includes.files.contains_key(&identity) {
            let text = read(&path).map_err(|cause| unreadable(cause.to_string()))?;
            let file = self.source.add_file(path, text);
            self.includes.files.insert(identity.clone(), (file.text().into(), file.start()));
        }
        let includes = &mut self.includes;
        let (text, start) = includes.files[&identity].clone();
        includes.count += 1;
        includes.bytes += text.len();
        if includes.depth == MAX_DEPTH {
            let cycle = format!("include cycle: `{shown}` is included {MAX_DEPTH} levels deep");
            return Err(Box::new(error(span, cycle).with_help("guard it with `#pragma once`")));
        }
        if includes.count > MAX_INCLUDES || includes.bytes > MAX_SOURCE_BYTES {
            return Err(error(span, "too many files, or too much text, are included"));
        }
        includes.depth += 1;
        self.file(&text, start)?;
        self.includes.depth -= 1;
        Ok(())
    }
}

fn read(path: &Path) -> std::result::Result<String, Box<dyn std::error::Error>> {
    let mut bytes = vec![];
    std::fs::File::open(path)?.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(decode(&bytes)?)
}
