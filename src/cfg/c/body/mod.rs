//! Functions, and the declarations and statements in them.

mod declaration;
mod function;
mod initializer;
mod jump;
mod scope;
mod statement;

use impcheck_domains::Var;
use rustc_hash::FxHashSet;

pub use self::function::Functions;
pub use self::initializer::{Content, Piece};
use super::value::{Address, Register};
use crate::cfg::{BlockId, Pointer};
use crate::syntax::c::typed;

/// What is known about one body: a function of the user's, or one expansion of a library function.
#[derive(Default)]
pub struct Frame {
    pub destination: Destination,
    pub jumps: jump::Jumps,
    pub scopes: scope::Scopes,
    /// Points to the variable arguments.
    pub slots: Option<Pointer<Var>>,
    /// Whether the statements being lowered lie inside an expression, where the user sees none.
    pub is_in_expression: bool,
    /// In `main`, its `argv`.
    pub argv: Option<typed::ObjectId>,
    /// The positions in `argv` that have been read as numbers.
    pub parsed_arguments: FxHashSet<i64>,
    /// In the library, the variables of the locals that are assigned.
    pub mutable: Vec<Var>,
}

impl Frame {
    pub fn new(body: &typed::Body, destination: Destination) -> Frame {
        Frame { destination, jumps: jump::Jumps::new(body), ..Frame::default() }
    }
}

/// Where `return` leads.
#[derive(Clone, Default)]
pub enum Destination {
    /// There is no body.
    #[default]
    Nowhere,
    Caller {
        result: Receiver,
        is_main: bool,
    },
    /// To the end of an expansion. The block is made when it is needed.
    Join {
        result: Receiver,
        block: Option<BlockId>,
    },
    /// To one of two blocks, by whether the value is zero. They are made when they are needed.
    Branch(Option<[BlockId; 2]>),
}

impl Destination {
    /// Whether a `return` has led there, in an expansion.
    pub fn is_used(&self) -> bool {
        matches!(self, Destination::Join { block: Some(_), .. } | Destination::Branch(Some(_)))
    }
}

/// What takes the value of a `return`.
#[derive(Clone)]
pub enum Receiver {
    Nothing,
    Register(Register),
    /// A record of this many bytes.
    Memory(Box<Address>, u64),
}
