//! The fields that constrain a demand: `protect`, `via`, `avoid`, and the pins.

use super::fields::{Field, Fields, Key, KeyDiagnostic, find_link, find_node};
use crate::formats::Diagnostic;
use crate::formats::number::number;
use crate::model::text::{counted, fold};
use crate::model::{
    CoreId, FiberId, Leg, ModulationId, Network, NodeId, Pin, Protection, Rules, Step, Word, limits,
};

pub const SEPARATORS: [char; 5] = ['>', '→', ';', '|', ','];
/// By leg: the keys of its route, first slot and cores.
pub const PIN_KEYS: [[Key; 3]; 2] = [
    [Key::Route, Key::FirstSlot, Key::Cores],
    [Key::BackupRoute, Key::BackupFirstSlot, Key::BackupCores],
];

/// By leg.
pub const REGENERATOR_KEYS: [Key; 2] = [Key::Regenerators, Key::BackupRegenerators];
pub const MODULATION_KEYS: [Key; 2] = [Key::Modulation, Key::BackupModulation];

/// A cell's items. Names may hold spaces and dashes, so those part items only if all parts are `known`.
pub(super) fn items(field: Field, known: impl Fn(&str) -> bool) -> Vec<String> {
    let text = match field {
        Field::List(items) => return items.into(),
        Field::Text(text) if known(text) => return vec![text.into()],
        Field::Text(text) => text,
        Field::Size(_) => return Vec::new(),
    };
    let parts = |marks: &[char], text: &str| -> Vec<String> {
        text.split(marks)
            .map(|part| part.trim().to_owned())
            .filter(|part| !part.is_empty())
            .collect()
    };
    let arrows = text.replace("->", ">");
    let all_known = |parts: &Vec<String>| !parts.is_empty() && parts.iter().all(|part| known(part));
    serde_json::from_str(text)
        .ok()
        .or_else(|| {
            SEPARATORS
                .iter()
                .chain(&[' ', '-'])
                .map(|&mark| parts(&[mark], &arrows))
                .find(all_known)
        })
        .unwrap_or_else(|| parts(&SEPARATORS, &arrows))
}

fn protection(text: &str) -> Result<Option<Protection>, Diagnostic> {
    match &*fold(text) {
        "true" | "yes" | "y" | "1" | "x" | "1+1" => Ok(Some(Protection::Link)),
        "false" | "no" | "n" | "0" | "none" | "-" => Ok(None),
        word => Protection::from_word(word).map(Some).ok_or_else(|| {
            Diagnostic::new(
                format!("`protect` cannot be \"{text}\""),
                "give true, false, \"link\", \"node\", \"risk\" or \"node+risk\"",
            )
        }),
    }
}

pub(super) fn modulation(network: &Network, name: &str) -> Result<ModulationId, Diagnostic> {
    let names = network
        .physics
        .modulations
        .iter()
        .map(|format| &*format.name);
    let known = format!(
        "the formats are {}",
        names.clone().collect::<Vec<_>>().join(", ")
    );
    network
        .physics
        .find_modulation(name)
        .ok_or_else(|| Diagnostic::unknown("modulation", name, names, &known))
}

/// Nodes from the source to the destination. A link's name may stand for the node that it leads to.
fn route(
    network: &Network,
    field: Field,
    (source, destination): (NodeId, NodeId),
) -> Result<Vec<Step>, Diagnostic> {
    let names = items(field, |name| {
        network.find_node(name).is_some() || network.find_link(name).is_some()
    });
    let (mut steps, mut passed) = (Vec::new(), vec![source]);
    let wrong = |cause: String| {
        Diagnostic::new(
            cause,
            "list its nodes from source to destination, as A > B > C",
        )
    };
    for (index, name) in names.iter().enumerate() {
        let (at, here) = (
            passed[passed.len() - 1],
            network.node_name(passed[passed.len() - 1]),
        );
        let step = match (find_node(network, name), network.find_link(name)) {
            (Ok(node), _)
                if node == at && (index == 0 || network.find_link(&names[index - 1]).is_some()) =>
            {
                continue;
            }
            (Ok(node), _) => match network.steps_between(at, node).collect::<Vec<_>>()[..] {
                [step] => step,
                [] => {
                    return Err(wrong(format!(
                        "the route is broken: no link joins {here} and {name}"
                    )));
                }
                [first, ..] => {
                    let remedy = format!(
                        "name the link in place of the node, such as {}",
                        network.link(first.link).name
                    );
                    return Err(Diagnostic::new(
                        format!("several links join {here} and {name}"),
                        remedy,
                    ));
                }
            },
            (_, Some(link)) => network.step_from(at, link).ok_or_else(|| {
                wrong(format!("the route is broken: {name} does not leave {here}"))
            })?,
            (Err(diagnostic), None) => return Err(diagnostic),
        };
        if passed.contains(&network.head(step)) {
            return Err(wrong(format!(
                "the route comes to {} twice",
                network.node_name(network.head(step))
            )));
        }
        passed.push(network.head(step));
        steps.push(step);
    }
    let ends_well = passed.last() == Some(&destination);
    ends_well.then_some(steps).ok_or_else(|| {
        wrong(format!(
            "the route does not end at {}",
            network.node_name(destination)
        ))
    })
}

