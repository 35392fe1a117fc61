//! One web page for someone who will never open a terminal. It needs no script and no network,
//! and users' text reaches it only through `html`, which escapes it.

mod background;
mod html;

use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

use html::{Html, element, list, table};

use super::drawing::{self, DrawError};
use super::{growth_chart, map};
use crate::analysis::compare::Designs;
use crate::analysis::cut::Damage;
use crate::analysis::figures::{self, Difference, Figure, figures_of};
use crate::analysis::growth::{Growth, GrowthPoint};
use crate::analysis::samples::Results;
use crate::analysis::scenario::Scenario;
use crate::analysis::verdict;
use crate::model::text::{counted, figure, grouped};
use crate::model::{Demand, LinkId, Mode, Network, Spectrum, Word};

const BUSIEST_LINKS: usize = 3;
const MOST_FIBERS_DRAWN: usize = 12;
const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
"#;

pub struct Report<'a> {
    pub today: &'a Arc<Network>,
    pub scenario: &'a Scenario,
    pub demands: &'a [Demand],
    pub designs: &'a Designs,
    pub growth: &'a Growth,
    pub damage: Option<&'a Damage>,
    pub date: jiff::civil::Date,
}

/// The median, with the range under it.
fn value_cell(figure: Figure, results: &Results, mode: Mode) -> Html {
    let range = figure
        .range_text(results, mode)
        .map(|range| element("small", range));
    element(
        "td",
        [
            figure.median_text(results, mode).into(),
            range.unwrap_or_default(),
        ],
    )
}

fn difference_cell(difference: &Difference) -> Html {
    let selector = match difference.rank() {
        Ordering::Less => "td.better",
        Ordering::Equal => "td",
        Ordering::Greater => "td.worse",
    };
    element(selector, difference.to_string())
}

fn fibers_on(spectrum: &Spectrum, link: LinkId) -> Result<Html, DrawError> {
    let load = spectrum.link(link);
    let mut parts = Vec::new();
    for fiber in load.fibers().take(MOST_FIBERS_DRAWN) {
        parts.push(Html::drawing(&drawing::one_fiber(load, fiber)?));
    }
    if let more @ 1.. = load.fibers().count().saturating_sub(MOST_FIBERS_DRAWN) {
        parts.push(format!("and {} more", grouped(more)).into());
    }
    let lit = counted(load.totals().fibers, "fiber");
    let caption = format!(
        "{}: {lit}, {:.0}% full",
        spectrum.mode().word(),
        100.0 * load.fill()
    );
    Ok(element(
        "div",
        [
            element("p", caption),
            element("div.fibers", Html::from_iter(parts)),
        ],
    ))
}

