//! The What-if view: the live plan beside the three designs under a scenario.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::parts::{self, Piece, fitted};
use super::table::{Table, title};
use super::{cross_section, designs, growth};
use crate::analysis::cut::Fate;
use crate::console::columns;
use crate::console::keys::Action;
use crate::console::state::State;
use crate::console::what_if::Panel;
use crate::model::text::{counted, grouped, listed};
use crate::model::{LinkId, Mode, Word};

/// Each setting with its keys. What differs from the live plan stands out.
fn scenario_line(state: &State, width: usize) -> Line<'static> {
    use Action::*;
    let (scenario, network, theme) = (&state.what_if.scenario, state.network(), &state.theme);
    let piece = |actions: &[Action], label: &str, value: String, is_set: bool| {
        let keys: String = actions
            .iter()
            .map(|&action| state.settings.keys.first(action))
            .collect();
        let value = Span::styled(
            value,
            if is_set {
                theme.warning.bold().reversed()
            } else {
                Style::new()
            },
        );
        Piece::new(
            u8::from(!is_set),
            vec![
                Span::styled(keys, theme.accent.bold()),
                Span::styled(format!(" {label}"), theme.faint),
                value,
            ],
        )
    };
    let optimizes = state.what_if.optimizes;
    let ratio = scenario
        .asymmetry
        .map_or("as is".into(), |ratio| format!("1:{ratio}"));
    let cores = scenario
        .cores
        .unwrap_or(network.fiber.layout.cores())
        .to_string();
    let strategy = scenario
        .strategy
        .unwrap_or(network.assigner.strategy)
        .word()
        .into();
    let mut pieces = vec![
        piece(
            &[MoreTraffic, LessTraffic],
            "traffic ",
            format!("{:.0}%", 100.0 * scenario.scale),
            scenario.scale != 1.0,
        ),
        piece(
            &[LessAsymmetry, MoreAsymmetry],
            "asymmetry ",
            ratio,
            scenario.asymmetry.is_some(),
        ),
        piece(&[Cores], "cores ", cores, scenario.cores.is_some()),
        piece(&[Strategy], "", strategy, scenario.strategy.is_some()),
        piece(
            &[OptimizeAlike],
            "",
            if optimizes {
                "optimized"
            } else {
                "unoptimized"
            }
            .into(),
            optimizes,
        ),
    ];
    let coupling = scenario
        .coupling_per_km
        .unwrap_or(network.physics.coupling_per_km);
    pieces.push(piece(
        &[LessCoupling, MoreCoupling],
        "coupling ",
        format!("{coupling:e}/km"),
        scenario.coupling_per_km.is_some(),
    ));
    if network.has_fixed_directions() {
        let how = if scenario.frees_directions {
            "free"
        } else {
            "fixed"
        };
        pieces.insert(
            2,
            piece(
                &[FreeDirections],
                "directions ",
                how.into(),
                scenario.frees_directions,
            ),
        );
    }
    for (action, noun, count) in [
        (Cut, "cut", scenario.cuts.len()),
        (Trial, "trial", scenario.trials.len()),
        (TrialLink, "new link", scenario.trial_links.len()),
        (LinkCores, "changed link", scenario.link_cores.len()),
    ] {
        pieces.extend((count > 0).then(|| piece(&[action], "", counted(count, noun), true)));
    }
    fitted(pieces, if width > 90 { "    " } else { "  " }, width)
}

fn differences(state: &State, area: Rect, buffer: &mut Buffer) {
    let note = "one order of the demands";
    let inner = parts::panel(
        state,
        title("Fibers by link", &state.differences),
        note,
        area,
        buffer,
    );
    let when_empty = vec![
        if state.what_if.has_designs() {
            "There are no links."
        } else {
            "Planning…"
        }
        .into(),
    ];
    Table {
        list: &state.differences,
        columns: &columns::DIFFERENCES,
        is_changed: &|_| false,
        is_active: true,
        when_empty,
    }
    .draw(state, inner, buffer);
}

