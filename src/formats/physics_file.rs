//! The optical settings in `network.toml`: `[physics]`, `[[modulation]]` and `[[transceiver]]`.

use std::ops::RangeInclusive;

use super::Diagnostic;
use super::settings_file::name;
use super::toml_table::{Table, Value};
use crate::model::text::fold;
use crate::model::{
    Amount, Enforce, Km, Modulation, OSNR_BANDWIDTH_GHZ, Physics, Transceiver, Word, limits,
};

pub const LOSS_DB_PER_KM: RangeInclusive<f64> = 0.001..=2.0;
pub const SPAN_KM: RangeInclusive<f64> = 0.1..=1000.0;
const SNR_DB: RangeInclusive<f64> = -50.0..=100.0;

pub fn read(root: &Table) -> Physics {
    let section = root.get("physics").and_then(|it| it.table());
    let mut physics = section.as_ref().map(settings).unwrap_or_default();
    let mut declared: Vec<Modulation> = Vec::new();
    let mut declare = |table: &Table, format: Option<Modulation>| {
        let Some(format) = format else { return };
        if declared
            .iter()
            .any(|other| fold(&other.name) == fold(&format.name))
        {
            let kind = if format.transceiver.is_some() {
                "transceiver"
            } else {
                "modulation"
            };
            let cause = format!("the {kind} \"{}\" is declared twice", format.name);
            table.report(Diagnostic::new(cause, "rename or remove one"));
        }
        declared.push(format);
    };
    for table in within(root, "modulation", limits::MODULATIONS) {
        declare(&table, modulation(&table, physics.enforce));
    }
    for table in within(root, "transceiver", limits::TRANSCEIVERS) {
        declare(&table, transceiver(&table));
    }
    let (modes, mut modulations): (Vec<_>, Vec<_>) = declared
        .into_iter()
        .partition(|it| it.transceiver.is_some());
    if modulations.is_empty() {
        // A transceiver may take the name of a default format.
        let is_free = |it: &Modulation| modes.iter().all(|mode| fold(&mode.name) != fold(&it.name));
        modulations = Modulation::defaults().into_iter().filter(is_free).collect();
    }
    modulations.sort_by(|a, b| b.gbps_per_slot.total_cmp(&a.gbps_per_slot));
    physics.modulations = [modulations, modes].concat();
    physics
}

fn within<'a>(root: &Table<'a>, key: &str, limit: usize) -> Vec<Table<'a>> {
    let mut tables = root.tables(key);
    if let Some(extra) = tables.get(limit) {
        let cause = format!("more {key}s than the limit of {limit}");
        extra.report(Diagnostic::new(cause, "remove some"));
    }
    tables.truncate(limit);
    tables
}

fn settings(table: &Table) -> Physics {
    table.allow_only(&[
        "coupling_per_km",
        "loss_db_per_km",
        "backscatter_per_km",
        "span_km",
        "enforce",
        "noise_figure_db",
        "dispersion_ps_nm_km",
        "gamma_per_w_km",
        "launch_dbm",
        "system_margin_db",
        "add_drop_osnr_db",
        "device_crosstalk_db",
    ]);
    let mut physics = Physics::default();
    let number = |key, range| table.get(key)?.number(range);
    for (key, setting, range) in [
        ("coupling_per_km", &mut physics.coupling_per_km, 0.0..=1.0),
        (
            "loss_db_per_km",
            &mut physics.loss_db_per_km,
            LOSS_DB_PER_KM,
        ),
        (
            "backscatter_per_km",
            &mut physics.backscatter_per_km,
            0.0..=1.0,
        ),
        ("span_km", &mut physics.span.0, SPAN_KM),
        (
            "noise_figure_db",
            &mut physics.noise_figure_db,
            -10.0..=40.0,
        ),
        (
            "gamma_per_w_km",
            &mut physics.gamma_per_w_km,
            0.0001..=100.0,
        ),
        (
            "system_margin_db",
            &mut physics.system_margin_db,
            0.0..=50.0,
        ),
    ] {
        *setting = number(key, range).unwrap_or(*setting);
    }
    physics.add_drop_osnr_db = number("add_drop_osnr_db", 0.0..=200.0);
    physics.device_crosstalk_db = number("device_crosstalk_db", -300.0..=0.0);
    table.update(
        "dispersion_ps_nm_km",
        &mut physics.dispersion_ps_nm_km,
        dispersion,
    );
    table.update("launch_dbm", &mut physics.launch_dbm, launch_power);
    table.update("enforce", &mut physics.enforce, |it| {
        Enforce::from_word(&it.text()?).or_else(|| it.expected("true, false or \"gsnr\""))
    });
    physics
}

