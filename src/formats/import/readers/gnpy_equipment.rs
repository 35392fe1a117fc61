//! GNPy's equipment library: its transceivers, its first fiber type, and its margin.

use std::f64::consts::TAU;
use std::fmt::Write;

use crate::formats::Diagnostic;
use crate::formats::import::draft::Draft;
use crate::formats::import::names::Names;
use crate::formats::plan_json::rounded;
use crate::formats::tree::Entry;

const SLOT_HZ: f64 = 12.5e9;
/// GNPy's own values for a fiber that gives its effective area: the nonlinear index in m²/W, and the
/// wavelength in m.
const NONLINEAR_INDEX: f64 = 2.6e-20;
const WAVELENGTH: f64 = 1550e-9;

pub fn is_one(root: Entry) -> bool {
    root.child("Transceiver").is_some()
        && ["Edfa", "Fiber", "SI", "Span"]
            .iter()
            .any(|key| root.child(key).is_some())
}

/// The keys of `[physics]`.
fn physics(root: Entry, draft: &mut Draft) -> Result<String, Diagnostic> {
    let mut first_of = |list: &str| {
        let mut entries = root.list(list);
        let first = entries.next();
        let others = entries
            .inspect(|other| other.dismiss())
            .map(|it| it.get("type_variety").unwrap_or("unnamed"));
        draft
            .remarks
            .list(&format!("left out: each `{list}` but the first"), others);
        first.inspect(|first| first.dismiss_keys(&["type_variety"]))
    };
    let [fiber, spectrum, roadm] = ["Fiber", "SI", "Roadm"].map(&mut first_of);
    let number = |entry: Option<Entry>, key| entry.map_or(Ok(None), |it| it.number_under(&[key]));
    let gamma = match number(fiber, "gamma")? {
        None => {
            number(fiber, "effective_area")?.map(|area| TAU * NONLINEAR_INDEX / (WAVELENGTH * area))
        }
        given => given,
    };
    let figures = [
        (
            "dispersion_ps_nm_km",
            number(fiber, "dispersion")?.map(|it| it * 1e6),
        ),
        ("gamma_per_w_km", gamma.map(|it| it * 1e3)),
        ("system_margin_db", number(spectrum, "sys_margins")?),
        ("add_drop_osnr_db", number(roadm, "add_drop_osnr")?),
    ];
    let lines = figures
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", rounded(value?, 3))));
    Ok(lines.collect())
}

/// The rate that a name such as "200 Gbit/s, DP-16QAM" begins with.
fn rate_in_name(name: &str) -> Option<f64> {
    let (number, _) = name.split_once('G')?;
    number.trim().parse().ok()
}

pub fn read(root: Entry) -> Result<Draft, Diagnostic> {
    let mut draft = Draft::of("GNPy equipment library");
    let mut text = format!("\n[physics]\n{}", physics(root, &mut draft)?);
    let (mut names, mut doubtful) = (Names::default(), Vec::new());
    let has_several = root.list("Transceiver").count() > 1;
    for transceiver in root.list("Transceiver") {
        let variety = transceiver.get("type_variety").filter(|_| has_several);
        for mode in transceiver.list("mode") {
            let need = |key| {
                mode.number_under(&[key])?
                    .ok_or_else(|| mode.lacks("mode", key))
            };
            let format = mode.require("mode", "format")?;
            let name = names.unique(
                &variety.map_or(format.into(), |it| format!("{it} {format}")),
                " ",
            );
            let (gbps, gbaud) = (need("bit_rate")? / 1e9, need("baud_rate")? / 1e9);
            let slots = (need("min_spacing")? / SLOT_HZ - 1e-9).ceil();
            let (osnr, cost) = (need("OSNR")?, mode.number_under(&["cost"])?.unwrap_or(0.0));
            doubtful.extend(
                rate_in_name(format)
                    .filter(|&named| named != gbps)
                    .map(|_| format!("\"{name}\" has {gbps} Gb/s")),
            );
            let name = toml_edit::Value::from(name);
            // Writing to a string cannot fail.
            let _ = write!(
                text,
                "\n[[transceiver]]\nname = {name}\ngbps = {gbps}\nslots = {slots}\nrequired_osnr_db = {osnr}\ngbaud = {gbaud}\ncost = {cost}\n"
            );
            mode.dismiss_keys(&["penalties", "tx_osnr"]);
        }
    }
    draft.remarks.list(
        "note: a mode's `bit_rate` counts, although its name says another rate",
        doubtful,
    );
    draft.remarks.add("left out: the modes' penalties and transmitter noise; raise `system_margin_db` to allow for them");
    draft
        .remarks
        .add("left out: the amplifiers; set `noise_figure_db` and `span_km` under [physics]");
    root.dismiss_keys(&["Edfa"]);
    draft.equipment = Some(text);
    Ok(draft)
}
