//! All the files of one sweep.

use super::chart::{self, Labels};
use super::{drawing, tables};
use crate::model::{LinkId, Mode, Strategy, Word};
use crate::search::study::{Measurement, Sweep, series};

/// By name. The cores are those of `link`, or of the link with the most light, at the sweep's ends.
pub fn study_files(
    sweep: Sweep,
    all: &[Measurement],
    link: Option<LinkId>,
) -> Result<Vec<(String, String)>, drawing::DrawError> {
    let name = sweep.word();
    let mut files = vec![(format!("{name}.csv"), tables::study_csv(all))];
    let ours: Vec<_> = series(all, Mode::Counter, Strategy::LeastCost).collect();
    let (Some(first), Some(last)) = (ours.first(), ours.last()) else {
        return Ok(files);
    };
    let (network, spectrum) = (last.first_plan.network(), &last.first_plan.spectrum);
    let title = &format!(
        "{}, {} cores, {} demands",
        network.name,
        network.fiber.layout.cores(),
        last.traffic.count
    );
    let (x, point) = match sweep {
        Sweep::Load => ("Mean demand size (slots)", "mean size"),
        Sweep::Asymmetry => ("Asymmetry ratio", "ratio"),
    };
    let fibers = chart::sweep(
        all,
        &Labels {
            title,
            x,
            y: "Fibers",
        },
        |it| it.fibers,
    )?;
    let crosstalk = chart::sweep(
        all,
        &Labels {
            title,
            x,
            y: "Average crosstalk per slot",
        },
        |it| it.average_crosstalk,
    )?;
    files.extend([
        (format!("{name}-fibers.svg"), fibers),
        (format!("{name}-crosstalk.svg"), crosstalk),
    ]);
    if let Some(link) = link.or_else(|| {
        network
            .link_ids()
            .max_by_key(|&link| spectrum.link(link).totals().slots)
    }) {
        let ends = [first, last].map(|it| (format!("{point} {}", it.x), &it.first_plan.spectrum));
        files.push((
            format!("{name}-cores.svg"),
            drawing::link_in_plans(link, &ends)?,
        ));
    }
    Ok(files)
}
