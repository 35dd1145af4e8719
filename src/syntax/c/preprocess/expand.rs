//! The expansion of macros (C17, 6.10.3).
//!
//! A replacement is pushed back onto the input, followed by a [`Kind::MacroEnd`]. Until that is
//! read the macro is off, which is what ends recursion.

use super::builtin::Builtin;
use super::macros::Macro;
use super::substitute::{Arguments, placemarker};
use super::{File, Result, Translation, error};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Origin, Token};

/// The most tokens that are handled for one use of a macro.
const MAX_TOKENS_PER_USE: usize = 1 << 20;
/// The most tokens that are handled for all uses together, on top of those, for a byte of text.
const MAX_TOKENS_PER_BYTE: usize = 32;
/// The deepest nesting of uses in the arguments of others.
const MAX_DEPTH: usize = 256;

/// Bounds the work of expansion, which can be exponential in the size of the text.
#[derive(Default)]
pub struct Budget {
    earned: usize,
    spent: usize,
    spent_on_use: usize,
    depth: usize,
}

impl Budget {
    pub fn allow_for(&mut self, text: &str) {
        self.earned += MAX_TOKENS_PER_BYTE * text.len();
    }

    pub fn is_in_use(&self) -> bool {
        self.depth > 0
    }

    pub fn spend(&mut self, tokens: usize, site: Span) -> Result<()> {
        self.spent += tokens;
        self.spent_on_use += tokens;
        if self.spent_on_use > MAX_TOKENS_PER_USE
            || self.spent > 2 * MAX_TOKENS_PER_USE + self.earned
        {
            return Err(error(site, "this macro expands to too much text"));
        }
        Ok(())
    }
}

/// Where the tokens that are expanded stand, which decides what operators they may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// `_Pragma` is carried out.
    Text,
    /// `defined` is carried out.
    Condition,
    Directive,
    /// A space before a last macro that vanishes is kept, on a [`Kind::Placemarker`].
    Argument,
}

/// The tokens that are still to be scanned.
struct Input<'a, 'text> {
    /// The next one is last.
    pending: Vec<Token>,
    /// Where arguments may come from when none is pending.
    file: Option<&'a mut File<'text>>,
    place: Place,
    /// The user's text that is being expanded.
    site: Span,
}

