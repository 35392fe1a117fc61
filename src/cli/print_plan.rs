//! A plan, printed.

use std::collections::BTreeSet;

use serde::Serialize;

use super::exit::{Done, Status};
use super::flags::PlanOutput;
use super::output;
use super::table::{short_table, table};
use crate::analysis::signal::Signal;
use crate::analysis::worst::WorstSignals;
use crate::assign::{Routes, explain};
use crate::formats::Diagnostic;
use crate::formats::plan_json::{Entry, Listing};
use crate::model::text::{counted, figure, grouped, listed};
use crate::model::{
    Demand, Lightpath, LinkId, Network, Plan, Role, Segments, Spectrum, Totals, Word,
};

/// What is paid for.
fn fibers_text(totals: Totals) -> String {
    format!(
        "{}, {} fiber-km, cost {}",
        counted(totals.fibers, "fiber"),
        figure(totals.fiber_km.value(), 0),
        figure(totals.cost.value(), 0)
    )
}

fn crosstalk_text(totals: Totals) -> String {
    format!(
        "{} ({}/slot)",
        grouped(totals.crosstalk),
        figure(totals.average_crosstalk(), 1)
    )
}

pub fn totals_line(totals: Totals) -> String {
    format!(
        "{}; crosstalk {}",
        fibers_text(totals),
        crosstalk_text(totals)
    )
}

/// Names the files that have errors, if there are any.
pub fn rejected_line(diagnostics: &[Diagnostic]) -> Option<String> {
    let errors = diagnostics.iter().filter(|it| it.is_error());
    let files: BTreeSet<_> = errors.filter_map(|it| it.file.as_deref()).collect();
    let count = counted(files.len(), "file");
    (!files.is_empty()).then(|| format!("{count} rejected: {}.", listed(files, 5)))
}

pub fn place(network: &Network, leg: &Segments) -> String {
    format!(
        "{}, slots {}, {}",
        leg.route_text(network),
        leg.windows_text(),
        leg.cores_text()
    )
}

/// The fullest first.
fn links(spectrum: &Spectrum, worst: &WorstSignals, shows_all: bool) -> Vec<String> {
    let network = spectrum.network();
    let mut links: Vec<_> = network.link_ids().collect();
    links.sort_by(|&a, &b| spectrum.link(b).fill().total_cmp(&spectrum.link(a).fill()));
    let row = |&id: &LinkId| {
        let (link, load) = (network.link(id), spectrum.link(id));
        let [there, back] = load.cores_each_way();
        let mark = if network.drained().contains(&id) {
            " (drained)"
        } else {
            ""
        };
        vec![
            format!("{}{mark}", link.name),
            figure(link.length.0, 0),
            grouped(load.totals().fibers),
            format!("{there}> {back}<"),
            format!("{:.0}%", 100.0 * load.fill()),
            grouped(load.totals().crosstalk),
            worst
                .crosstalk_db_on(id)
                .map_or("-".into(), |level| figure(level, 1) + " dB"),
        ]
    };
    let headings = [
        "Link",
        ">km",
        ">Fibers",
        ">Cores",
        ">Fill",
        ">Crosstalk",
        ">Worst",
    ];
    short_table(
        &headings,
        links.iter().map(row),
        links.len(),
        "links that are less full",
        shows_all,
    )
}

fn blocked(listing: &Listing, shows_all: bool) -> Vec<String> {
    let rows = listing
        .blocked()
        .map(|(id, reason)| vec![id.to_string(), reason.to_string()]);
    match listing.blocked().count() {
        0 => Vec::new(),
        count => short_table(&["Blocked", "Reason"], rows, count, "more", shows_all),
    }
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

/// What needs attention comes first.
fn demands_line(listing: &Listing) -> String {
    let count = |is: fn(&Entry) -> bool| listing.entries.iter().filter(|entry| is(entry)).count();
    let states = [
        (count(|it| it.blocked.is_some()), "blocked"),
        (count(|it| it.withdrawn), "withdrawn"),
        (
            count(|it| it.light.is_some() && it.blocked.is_none() && !it.withdrawn),
            "lit",
        ),
        (count(|it| it.released), "released"),
    ];
    let states = states.iter().filter(|it| it.0 > 0);
    let states = states.map(|(count, state)| format!("{} {state}", grouped(*count)));
    let demands = match listing.entries.len() {
        0 => "no demands".into(),
        count => format!("{}: {}", counted(count, "demand"), listed(states, 4)),
    };
    let spectrum = listing.spectrum;
    format!(
        "{} ({}), {demands}",
        spectrum.network().name,
        spectrum.mode().word()
    )
}

fn summary(listing: &Listing, worst: &WorstSignals) -> Vec<String> {
    let totals = listing.spectrum.totals();
    let withdrawn = listing.entries.iter().filter(|entry| entry.withdrawn);
    let withdrawn = listed(withdrawn.map(|entry| &entry.demand.id), 5);
    let drained = listed(listing.spectrum.network().drained_names(), 5);
    let mut lit = format!(
        "{}, {}",
        counted(totals.cores, "lit core"),
        counted(totals.slots, "slot")
    );
    if totals.wasted_slots > 0 {
        lit += &format!(" and {} wasted", grouped(totals.wasted_slots));
    }
    let mut signal = format!("Crosstalk {}", crosstalk_text(totals));
    if let Some(level) = worst.overall.crosstalk_db {
        signal += &format!(", at worst {} dB", figure(level, 1));
    }
    if let Some(gsnr) = worst.overall.gsnr_db {
        signal += &format!("; least GSNR {} dB", figure(gsnr, 1));
    }
    let lines = [
        Some(demands_line(listing)),
        (!withdrawn.is_empty())
            .then(|| format!("withdrawn, and lit until `apply --prune`: {withdrawn}")),
        (!drained.is_empty()).then(|| format!("drained, until `restore`: {drained}")),
        Some(format!("{}; {lit}", fibers_text(totals))),
        Some(signal),
        worst
            .overall
            .least_margin_db()
            .map(|margin| format!("Least margin {}", worst.margin_text(margin))),
    ];
    lines.into_iter().flatten().collect()
}

/// What a command has to say to people, beside the plan.
#[derive(Default)]
pub struct Remarks {
    /// What happened. These are the first lines.
    pub verdict: Vec<String>,
    /// A table of the command's own, which comes before the links.
    pub detail: Vec<String>,
    /// The verdict fills a screen, so the links are listed only with `--all`.
    pub is_long: bool,
}

impl From<Vec<String>> for Remarks {
    fn from(verdict: Vec<String>) -> Self {
        Self {
            verdict,
            ..Self::default()
        }
    }
}

/// `extra` holds the command's own keys of the JSON.
pub fn plan(
    listing: &Listing,
    how: PlanOutput,
    extra: impl Serialize,
    remarks: impl Into<Remarks>,
) -> Done {
    if how.json {
        output::json(&listing.json(extra))?;
    } else {
        let Remarks {
            verdict,
            detail,
            is_long,
        } = remarks.into();
        let worst = WorstSignals::of(listing.spectrum, listing.paths().map(|(.., path)| path));
        let mut parts = vec![
            [verdict, summary(listing, &worst)].concat(),
            blocked(listing, how.all),
            detail,
        ];
        if listing.paths().next().is_some() && !is_long || how.all {
            parts.push(links(listing.spectrum, &worst, how.all));
        }
        if how.lightpaths {
            parts.push(lightpaths(listing));
        }
        parts.retain(|part| !part.is_empty());
        output::lines(parts.join(&String::new()))?;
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
