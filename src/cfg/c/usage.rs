//! How the program uses its objects and functions, as far as that decides how they are lowered.

use rustc_hash::FxHashSet;

use super::library::Meaning;
use crate::syntax::c::typed::{Base, Callee, ExprId, ExprKind, FunctionId, ObjectId, Program};

pub struct Usage {
    /// By object: whether it may be changed by its name.
    is_assigned: Vec<bool>,
    /// By object: whether the program may keep a pointer to it.
    has_address: Vec<bool>,
    /// By function.
    meanings: Vec<Option<Meaning>>,
    /// The objects that are the lengths of arrays.
    pub lengths: FxHashSet<ObjectId>,
    /// The scalars that another thread or a signal handler may change.
    pub shared: FxHashSet<ObjectId>,
    /// The library's `errno`, if the program needs it.
    pub errno: Option<ObjectId>,
}

impl Usage {
    pub fn new(tree: &Program) -> Usage {
        let mut usage = Usage {
            is_assigned: vec![false; tree.objects.len()],
            has_address: tree.objects.iter().map(|object| object.is_address_taken).collect(),
            meanings: tree.functions.iter().map(Meaning::of).collect(),
            lengths: tree.types.variable_lengths().collect(),
            shared: FxHashSet::default(),
            errno: tree.object_ids().find(|&id| {
                tree[id].is_library && tree[id].is_used && tree[id].name.as_deref() == Some("errno")
            }),
        };
        let mut scanned = FxHashSet::default();
        // By object, the times that it is named, less those that it is read.
        let mut other_uses = vec![0_i64; tree.objects.len()];
        let object = |id: ExprId| match tree[id].kind {
            ExprKind::Object(object) => Some(object.0 as usize),
            _ => None,
        };
        for id in tree.expression_ids() {
            match tree[id].kind {
                ExprKind::Object(named) => other_uses[named.0 as usize] += 1,
                ExprKind::Load(place) if let Some(read) = object(place) => other_uses[read] -= 1,
                ExprKind::Call(Callee::Direct(function), arguments)
                    if let Some(Meaning::Scan(source)) = usage.meaning(function) =>
                {
                    scanned.extend(tree[arguments].iter().skip(source.format_position() + 1));
                }
                ExprKind::Assign(target, _) if let Some(at) = object(target) => {
                    usage.is_assigned[at] = true
                }
                ExprKind::Modify(modify) if let Some(at) = object(tree[modify].target) => {
                    usage.is_assigned[at] = true
                }
                _ => {}
            }
        }
        usage.is_assigned.iter_mut().zip(other_uses).for_each(|(it, uses)| *it |= uses > 0);
        if !scanned.is_empty() {
            usage.discount(tree, &scanned);
        }
        usage
    }

    /// A scalar stays a variable if its address only goes to `scanf`, in these arguments.
    fn discount(&mut self, tree: &Program, scanned: &FxHashSet<ExprId>) {
        let scalar = |id: ExprId| match tree[id].kind {
            ExprKind::AddressOf(place) if let ExprKind::Object(object) = tree[place].kind => {
                tree.types.is_scalar(tree[object].ty).then_some(object)
            }
            ExprKind::Address(Base::Object(object), _) => Some(object),
            _ => None,
        };
        for object in scanned.iter().filter_map(|&id| scalar(id)) {
            self.has_address[object.0 as usize] = false;
        }
        for object in tree.expression_ids().filter(|id| !scanned.contains(id)).filter_map(scalar) {
            self.has_address[object.0 as usize] = tree[object].is_address_taken;
        }
    }

    pub fn is_assigned(&self, object: ObjectId) -> bool {
        self.is_assigned[object.0 as usize]
    }

    pub fn has_address(&self, object: ObjectId) -> bool {
        self.has_address[object.0 as usize]
    }

    /// What a call means, if the function's name decides that.
    pub fn meaning(&self, function: FunctionId) -> Option<Meaning> {
        self.meanings[function.0 as usize]
    }
}
