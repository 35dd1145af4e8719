//! Calls of functions that are like `printf`: a format with one conversion, and its argument.

use impcheck_domains::Int;

use super::generate::Generator;
use crate::cfg::FloatFormat;
use crate::cfg::callers::{Entry, Extent};
use crate::semantics::nearest;
use crate::semantics::series::{EntryCall, Extra, Value};
use crate::target::Rank;

pub fn is_like_printf(entry: &Entry) -> bool {
    let format = entry.parameters.last().and_then(|it| it.reference());
    format.is_some_and(|it| it.extent == Extent::String)
        && entry.name.to_ascii_lowercase().contains("printf")
}

pub fn vary(generator: &mut Generator<'_>, call: &mut EntryCall) {
    match (generator.random.u8(..3), call.extras.last_mut()) {
        (0, Some(Extra::Integer(rank, value))) => *value = integer(generator, *rank),
        (1, _) => *call = generator.call(call.entry),
        _ => convert_one(generator, call),
    }
}

/// Gives `call` a new format, and the argument that C asks for it.
pub fn convert_one(generator: &mut Generator<'_>, call: &mut EntryCall) {
    let random = &mut generator.random;
    let conversion = b"dddiuxocssfeg"[random.usize(..13)] as char;
    let is_number = !"cs".contains(conversion);
    let flag = ["", "", "", "-", "0", "+"][random.usize(..if is_number { 6 } else { 4 })];
    let width = ["", "", "", "4", "40"][random.usize(..5)];
    let precision =
        [None, None, Some(0), Some(3), Some(40)][random.usize(..5)].filter(|_| conversion != 'c');
    let (length, extra) = match conversion {
        'c' => ("", Extra::Integer(Rank::Int, Int::new(b'a'.into()))),
        // An array that is as long as the precision needs no terminator.
        's' => match precision.filter(|_| random.bool()) {
            Some(count) => ("", Extra::Text(vec![b'a'; count])),
            None => ("", Extra::Text([vec![b'a'; generator.small_length()], vec![0]].concat())),
        },
        'f' | 'e' | 'g' => {
            let format: FloatFormat = generator.program.architecture.target().double;
            ("", Extra::Double(generator.float(format)))
        }
        _ => {
            let (length, rank) =
                [("", Rank::Int), ("l", Rank::Long), ("ll", Rank::LongLong)][random.usize(..3)];
            (length, Extra::Integer(rank, integer(generator, rank)))
        }
    };
    let precision = precision.map(|it| format!(".{it}")).unwrap_or_default();
    call.arguments.pop();
    call.arguments
        .push(Value::Bytes(format!("%{flag}{width}{precision}{length}{conversion}").into()));
    call.extras = vec![extra];
}

fn integer(generator: &mut Generator<'_>, rank: Rank) -> Int {
    let ty = generator.program.architecture.target().int_type(rank.signed());
    match generator.random.u8(..4) {
        0 => ty.min(),
        _ => nearest(&ty.range(), generator.number(&ty.range())),
    }
}
