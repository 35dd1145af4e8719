//! Tells the faults of a library from those of its caller.

use impcheck_domains::{Int, Var};

use super::formats;
use super::series::Series;
use crate::cfg::callers::{Callers, Declaration, Entry, Extent, HARNESS, Kind};
use crate::cfg::{CheckId, CheckKind, FunctionId, Program, StatementKind};
use crate::semantics::series::{EntryCall, Handle, Value};
use crate::semantics::{Culprit, Failure, KnownExtent, Pointee};

pub const MAX_CALLS: usize = 300;

/// Whether it is known what a right call of `entry` looks like.
pub fn is_callable(entry: &Entry) -> bool {
    let is_opaque =
        |it: &Declaration| matches!(it.reference().map_or(it, |it| &it.element).kind, Kind::Opaque);
    !entry.requires_more
        && !entry.parameters.iter().any(is_opaque)
        && (!entry.is_variadic || formats::is_like_printf(entry))
}

/// Whether the calls meet their contracts, and follow the life of a record: it is set up once, is
/// not used after it has been torn down, and is handed to another record at most once.
pub fn is_sensible(callers: &Callers, series: &Series) -> bool {
    let mut given_away: Vec<Handle> = vec![];
    let mut is_sensible = |(position, call): (usize, &EntryCall)| {
        let entry = &callers.entries[call.entry];
        let read =
            &mut |var: Var| call.arguments[var.index()].number().cloned().unwrap_or(Int::ZERO);
        let records = entry
            .parameters
            .iter()
            .zip(&call.arguments)
            .filter(|it| it.0.pointed_record().is_some());
        let mut handles =
            records.enumerate().filter_map(|(rank, (parameter, value))| match value {
                Value::Earlier(handle) => Some((rank, parameter, *handle)),
                _ => None,
            });
        let keeps_to_lives = handles.all(|(rank, parameter, handle)| {
            let is_read_only = parameter.reference().is_some_and(|it| it.is_const);
            let is_set_up_again =
                rank == 0 && entry.sets_up() && !is_read_only && entry.result.reference().is_none();
            let is_free = !given_away.contains(&handle);
            given_away.extend((rank > 0 && !is_read_only).then_some(handle));
            let is_repeated =
                call.arguments.iter().filter(|it| **it == Value::Earlier(handle)).count() > 1;
            is_free && !is_set_up_again && !is_repeated
        });
        let has_null_elements =
            entry.parameters.iter().zip(&call.arguments).any(|(parameter, value)| {
                matches!(parameter.reference().map(|it| it.extent), Some(Extent::Counted(length))
                if *value == Value::Null && call.arguments[length] != Value::Number(Int::ZERO))
            });
        let is_last = position + 1 == series.calls.len();
        keeps_to_lives
            && !has_null_elements
            && (is_last || !entry.tears_down() && entry.name != HARNESS)
            && entry.requires.iter().all(|cond| cond.eval(read) == Some(true))
    };
    series.calls.len() <= MAX_CALLS && series.calls.iter().enumerate().all(&mut is_sensible)
}

/// Whether the library is to blame for a failure in the last of `calls`, with which `series` starts.
pub fn is_fault(
    program: &Program,
    calls: &[EntryCall],
    series: &Series,
    failure: &Failure,
) -> bool {
    let Some(entry) = calls.last().map(|call| &program.callers.entries[call.entry]) else {
        return false;
    };
    let access =
        if let Some(Culprit::Access(access)) = &failure.culprit { Some(access) } else { None };
    match (program[failure.check].kind, access.map(|it| (it.pointee, it.offset))) {
        // A record that no function has set up may lack what its user was meant to put there.
        (CheckKind::Null | CheckKind::DivisionByZero, _)
            if series.has_value(&|it| *it == Value::Zeroed) =>
        {
            series.failed_allocation.is_some()
        }
        (CheckKind::Assertion, _) if entry.name != HARNESS => {
            let function = failure.calls.first().map_or(entry.function, |call| call.0);
            !is_precondition(program, function, failure.check)
        }
        // The library's formats may be fewer than those of `printf`.
        (CheckKind::Pointer, _) if entry.is_variadic => false,
        (CheckKind::Bounds, Some((Pointee::Lent { loan, size }, offset))) => match loan {
            KnownExtent::Exact => true,
            KnownExtent::Record { first_member } => (first_member..size).contains(&(offset as u64)),
            KnownExtent::Open => false,
        },
        (CheckKind::Bounds, None)
        | (_, Some((Pointee::Lent { .. } | Pointee::Outside { .. }, _))) => false,
        _ => true,
    }
}

/// Whether an assertion comes before its function has done anything but tests and assignments.
fn is_precondition(program: &Program, function: FunctionId, check: CheckId) -> bool {
    use StatementKind::{Assign, Claim, Empty, If, Leave};
    let start = program[check].span.start;
    let own = program.statements.iter().filter(|it| it.function == function);
    own.take_while(|it| {
        it.span.end <= start || it.kind == StatementKind::Loop && it.span.start < start
    })
    .all(|it| matches!(it.kind, Assign(_) | Claim | Empty | If | Leave))
}
