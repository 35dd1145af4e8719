//! The definitions of macros.

use std::rc::Rc;

use super::builtin::{BUILTINS, Builtin};
use super::reader::Reader;
use super::{Result, error};
use crate::source::Span;
use crate::syntax::c::names::{Names, Symbol};
use crate::syntax::c::token::{Kind, Token};

#[derive(Default)]
pub struct Macro {
    /// `None` unless it is used like a function.
    pub parameters: Option<Vec<Symbol>>,
    /// Whether the last parameter takes all further arguments.
    pub is_variadic: bool,
    pub body: Vec<Token>,
    /// What computes its replacement, if that is not `body`.
    pub builtin: Option<Builtin>,
}

impl Macro {
    /// Reads what follows the name in a `#define`.
    pub fn new(tokens: &[Token], names: &mut Names) -> Result<Macro> {
        let mut definition = Macro::default();
        let mut body = tokens;
        if let [open, rest @ ..] = tokens
            && open.kind == Kind::OpenParen
            && !open.follows_space
        {
            let malformed = || error(open.span, "expected the names of parameters, and then `)`");
            let close = rest.iter().position(|token| token.kind == Kind::CloseParen);
            let (list, after) = rest.split_at(close.ok_or_else(malformed)?);
            definition.read_parameters(list, names).ok_or_else(malformed)?;
            body = &after[1..];
        }
        definition.check_body(body, names)?;
        Ok(Macro { body: body.to_vec(), ..definition })
    }

    fn read_parameters(&mut self, list: &[Token], names: &mut Names) -> Option<()> {
        let parameters = self.parameters.insert(vec![]);
        for part in list.split(|token| token.kind == Kind::Comma).filter(|_| !list.is_empty()) {
            let is_rest = part.last()?.kind == Kind::Ellipsis;
            parameters.push(match &part[..part.len() - usize::from(is_rest)] {
                _ if self.is_variadic => return None,
                [] => names.intern("__VA_ARGS__"),
                [name] if name.kind.is_word() && !parameters.contains(&name.symbol) => name.symbol,
                _ => return None,
            });
            self.is_variadic = is_rest;
        }
        Some(())
    }

    /// Checks that each operator in a body, or in the group of a `__VA_OPT__`, has its operands.
    fn check_body(&self, body: &[Token], names: &Names) -> Result<()> {
        let mut ends = body.first().into_iter().chain(body.last());
        if let Some(paste) = ends.find(|token| token.kind == Kind::HashHash) {
            return Err(error(paste.span, "`##` needs a token on each side"));
        }
        for (at, token) in body.iter().enumerate().filter(|_| self.parameters.is_some()) {
            let is_operand = |next| self.parameter(next).is_some() || self.is_option(next, names);
            if token.kind == Kind::Hash && !body.get(at + 1).is_some_and(is_operand) {
                return Err(error(token.span, "`#` must be followed by a parameter"));
            }
            if self.is_option(token, names) {
                let group = take_group(&mut &body[at + 1..]);
                let group = group.filter(|it| !it.iter().any(|it| self.is_option(it, names)));
                let message = "`__VA_OPT__` needs a group in parentheses, which holds no other";
                self.check_body(group.ok_or_else(|| error(token.span, message))?, names)?;
            }
        }
        Ok(())
    }

    /// The position of the parameter that `token` names.
    pub fn parameter(&self, token: &Token) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|&each| each == token.symbol)
    }

    pub fn is_option(&self, token: &Token, names: &Names) -> bool {
        self.is_variadic && &names[token.symbol] == "__VA_OPT__"
    }
}

/// Takes a group in parentheses from the start of `tokens`, and gives what is inside it.
pub fn take_group<'a>(tokens: &mut &'a [Token]) -> Option<&'a [Token]> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.kind == Kind::OpenParen);
        depth -= i32::from(token.kind == Kind::CloseParen);
        depth <= 0
    })?;
    tokens.split_off(..=close)?.get(1..close)
}

#[derive(Clone)]
pub enum Definition {
    Read(Rc<Macro>),
    /// What follows the name in the `#define` of a built-in header. It is lexed if it is used.
    Unread(&'static str),
}

/// The macros in force, by symbol.
pub struct Macros {
    definitions: Vec<Option<Definition>>,
    is_expanding: Vec<bool>,
}

impl Macros {
    /// Those that the preprocessor computes.
    pub fn new(names: &mut Names) -> Macros {
        let mut macros = Macros { definitions: vec![], is_expanding: vec![] };
        for &(name, builtin) in BUILTINS {
            let parameters = builtin.has_operand().then(|| vec![Symbol::default()]);
            let definition = Macro { parameters, builtin: Some(builtin), ..Macro::default() };
            macros.set(names.intern(name), Some(Definition::Read(Rc::new(definition))));
        }
        macros
    }

    #[inline]
    pub fn get(&self, name: Symbol) -> Option<&Definition> {
        self.definitions.get(name.index())?.as_ref()
    }

    #[inline]
    pub fn is_defined(&self, name: Symbol) -> bool {
        self.get(name).is_some()
    }

    pub fn find(&mut self, name: Symbol, names: &mut Names) -> Option<Rc<Macro>> {
        let definition = match self.get(name)? {
            Definition::Read(definition) => return Some(Rc::clone(definition)),
            Definition::Unread(text) => {
                let tokens = Reader::tokens_of(text, Span::default(), names);
                Rc::new(Macro::new(&tokens, names).expect("the built-in headers are tested"))
            }
        };
        self.set(name, Some(Definition::Read(Rc::clone(&definition))));
        Some(definition)
    }

    pub fn set(&mut self, name: Symbol, definition: Option<Definition>) {
        if self.definitions.len() <= name.index() {
            let length = (name.index() + 1).next_multiple_of(512);
            self.definitions.resize(length, None);
            self.is_expanding.resize(length, false);
        }
        self.definitions[name.index()] = definition;
    }

    #[inline]
    pub fn is_expanding(&self, name: Symbol) -> bool {
        self.is_expanding.get(name.index()) == Some(&true)
    }

    /// `name` has been defined.
    pub fn set_expanding(&mut self, name: Symbol, is_expanding: bool) {
        self.is_expanding[name.index()] = is_expanding;
    }
}
