//! Writes a series of calls as C.

use std::fmt::Write;

use impcheck_domains::Int;
use rustc_hash::FxHashSet;

use crate::cfg::callers::{Callers, Declaration, Extent, Kind, Reference};
use crate::cfg::{FloatFormat, Program};
use crate::semantics::primitive::float;
use crate::semantics::series::{EntryCall, Extra, Handle, Value};
use crate::target::Rank;

/// A brief text cuts off longer contents, and leaves out all but the last calls.
const MAX_BRIEF_ITEMS: usize = 24;
const MAX_BRIEF_CALLS: usize = 3;

/// The statements that make some calls.
pub struct CallText<'a> {
    pub statements: Vec<String>,
    /// Whether they pass a function called `callback`, which they do not define.
    pub has_callback: bool,
    program: &'a Program,
    callers: &'a Callers,
    /// Whether objects are shown in place, for a message.
    is_brief: bool,
    is_underrun: bool,
    names: FxHashSet<String>,
    /// The expression for each record that a later call takes.
    handles: Vec<(Handle, String)>,
}

impl<'a> CallText<'a> {
    /// Statements that compile after the library's source. `is_underrun` tells whether they fail before
    /// the start of an object.
    pub fn new(program: &'a Program, calls: &[EntryCall], is_underrun: bool) -> CallText<'a> {
        CallText::write(program, calls, false, is_underrun)
    }

    /// One line for a message, such as `init(&ring); put(&ring, "abc", 3)`.
    pub fn brief(program: &Program, calls: &[EntryCall]) -> String {
        let statements = CallText::write(program, calls, true, false).statements;
        let skipped = statements.len().saturating_sub(MAX_BRIEF_CALLS);
        format!("{}{}", if skipped > 0 { "…; " } else { "" }, statements[skipped..].join("; "))
    }

    fn write(
        program: &'a Program,
        calls: &[EntryCall],
        is_brief: bool,
        is_underrun: bool,
    ) -> CallText<'a> {
        let callers = &program.callers;
        let names = callers
            .entries
            .iter()
            .map(|it| it.name.clone())
            .chain(["callback".into(), "i".into()])
            .collect();
        let mut text = CallText {
            statements: vec![],
            has_callback: false,
            program,
            callers,
            is_brief,
            is_underrun,
            names,
            handles: vec![],
        };
        let is_used = |handle| {
            calls.iter().flat_map(|it| &it.arguments).any(|it| *it == Value::Earlier(handle))
        };
        let mut position = 0;
        for same in calls.chunk_by(|a, b| a == b && is_repeatable(a)) {
            let slot = callers.entries[same[0].entry].parameters.len();
            let keeps_result =
                (position..position + same.len()).any(|call| is_used(Handle { call, slot }));
            // A compiler drops the call of a `const` function whose result is not kept.
            let is_number = matches!(
                callers.entries[same[0].entry].result.kind,
                Kind::Integer(_) | Kind::Float(_)
            );
            let keeps_result =
                keeps_result || is_number && !is_brief && position + 1 == calls.len();
            for _ in 0..if keeps_result { same.len() } else { 1 } {
                let times = if keeps_result { 1 } else { same.len() };
                text.call(&same[0], position, times, keeps_result);
                position += times;
            }
        }
        text
    }

    fn call(&mut self, call: &EntryCall, position: usize, times: usize, keeps_result: bool) {
        let entry = &self.callers.entries[call.entry];
        let mut arguments = vec![];
        for (slot, (parameter, value)) in entry.parameters.iter().zip(&call.arguments).enumerate() {
            let text = self.argument(parameter, value, &call.arguments);
            let handle = match text.strip_prefix('&') {
                Some(pointer) if parameter.pointed_record().is_none() => pointer.to_owned(),
                _ => text.clone(),
            };
            self.handles.push((Handle { call: position, slot }, handle));
            arguments.push(text);
        }
        arguments.extend(call.extras.iter().map(|extra| self.extra(extra)));
        let mut statement = format!("{}({})", entry.name, arguments.join(", "));
        if keeps_result {
            let name = self.fresh_name(if entry.result.reference().is_some() {
                "object"
            } else {
                "result"
            });
            let declared = if self.is_brief { name.clone() } else { declare(&entry.result, &name) };
            statement = format!("{declared} = {statement}");
            self.handles.push((Handle { call: position, slot: entry.parameters.len() }, name));
        }
        self.statements.push(match (times, self.is_brief) {
            (1, true) => statement,
            (1, false) => statement + ";",
            (_, true) => format!("{times} times {statement}"),
            (_, false) => format!("for (int i = 0; i < {times}; i++) {statement};"),
        });
    }

