//! The columns of the live table of links.

use ratatui::text::{Line, Span};

use super::{Column, Field, by, by_name, by_optional, figures, text};
use crate::console::state::State;
use crate::console::view::parts::{bar, level};
use crate::model::text::{figure, grouped};
use crate::model::{LinkId, LinkLoad};

pub fn load(state: &State, link: usize) -> &LinkLoad {
    state.snapshot.spectrum.link(LinkId::new(link))
}

fn link_name(state: &State, link: usize) -> &str {
    &state.network().links()[link].name
}

pub fn drained_tag(state: &State, link: LinkId) -> Option<Span<'static>> {
    state
        .network()
        .drained()
        .contains(&link)
        .then(|| Span::styled("DRAINED ", state.theme.warning))
}

fn tagged_name(state: &State, link: usize) -> Line<'static> {
    drained_tag(state, LinkId::new(link))
        .into_iter()
        .chain([link_name(state, link).to_owned().into()])
        .collect()
}

fn fill(state: &State, link: usize) -> Line<'static> {
    match load(state, link) {
        load if load.capacity() == 0 => Line::styled("dark", state.theme.faint),
        load => {
            let bar = Span::styled(
                bar(load.fill(), if state.size.width >= 140 { 12 } else { 4 }),
                state.theme.heat_of(load.fill()),
            );
            Line::from(vec![bar, format!("{:3.0}%", 100.0 * load.fill()).into()])
        }
    }
}

fn cores(state: &State, link: usize) -> Line<'static> {
    let [there, back] = load(state, link).cores_each_way();
    let [forward, backward] =
        crate::model::Direction::BOTH.map(|way| state.theme.direction(Some(way)));
    Line::from(vec![
        Span::styled(format!("{there}▶ "), forward),
        Span::styled(format!("{back}◀"), backward),
    ])
}

/// Of the most disturbed lightpath that crosses the link.
fn worst(state: &State, link: usize) -> Option<f64> {
    state.worst.crosstalk_db_on(LinkId::new(link))
}

#[rustfmt::skip]
pub static LINKS: [Column; 7] = [
    text("Link", 20, 0, tagged_name, |s, i| by_name(link_name(s, i))).cut_in_the_middle(),
    figures("km", 5, |s, i| figure(s.network().links()[i].length.0, 0).into(), |s, i| by(s.network().links()[i].length.0)),
    figures("Fibers", 1, |s, i| grouped(load(s, i).totals().fibers).into(), |s, i| by(load(s, i).totals().fibers as f64)),
    figures("Cores", 3, cores, |s, i| by(load(s, i).totals().cores as f64)).saved_as(&[
        Field { heading: "Cores from first node", text: |s, i| load(s, i).cores_each_way()[0].to_string() },
        Field { heading: "Cores back", text: |s, i| load(s, i).cores_each_way()[1].to_string() },
    ]),
    figures("Fill", 2, fill, |s, i| by(100.0 * load(s, i).fill()))
        .saved_as(&[Field { heading: "Fill %", text: |s, i| format!("{:.1}", 100.0 * load(s, i).fill()) }]),
    figures(" Worst dB", 4, |s, i| level(worst(s, i)).into(), |s, i| by_optional(worst(s, i))).named("worst"),
    figures("Crosstalk", 1, |s, i| grouped(load(s, i).totals().crosstalk).into(), |s, i| by(load(s, i).totals().crosstalk as f64)),
];
