//! What is claimed of one loop.

use impcheck_domains::AnyDomain;

/// How a loop is covered: by some passes that are followed one by one, and then by a state that holds
/// at its head from there on.
#[derive(Clone)]
pub struct Invariant<S> {
    pub unrolled: Vec<UnrolledPass<S>>,
    /// `None` if the head is not reached after those passes.
    pub head: Option<S>,
}

#[derive(Clone)]
pub struct UnrolledPass<S> {
    /// The state in which the pass starts. Only certificates read it.
    pub start: AnyDomain,
    /// What is claimed of the loops inside, during this pass.
    pub inner: Vec<Invariant<S>>,
}

impl<S> Default for Invariant<S> {
    fn default() -> Invariant<S> {
        Invariant { unrolled: vec![], head: None }
    }
}

impl<S> Invariant<S> {
    pub fn at_head(state: S) -> Invariant<S> {
        Invariant { unrolled: vec![], head: Some(state) }
    }

    pub(super) fn map(&self, convert: &impl Fn(&S) -> AnyDomain) -> Invariant<AnyDomain> {
        let pass = |pass: &UnrolledPass<S>| UnrolledPass {
            start: pass.start.clone(),
            inner: pass.inner.iter().map(|it| it.map(convert)).collect(),
        };
        Invariant {
            unrolled: self.unrolled.iter().map(pass).collect(),
            head: self.head.as_ref().map(convert),
        }
    }
}

/// For each of `loops`, the states of which one holds whenever its head is reached.
pub fn states_at_heads(loops: &[Invariant<AnyDomain>]) -> Vec<Vec<&AnyDomain>> {
    fn gather<'a>(loops: &'a [Invariant<AnyDomain>], found: &mut [Vec<&'a AnyDomain>]) {
        for (index, this) in loops.iter().enumerate() {
            for pass in &this.unrolled {
                found[index].push(&pass.start);
                gather(&pass.inner, &mut found[index + 1..]);
            }
            found[index].extend(&this.head);
        }
    }
    let mut found = vec![vec![]; loops.len()];
    gather(loops, &mut found);
    found
}