    fn argument(&mut self, parameter: &Declaration, value: &Value, siblings: &[Value]) -> String {
        let initializer = self.initializer(parameter, value, siblings);
        match parameter.kind {
            Kind::Record(_) if !self.is_brief => {
                format!("({}){initializer}", parameter.spelling.as_deref().unwrap_or("void"))
            }
            _ => initializer,
        }
    }

    fn initializer(
        &mut self,
        declaration: &Declaration,
        value: &Value,
        siblings: &[Value],
    ) -> String {
        match (&declaration.kind, value) {
            (&Kind::Float(format), Value::Number(rank)) => float_literal(format, rank),
            (_, Value::Number(number)) => self.integer_literal(number, ""),
            (_, Value::Null) => if self.is_brief { "NULL" } else { "0" }.to_owned(),
            (_, Value::Earlier(handle)) => self
                .handles
                .iter()
                .find(|it| it.0 == *handle)
                .map_or("0".to_owned(), |it| it.1.clone()),
            (Kind::Pointer(reference), _) => {
                self.object(&declaration.name, reference, value, siblings)
            }
            (&Kind::Record(record), Value::Parts(parts)) => {
                let members = self.callers.records[record].members.iter().zip(parts);
                let members = members.map(|(it, part)| {
                    format!(".{} = {}", it.name, self.initializer(it, part, parts))
                });
                format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
            }
            (Kind::Array(element, length), _) => self.elements(element, value, *length),
            _ => "{0}".to_owned(),
        }
    }

    /// Declares the object that a pointer leads to, and gives the pointer.
    fn object(
        &mut self,
        name: &str,
        reference: &Reference,
        value: &Value,
        siblings: &[Value],
    ) -> String {
        let element = &reference.element;
        if let Kind::Function = element.kind {
            self.has_callback = true;
            return if self.is_brief { "callback" } else { "(void *)callback" }.to_owned();
        }
        let count = value.count(reference, siblings).unwrap_or(0);
        let is_single = count == 1 && matches!(element.kind, Kind::Record(_) | Kind::Pointer(_));
        let is_set = !matches!(value, Value::Unset);
        let contents = match value {
            Value::Parts(parts) if is_single => self.initializer(element, &parts[0], &[]),
            Value::Bytes(bytes) if reference.extent == Extent::String => self.string_literal(bytes),
            _ => self.elements(element, value, count),
        };
        if self.is_brief && (value.len() > 0 || reference.extent == Extent::String) {
            let is_output =
                !reference.is_const && reference.extent == Extent::Unknown && !is_single;
            if !is_output {
                return format!("{}{contents}", if is_single { "&" } else { "" });
            }
        }
        let name = self.fresh_name(name);
        let (declared, pointer) = match element.spelling.as_deref() {
            _ if self.is_brief => return if is_single { format!("&{name}") } else { name },
            Some(spelling) if spelling.ends_with("FILE") => {
                return "({ extern void *tmpfile_(void) __asm__(\"tmpfile\"); tmpfile_(); })"
                    .to_owned();
            }
            // C has no empty array, but one edge of any array is as good.
            _ if count == 0 || element.bytes == 0 => {
                self.statements.push(format!("char {name}[1];"));
                return format!("(void *)&{name}[{}]", u8::from(!self.is_underrun));
            }
            Some("void") => (format!("unsigned char {name}[{count}]"), name),
            Some(_) if is_single => (declare(element, &name), format!("&{name}")),
            Some(_) if reference.extent == Extent::String => {
                (declare(element, &format!("{name}[]")), name)
            }
            Some(_) => (declare(element, &format!("{name}[{count}]")), name),
            None => match &element.kind {
                Kind::Array(inner, length) if inner.spelling.is_some() => {
                    (declare(inner, &format!("{name}[{count}][{length}]")), name)
                }
                _ => {
                    let bytes = count * element.bytes;
                    self.statements.push(format!("_Alignas(16) char {name}[{bytes}] = {{0}};"));
                    return format!("(void *){name}");
                }
            },
        };
        self.statements.push(if is_set {
            format!("{declared} = {contents};")
        } else {
            declared + ";"
        });
        pointer
    }

