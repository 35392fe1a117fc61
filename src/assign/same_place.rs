//! A changed demand's leg, kept where it was.

use crate::model::{Demand, Formats, Leg, Lightpath, Segments, Size, Spectrum, Window};

/// A leg as it is, if that still satisfies the demand. Otherwise its route and cores, in windows
/// of the new width that cover as much of the old ones as they can.
pub(super) fn same_place(
    spectrum: &mut Spectrum,
    demand: &Demand,
    leg: Leg,
    old: &Segments,
    is_resized: bool,
) -> Option<Segments> {
    let network = &spectrum.network().clone();
    let has_no_spare_slots = |path: &Lightpath| match (demand.size, path.modulation) {
        (Size::Gbps(gbps), Some(id)) => {
            network.physics.modulation(id).slots_for(gbps) == path.window.width()
        }
        _ => true,
    };

    if old.satisfies(network, demand, leg).is_ok()
        && (!is_resized || old.iter().all(has_no_spare_slots))
        && old.iter().all(|path| spectrum.check(path).is_ok())
        && spectrum.tolerates_together(&mut old.iter())
    {
        return Some(old.clone());
    }
    let tried = if network.physics.has_limits() {
        usize::MAX
    } else {
        1
    };
    let fits = |path: &Lightpath| spectrum.check(path).is_ok() && spectrum.tolerates(path);
    let (rules, pin) = (demand.rules(), demand.rules().pin(leg));
    let resized = |(index, old): (usize, &Lightpath)| {
        let pinned_start =
            pin.and_then(|pin| pin.segments.get(index).map_or(pin.start, |it| it.start));
        Formats::new(
            network,
            demand.size,
            rules.modulation_of_segment(leg, index),
        )
        .usable(old.impairment(network))
        .take(tried)
        .find_map(|format| {
            let lowest = old
                .window
                .end()
                .saturating_sub(format.width)
                .min(old.window.start());
            let window = |start| Window::new(start, format.width);
            (lowest..=old.window.start())
                .rev()
                .filter(|&start| pinned_start.is_none_or(|pinned| pinned == start))
                .map(|start| Lightpath::new(window(start), format.modulation, old.hops.clone()))
                .find(fits)
        })
    };
    let new = Segments::new(
        old.iter()
            .enumerate()
            .map(resized)
            .collect::<Option<Vec<_>>>()?,
    )?;
    let is_sound =
        new.satisfies(network, demand, leg).is_ok() && spectrum.tolerates_together(&mut new.iter());
    is_sound.then_some(new)
}
