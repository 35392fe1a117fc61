//! A plan, printed.

use serde::Serialize;

use super::exit::{Done, Status};
use super::flags::PlanOutput;
use super::output;
use super::table::table;
use crate::analysis::signal::Signal;
use crate::assign::{Routes, explain};
use crate::formats::plan_json::{Entry, Listing};
use crate::model::text::{counted, figure, grouped, listed};
use crate::model::{Demand, Lightpath, Network, Plan, Role, Segments, Totals, Word};

const MOST_BLOCKED_SHOWN: usize = 20;

pub fn totals_line(totals: Totals) -> String {
    let wasted = Some(totals.wasted_slots)
        .filter(|&it| it > 0)
        .map(|it| format!(" and {} wasted", grouped(it)));
    format!(
        "{}, {} lit, {}{}; crosstalk {}, {} per slot",
        counted(totals.fibers, "fiber"),
        counted(totals.cores, "core"),
        counted(totals.slots, "slot"),
        wasted.unwrap_or_default(),
        grouped(totals.crosstalk),
        figure(totals.average_crosstalk(), 2),
    )
}

pub fn place(network: &Network, leg: &Segments) -> String {
    format!(
        "{}, slots {}, {}",
        leg.route_text(network),
        leg.windows_text(),
        leg.cores_text()
    )
}

fn links(listing: &Listing) -> Vec<String> {
    let network = listing.spectrum.network();
    let row = |id| {
        let (link, load) = (network.link(id), listing.spectrum.link(id));
        let [there, back] = load.cores_each_way();
        vec![
            link.name.clone(),
            figure(link.length.0, 0),
            grouped(load.totals().fibers),
            format!("{there} / {back}"),
            format!("{:.0}%", 100.0 * load.fill()),
            grouped(load.totals().crosstalk),
        ]
    };
    table(
        &[
            "Link",
            ">km",
            ">Fibers",
            ">Cores out / back",
            ">Fill",
            ">Crosstalk",
        ],
        network.link_ids().map(row),
    )
}

pub fn lightpaths(listing: &Listing) -> Vec<String> {
    let network = listing.spectrum.network();
    let row = |(entry, role, path): (&Entry, Role, &Lightpath)| {
        let signal = Signal::of(listing.spectrum, path);
        let level = |level: Option<f64>| level.map_or("-".into(), |level| format!("{level:.1}"));
        let withdrawn = entry.withdrawn.then(|| "withdrawn".to_owned());
        let marks = role.label().into_iter().chain(withdrawn);
        vec![
            marks.fold(entry.demand.id.to_string(), |id, mark| {
                format!("{id} ({mark})")
            }),
            path.window.to_string(),
            path.format_text(network).unwrap_or("-".into()),
            level(signal.crosstalk_db),
            level(signal.gsnr_db),
            level(signal.least_margin_db()),
            path.route_text(network),
            path.cores_text(),
        ]
    };
    table(
        &[
            "Id",
            ">Window",
            "Format",
            ">Crosstalk",
            ">GSNR",
            ">Margin",
            "Route",
            "Cores",
        ],
        listing.paths().map(row),
    )
}

fn summary(listing: &Listing) -> Vec<String> {
    let (spectrum, entries) = (listing.spectrum, &listing.entries);
    let count = |is: fn(&Entry) -> bool| entries.iter().filter(|entry| is(entry)).count();
    let states = [
        (
            count(|it| it.light.is_some() && it.blocked.is_none() && !it.withdrawn),
            "lit",
        ),
        (count(|it| it.blocked.is_some()), "blocked"),
        (count(|it| it.withdrawn), "withdrawn"),
        (count(|it| it.released), "released"),
    ];
    let states = states
        .iter()
        .filter(|it| it.0 > 0)
        .map(|(count, state)| format!("{} {state}", grouped(*count)));
    let demands = if entries.is_empty() {
        "no demands".into()
    } else {
        format!("demands {}", listed(states, 4))
    };
    let worst = Signal::worst(spectrum, listing.paths().map(|(.., path)| path));
    let levels = [
        ("worst", worst.crosstalk_db),
        ("least GSNR", worst.gsnr_db),
        ("least margin", worst.least_margin_db()),
    ];
    let levels: String = levels
        .iter()
        .filter_map(|(name, level)| Some(format!("; {name} {:.1} dB", (*level)?)))
        .collect();
    let mut lines = vec![
        format!(
            "{}, {}: {demands}",
            spectrum.network().name,
            spectrum.mode().word()
        ),
        totals_line(spectrum.totals()) + &levels,
    ];
    lines.extend(
        listing
            .blocked()
            .take(MOST_BLOCKED_SHOWN)
            .map(|(id, reason)| format!("blocked {id}: {reason}")),
    );
    if let more @ 1.. = listing.blocked().count().saturating_sub(MOST_BLOCKED_SHOWN) {
        lines.push(format!(
            "and {} more blocked, which --json lists",
            grouped(more)
        ));
    }
    if entries.iter().any(|entry| entry.withdrawn) {
        let ids = listed(
            entries
                .iter()
                .filter(|entry| entry.withdrawn)
                .map(|entry| &entry.demand.id),
            5,
        );
        lines.push(format!("withdrawn, and lit until `apply --prune`: {ids}"));
    }
    lines
}

/// The summary comes last, where a terminal leaves it in sight. `extra` and `notes` are the
/// command's own, for JSON and for people.
pub fn plan(listing: &Listing, how: PlanOutput, extra: impl Serialize, notes: Vec<String>) -> Done {
    if how.json {
        output::json(&listing.json(extra))?;
    } else {
        let paths = if how.lightpaths {
            lightpaths(listing)
        } else {
            Vec::new()
        };
        let parts = [links(listing), paths, summary(listing), notes]
            .into_iter()
            .filter(|part| !part.is_empty());
        output::lines(parts.collect::<Vec<_>>().join(&String::new()))?;
    }
    Ok(Status::blocked_if(listing.blocked().next().is_some()))
}

/// A plan that is not stored, with the reasons for what it blocks.
pub struct Unstored<'a> {
    plan: Plan,
    demands: &'a [Demand],
    reasons: Vec<Option<crate::model::Blocked>>,
}

impl<'a> Unstored<'a> {
    pub fn new(routes: &Routes, demands: &'a [Demand], mut plan: Plan) -> Self {
        let lights = demands.iter().zip(&plan.lights);
        let lit = lights.clone().flat_map(|(demand, light)| {
            light
                .iter()
                .flat_map(|it| it.paths())
                .map(|it| (&*demand.id, it))
        });
        let lit: Vec<_> = lit.collect();
        let mut reason = |demand| explain(routes, &mut plan.spectrum, demand, lit.iter().copied());
        let reasons = lights
            .map(|(demand, light)| light.is_none().then(|| reason(demand)))
            .collect();
        Self {
            plan,
            demands,
            reasons,
        }
    }

    pub fn listing(&self) -> Listing<'_> {
        let entries = self
            .demands
            .iter()
            .zip(&self.plan.lights)
            .zip(&self.reasons)
            .map(|((demand, light), reason)| Entry {
                demand,
                light: light.as_ref(),
                blocked: reason.as_ref(),
                withdrawn: false,
                released: false,
            });
        Listing {
            spectrum: &self.plan.spectrum,
            entries: entries.collect(),
        }
    }
}
