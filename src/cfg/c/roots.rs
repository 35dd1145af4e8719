//! Finds the local pointers that never leave the object of an earlier one, their *root*.
//!
//! In `char *p = buffer, *end = p + n`, both have the root `buffer`. Each keeps an offset of its own,
//! but is read with the object and the size of its root. So a test of one for null holds for all, and
//! `p < end` and `end - p` are plain arithmetic in every domain.

use rustc_hash::FxHashMap;

use super::usage::Usage;
use crate::syntax::c::typed::{
    ExprId, ExprKind, Initializer, ObjectId, Program, Qualifiers, Storage,
};

/// What is known so far of the values of a pointer that has any.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Root(ObjectId),
    Several,
}

/// The root of each pointer that has one. A root is its own.
pub fn find(tree: &Program, usage: &Usage) -> FxHashMap<ObjectId, ObjectId> {
    let is_candidate = |id: ObjectId| {
        let object = &tree[id];
        object.storage == Storage::Automatic
            && tree.types.is_pointer(object.ty)
            && !object.is_library
            && !object.ty.has(Qualifiers::VOLATILE | Qualifiers::ATOMIC)
            && !usage.has_address(id)
            && !usage.has_other_uses(id)
    };
    let mut copies = FxHashMap::<ObjectId, Vec<ObjectId>>::default();
    let mut waiting = vec![];
    let mut note = |target, value, otherwise| match source(tree, value) {
        Some(source) if is_candidate(source) => copies.entry(source).or_default().push(target),
        _ => waiting.push((target, otherwise)),
    };
    for id in tree.object_ids().filter(|&id| is_candidate(id)) {
        if let Initializer::Value(value) = tree[id].initializer {
            note(id, value, Origin::Root(id));
        }
    }
    for id in tree.expression_ids() {
        if let ExprKind::Assign(target, value) = tree[id].kind
            && let ExprKind::Object(target) = tree[target].kind
            && is_candidate(target)
        {
            note(target, value, Origin::Several);
        }
    }
    let bodies = tree.functions.iter().filter_map(|function| function.body.as_deref());
    let parameters = bodies.flat_map(|body| &body.parameters).map(|parameter| parameter.object);
    waiting.extend(parameters.filter(|&id| is_candidate(id)).map(|id| (id, Origin::Root(id))));

    let mut origins = FxHashMap::default();
    while let Some((id, mut origin)) = waiting.pop() {
        match origins.get(&id) {
            Some(&old) if old == origin || old == Origin::Several => continue,
            Some(_) => origin = Origin::Several,
            None => {}
        }
        origins.insert(id, origin);
        waiting.extend(copies.get(&id).into_iter().flatten().map(|&copy| (copy, origin)));
    }
    // A root that is declared later could be declared again while the pointer lives.
    let root = |(id, origin)| match origin {
        Origin::Root(root) if root <= id => Some((id, root)),
        _ => None,
    };
    origins.into_iter().filter_map(root).collect()
}

/// The variable into whose object the pointer `id` leads, if its text shows one.
fn source(tree: &Program, mut id: ExprId) -> Option<ObjectId> {
    let named = |place: ExprId| match tree[place].kind {
        ExprKind::Object(object) => Some(object),
        _ => None,
    };
    loop {
        id = match tree[id].kind {
            ExprKind::Load(place) => return named(place),
            ExprKind::Modify(modify) => return named(tree[modify].target),
            ExprKind::Convert(operand) if tree.types.is_pointer(tree[operand].ty) => operand,
            ExprKind::Offset(_, inner, _)
            | ExprKind::Assign(_, inner)
            | ExprKind::Comma(_, inner)
            | ExprKind::AddressOf(inner)
            | ExprKind::Decay(inner)
            | ExprKind::Member(inner, _)
            | ExprKind::Index(inner, _)
            | ExprKind::Dereference(inner) => inner,
            _ => return None,
        };
    }
}
