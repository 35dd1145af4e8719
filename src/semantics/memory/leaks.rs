//! Finds the heap objects that nothing leads to.

use std::collections::BTreeMap;

use super::{Memory, Object};
use crate::cfg::ObjectId;

/// The objects from one place of allocation that can never be freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leak {
    pub site: ObjectId,
    pub objects: u64,
    pub bytes: u64,
}

impl Memory<'_> {
    /// `roots` holds the objects that variables point to. Any object that is exposed or has escaped
    /// counts as a root too, so each leak is certain.
    pub fn leaks(&self, roots: impl Iterator<Item = i64>) -> Vec<Leak> {
        let alive = || self.objects.iter().filter(|object| object.end.is_none());
        if !alive().any(|object| object.is_heap) {
            return vec![];
        }
        let is_root = |it: &&Object| {
            !it.is_heap || it.site.is_none() || it.has_escaped || it.address.is_some()
        };
        let mut waiting: Vec<i64> =
            alive().filter(is_root).map(|it| it.number).chain(roots).collect();
        let mut is_reached = vec![false; self.objects.len()];
        while let Some(number) = waiting.pop() {
            if let Some(object) = self.object(number).filter(|object| object.end.is_none())
                && !std::mem::replace(&mut is_reached[number as u32 as usize], true)
            {
                waiting.extend(object.contents.pointers(self.width).map(|it| *it.object()));
            }
        }
        let mut leaks = BTreeMap::new();
        for object in alive().filter(|it| it.is_heap && !is_reached[it.number as u32 as usize]) {
            let Some(site) = object.site else { continue };
            let leak = leaks.entry(site).or_insert(Leak { site, objects: 0, bytes: 0 });
            leak.objects += 1;
            leak.bytes = leak.bytes.saturating_add(object.size);
        }
        leaks.into_values().collect()
    }
}
