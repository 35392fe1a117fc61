//! The check that every change passes before it is stored: lit light changes only as declared.
//!
//! It reads the difference alone, so it does not depend on how a change came by its result.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formats::Diagnostic;
use crate::model::{DemandId, Violation};
use crate::workspace::state::{Arrival, Difference, Edit};

/// What a change may do to the light of one demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permit {
    Darken,
    Move,
    /// The new light must come before the old goes.
    MoveWithoutHit,
    /// It gets the light that it had at an earlier time, or none.
    TakeBack,
}

/// A demand that is not named here keeps its light, unless it now asks for what that light cannot
/// give.
#[derive(Debug, Default)]
pub struct Declaration(FxHashMap<Arrival, Permit>);

impl Declaration {
    pub fn allow(&mut self, arrival: Arrival, permit: Permit) {
        self.0.insert(arrival, permit);
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Breach {
    #[error("it would darken {0}, which was not asked for")]
    Darkens(DemandId),
    #[error("it would move or retune {0}, which was not asked for")]
    Moves(DemandId),
    #[error("it would interrupt {0}, which was to move without a hit")]
    Interrupts(DemandId),
    #[error("it would give {0} light that {1}")]
    Violates(DemandId, Violation),
    #[error("it would light {0} on {1}, which is drained")]
    UsesDrainedLink(DemandId, String),
}

impl Breach {
    pub fn diagnostic(&self, subject: &str) -> Diagnostic {
        let remedy = match self {
            Self::UsesDrainedLink(..) => "nothing was changed. `restore` the link first",
            _ => "nothing was changed. This is a fault of contraflow: please report it",
        };
        Diagnostic::new(format!("refused ({subject}): {self}"), remedy)
    }
}

pub fn check(difference: &Difference, declaration: &Declaration) -> Result<(), Breach> {
    let mut without_hit = FxHashSet::default();
    for edit in difference.net_edits() {
        let permit = declaration.0.get(&edit.arrival).copied();
        check_old_light(difference, &edit, permit)?;
        check_new_light(difference, &edit, permit)?;
        if permit == Some(Permit::MoveWithoutHit) {
            without_hit.insert(edit.arrival);
        }
    }
    if without_hit.is_empty() {
        return Ok(());
    }
    let mut operations = difference.operations().into_iter();
    match operations.find(|it| it.is_break && without_hit.contains(&it.record.arrival)) {
        Some(operation) => Err(Breach::Interrupts(operation.record.demand.id.clone())),
        None => Ok(()),
    }
}

fn check_old_light(
    difference: &Difference,
    edit: &Edit,
    permit: Option<Permit>,
) -> Result<(), Breach> {
    let Some((old_demand, old_light)) = edit.before.as_ref().and_then(|it| it.lit()) else {
        return Ok(());
    };
    let id = || old_demand.id.clone();
    match (edit.after.as_ref().and_then(|it| it.lit()), permit) {
        _ if !difference.changes_light(edit) => Ok(()),
        (_, Some(Permit::TakeBack)) | (None, Some(Permit::Darken)) => Ok(()),
        (Some(_), Some(Permit::Move | Permit::MoveWithoutHit)) => Ok(()),
        (None, _) => Err(Breach::Darkens(id())),
        (Some((new_demand, _)), _) => {
            let is_outgrown = !difference.changes_network()
                && !old_demand.asks_the_same(new_demand)
                && (old_demand.size != new_demand.size
                    || old_light
                        .satisfies(&difference.network.after, new_demand)
                        .is_err());
            is_outgrown.then_some(()).ok_or_else(|| Breach::Moves(id()))
        }
    }
}

fn check_new_light(
    difference: &Difference,
    edit: &Edit,
    permit: Option<Permit>,
) -> Result<(), Breach> {
    let Some((demand, light)) = edit.after.as_ref().and_then(|it| it.lit()) else {
        return Ok(());
    };
    let (network, old) = (
        &difference.network,
        edit.before.as_ref().and_then(|it| it.lit()),
    );
    if let Err(violation) = light.satisfies(&network.after, demand) {
        // Light from an earlier release may break a rule that has been corrected since.
        let is_old_fault =
            old.is_some_and(|(demand, light)| light.satisfies(&network.before, demand).is_err());
        if !is_old_fault && permit != Some(Permit::TakeBack) {
            return Err(Breach::Violates(demand.id.clone(), violation));
        }
    }
    for &link in difference
        .drained
        .after
        .iter()
        .filter(|&&link| light.crosses(link))
    {
        let stayed = old.is_some_and(|(_, old)| difference.changes_network() || old.crosses(link));
        if !stayed {
            let name = network.after.link(link).name.clone();
            return Err(Breach::UsesDrainedLink(demand.id.clone(), name));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::model::{Light, Window};
    use crate::workspace::state::{BeforeAfter, Record};
    use crate::workspace::tests::Scratch;

    #[test]
    fn only_what_is_declared_passes() {
        let mut scratch = Scratch::new("A-B", "");
        scratch.rows("x", "a,A,B,4");
        let snapshot = scratch.apply();
        let before = &snapshot.records[0];
        let at = |start, width| {
            let mut light: Light = before.light().unwrap().clone();
            light.working[0].window = Window::new(start, width);
            Some(Arc::new(Record::moved_to(before, light)))
        };
        let id = || DemandId::from("a");
        for (after, permit, expected) in [
            (at(0, 4), None, Ok(())),
            (None, None, Err(Breach::Darkens(id()))),
            (None, Some(Permit::Move), Err(Breach::Darkens(id()))),
            (None, Some(Permit::Darken), Ok(())),
            (at(8, 4), None, Err(Breach::Moves(id()))),
            (at(8, 4), Some(Permit::Darken), Err(Breach::Moves(id()))),
            (at(8, 4), Some(Permit::MoveWithoutHit), Ok(())),
            (
                at(2, 4),
                Some(Permit::MoveWithoutHit),
                Err(Breach::Interrupts(id())),
            ),
            (at(2, 4), Some(Permit::Move), Ok(())),
            (
                at(8, 3),
                Some(Permit::Move),
                Err(Breach::Violates(id(), Violation::Size)),
            ),
        ] {
            let difference = Difference {
                network: BeforeAfter::same(snapshot.network().clone()),
                edits: vec![Edit {
                    arrival: before.arrival,
                    before: Some(before.clone()),
                    after,
                }],
                drained: BeforeAfter::default(),
                fibers: Vec::new(),
            };
            let mut declaration = Declaration::default();
            permit
                .into_iter()
                .for_each(|permit| declaration.allow(before.arrival, permit));
            assert_eq!(check(&difference, &declaration), expected);
        }
    }
}
