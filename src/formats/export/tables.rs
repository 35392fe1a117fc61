//! CSV that is safe to open in a spreadsheet.

use std::borrow::Cow;

use crate::analysis::signal::{Channel, Signal};
use crate::formats::demands;
use crate::formats::plan_json::{Entry, Listing, rounded};
use crate::model::text::steers_terminal;
use crate::model::{
    Demand, Formats, Lightpath, Network, Pin, PinnedSegment, Rules, Segments, Size, Word,
};
use crate::search::study::Measurement;

/// What makes a spreadsheet run a cell, and `#`, which would make its row a comment.
const TRIGGERS: [char; 5] = ['=', '+', '-', '@', '#'];

/// With a `'` before what a spreadsheet would run, and nothing that a terminal would obey.
fn guarded(cell: &str) -> Cow<'_, str> {
    let is_number = cell
        .strip_prefix('-')
        .is_some_and(|rest| rest.parse::<f64>().is_ok_and(f64::is_finite));
    let cell = if cell.chars().any(steers_terminal) {
        crate::model::text::printable(cell)
    } else {
        cell.into()
    };
    if cell.trim_start_matches(['\'', ' ']).starts_with(TRIGGERS) && !is_number {
        format!("'{cell}").into()
    } else {
        cell
    }
}

pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.trim_start_matches(['\'', ' ']).starts_with(TRIGGERS))
        .unwrap_or(cell)
}

pub fn csv_text<'a>(
    header: impl IntoIterator<Item = &'a str>,
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(header);
    rows.for_each(|row| _ = writer.write_record(row.iter().map(|cell| guarded(cell).into_owned())));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// One row a hop, for those who set the switches.
pub fn hops_csv(listing: &Listing) -> String {
    let network = listing.spectrum.network();
    let header = "id,role,state,source,destination,hop,link,from,to,fiber,core,first_slot,last_slot,slots,\
                  itu_n,itu_m,center_thz,width_ghz,modulation,crosstalk_db,margin_db,note,\
                  segment,carriers,gsnr_db,gsnr_margin_db";
    let rows = listing.paths().flat_map(|(entry, role, path)| {
        let (channel, signal) = (
            Channel::of(network, path.window),
            Signal::of(listing.spectrum, path),
        );
        let name = |node: Option<_>| node.map_or("", |node| network.node_name(node)).to_owned();
        let decibels =
            |level: Option<f64>| level.map_or(String::new(), |level| format!("{level:.2}"));
        let count = |count: Option<usize>| count.map_or(String::new(), |it| it.to_string());
        path.hops.iter().enumerate().map(move |(index, hop)| {
            vec![
                entry.demand.id.to_string(),
                role.leg.word().into(),
                if entry.withdrawn { "withdrawn" } else { "lit" }.into(),
                name(path.nodes(network).next()),
                name(path.nodes(network).last()),
                (index + 1).to_string(),
                network.link(hop.link).name.clone(),
                name(Some(network.tail(hop.step()))),
                name(Some(network.head(hop.step()))),
                hop.fiber.number().to_string(),
                hop.core.number().to_string(),
                path.window.first_slot().to_string(),
                path.window.end().to_string(),
                path.window.width().to_string(),
                channel.n.to_string(),
                channel.m.to_string(),
                channel.center_thz().to_string(),
                channel.width_ghz().to_string(),
                path.modulation.map_or(String::new(), |id| {
                    network.physics.modulation(id).name.clone()
                }),
                decibels(signal.crosstalk_db),
                decibels(signal.margin_db),
                entry.demand.note.as_deref().unwrap_or_default().into(),
                count(role.segment),
                count(path.carriers(network)),
                decibels(signal.gsnr_db),
                decibels(signal.gsnr_margin_db),
            ]
        })
    });
    csv_text(header.split(','), rows)
}

fn pin_of(leg: &Segments) -> Pin {
    let mut end = 0;
    let segment = |path: &Lightpath| {
        end += path.hops.len();
        PinnedSegment {
            hops: end - path.hops.len()..end,
            start: Some(path.window.start()),
            modulation: path.modulation,
        }
    };
    let is_regenerated = leg.regenerators() > 0;
    Pin {
        route: leg.steps(),
        start: (!is_regenerated).then(|| leg[0].window.start()),
        cores: Some(leg.hops().map(|hop| (hop.fiber, hop.core)).collect()),
        segments: leg.iter().filter(|_| is_regenerated).map(segment).collect(),
    }
}

fn pinned(network: &Network, entry: &Entry) -> Demand {
    let Some(light) = entry.light else {
        return entry.demand.clone();
    };
    let format = |leg: &Segments| leg[0].modulation.filter(|_| leg.regenerators() == 0);
    let mut demand = entry.demand.clone();
    let rules = Rules {
        pins: [
            Some(pin_of(&light.working)),
            light.backup.as_deref().map(pin_of),
        ],
        modulation: format(&light.working),
        backup_modulation: light.backup.as_deref().and_then(format),
        ..demand.rules().clone()
    };
    let has_its_width = |path: &Lightpath| {
        let formats = Formats::new(network, demand.size, path.modulation);
        let needed = formats.reaching(path.impairment(network)).next();
        needed.is_some_and(|format| format.width == path.window.width())
    };
    // The light may be wider than its format now needs.
    if !light.paths().all(has_its_width) {
        let rate = |path: &Lightpath| {
            Some(
                network.physics.modulation(path.modulation?).gbps_per_slot
                    * path.window.width() as f64,
            )
        };
        let same_widths = light
            .paths()
            .all(|path| path.window.width() == light.working[0].window.width());
        let rate = light
            .paths()
            .filter_map(rate)
            .reduce(f64::min)
            .filter(|_| !same_widths);
        demand.size = rate.map_or(Size::Slots(light.working[0].window.width()), Size::Gbps);
    }
    Demand {
        rules: rules.shared(),
        ..demand
    }
}

/// A demand file from which an empty directory lights the very same lightpaths.
pub fn pinned_demands_csv(listing: &Listing) -> String {
    let network = listing.spectrum.network();
    let mut wanted: Vec<_> = listing
        .entries
        .iter()
        .filter(|entry| !entry.released)
        .collect();
    // A blocked pin may name the very slots that another demand has, and the earlier row would win.
    wanted.sort_by_key(|entry| entry.light.is_none());
    let demands: Vec<_> = wanted
        .into_iter()
        .map(|entry| pinned(network, entry))
        .collect();
    demands::write::csv(network, &demands)
}

pub fn study_csv(measurements: &[Measurement]) -> String {
    let header = "mean_slots,asymmetry,mode,strategy,fibers,fibers_min,fibers_max,average_crosstalk,\
                  average_crosstalk_min,average_crosstalk_max,blocked,minority_core_share";
    let row = |it: &Measurement| {
        let ratio = it
            .traffic
            .asymmetry
            .map_or(String::new(), |ratio| ratio.to_string());
        let labels = [
            it.traffic.mean_slots.to_string(),
            ratio,
            it.mode.word().into(),
            it.strategy.word().into(),
        ];
        let spreads = [it.fibers, it.average_crosstalk]
            .into_iter()
            .flat_map(|it| [it.mean, it.min, it.max]);
        let figures = spreads.chain([it.blocked.mean, it.minority_cores.mean]);
        labels
            .into_iter()
            .chain(figures.map(|figure| rounded(figure, 2).to_string()))
            .collect()
    };
    csv_text(header.split(','), measurements.iter().map(row))
}