impl Report<'_> {
    fn spectra(&self) -> [&Spectrum; 2] {
        [Mode::Counter, Mode::Co].map(|mode| &self.designs.plans[mode as usize].spectrum)
    }

    fn verdict(&self) -> Html {
        let results = &self.designs.results;
        let mut basis = format!("Basis: {}.", results.treatment());
        let changes = self.scenario.describe(self.today);
        if !changes.is_empty() {
            basis += &format!(" This is not today's network: {}.", changes.join("; "));
        }
        let parts = [
            element("p", verdict::headline_in_full(results)),
            list(verdict::details(results)),
            element("p.note", basis),
        ];
        [
            element("div.verdict", parts),
            element("p", background::INTRODUCTION),
        ]
        .into()
    }

    fn cut(&self) -> Html {
        let section = |damage: &Damage| {
            let note = "This is about the light in the fibers today. The rest of the page is about a network built anew without what is cut.";
            [
                element("h2", "The cut"),
                list(damage.describe(self.today)),
                element("p.note", note),
            ]
            .into()
        };
        self.damage.map(section).unwrap_or_default()
    }

    fn designs(&self) -> Html {
        let results = &self.designs.results;
        let row = |figure: Figure| {
            let [counter, co, symmetric] =
                Mode::DESIGNS.map(|mode| value_cell(figure, results, mode));
            let difference = difference_cell(&figure.difference(results, Mode::Co));
            (
                figure.name.to_owned(),
                [counter, co, difference, symmetric].into(),
            )
        };
        let figures = figures_of(results.orders.iter().flatten(), false);
        let note = match results.orders.len() {
            1 => "These are the figures of one order of the demands. Another order would give others.".to_owned(),
            count => format!(
                "Each figure is the median of {} orders of the demands, with its range under it. \
                 \"too close\" marks a difference that lies within those ranges.",
                grouped(count)
            ),
        };
        [
            element("h2", "The designs side by side"),
            table(
                &["", "counter", "co", "counter vs co", "co-symmetric"],
                figures.into_iter().map(row),
            ),
            element("p.note", note),
        ]
        .into()
    }

    fn map(&self) -> Result<Html, DrawError> {
        let [counter, co] = self.spectra();
        let mut note = format!(
            "The map and the cores below show one plan of each design, with the demands in the order in \
             which they arrived: {} for counter and {} for co.",
            counted(counter.totals().fibers, "fiber"),
            grouped(co.totals().fibers)
        );
        if let Some(blocking) = verdict::unequal_blocking(&self.designs.results) {
            note += &format!(" They do not carry the same traffic: {blocking}.");
        }
        Ok([
            element("h2", "Where the fibers go"),
            Html::drawing(&map::side_by_side(counter, co)?),
            element("p.note", note),
        ]
        .into())
    }

    fn busiest_links(&self) -> Result<Html, DrawError> {
        let [counter, co] = self.spectra();
        let network = counter.network();
        let slots = |link: &LinkId| counter.link(*link).totals().slots;
        let mut links: Vec<_> = network.link_ids().filter(|link| slots(link) > 0).collect();
        links.sort_by_key(|link| Reverse(slots(link)));
        let mut parts = Vec::from_iter(
            links
                .first()
                .map(|_| element("h2", "The cores of the busiest links")),
        );
        for &id in links.iter().take(BUSIEST_LINKS) {
            let link = network.link(id);
            let key = [
                element("span.key.there", ""),
                format!("to {}\u{2003}", network.node_name(link.b)).into(),
                element("span.key.back", ""),
                format!("to {}\u{2003}", network.node_name(link.a)).into(),
                element("span.key", ""),
                "dark".into(),
            ];
            let content = [
                element(
                    "h3",
                    format!("{}, {} km", link.name, figure(link.length.0, 0)),
                ),
                element("div.pair", [fibers_on(counter, id)?, fibers_on(co, id)?]),
                element("p.note", key),
            ];
            parts.push(element("div.link", content));
        }
        Ok(Html::from_iter(parts))
    }

    fn growth(&self) -> Result<Html, DrawError> {
        let row = |point: &GrowthPoint| {
            let cell = |mode| value_cell(figures::FIBERS, &point.results, mode);
            let difference = match verdict::unequal_blocking(&point.results) {
                Some(blocking) => element("td.words", blocking),
                None => difference_cell(&figures::FIBERS.difference(&point.results, Mode::Co)),
            };
            (
                point.percent(),
                [cell(Mode::Counter), cell(Mode::Co), difference].into(),
            )
        };
        let chart = |figure| growth_chart::draw(self.growth, figure).map(|svg| Html::drawing(&svg));
        let mut note =
            "Every demand grows alike, and each design is planned anew at each step, without the \
                        optimizer. A line is the median and its band the range."
                .to_owned();
        if let Some(blocking) = self.growth.blocking_text() {
            note += &format!(
                " Demands are blocked: {blocking}. A line is left out where its design blocks more than another."
            );
        }
        let headings = ["Traffic", "Fibers, counter", "Fibers, co", "counter vs co"];
        Ok([
            element("h2", "As traffic grows"),
            element(
                "div.pair",
                [chart(figures::FIBERS)?, chart(figures::AVERAGE_CROSSTALK)?],
            ),
            element("p.note", note),
            table(&headings, self.growth.points.iter().step_by(2).map(row)),
        ]
        .into())
    }

    pub fn html(&self) -> Result<String, DrawError> {
        let title = format!("{}: counter- or co-propagation?", self.today.name);
        let made = format!("{}, by contraflow {}", self.date, env!("CARGO_PKG_VERSION"));
        let network = self.spectra()[0].network();
        let body = [
            element("h1", &*title),
            element("p.note", made),
            self.verdict(),
            self.cut(),
            self.designs(),
            self.map()?,
            self.busiest_links()?,
            self.growth()?,
            background::assumptions(network, self.scenario, self.demands),
            background::terms(),
        ];
        let style = Html::trusted(include_str!("style.css").into());
        let page = [
            element("title", title),
            element("style", style),
            element("body", body),
        ];
        Ok(format!("{HEAD}{}</html>\n", Html::from(page).into_string()))
    }
}
