//! The settings in `network.toml`: `[fiber]`, `[assigner]`, `[physics]` and `[[modulation]]`.

use std::sync::Arc;

use super::Diagnostic;
use super::toml_table::{Table, Value};
use crate::analysis::signal::Channel;
use crate::model::text::{fold, grouped, listed, tidy};
use crate::model::{
    AssignerSettings, BUILT_IN_CORES, FiberSettings, Km, Layout, Mode, Modulation, Physics, limits,
};

pub fn name(value: &Value) -> Option<String> {
    let name = tidy(&value.text()?).into_owned();
    let fits = (1..=limits::NAME_CHARS).contains(&name.chars().count());
    fits.then_some(name)
        .or_else(|| value.expected(&format!("a name of 1 to {} characters", limits::NAME_CHARS)))
}

pub fn built_in_layout(value: &Value, weights: [u32; 3]) -> Option<Arc<Layout>> {
    let cores = listed(BUILT_IN_CORES.map(|cores| cores.to_string()), 9);
    let layout = Layout::built_in(value.whole(0..=usize::MAX)?, weights).map(Arc::new);
    layout.or_else(|| {
        value.expected(&format!(
            "one of {cores}, or `positions` under [fiber] for another layout"
        ))
    })
}

fn custom_layout(value: &Value, weights: [u32; 3]) -> Option<Arc<Layout>> {
    if !(1..=limits::CORES).contains(&value.items().count()) {
        return value.expected(&format!("from 1 to {} positions", limits::CORES));
    }
    let position = |item: Value| item.array("[0, 1.5]", |it| it.number(-1000.0..=1000.0));
    let positions: Vec<[f64; 2]> = value.items().map(position).collect::<Option<_>>()?;
    if let Some(core) =
        (1..positions.len()).find(|&core| positions[..core].contains(&positions[core]))
    {
        value.report(Diagnostic::new(
            format!("core {} lies on an earlier one", core + 1),
            "give each core a position of its own",
        ));
    }
    Some(Arc::new(Layout::custom(positions, weights)))
}

pub fn fiber(table: &Table) -> FiberSettings {
    table.allow_only(&["cores", "positions", "slots", "weights", "start_thz"]);
    let mut fiber = FiberSettings::default();
    table.update("slots", &mut fiber.slots, |it| it.whole(1..=limits::SLOTS));
    table.update("weights", &mut fiber.weights, |it| {
        it.array("[100, 10, 1]", |it| Some(it.whole(0..=1_000_000)? as u32))
    });
    table.update("start_thz", &mut fiber.start_thz, |it| {
        let thz = it.number(100.0..=300.0)?;
        let is_on_grid = (Channel::steps_to(thz) - Channel::steps_to(thz).round()).abs() < 1e-6;
        is_on_grid
            .then_some(thz)
            .or_else(|| it.expected("193.1 plus or minus a multiple of 0.00625"))
    });
    let weights = fiber.weights;
    fiber.layout = Arc::new(Layout::custom(fiber.layout.positions().into(), weights));
    if let Some(positions) = table.get("positions") {
        table.update("positions", &mut fiber.layout, |it| {
            custom_layout(it, weights)
        });
        if table
            .get("cores")
            .and_then(|it| it.whole(0..=usize::MAX))
            .is_some_and(|it| it != positions.items().count())
        {
            positions.report(Diagnostic::new(
                "`cores` is not the number of `positions`",
                "remove `cores`",
            ));
        }
    } else {
        table.update("cores", &mut fiber.layout, |it| {
            built_in_layout(it, weights)
        });
    }
    // A link or a what-if may pick any built-in layout.
    let built_in = BUILT_IN_CORES
        .into_iter()
        .filter_map(|cores| Layout::built_in(cores, weights));
    let worst = built_in
        .map(|it| it.worst_exposure())
        .fold(fiber.layout.worst_exposure(), u64::max)
        * fiber.slots as u64;
    if worst > limits::WINDOW_CROSSTALK {
        let cause = format!(
            "one core's crosstalk could reach {}, past the limit of {}",
            grouped(worst),
            grouped(limits::WINDOW_CROSSTALK)
        );
        table.report(Diagnostic::new(cause, "scale `weights` down"));
    }
    fiber
}

pub fn assigner(table: &Table) -> AssignerSettings {
    table.allow_only(&[
        "mode",
        "strategy",
        "routes",
        "route_metric",
        "disjoint_routes",
        "guard_slots",
    ]);
    let mut assigner = AssignerSettings::default();
    table.update("mode", &mut assigner.mode, |it| match it.word()? {
        Mode::CoSymmetric => it.expected(
            "\"counter\" or \"co\"; co-symmetric is only for `plan --mode` and comparisons",
        ),
        mode => Some(mode),
    });
    table.update("strategy", &mut assigner.strategy, Value::word);
    table.update("routes", &mut assigner.routes, |it| {
        it.whole(1..=limits::ROUTES)
    });
    table.update("route_metric", &mut assigner.route_metric, Value::word);
    table.update(
        "disjoint_routes",
        &mut assigner.disjoint_routes,
        Value::flag,
    );
    table.update("guard_slots", &mut assigner.guard_slots, |it| {
        it.whole(0..=limits::SLOTS)
    });
    assigner
}

pub fn physics(table: &Table) -> Physics {
    table.allow_only(&[
        "coupling_per_km",
        "loss_db_per_km",
        "backscatter_per_km",
        "span_km",
        "enforce",
    ]);
    let mut physics = Physics::default();
    table.update("coupling_per_km", &mut physics.coupling_per_km, |it| {
        it.number(0.0..=1.0)
    });
    table.update("loss_db_per_km", &mut physics.loss_db_per_km, |it| {
        it.number(0.001..=2.0)
    });
    table.update(
        "backscatter_per_km",
        &mut physics.backscatter_per_km,
        |it| it.number(0.0..=1.0),
    );
    table.update("span_km", &mut physics.span, |it| {
        it.number(0.1..=1000.0).map(Km)
    });
    table.update("enforce", &mut physics.enforce, Value::flag);
    physics
}

/// Densest first.
pub fn modulations(tables: &[Table]) -> Vec<Modulation> {
    let mut formats: Vec<Modulation> = Vec::new();
    for table in tables.iter().take(limits::MODULATIONS) {
        table.allow_only(&["name", "gbps_per_slot", "reach_km", "max_crosstalk_db"]);
        let number = |key, range| table.require(key, "this modulation")?.number(range);
        let name = table
            .require("name", "this modulation")
            .as_ref()
            .and_then(name);
        let figures = (
            number("gbps_per_slot", 0.001..=1e6),
            number("reach_km", 0.001..=1e9),
            number("max_crosstalk_db", -300.0..=100.0),
        );
        let (Some(name), (Some(gbps_per_slot), Some(reach), Some(max_crosstalk_db))) =
            (name, figures)
        else {
            continue;
        };
        if formats.iter().any(|other| fold(&other.name) == fold(&name)) {
            table.report(Diagnostic::new(
                format!("the modulation \"{name}\" is declared twice"),
                "rename or remove one",
            ));
        }
        formats.push(Modulation {
            name,
            gbps_per_slot,
            reach: Km(reach),
            max_crosstalk_db,
        });
    }
    if let Some(extra) = tables.get(limits::MODULATIONS) {
        extra.report(Diagnostic::new(
            format!("more modulations than the limit of {}", limits::MODULATIONS),
            "remove some",
        ));
    }
    formats.sort_by(|a, b| b.gbps_per_slot.total_cmp(&a.gbps_per_slot));
    formats
}
