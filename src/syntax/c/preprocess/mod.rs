//! The preprocessor: from the text of a file to the tokens that the parser sees.

mod annotation;
mod condition;
mod directive;
mod expand;
mod include;
mod macros;
mod reader;
mod standard;

use std::fmt::Write;

use self::include::Includes;
use self::macros::Macros;
use self::reader::Reader;
use super::names::Names;
use super::token::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::options::ReadOptions;
use crate::source::{Source, Span};

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub struct Preprocessed {
    /// The last one is [`Kind::End`].
    pub tokens: Vec<Token>,
    pub names: Names,
    pub comments: Vec<Span>,
    /// The outermost uses of macros, sorted.
    pub macro_uses: Vec<Span>,
}

struct Preprocessor<'a> {
    source: &'a mut Source,
    options: &'a ReadOptions,
    names: Names,
    macros: Macros,
    includes: Includes,
    budget: expand::Budget,
    tokens: Vec<Token>,
    comments: Vec<Span>,
    macro_uses: Vec<Span>,
}

/// A file that is being read.
struct File<'a> {
    reader: Reader<'a>,
    /// The `#if`s that are open, outermost first.
    conditionals: Vec<directive::Conditional>,
}

pub fn preprocess(source: &mut Source, options: &ReadOptions) -> Result<Preprocessed> {
    let text = source.main().text().to_owned();
    let mut preprocessor = Preprocessor {
        source,
        options,
        names: Names::new(),
        macros: Macros::default(),
        includes: Includes::default(),
        budget: expand::Budget::default(),
        tokens: Vec::with_capacity(text.len() / 2),
        comments: vec![],
        macro_uses: vec![],
    };
    preprocessor.command_line()?;
    let end = preprocessor.file(&text, 0)?;
    let Preprocessor { mut tokens, names, mut comments, mut macro_uses, .. } = preprocessor;
    tokens.push(end);
    comments.sort_unstable();
    comments.dedup();
    macro_uses.sort_unstable();
    Ok(Preprocessed { tokens, names, comments, macro_uses })
}

fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("preprocessor", span, message))
}

impl Preprocessor<'_> {
    /// Reads the macros of the options as a file of their own, for errors to point into.
    fn command_line(&mut self) -> Result<()> {
        let mut text = String::new();
        for define in &self.options.defines {
            let (name, value) = define.split_once('=').unwrap_or((define, "1"));
            let _ = writeln!(text, "#define {name} {}", value.lines().next().unwrap_or_default());
        }
        if !text.is_empty() {
            let start = self.source.add_file("<command line>".into(), text.clone()).start();
            self.file(&text, start)?;
        }
        Ok(())
    }

    /// Adds the tokens of a file to the output, and gives the one that marks its end.
    fn file(&mut self, text: &str, start: u32) -> Result<Token> {
        self.budget.allow_for(text);
        let mut file = File { reader: Reader::new(text, start), conditionals: vec![] };
        loop {
            let token = self.next_in(&mut file)?;
            match token.kind {
                Kind::End => {
                    self.comments.append(&mut file.reader.comments);
                    return Ok(token);
                }
                Kind::Comment => self.annotation(file.reader.text(token.span), token.span)?,
                _ if self.is_macro(token) => self.expand_use(token, &mut file)?,
                _ => self.tokens.push(token),
            }
        }
    }

    /// The next token that is neither in a directive nor left out by one.
    #[inline]
    fn next_in(&mut self, file: &mut File<'_>) -> Result<Token> {
        loop {
            let token = file.reader.next(&mut self.names);
            match (token.kind, file.conditionals.last()) {
                (Kind::Hash, _) if token.starts_line => self.directive(token.span, file)?,
                (Kind::End, Some(open)) => return Err(error(open.span, "this has no `#endif`")),
                (_, Some(open)) if !open.is_active() => {}
                _ => return Ok(token),
            }
        }
    }

    fn is_macro(&mut self, token: Token) -> bool {
        token.kind.is_word() && self.macros.find(token.symbol, &mut self.names).is_some()
    }
}