fn cores(state: &State, area: Rect, buffer: &mut Buffer) {
    let link = state.differences.selected.map(LinkId::new);
    let inner = parts::panel(
        state,
        link.map_or("Cores", |link| &state.what_if_network().link(link).name),
        "",
        area,
        buffer,
    );
    let Some(link) = link else { return };
    let [top, legend] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(inner);
    let halves: [Rect; 2] =
        Layout::horizontal([Constraint::Length(top.width.saturating_sub(1) / 2); 2])
            .spacing(1)
            .areas(top);
    for (((mode, plan), half), style) in Mode::DESIGNS
        .into_iter()
        .zip(&state.what_if.plans)
        .zip(halves)
        .zip(state.theme.designs)
    {
        let load = plan.spectrum.link(link);
        let [name, figures] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(half);
        let caption = Line::styled(
            format!(
                "{}: {}",
                mode.word(),
                counted(load.totals().fibers, "fiber")
            ),
            style.bold(),
        );
        ratatui::widgets::Widget::render(caption.centered(), name, buffer);
        cross_section::draw(state, load, figures, buffer);
    }
    cross_section::legend(
        state,
        state.what_if_network(),
        link,
        None,
        parts::inset(legend),
        buffer,
    );
}

fn cut(state: &State, area: Rect, buffer: &mut Buffer) {
    let (network, theme, what_if) = (state.network(), &state.theme, &state.what_if);
    let names = listed(
        what_if
            .scenario
            .cuts
            .iter()
            .map(|&link| &network.link(link).name),
        3,
    );
    let note = format!("{} lists them", state.settings.keys.first(Action::Open));
    let inner = parts::inset(parts::panel(
        state,
        format!("Live plan, cut {names}"),
        note,
        area,
        buffer,
    ));
    let Some(damage) = what_if.damage.as_ref().filter(|_| what_if.has_designs()) else {
        return parts::lines(["Restoring…".into()], inner, buffer);
    };
    let fates = [
        (
            Fate::Survives,
            "survive on their other lightpath",
            theme.good,
        ),
        (Fate::Restorable, "restorable on today's fibers", theme.good),
        (Fate::NeedsFibers, "need new fibers", theme.warning),
        (Fate::Lost, "have no way left", theme.bad),
    ];
    let mut lines = vec![Line::styled(
        format!("{:>5} go dark", grouped(damage.dark())),
        Style::new().bold(),
    )];
    for (fate, words, style) in fates
        .into_iter()
        .filter(|it| damage.count(it.0) > 0 || it.0 == Fate::Restorable)
    {
        lines.push(Line::styled(
            format!("{:>5} {words}", grouped(damage.count(fate))),
            style,
        ));
    }
    lines.push(format!("Fibers: {}", damage.lit_fibers_text()).into());
    lines.extend(
        damage
            .new_fibers_text(network)
            .map(|text| format!("To lay: {text}").into()),
    );
    parts::wrapped(lines, inner, buffer);
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let is_roomy = area.height >= 34 && area.width >= 110;
    let totals_height = if is_roomy {
        11
    } else {
        (area.height / 2).saturating_sub(1).clamp(5, 11)
    };
    let rows = [
        Constraint::Length(1),
        Constraint::Length(totals_height),
        Constraint::Fill(1),
    ];
    let [scenario, top, rest] = Layout::vertical(rows).areas(area);
    parts::lines(
        [scenario_line(state, usize::from(area.width) - 2)],
        parts::inset(scenario),
        buffer,
    );
    // One column more lets two fibers of 19 cores keep their numbers at 80 columns.
    let halves = |area: Rect| {
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(area.width / 2 + 1)])
            .areas::<2>(area)
    };
    let has_cuts = !state.what_if.scenario.cuts.is_empty();
    let cut_width = if is_roomy && has_cuts {
        area.width / 3
    } else {
        0
    };
    let [top, beside] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(cut_width)]).areas(top);
    designs::draw(state, top, buffer);
    if is_roomy {
        let [middle, bottom] = Layout::vertical([Constraint::Fill(1); 2]).areas(rest);
        differences(state, halves(middle)[0], buffer);
        cores(state, halves(middle)[1], buffer);
        growth::draw(state, bottom, buffer);
        if has_cuts {
            cut(state, beside, buffer);
        }
    } else if state.what_if.panel == Panel::Growth {
        growth::draw(state, rest, buffer);
    } else {
        differences(state, halves(rest)[0], buffer);
        (if state.what_if.panel == Panel::Cut {
            cut
        } else {
            cores
        })(state, halves(rest)[1], buffer);
    }
}
