//! Why a run of a C program failed or was cut off: as data, and in words.

use impcheck_domains::{Int, IntType};

use super::machine::MAX_FRAMES;
use super::memory::{End, KnownExtent, MAX_MEMORY_BYTES};
use super::outcome::{MAX_NUMBER_BITS, MAX_OUTPUT_BYTES};
use crate::cfg::{CheckId, CheckKind, FunctionId, Object, ObjectId, Program, Storage};
use crate::source::Span;

/// How many different calls get a remark.
const MAX_SHOWN_CALLS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub check: CheckId,
    pub culprit: Option<Culprit>,
    /// The calls that were running, innermost first: the callee, and the place of the call.
    pub calls: Vec<(FunctionId, Span)>,
}

/// The values that a check has failed on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Culprit {
    Access(Access),
    /// A result that its type cannot hold.
    Result {
        value: Int,
        ty: IntType,
    },
    Index {
        index: Int,
        length: Int,
    },
    /// An argument after a format, counted from 1, that is missing or else of the wrong type.
    Argument {
        position: usize,
        is_missing: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Access {
    pub pointee: Pointee,
    pub offset: i64,
    pub bytes: Int,
    pub is_write: bool,
    /// See [`crate::cfg::Guarded::complaint`].
    pub complaint: &'static str,
}

/// What a pointer leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointee {
    Unset,
    Null,
    Absolute,
    Object {
        site: ObjectId,
        size: u64,
        end: Option<End>,
    },
    /// An object that the outside world made.
    Outside {
        end: Option<End>,
    },
    /// An object of a library's caller.
    Lent {
        size: u64,
        loan: KnownExtent,
    },
    /// An object that ended so long ago that no more is known of it.
    Forgotten {
        size: u64,
    },
}

/// A limit of a run, other than its fuel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Number,
    /// The call at this place was one too many.
    Depth(Span),
    Memory,
    Addresses,
    Output,
}

impl Limit {
    pub fn describe(self) -> String {
        match self {
            Limit::Number => format!("a number has more than {MAX_NUMBER_BITS} bits"),
            Limit::Depth(_) => format!("the calls nest too deeply: at most {MAX_FRAMES} can run"),
            Limit::Memory => {
                format!("the program's objects need more than {} MiB", MAX_MEMORY_BYTES >> 20)
            }
            Limit::Addresses => "the target has no addresses left for the program's objects".into(),
            Limit::Output => format!("the output is longer than {} MiB", MAX_OUTPUT_BYTES >> 20),
        }
    }
}

impl Failure {
    /// What went wrong, with the values, if they are known.
    pub fn describe(&self, program: &Program) -> Option<String> {
        Some(match self.culprit.as_ref()? {
            Culprit::Access(access) => access.describe(program[self.check].kind, program),
            Culprit::Result { value, ty } => {
                format!("{value} is not between {} and {}", ty.min(), ty.max())
            }
            Culprit::Index { index, length } => {
                format!("the index is {index}, and the length is {length}")
            }
            Culprit::Argument { position, is_missing } => {
                let fault = if *is_missing { "is missing" } else { "has the wrong type" };
                format!("argument {position} after the format {fault}")
            }
        })
    }

    /// Where the object was made and where it ended, and the calls that led to the failure.
    pub fn remarks(&self, program: &Program) -> Vec<(Span, String)> {
        let mut remarks = vec![];
        if let Some(Culprit::Access(access)) = &self.culprit {
            remarks.extend(access.pointee.history(program));
        }
        let mut calls = vec![];
        for call in self.calls.iter().filter(|call| !program[call.0].name.is_empty()) {
            if calls.len() < MAX_SHOWN_CALLS && !calls.contains(call) {
                calls.push(*call);
                remarks.push((call.1, format!("in this call of `{}`", program[call.0].name)));
            }
        }
        remarks.retain(|(span, _)| span.start < span.end);
        remarks
    }
}

impl Access {
    fn describe(&self, kind: CheckKind, program: &Program) -> String {
        let Access { pointee, offset, complaint, .. } = self;
        let object = pointee.name(program);
        let verb = if self.is_write { "write" } else { "read" };
        let access = format!("a {verb} of {}", bytes(&self.bytes));
        match (kind, pointee) {
            (_, Pointee::Unset) => "the pointer is not set".into(),
            (CheckKind::Pointer, Pointee::Null | Pointee::Absolute) => {
                format!("the pointer {complaint}")
            }
            (CheckKind::Pointer, Pointee::Object { site, .. })
                if program[*site].name.is_empty() =>
            {
                format!("the pointer {complaint}")
            }
            (CheckKind::Pointer, _) => format!("the pointer {complaint}; it points into {object}"),
            (CheckKind::Free, _) if pointee.has_ended() => format!("{object} has ended already"),
            (CheckKind::Free, Pointee::Object { site, .. })
                if matches!(program[*site].storage, Storage::Heap) =>
            {
                format!("the pointer is at offset {offset} of {object}")
            }
            (CheckKind::Free, _) => format!("{object} is not on the heap"),
            (_, Pointee::Null) if *offset == 0 => format!("{access} through a null pointer"),
            (_, Pointee::Absolute) => format!("{access} at the address {offset:#x}, in no object"),
            (_, Pointee::Outside { .. }) => format!("{access} in {object}, which has been freed"),
            _ if pointee.has_ended() => {
                format!("{access} at offset {offset} of {object}, which has ended")
            }
            _ => format!("{access} at offset {offset} of {object}"),
        }
    }
}

impl Pointee {
    fn has_ended(self) -> bool {
        matches!(
            self,
            Pointee::Object { end: Some(_), .. }
                | Pointee::Outside { end: Some(_) }
                | Pointee::Forgotten { .. }
        )
    }

    fn name(self, program: &Program) -> String {
        match self {
            Pointee::Unset => "an unset pointer".into(),
            Pointee::Null => "a null pointer".into(),
            Pointee::Absolute => "an absolute address".into(),
            Pointee::Outside { .. } => "an object from outside the program".into(),
            Pointee::Lent { size, .. } => format!("the caller's object of {}", bytes(&size.into())),
            Pointee::Forgotten { size } => format!("an object of {}", bytes(&size.into())),
            Pointee::Object { site, size, .. } => {
                let (Object { name, storage, .. }, size) = (&program[site], bytes(&size.into()));
                match storage {
                    Storage::Function => format!("the function `{name}`"),
                    Storage::Heap => format!("a heap object of {size}"),
                    _ if name.is_empty() => format!("an object of {size}"),
                    Storage::Static { .. } | Storage::Automatic(_) => format!("`{name}` ({size})"),
                }
            }
        }
    }

    fn history(self, program: &Program) -> Vec<(Span, String)> {
        let (site, end) = match self {
            Pointee::Object { site, end, .. } => (Some(&program[site]), end),
            Pointee::Outside { end } => (None, end),
            _ => return vec![],
        };
        let is_heap = site.is_none_or(|site| matches!(site.storage, Storage::Heap));
        let made = site.map(|site| match &*site.name {
            _ if is_heap => (site.span, "the object was allocated here".into()),
            "" => (site.span, "this is the object".into()),
            name => (site.span, format!("`{name}` is declared here")),
        });
        let ended = end.map(|end| match end {
            End::Released(span) if is_heap => (span, "it was freed here".into()),
            End::Released(span) => (span, "it ended here, with its block".into()),
            End::Returned(span) => (span, "it ended when this call returned".into()),
        });
        made.into_iter().chain(ended).collect()
    }
}

pub fn bytes(count: &Int) -> String {
    format!("{count} byte{}", if *count == Int::ONE { "" } else { "s" })
}