impl Translation<'_> {
    /// Adds to the output what a macro's name in the text of a file expands to.
    pub(super) fn expand_use(&mut self, name: Token, file: &mut File<'_>) -> Result<()> {
        self.budget.spent_on_use = 0;
        let (place, site, start) = (Place::Text, name.span, self.output.tokens.len());
        let mut input = Input { pending: vec![name], file: Some(file), place, site };
        self.scan(&mut input)?;
        match &mut self.output.tokens[start..] {
            // A name that stands for itself, as `assert` does, is as good as written.
            [only] if only.symbol == name.symbol && input.site == site => *only = name,
            _ => self.output.macro_uses.push(input.site),
        }
        Ok(())
    }

    /// Expands the macros in a directive or an annotation.
    pub(super) fn expand_line(
        &mut self,
        tokens: &[Token],
        place: Place,
        site: Span,
    ) -> Result<Vec<Token>> {
        if !self.budget.is_in_use() {
            self.budget.spent_on_use = 0;
        }
        let (pending, start) = (tokens.iter().rev().copied().collect(), self.output.tokens.len());
        self.scan(&mut Input { pending, file: None, place, site })?;
        Ok(self.output.tokens.split_off(start))
    }

    /// Adds the expansion of the input to the output.
    fn scan(&mut self, input: &mut Input<'_, '_>) -> Result<()> {
        if self.budget.depth == MAX_DEPTH {
            return Err(error(input.site, "the uses of macros are nested too deeply"));
        }
        self.budget.depth += 1;
        while let Some(token) = self.next_pending(input) {
            if input.place == Place::Condition && &self.names[token.symbol] == "defined" {
                let answer = self.defined(token, input)?;
                self.output.tokens.push(answer);
            } else if !self.replace(token, input)? {
                self.output.tokens.push(token);
            }
        }
        self.budget.depth -= 1;
        Ok(())
    }

    fn next_pending(&mut self, input: &mut Input<'_, '_>) -> Option<Token> {
        let mut follows_space = false;
        loop {
            let Some(mut token) = input.pending.pop() else {
                let is_kept = follows_space && input.place == Place::Argument;
                return is_kept.then(|| Token { follows_space, ..placemarker(input.site) });
            };
            follows_space |= token.follows_space;
            if token.kind == Kind::MacroEnd {
                self.macros.set_expanding(token.symbol, false);
                continue;
            }
            if self.macros.is_expanding(token.symbol) {
                token.origin = Origin::Frozen;
            }
            return Some(Token { follows_space, ..token });
        }
    }

    /// Reads the operand of `defined`, which is not expanded, and gives 0 or 1.
    fn defined(&mut self, operator: Token, input: &mut Input<'_, '_>) -> Result<Token> {
        let mut name = self.next_pending(input);
        if name.is_some_and(|open| open.kind == Kind::OpenParen) {
            name = self.next_pending(input);
            let close = self.next_pending(input);
            name = name.filter(|_| close.is_some_and(|close| close.kind == Kind::CloseParen));
        }
        match name.filter(|name| name.kind.is_word()) {
            Some(name) => self.token(if self.is_macro(name) { "1" } else { "0" }, operator.span),
            None => Err(error(operator.span, "expected the name of a macro after `defined`")),
        }
    }

    /// Pushes the replacement of `name` onto the input, if `name` starts the use of a macro.
    fn replace(&mut self, name: Token, input: &mut Input<'_, '_>) -> Result<bool> {
        if name.origin == Origin::Frozen {
            return Ok(false);
        }
        let Some(definition) = self.macros.find(name.symbol, self.names) else { return Ok(false) };
        let (mut arguments, span) = match definition.parameters {
            _ if definition.builtin == Some(Builtin::Pragma) && input.place != Place::Text => {
                return Ok(false);
            }
            None => (Arguments::default(), name.span),
            Some(_) if self.opens_arguments(input) => self.arguments(name, &definition, input)?,
            Some(_) => return Ok(false),
        };
        input.site = input.site.to(span);
        let mut replacement = match definition.builtin {
            Some(builtin) => Vec::from_iter(self.builtin(builtin, arguments.first(), span)?),
            None => self.substitute(&definition, &definition.body, &mut arguments, span)?,
        };
        self.budget.spend(replacement.len() + 1, input.site)?;
        if let Some(first) = replacement.first_mut() {
            first.follows_space = false;
        }
        // The space before something that vanishes goes to the next token.
        let mut follows_space = name.follows_space;
        replacement.retain_mut(|token| {
            token.follows_space |= follows_space;
            if token.origin == Origin::Written {
                token.origin = Origin::Expanded;
            }
            follows_space = token.follows_space && token.kind == Kind::Placemarker;
            token.kind != Kind::Placemarker
        });
        self.macros.set_expanding(name.symbol, true);
        input.pending.push(Token { kind: Kind::MacroEnd, follows_space, ..name });
        input.pending.extend(replacement.into_iter().rev());
        Ok(true)
    }

    fn opens_arguments(&mut self, input: &mut Input<'_, '_>) -> bool {
        let pending = input.pending.iter().rfind(|token| token.kind != Kind::MacroEnd).copied();
        let next = pending.or_else(|| Some(input.file.as_mut()?.reader.peek(self.names)));
        next.is_some_and(|token| token.kind == Kind::OpenParen)
    }

    /// Reads the arguments of a use, and gives them with the span of the whole use.
    fn arguments(
        &mut self,
        name: Token,
        definition: &Macro,
        input: &mut Input<'_, '_>,
    ) -> Result<(Arguments, Span)> {
        let wanted = definition.parameters.as_ref().map_or(0, Vec::len);
        let mut arguments: Vec<Vec<Token>> = vec![];
        let mut depth = 0;
        let close = loop {
            let token = match (self.next_pending(input), &mut input.file) {
                (None, Some(file)) => Some(self.next_in(file)?),
                (pending, _) => pending,
            };
            let token = token.filter(|token| token.kind != Kind::End).ok_or_else(|| {
                error(name.span, format!("this use of `{}` has no `)`", &self.names[name.symbol]))
            })?;
            depth += i32::from(token.kind == Kind::OpenParen);
            let is_in_rest = definition.is_variadic && arguments.len() == wanted;
            match token.kind {
                Kind::OpenParen if depth == 1 => arguments.push(vec![]),
                Kind::Comma if depth == 1 && !is_in_rest => arguments.push(vec![]),
                Kind::CloseParen if depth == 1 => break token,
                Kind::Comment => self.refuse_assertion(token)?,
                _ => arguments.last_mut().expect("the list is open").push(token),
            }
            depth -= i32::from(token.kind == Kind::CloseParen);
            self.budget.spend(1, input.site)?;
        };
        let span = name.span.to(close.span);
        let lacks_rest = definition.is_variadic
            && (arguments.len() + 1 == wanted || (wanted == 1 && arguments == [[]]));
        if lacks_rest {
            arguments.resize(wanted, vec![]);
        }
        let given = if wanted == 0 && arguments == [[]] { 0 } else { arguments.len() };
        if given != wanted {
            let (name, plural) = (&self.names[name.symbol], if wanted == 1 { "" } else { "s" });
            return Err(error(
                span,
                format!("`{name}` takes {wanted} argument{plural}, not {given}"),
            ));
        }
        Ok((Arguments::new(arguments, lacks_rest), span))
    }
}