/// `f2c5`, `2:5`, `2/5` or `2.5` for core 5 of fiber 2; `5` for core 5 of fiber 1.
fn core(text: &str) -> Option<(usize, usize)> {
    let text = text.trim().to_lowercase();
    let (fiber, core) = text
        .trim_start_matches('f')
        .split_once(['c', ':', '/', '.'])
        .unwrap_or(("1", &text));
    let fiber = if fiber.is_empty() {
        1
    } else {
        fiber.parse().ok()?
    };
    Some((fiber, core.parse().ok()?))
        .filter(|&(fiber, core)| (1..=limits::FIBERS_PER_LINK).contains(&fiber) && core > 0)
}

fn cores(
    network: &Network,
    field: Field,
    route: &[Step],
) -> Result<Vec<(FiberId, CoreId)>, Diagnostic> {
    let how = "give one for each hop, as f1c3 > f2c5 for fiber 1 core 3, then fiber 2 core 5";
    let texts = items(field, |text| core(text).is_some());
    if texts.len() != route.len() {
        return Err(Diagnostic::new(
            format!(
                "{} for {}",
                counted(texts.len(), "core"),
                counted(route.len(), "hop")
            ),
            how,
        ));
    }
    let read = |(text, step): (&String, &Step)| {
        let (fiber, core) =
            core(text).ok_or_else(|| Diagnostic::new(format!("\"{text}\" is not a core"), how))?;
        let link = network.link(step.link);
        if core > link.layout.cores() {
            return Err(Diagnostic::new(
                format!("{} has no core {core}", link.name),
                format!("give one from 1 to {}", link.layout.cores()),
            ));
        }
        Ok((FiberId::new(fiber - 1), CoreId::new(core - 1)))
    };
    texts.iter().zip(route).map(read).collect()
}

fn lacking(key: Key, needed: Key) -> KeyDiagnostic {
    let cause = format!("`{}` needs `{}` beside it", key.word(), needed.word());
    (key, Diagnostic::new(cause, "give both, or neither"))
}

