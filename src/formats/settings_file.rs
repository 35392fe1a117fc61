//! The settings in `network.toml`: `[fiber]` and `[assigner]`.

use std::sync::Arc;

use super::Diagnostic;
use super::toml_table::{Table, Value};
use crate::analysis::signal::Channel;
use crate::model::text::{counted, grouped, listed, tidy};
use crate::model::{
    AssignerSettings, BUILT_IN_CORES, FiberSettings, Layout, Mode, Pattern, limits,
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

/// One pattern of fixed directions or a list of them, for fibers of this many cores.
pub fn patterns(value: &Value, cores: usize) -> Option<Vec<Pattern>> {
    let pattern = |item: Value| {
        let signs = "one sign for each core: > from a to b, < back, or . for either way";
        let pattern = Pattern::parse(&item.text()?).or_else(|| item.expected(signs))?;
        if pattern.cores() != cores {
            let (given, needed) = (counted(pattern.cores(), "sign"), counted(cores, "core"));
            let cause =
                format!("this pattern of `directions` has {given}, but the fiber has {needed}");
            item.report(Diagnostic::new(cause, format!("give {signs}")));
            return None;
        }
        Some(pattern)
    };
    value.items().map(pattern).collect()
}

pub fn fiber(table: &Table) -> FiberSettings {
    table.allow_only(&[
        "cores",
        "positions",
        "slots",
        "weights",
        "start_thz",
        "directions",
    ]);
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
    let cores = fiber.layout.cores();
    table.update("directions", &mut fiber.directions, |it| {
        patterns(it, cores)
    });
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
        "core_change",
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
    table.update("core_change", &mut assigner.core_change, Value::flag);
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
