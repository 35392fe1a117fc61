//! Work orders for the field crews, as text, CSV and JSON.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::csv_text;
use crate::analysis::signal::Channel;
use crate::formats::plan_json::PlaceJson;
use crate::model::text::{counted, figure};
use crate::model::{DemandId, FiberId, Hop, Km, Lightpath, Network, Role, Word};

/// A fiber that must be in the ground before the step that needs it.
#[derive(Clone, Debug)]
pub struct Lay {
    pub change: i64,
    pub link: String,
    pub fiber: FiberId,
    pub length: Km,
}

/// One lightpath switched on or off.
#[derive(Clone, Debug)]
pub struct WorkStep {
    pub change: i64,
    pub is_light: bool,
    /// As it was at that step.
    pub network: Arc<Network>,
    pub id: DemandId,
    pub role: Role,
    pub path: Lightpath,
    /// It goes dark before anything is lit in its stead.
    pub is_break: bool,
}

/// From the plan after the change `since` to the plan after the change `last`.
#[derive(Clone, Debug)]
pub struct WorkOrders {
    pub since: i64,
    pub last: i64,
    pub lay: Vec<Lay>,
    /// In the order in which they can be carried out.
    pub steps: Vec<WorkStep>,
}

/// What one step asks of one site. At a lightpath's ends one side is the transceiver.
struct CrossConnect<'a> {
    site: &'a str,
    arriving: Option<Hop>,
    leaving: Option<Hop>,
}

impl WorkStep {
    fn verb(&self) -> &'static str {
        if self.is_light {
            "connect"
        } else {
            "disconnect"
        }
    }

    fn format_name(&self) -> &str {
        self.path
            .modulation
            .map_or("", |id| &self.network.physics.modulation(id).name)
    }

    fn cross_connects(&self) -> impl Iterator<Item = CrossConnect<'_>> {
        self.path
            .nodes(&self.network)
            .enumerate()
            .map(|(index, node)| CrossConnect {
                site: self.network.node_name(node),
                arriving: index.checked_sub(1).map(|before| self.path.hops[before]),
                leaving: self.path.hops.get(index).copied(),
            })
    }

    fn instruction(&self, connect: &CrossConnect) -> String {
        let port = |hop: Option<Hop>| {
            hop.map_or("transceiver".into(), |hop| {
                let link = &self.network.link(hop.link).name;
                format!(
                    "{link} fiber {} core {}",
                    hop.fiber.number(),
                    hop.core.number()
                )
            })
        };
        let channel = Channel::of(&self.network, self.path.window);
        let role = self
            .role
            .label()
            .map_or(String::new(), |it| format!(" ({it})"));
        let format = Some(self.format_name()).filter(|name| !name.is_empty());
        format!(
            "{} {}{role}: {} > {}, {} THz, {} GHz{}{}",
            self.verb(),
            self.id,
            port(connect.arriving),
            port(connect.leaving),
            channel.center_thz(),
            channel.width_ghz(),
            format.map_or(String::new(), |name| format!(", {name}")),
            if self.is_break {
                "; its traffic stops"
            } else {
                ""
            },
        )
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum StepJson<'a> {
    Lay {
        change: i64,
        action: &'static str,
        link: &'a str,
        fiber: usize,
    },
    Switch {
        change: i64,
        action: &'static str,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        stops_traffic: bool,
        lightpath: PlaceJson<'a>,
    },
}

#[derive(Serialize)]
pub struct OrdersJson<'a> {
    since: i64,
    until: i64,
    steps: Vec<StepJson<'a>>,
}

impl WorkOrders {
    /// Each with its number. The fibers to lay have the first numbers.
    fn numbered_steps(&self) -> impl Iterator<Item = (usize, &WorkStep)> {
        (self.lay.len() + 1..).zip(&self.steps)
    }

