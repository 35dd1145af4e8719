//! A small map whose copies share their entries until one is changed.

use std::rc::Rc;

use impcheck_domains::work;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SortedMap<K, V>(Rc<Vec<(K, V)>>);

impl<K, V> Default for SortedMap<K, V> {
    fn default() -> Self {
        SortedMap(Rc::default())
    }
}

impl<K: Copy + Ord, V: Clone> SortedMap<K, V> {
    pub fn get(&self, key: K) -> Option<&V> {
        self.position(key).ok().map(|at| &self.0[at].1)
    }

    pub fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.position(key).ok().map(|at| &mut self.unshared()[at].1)
    }

    pub fn insert(&mut self, key: K, value: V) {
        match self.position(key) {
            Ok(at) => self.unshared()[at].1 = value,
            Err(at) => self.unshared().insert(at, (key, value)),
        }
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        self.position(key).ok().map(|at| self.unshared().remove(at).1)
    }

    /// In the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        self.0.iter().map(|(key, value)| (*key, value))
    }

    pub fn keys_from(&self, least: K) -> impl Iterator<Item = K> {
        self.0[self.0.partition_point(|entry| entry.0 < least)..].iter().map(|entry| entry.0)
    }

    /// Changes the values that `is_wanted` accepts, and copies nothing if there is none.
    pub fn update(&mut self, is_wanted: impl Fn(&V) -> bool, change: impl FnMut(&mut V)) {
        if self.0.iter().any(|(_, value)| is_wanted(value)) {
            let values = self.unshared().iter_mut().map(|(_, value)| value);
            values.filter(|value| is_wanted(value)).for_each(change);
        }
    }

    pub fn is_shared_with(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Each key of either map, in order, with its value in this map and in `other`.
    pub fn zip<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (K, Option<&'a V>, Option<&'a V>)> {
        work::charge(self.0.len() + other.0.len());
        let (mut left, mut right) = (self.iter().peekable(), other.iter().peekable());
        std::iter::from_fn(move || {
            let key = left.peek().into_iter().chain(right.peek()).map(|entry| entry.0).min()?;
            let is_next = |entry: &(K, &V)| entry.0 == key;
            let (mine, theirs) = (left.next_if(is_next), right.next_if(is_next));
            Some((key, mine.map(|entry| entry.1), theirs.map(|entry| entry.1)))
        })
    }

    fn position(&self, key: K) -> Result<usize, usize> {
        self.0.binary_search_by_key(&key, |entry| entry.0)
    }

    fn unshared(&mut self) -> &mut Vec<(K, V)> {
        if Rc::strong_count(&self.0) > 1 {
            work::charge(self.0.len());
        }
        Rc::make_mut(&mut self.0)
    }
}

/// The keys must be distinct.
impl<K: Copy + Ord, V> FromIterator<(K, V)> for SortedMap<K, V> {
    fn from_iter<Entries: IntoIterator<Item = (K, V)>>(entries: Entries) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|entry| entry.0);
        SortedMap(Rc::new(entries))
    }
}