impl Fields<'_> {
    pub(super) fn rules(
        &self,
        ends: (NodeId, NodeId),
        diagnostics: &mut Vec<KeyDiagnostic>,
    ) -> Rules {
        let mut rules = Rules::default();
        let mut keep = |result: Result<(), KeyDiagnostic>| diagnostics.extend(result.err());
        keep(
            self.read(Key::Protect, protection)
                .map(|protect| rules.protect = protect.flatten()),
        );
        keep(
            self.leg_modulation(Leg::Working)
                .map(|id| rules.modulation = id),
        );
        keep(
            self.backup_modulation(&rules)
                .map(|id| rules.backup_modulation = id),
        );
        keep(
            self.via(ends, &mut rules)
                .map_err(|diagnostic| (Key::Via, diagnostic)),
        );
        keep(
            self.avoid(ends, &mut rules)
                .map_err(|diagnostic| (Key::Avoid, diagnostic)),
        );
        for leg in [Leg::Working, Leg::Backup] {
            keep(
                self.pin(leg, ends, &rules)
                    .map(|pin| rules.pins[leg as usize] = pin),
            );
        }
        rules
    }

    fn backup_modulation(&self, rules: &Rules) -> Result<Option<ModulationId>, KeyDiagnostic> {
        if rules.protect.is_none() && self.get(Key::BackupModulation).is_some() {
            return Err(lacking(Key::BackupModulation, Key::Protect));
        }
        self.leg_modulation(Leg::Backup)
    }

    /// None also where the leg's pinned segments each have their own.
    fn leg_modulation(&self, leg: Leg) -> Result<Option<ModulationId>, KeyDiagnostic> {
        if self.get(REGENERATOR_KEYS[leg as usize]).is_some() {
            let formats = self.formats_listed(leg)?;
            return Ok(formats.first().copied().filter(|_| formats.len() == 1));
        }
        self.read(MODULATION_KEYS[leg as usize], |name| {
            modulation(self.network, name)
        })
    }

    fn via(
        &self,
        (source, destination): (NodeId, NodeId),
        rules: &mut Rules,
    ) -> Result<(), Diagnostic> {
        let Some(field) = self.get(Key::Via) else {
            return Ok(());
        };
        for name in items(field, |name| self.network.find_node(name).is_some()) {
            let node = find_node(self.network, &name)?;
            if rules.via.contains(&node) {
                return Err(Diagnostic::new(
                    format!("`via` names {name} twice"),
                    "a route passes a node once",
                ));
            }
            // Every route passes its own ends.
            rules
                .via
                .extend(Some(node).filter(|&node| node != source && node != destination));
        }
        Ok(())
    }

    fn avoid(
        &self,
        (source, destination): (NodeId, NodeId),
        rules: &mut Rules,
    ) -> Result<(), Diagnostic> {
        let (network, Some(field)) = (self.network, self.get(Key::Avoid)) else {
            return Ok(());
        };
        for name in items(field, |name| {
            network.find_node(name).is_some() || network.find_link(name).is_some()
        }) {
            match (find_node(network, &name), find_link(network, &name)) {
                (Ok(node), _)
                    if node == source || node == destination || rules.via.contains(&node) =>
                {
                    return Err(Diagnostic::new(
                        format!("the demand must both touch and avoid {name}"),
                        "take it out of `avoid`",
                    ));
                }
                (Ok(node), _) => rules.avoid_nodes.push(node),
                (_, Ok(link)) => rules.avoid_links.push(link),
                (Err(as_node), Err(as_link)) => {
                    return Err(if name.contains('-') { as_link } else { as_node });
                }
            }
        }
        Ok(())
    }

    fn pin(
        &self,
        leg: Leg,
        ends: (NodeId, NodeId),
        rules: &Rules,
    ) -> Result<Option<Pin>, KeyDiagnostic> {
        let (network, [route_key, start_key, cores_key]) = (self.network, PIN_KEYS[leg as usize]);
        let needs = [
            (start_key, route_key),
            (cores_key, start_key),
            (REGENERATOR_KEYS[leg as usize], route_key),
        ]
        .into_iter();
        for (key, needed) in needs.filter(|&(key, _)| self.get(key).is_some()) {
            self.get(needed).ok_or_else(|| lacking(key, needed))?;
        }
        let Some(field) = self.get(route_key) else {
            return Ok(None);
        };
        if leg == Leg::Backup && rules.protect.is_none() {
            return Err(lacking(route_key, Key::Protect));
        }
        let route = route(network, field, ends).map_err(|diagnostic| (route_key, diagnostic))?;
        if !rules.allow(network, leg, &route) {
            return Err((
                route_key,
                Diagnostic::new(
                    "this route breaks the demand's `via` or `avoid`",
                    "change one of them",
                ),
            ));
        }
        let segments = self.pinned_segments(leg, &route)?;
        let start = if segments.is_empty() {
            self.read(start_key, |text| self.start(text))?
        } else {
            None
        };
        let cores = self
            .get(cores_key)
            .map(|field| cores(network, field, &route))
            .transpose()
            .map_err(|it| (cores_key, it))?;
        Ok(Some(Pin {
            route,
            start,
            cores,
            segments,
        }))
    }

    /// From the number of a window's first slot.
    pub(super) fn start(&self, text: &str) -> Result<usize, Diagnostic> {
        let (slot, slots) = (number(text, self.style)?, self.network.fiber.slots);
        let is_slot = slot.fract() == 0.0 && (1.0..=slots as f64).contains(&slot);
        is_slot.then(|| slot as usize - 1).ok_or_else(|| {
            Diagnostic::new(
                format!("there is no slot {text}"),
                format!("give one from 1 to {slots}"),
            )
        })
    }
}