    pub fn verdict(&self) -> String {
        if self.steps.is_empty() {
            return format!(
                "Nothing is to be done: no light has changed since change {}.",
                self.since
            );
        }
        let count = |is: fn(&WorkStep) -> bool| self.steps.iter().filter(|step| is(step)).count();
        let stops = match count(|step| step.is_break) {
            0 => "No traffic stops".into(),
            breaks => format!("Traffic stops in {}", counted(breaks, "step")),
        };
        format!(
            "Since change {}: lay {}, light {}, darken {}. {stops}.",
            self.since,
            counted(self.lay.len(), "fiber"),
            counted(count(|step| step.is_light), "lightpath"),
            count(|step| !step.is_light),
        )
    }

    /// The fibers to lay, and then each site's share of the steps.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![self.verdict()];
        let width = (self.lay.len() + self.steps.len()).to_string().len();
        if !self.steps.is_empty() {
            lines.push(
                "The numbers give the order. Finish a step at all its sites before the next."
                    .into(),
            );
        }
        if !self.lay.is_empty() {
            lines.extend([String::new(), "Fibers to lay".into()]);
        }
        for (number, lay) in (1..).zip(&self.lay) {
            let (fiber, km) = (lay.fiber.number(), figure(lay.length.0, 0));
            lines.push(format!(
                "  {number:>width$}  {} fiber {fiber}, {km} km",
                lay.link
            ));
        }
        let mut sites: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (number, step) in self.numbered_steps() {
            for connect in step.cross_connects() {
                let line = format!("  {number:>width$}  {}", step.instruction(&connect));
                sites.entry(connect.site).or_default().push(line);
            }
        }
        for (site, instructions) in sites {
            lines.extend([String::new(), site.into()]);
            lines.extend(instructions);
        }
        lines
    }

    /// One row for each fiber to lay, and one for each step at each of its sites.
    pub fn csv(&self) -> String {
        let header = "step,change,action,site,id,role,segment,in_link,in_fiber,in_core,\
                      out_link,out_fiber,out_core,center_thz,width_ghz,modulation,stops_traffic";
        let columns = header.split(',').count();
        let laid = (1..).zip(&self.lay).map(|(number, lay): (usize, _)| {
            let mut row = vec![number.to_string(), lay.change.to_string(), "lay".into()];
            row.resize(10, String::new());
            row.extend([lay.link.clone(), lay.fiber.number().to_string()]);
            row.resize(columns, String::new());
            row
        });
        let switched = self.numbered_steps().flat_map(|(number, step)| {
            let channel = Channel::of(&step.network, step.path.window);
            let port = |hop: Option<Hop>| {
                hop.map_or_else(Default::default, |hop| {
                    [
                        step.network.link(hop.link).name.clone(),
                        hop.fiber.number().to_string(),
                        hop.core.number().to_string(),
                    ]
                })
            };
            step.cross_connects().map(move |connect| {
                let mut row = vec![
                    number.to_string(),
                    step.change.to_string(),
                    step.verb().into(),
                    connect.site.into(),
                    step.id.to_string(),
                    step.role.leg.word().into(),
                    step.role.segment.map_or(String::new(), |it| it.to_string()),
                ];
                row.extend(
                    port(connect.arriving)
                        .into_iter()
                        .chain(port(connect.leaving)),
                );
                row.extend([
                    channel.center_thz().to_string(),
                    channel.width_ghz().to_string(),
                    step.format_name().into(),
                    if step.is_break { "yes" } else { "no" }.into(),
                ]);
                row
            })
        });
        csv_text(header.split(','), laid.chain(switched))
    }

    pub fn json(&self) -> OrdersJson<'_> {
        let laid = self.lay.iter().map(|lay| StepJson::Lay {
            change: lay.change,
            action: "lay",
            link: &lay.link,
            fiber: lay.fiber.number(),
        });
        let switched = self.steps.iter().map(|step| StepJson::Switch {
            change: step.change,
            action: if step.is_light { "light" } else { "darken" },
            stops_traffic: step.is_break,
            lightpath: PlaceJson::new(&step.network, &step.id, step.role, &step.path),
        });
        OrdersJson {
            since: self.since,
            until: self.last,
            steps: laid.chain(switched).collect(),
        }
    }
}
