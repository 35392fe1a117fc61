//! Why a pinned leg cannot be lit where it is pinned.

use super::assigner::Assigner;
use super::task::Task;
use super::transparent::{Request, Stretch};
use crate::model::BlockedCode as Code;
use crate::model::text::listed;
use crate::model::{Blocked, Conflict, Lightpath, Network, Spectrum, Step};

/// None if the leg has no pin, or can be lit.
pub(super) fn by_pin<'a>(
    assigner: &mut Assigner,
    spectrum: &mut Spectrum,
    task: Task,
    lit: impl Iterator<Item = (&'a str, &'a Lightpath)> + Clone,
) -> Option<Blocked> {
    let (network, pin) = (assigner.routes.network(), task.pin()?);
    if assigner.choose(spectrum, task).is_some() {
        return None;
    } else if let Some(node) = pin
        .regenerators(network)
        .find(|&it| !network.regenerates(it))
    {
        return Some(Code::Constraint.because(format!(
            "it is pinned to a regenerator at {}, which does not have `regenerate = true`",
            network.node_name(node)
        )));
    }
    let Some(segments) = task.pinned_segments() else {
        let formats = task.formats(network);
        return Some(by_stretch(
            assigner,
            spectrum,
            task,
            task.request(&formats),
            &pin.route,
            lit,
        ));
    };
    let first_failure = segments.iter().enumerate().find_map(|(index, segment)| {
        let formats = task.formats_of_segment(network, index);
        let request = task.request_for_segment(&formats, index, segment.hops.clone());
        let steps = &pin.route[segment.hops.clone()];
        if assigner.choose_segment(spectrum, request, steps).is_some() {
            return None;
        }
        let Blocked { code, reason } =
            by_stretch(assigner, spectrum, task, request, steps, lit.clone());
        Some(code.because(format!("segment {}: {reason}", index + 1)))
    });
    Some(first_failure.unwrap_or_else(|| too_noisy(network, "with all its segments lit")))
}

fn too_noisy(network: &Network, place: &str) -> Blocked {
    let limit = network.physics.limit_words();
    Code::Signal.because(format!("{place}, it or a lit lightpath would {limit}"))
}

/// For steps that do not take the request as one lightpath.
fn by_stretch<'a>(
    assigner: &mut Assigner,
    spectrum: &mut Spectrum,
    task: Task,
    request: Request,
    steps: &[Step],
    lit: impl Iterator<Item = (&'a str, &'a Lightpath)>,
) -> Blocked {
    let (network, impairment) = (
        assigner.routes.network(),
        assigner.routes.reach().impairment(steps),
    );
    let stretch = Stretch { steps, impairment };
    if request.formats.reaching(impairment).next().is_none() {
        return Code::Reach
            .because("out of reach: no format that it may use goes as far as its pinned route");
    }
    let Some(path) = request.pinned_paths(stretch).next() else {
        if assigner.chooser.has_room(spectrum, request, stretch) {
            return too_noisy(network, "on its pinned route");
        }
        let links = listed(steps.iter().map(|step| &network.link(step.link).name), 6);
        return Code::NoSpectrum.because(format!(
            "its pinned route is full: no room for it along {links}"
        ));
    };
    match spectrum.check(&path) {
        Ok(()) => too_noisy(network, "where it is pinned"),
        Err(conflict) => Code::PinClash.because(format!(
            "{}, pinned at slots {}, {}: {}",
            task.demand.id,
            path.window,
            clash(network, &path, conflict, lit),
            conflict.describe(network)
        )),
    }
}

fn clash<'a>(
    network: &Network,
    path: &Lightpath,
    conflict: Conflict,
    lit: impl Iterator<Item = (&'a str, &'a Lightpath)>,
) -> String {
    let guarded = path
        .window
        .widened(network.assigner.guard_slots, network.fiber.slots);
    let others = lit.filter(|(_, other)| match conflict {
        Conflict::Taken(hop) => other.hops.contains(&hop) && other.window.overlap(guarded) > 0,
        Conflict::AgainstCore(hop) => other
            .hops
            .iter()
            .any(|it| it.shares_fiber(hop) && it.core == hop.core),
        _ => false,
    });
    let mut others: Vec<_> = others.collect();
    others.sort_by_key(|(_, other)| other.window);
    if others.is_empty() {
        "does not fit".into()
    } else {
        format!(
            "clashes with {}",
            listed(others.iter().map(|(id, _)| id), 3)
        )
    }
}
