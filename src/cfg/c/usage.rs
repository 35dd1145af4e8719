//! How the program uses its objects and functions, as far as that decides how they are lowered.

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::Meaning;
use crate::syntax::c::typed::{
    Base, Callee, ExprId, ExprKind, FunctionId, ObjectId, Program, Qualifiers, Storage,
};

pub struct Usage {
    /// By object: whether an assignment names it as a whole.
    is_assigned: Vec<bool>,
    /// By object: whether it is named other than to be read or assigned, as by `asm`.
    has_other_uses: Vec<bool>,
    /// By object: whether the program may keep a pointer to it.
    has_address: Vec<bool>,
    /// By function.
    meanings: Vec<Option<Meaning>>,
    /// The objects that are the lengths of arrays.
    pub lengths: FxHashSet<ObjectId>,
    /// The [root](super::roots) of each local pointer that has one.
    pub roots: FxHashMap<ObjectId, ObjectId>,
    /// The scalars that another thread or a signal handler may change.
    pub shared: FxHashSet<ObjectId>,
    /// The library's `errno`, if the program needs it.
    pub errno: Option<ObjectId>,
}

impl Usage {
    pub fn new(tree: &Program) -> Usage {
        let mut usage = Usage {
            is_assigned: vec![false; tree.objects.len()],
            has_other_uses: vec![false; tree.objects.len()],
            roots: FxHashMap::default(),
            has_address: tree.objects.iter().map(|object| object.is_address_taken).collect(),
            meanings: tree.functions.iter().map(Meaning::of).collect(),
            lengths: tree.types.variable_lengths().collect(),
            shared: FxHashSet::default(),
            errno: tree.object_ids().find(|&id| {
                tree[id].is_library && tree[id].is_used && tree[id].name.as_deref() == Some("errno")
            }),
        };
        let mut scanned = FxHashSet::default();
        let mut is_explained = vec![false; tree.expression_ids().count()];
        for id in tree.expression_ids() {
            let (place, is_write) = match tree[id].kind {
                ExprKind::Load(place) => (place, false),
                ExprKind::Assign(place, _) => (place, true),
                ExprKind::Modify(modify) => (tree[modify].target, true),
                ExprKind::Call(Callee::Direct(function), arguments)
                    if let Some(Meaning::Scan(source)) = usage.meaning(function) =>
                {
                    scanned.extend(tree[arguments].iter().skip(source.format_position() + 1));
                    continue;
                }
                _ => continue,
            };
            if let ExprKind::Object(object) = tree[place].kind {
                usage.is_assigned[object.0 as usize] |= is_write;
                is_explained[place.0 as usize] = true;
            }
        }
        for id in tree.expression_ids().filter(|id| !is_explained[id.0 as usize]) {
            if let ExprKind::Object(object) = tree[id].kind {
                usage.has_other_uses[object.0 as usize] = true;
            }
        }
        if !scanned.is_empty() {
            usage.discount(tree, &scanned);
        }
        usage.roots = super::roots::find(tree, &usage);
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

    /// Whether its name may serve to change it.
    pub fn is_assigned(&self, object: ObjectId) -> bool {
        self.is_assigned[object.0 as usize] || self.has_other_uses(object)
    }

    pub fn has_other_uses(&self, object: ObjectId) -> bool {
        self.has_other_uses[object.0 as usize]
    }

    /// A library's caller can take the address of an external variable, and pass it.
    pub fn let_callers_point_to_externals(&mut self, tree: &Program) {
        let takes_pointer = |&id: &FunctionId| {
            let is_number = |&ty| tree.types.is_scalar(ty) && !tree.types.is_pointer(ty);
            !tree[id].is_library && !tree.signature(id).parameters.iter().all(is_number)
        };
        if tree.definitions.iter().any(takes_pointer) {
            for (object, has_address) in tree.objects.iter().zip(&mut self.has_address) {
                *has_address |= matches!(object.storage, Storage::External | Storage::Undefined)
                    && object.is_used
                    && !object.is_library
                    && !object.ty.has(Qualifiers::CONST);
            }
        }
    }

    pub fn has_address(&self, object: ObjectId) -> bool {
        self.has_address[object.0 as usize]
    }

    /// What a call means, if the function's name decides that.
    pub fn meaning(&self, function: FunctionId) -> Option<Meaning> {
        self.meanings[function.0 as usize]
    }
}
