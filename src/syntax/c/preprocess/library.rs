//! The C library, as C of our own: one definition for the interpreter and the analysis.
//!
//! Its files are laid out as the built-in headers are, and a program gets only the definitions that
//! it needs. They are written over the built-ins of `library/base.h`, which lowering knows.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::headers::{self, Header, embed};
use super::macros::Definition;
use super::standard::{declared_name, items};
use super::{Preprocessed, Preprocessor, Result, predefined};
use crate::source::Span;
use crate::syntax::c::names::Symbol;
use crate::syntax::c::token::{Kind, Token};

pub const BASE: &str = include_str!("library/base.h");

pub const FILES: &[Header] = embed! { "library/":
    "ctype.c", "errno.c", "heap.c", "math.c", "posix.c", "stdio.c", "stdlib.c", "string.c", "time.c",
    "wchar.c",
};

/// The file that defines a function or an object which programs can use.
pub fn file_of(name: &str) -> Option<Header> {
    static INDEX: LazyLock<FxHashMap<&str, Header>> = LazyLock::new(|| {
        let definitions = |&file: &Header| public_names(file.text).map(move |name| (name, file));
        FILES.iter().flat_map(definitions).collect()
    });
    INDEX.get(name).copied()
}

pub fn public_names(text: &str) -> impl Iterator<Item = &str> {
    let is_private = |item: &&str| {
        ["#", "static ", "typedef "].iter().any(|start| item.starts_with(start))
            || declared_name(item).starts_with("__impcheck_")
    };
    items(text).filter(move |item| !is_private(item)).map(declared_name)
}

impl Preprocessor<'_> {
    /// A unit that defines those of the names that the library has, and all that they need. All of
    /// it is in [`Preprocessed::standard`], with empty spans. It also declares the functions
    /// that have no model and that the program has declared itself, which marks them as standard.
    ///
    /// The library learns what a program uses from macros such as `__uses_errno`.
    pub fn library(&mut self, used: &[Symbol]) -> Result<Preprocessed> {
        let (span, target) = (Span::default(), self.options.target);
        let (mut wanted, mut further_headers) = (vec![], vec![]);
        for &name in used {
            if file_of(&self.names[name]).is_some() {
                wanted.push(name);
            } else if !self.declared.contains(&name)
                && let Some((header, prototype)) = headers::of_function(&self.names[name])
                // A namesake of the program's own may well return.
                && !prototype.starts_with("_Noreturn")
            {
                wanted.push(name);
                further_headers.push(header);
            }
        }
        let mut translation = self.translation(0, self.options);
        if !wanted.is_empty() {
            for &name in used {
                let sign = format!("__uses_{}", &translation.names[name]);
                let sign = translation.names.intern(&sign);
                translation.macros.set(sign, Some(Definition::Unread("")));
            }
            translation.read_standard(predefined::text(target), span)?;
            translation.read_standard(BASE, span)?;
            further_headers
                .into_iter()
                .try_for_each(|it| translation.include_standard(it, span))?;
            translation.output.standard = translation.declarations_for(wanted, true)?;
        }
        translation.output.tokens.push(Token::bare(Kind::End, span));
        Ok(translation.output)
    }
}
