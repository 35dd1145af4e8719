//! The preprocessor: from the text of a file to the tokens that the parser sees.
//!
//! It follows gcc 12 in its default dialect, which has digraphs and no trigraphs.

mod annotation;
mod builtin;
mod condition;
mod declarations;
mod directive;
mod expand;
mod headers;
mod include;
mod library;
mod macros;
mod pragma;
mod predefined;
mod reader;
mod standard;
mod substitute;
#[cfg(test)]
mod tests;
mod text;

use std::fmt::Write;

use rustc_hash::FxHashSet;

use self::directive::Conditionals;
use self::macros::Macros;
use self::reader::Reader;
use self::text::Text;
use super::names::{Names, Symbol};
use super::token::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::options::ReadOptions;
use crate::source::{Source, Span};

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// The name of the file that the options are read as.
const COMMAND_LINE: &str = "<command line>";

/// One translation unit.
#[derive(Default)]
pub struct Preprocessed {
    /// The declarations of the built-in headers that the unit needs. They come before `tokens`, and
    /// give way to a declaration there that clashes with them.
    pub standard: Vec<Token>,
    /// The last one is [`Kind::End`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    /// The outermost uses of macros, sorted.
    pub macro_uses: Vec<Span>,
    /// The greatest alignment that `#pragma pack` allows, from each index in `tokens` on.
    pub packing: Vec<(usize, Option<u8>)>,
    /// The names that `#pragma weak` makes weak, each with the name that it is an alias of.
    pub weak: Vec<(Symbol, Option<Symbol>)>,
    pub warnings: Vec<Diagnostic>,
}

/// What the translation units of one program share.
pub struct Preprocessor<'a> {
    pub source: &'a mut Source,
    pub names: Names,
    options: &'a ReadOptions,
    files: include::Files,
    /// The names in the built-in declarations that the units have got.
    declared: FxHashSet<Symbol>,
}

/// The state of one translation unit.
struct Translation<'a> {
    source: &'a mut Source,
    names: &'a mut Names,
    options: &'a ReadOptions,
    files: &'a mut include::Files,
    macros: Macros,
    includes: include::Includes,
    declarations: declarations::Declarations,
    pragmas: pragma::Stacks,
    budget: expand::Budget,
    /// The next value of `__COUNTER__`.
    counter: u32,
    output: Preprocessed,
}

/// A file that is being read.
struct File<'a> {
    reader: Reader<'a>,
    conditionals: Conditionals,
}

impl<'a> Preprocessor<'a> {
    pub fn new(source: &'a mut Source, options: &'a ReadOptions) -> Preprocessor<'a> {
        let (files, declared) = Default::default();
        Preprocessor { source, names: Names::new(), options, files, declared }
    }

    /// Reads the file that starts at this offset of the source, and adds to the source the files
    /// that it includes and no earlier unit did.
    pub fn unit(&mut self, start: u32, options: &ReadOptions) -> Result<Preprocessed> {
        let text = Text::new(self.source.file_at(start).text(), start);
        let mut translation = self.translation(start, options);
        translation.read_standard(predefined::text(options.target), Span { start, end: start })?;
        translation.command_line()?;
        translation.output.tokens.reserve(text.spliced.len() / 3);
        let end = translation.file(&text)?;
        let output = translation.finish(end)?;
        self.declared.extend(output.standard.iter().map(|token| token.symbol));
        Ok(output)
    }

    fn translation<'b>(&'b mut self, start: u32, options: &'b ReadOptions) -> Translation<'b> {
        Translation {
            macros: Macros::new(&mut self.names),
            source: self.source,
            names: &mut self.names,
            options,
            files: &mut self.files,
            includes: include::Includes::new(start),
            declarations: Default::default(),
            pragmas: Default::default(),
            budget: Default::default(),
            counter: 0,
            output: Preprocessed::default(),
        }
    }
}

/// Whether one of the usual built-in headers declares a function of this name.
pub fn is_standard_function(name: &str) -> bool {
    headers::of_function(name).is_some()
}

fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("preprocessor", span, message))
}

impl Translation<'_> {
    /// Reads the options as a file of their own, for errors to point into.
    fn command_line(&mut self) -> Result<()> {
        let options = self.options;
        let mut text = String::new();
        let mut add = |line: String| {
            let line = line.lines().next().unwrap_or_default();
            let _ = writeln!(text, "{line}{}", if line.ends_with('\\') { "/**/" } else { "" });
        };
        for define in &options.defines {
            let (name, value) = define.split_once('=').unwrap_or((define, "1"));
            add(format!("#define {name} {value}"));
        }
        options.undefines.iter().for_each(|name| add(format!("#undef {name}")));
        for path in &options.forced_includes {
            add(format!("#include \"{}\"", path.display()));
        }
        if !text.is_empty() {
            let start = self.source.add_file(COMMAND_LINE.into(), text.clone()).start();
            self.file(&Text::new(&text, start))?;
        }
        Ok(())
    }

    /// Adds the tokens of a file to the output, and gives the one that marks its end.
    fn file(&mut self, text: &Text) -> Result<Token> {
        self.budget.allow_for(&text.spliced);
        let mut file = File { reader: Reader::new(text), conditionals: Conditionals::default() };
        loop {
            let token = self.next_in(&mut file)?;
            match token.kind {
                Kind::End => {
                    text.guard.set(file.conditionals.guard());
                    self.output.comments.append(&mut file.reader.comments);
                    return Ok(token);
                }
                Kind::Comment => self.annotation(token.span)?,
                _ if self.is_macro(token) => self.expand_use(token, &mut file)?,
                _ => self.output.tokens.push(token),
            }
        }
    }

    /// The next token that is neither in a directive nor left out by one.
    #[inline]
    fn next_in(&mut self, file: &mut File<'_>) -> Result<Token> {
        loop {
            let is_active = file.conditionals.is_active();
            let reader = &mut file.reader;
            let token = if is_active { reader.next(self.names) } else { reader.next_directive() };
            while let Some(comment) = reader.continued_comments.pop() {
                self.output.warnings.extend(swallowed_line(self.source, comment, is_active));
            }
            match token.kind {
                Kind::Hash if token.starts_line => {
                    let line = reader.rest_of_line(self.names);
                    self.directive(token.span, &line, &mut file.conditionals)?;
                }
                Kind::End => return file.conditionals.end().map(|()| token),
                _ => {
                    file.conditionals.note_text();
                    return Ok(token);
                }
            }
        }
    }

    #[inline]
    fn is_macro(&self, token: Token) -> bool {
        self.macros.is_defined(token.symbol)
    }

    fn finish(mut self, end: Token) -> Result<Preprocessed> {
        self.output.standard = self.needed_declarations()?;
        let mut output = self.output;
        output.tokens.push(end);
        output.comments.sort_unstable();
        output.comments.dedup();
        output.macro_uses.sort_unstable();
        output.warnings.sort_by_key(|warning| warning.span);
        output.warnings.dedup();
        Ok(output)
    }
}

/// The warning for a `//` comment that a backslash continues, if it takes in what looks like code.
fn swallowed_line(source: &Source, comment: Span, is_active: bool) -> Option<Diagnostic> {
    let text = source.text(comment);
    // Whoever comments out the first line of a long macro means the others too.
    let is_meant = text[2..].trim_start().starts_with(['#', '@']);
    let mut later = text.split(['\r', '\n']).skip(1).map(str::trim);
    let code = later.find(|line| !line.is_empty() && !line.starts_with("//"))?;
    let start = comment.start + (code.as_ptr().addr() - text.as_ptr().addr()) as u32;
    let message = format!("a backslash continues this comment over line {}", source.line(start));
    let warning = Diagnostic::warning("continued-comment", comment, message)
        .with_label(Span { start, end: start + code.len() as u32 }, "this is not compiled")
        .with_help("remove the backslash; in Shift JIS, it may be half of the last character");
    (is_active && !is_meant).then_some(warning)
}