    fn elements(&mut self, element: &Declaration, value: &Value, count: u64) -> String {
        let kept = value.len().min(count as usize);
        match value {
            _ if kept == 0 => "{0}".to_owned(),
            Value::Bytes(bytes) => self.string_literal(&bytes[..kept]),
            Value::Parts(parts) => {
                let parts: Vec<_> =
                    parts[..kept].iter().map(|it| self.initializer(element, it, &[])).collect();
                format!("{{{}}}", parts.join(", "))
            }
            _ => "{0}".to_owned(),
        }
    }

    fn extra(&mut self, extra: &Extra) -> String {
        match extra {
            Extra::Integer(Rank::LongLong, value) => self.integer_literal(value, "LL"),
            Extra::Integer(Rank::Long, value) => self.integer_literal(value, "L"),
            Extra::Integer(_, value) => self.integer_literal(value, ""),
            Extra::Double(rank) => float_literal(self.program.architecture.target().double, rank),
            Extra::Text(bytes) => match bytes.split_last() {
                Some((0, text)) => self.string_literal(text),
                _ if self.is_brief => {
                    format!("(char[{}]){{{}}}", bytes.len(), self.string_literal(bytes))
                }
                _ => {
                    let (name, count) = (self.fresh_name("text"), bytes.len().max(1));
                    self.statements
                        .push(format!("char {name}[{count}] = {};", self.string_literal(bytes)));
                    if bytes.is_empty() { name + " + 1" } else { name }
                }
            },
        }
    }

    /// The least value of a type has no literal of that type.
    fn integer_literal(&self, value: &Int, suffix: &str) -> String {
        match value.to_i64() {
            _ if self.is_brief => format!("{value}{suffix}"),
            Some(least) if least == i64::MIN || least == i64::from(i32::MIN) => {
                format!("{}{suffix} - 1", least + 1)
            }
            Some(small) => format!("{small}{suffix}"),
            None if value.bits() <= 64 && value.is_positive() => format!("{value}u"),
            None => {
                let bits = crate::semantics::primitive::low_bits(value);
                format!("(unsigned __int128){:#x} << 64 | {:#x}", bits >> 64, bits as u64)
            }
        }
    }

    fn string_literal(&self, bytes: &[u8]) -> String {
        let shown = if self.is_brief { bytes.len().min(MAX_BRIEF_ITEMS) } else { bytes.len() };
        let (mut text, mut follows_escape) = (String::from('"'), false);
        for &byte in &bytes[..shown] {
            // A digit would lengthen the escape before it, and `?` may start a trigraph.
            text += if follows_escape && byte.is_ascii_hexdigit() { "\" \"" } else { "" };
            let is_plain = (b' '..=b'~').contains(&byte);
            follows_escape = !is_plain && byte != b'\n';
            _ = match byte {
                b'"' | b'\\' => write!(text, "\\{}", byte as char),
                b'?' if text.ends_with('?') => write!(text, "\\?"),
                b'\n' => write!(text, "\\n"),
                _ if is_plain => write!(text, "{}", byte as char),
                _ => write!(text, "\\x{byte:02x}"),
            };
        }
        text + if shown < bytes.len() { "\"…" } else { "\"" }
    }

    fn fresh_name(&mut self, wish: &str) -> String {
        let wish = if wish.is_empty() { "data" } else { wish };
        let mut names =
            [wish.to_owned()].into_iter().chain((2..).map(|number| format!("{wish}{number}")));
        names.find(|name| self.names.insert(name.clone())).expect("there is no end to the numbers")
    }
}

/// Whether a loop can make the call again with the same objects: it has none that it may change.
fn is_repeatable(call: &EntryCall) -> bool {
    call.arguments.iter().all(|it| !matches!(it, Value::Unset | Value::Zeroed))
}

fn declare(ty: &Declaration, name: &str) -> String {
    let spelling = ty.spelling.as_deref().unwrap_or("void *");
    format!("{spelling}{}{name}", if spelling.ends_with('*') { "" } else { " " })
}

fn float_literal(format: FloatFormat, rank: &Int) -> String {
    let value =
        float::double(float::resize(format, FloatFormat::Double, rank.to_i128().unwrap_or(0)));
    format!("{value:?}")
}
