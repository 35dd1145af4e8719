//! Writes a union as what all its members share, and then what tells them apart.

use crate::{Cond, Domain, Var};

/// The union of `members` on `vars`, without a member that another includes there.
pub fn union<D: Domain>(members: &[&D], vars: &[Var]) -> Cond {
    let mut described: Vec<(&D, Cond)> = vec![];
    for &member in members {
        if !described.iter().any(|(_, wider)| member.entails(wider)) {
            let own = member.describe(vars);
            described.retain(|(narrower, _)| !narrower.entails(&own));
            described.push((member, own));
        }
    }
    let mut shared: Vec<&Cond> = vec![];
    for part in described.iter().flat_map(|(_, own)| own.conjuncts()) {
        let holds_in =
            |(member, own): &(&D, Cond)| own.conjuncts().contains(part) || member.entails(part);
        if !shared.contains(&part) && described.iter().all(holds_in) {
            shared.push(part);
        }
    }
    let rest = |own: &Cond| {
        Cond::all(own.conjuncts().iter().filter(|part| !shared.contains(part)).cloned())
    };
    let alternatives = Cond::any(described.iter().map(|(_, own)| rest(own)));
    Cond::all(shared.iter().copied().cloned().chain([alternatives]))
}