fn dispersion(value: &Value) -> Option<f64> {
    let dispersion = value.number(-200.0..=200.0)?;
    let remedy = "at least 0.01, of either sign: the Gaussian-noise model needs dispersion";
    Some(dispersion)
        .filter(|it| it.abs() >= 0.01)
        .or_else(|| value.expected(remedy))
}

/// The inner None is for "best".
fn launch_power(value: &Value) -> Option<Option<f64>> {
    match fold(&value.text()?).as_str() {
        "best" => Some(None),
        word if word.starts_with(char::is_alphabetic) => {
            value.expected("\"best\", or a power in dBm")
        }
        _ => value.number(-40.0..=30.0).map(Some),
    }
}

fn modulation(table: &Table, enforce: Enforce) -> Option<Modulation> {
    table.allow_only(&[
        "name",
        "gbps_per_slot",
        "reach_km",
        "max_crosstalk_db",
        "required_snr_db",
    ]);
    let require = |key| table.require(key, "this modulation");
    // Every key is read before one may fail, so that all errors are told at once.
    let name = require("name").as_ref().and_then(name);
    let gbps_per_slot = require("gbps_per_slot").and_then(|it| it.number(0.001..=1e6));
    let reach = require("reach_km").and_then(|it| it.number(0.001..=1e9));
    let max_crosstalk_db = require("max_crosstalk_db").and_then(|it| it.number(-300.0..=100.0));
    let required_snr = match enforce {
        Enforce::Gsnr => table.require(
            "required_snr_db",
            "this modulation, which `enforce = \"gsnr\"` judges,",
        ),
        _ => table.get("required_snr_db"),
    };
    Some(Modulation {
        required_snr_db: required_snr.and_then(|it| it.number(SNR_DB)),
        name: name?,
        gbps_per_slot: gbps_per_slot?,
        reach: Km(reach?),
        max_crosstalk_db: max_crosstalk_db?,
        transceiver: None,
    })
}

fn transceiver(table: &Table) -> Option<Modulation> {
    table.allow_only(&[
        "name",
        "gbps",
        "slots",
        "required_snr_db",
        "required_osnr_db",
        "gbaud",
        "cost",
    ]);
    let require = |key| table.require(key, "this transceiver");
    let name = require("name").as_ref().and_then(name);
    let gbps = require("gbps").and_then(|it| it.number(0.001..=1e6));
    let slots = require("slots").and_then(|it| it.whole(1..=limits::SLOTS));
    let cost = table
        .get("cost")
        .and_then(|it| it.number(0.0..=limits::COST));
    let required_snr_db = required_snr_db(table);
    let mode = Transceiver {
        gbps: gbps?,
        slots: slots?,
        cost: Amount::new(cost.unwrap_or(0.0)),
    };
    Some(Modulation::of_transceiver(name?, mode, required_snr_db?))
}

/// An OSNR counts the noise in 0.1 nm, and an SNR that in the signal's own bandwidth.
fn required_snr_db(table: &Table) -> Option<f64> {
    let gbaud = table.get("gbaud").and_then(|it| it.number(0.1..=10_000.0));
    let cause = match (table.get("required_snr_db"), table.get("required_osnr_db")) {
        (Some(snr), None) => return snr.number(SNR_DB),
        (None, Some(osnr)) => {
            table.require("gbaud", "this transceiver, which gives `required_osnr_db`,");
            return Some(osnr.number(SNR_DB)? - 10.0 * (gbaud? / OSNR_BANDWIDTH_GHZ).log10());
        }
        (None, None) => "this transceiver has no `required_snr_db`",
        (Some(_), Some(_)) => "this transceiver has both `required_snr_db` and `required_osnr_db`",
    };
    let remedy = "give either `required_snr_db`, or `required_osnr_db` with `gbaud`";
    table.report(Diagnostic::new(cause, remedy));
    None
}
