//! Runs the console on NSFNET in a pseudo-terminal, and prints its screen as SVG.
//!
//! `cargo build && cargo run --example screenshot > docs/images/console.svg`
//!
//! An argument is typed first, such as `w` for What-if.

use std::error::Error;
use std::fmt::Write as _;
use std::io::Read;
use std::num::NonZeroU16;
use std::process::Command;
use std::sync::mpsc;
use std::time::Duration;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use vt100::{Cell, Color, Screen};

const SIZE: PtySize = PtySize {
    rows: 40,
    cols: 148,
    pixel_width: 0,
    pixel_height: 0,
};
const CELL: (f64, f64) = (8.0, 17.0);
const PAPER: &str = "#15181e";
const INK: &str = "#d8dee9";
/// The screen is done when nothing has come for this long.
const QUIET: Duration = Duration::from_secs(3);

fn capture(keys: &str) -> Result<vt100::Parser, Box<dyn Error>> {
    let program = std::env::current_exe()?.with_file_name("../contraflow");
    let scratch = tempfile::Builder::new()
        .prefix("nsfnet-")
        .rand_bytes(2)
        .tempdir()?;
    Command::new(&program)
        .arg("init")
        .arg(scratch.path())
        .output()?;
    let pair = native_pty_system().openpty(SIZE)?;
    let mut command = CommandBuilder::new(program);
    command.arg(scratch.path());
    command.env_clear();
    command.env("LC_ALL", "C.UTF-8");
    command.env("TERM", "xterm-256color");
    command.env("XDG_CONFIG_HOME", scratch.path());
    let mut console = pair.slave.spawn_command(command)?;
    let (mut reader, mut writer) = (pair.master.try_clone_reader()?, pair.master.take_writer()?);
    let (sender, chunks) = mpsc::channel();
    std::thread::spawn(move || {
        let mut chunk = [0; 8192];
        while reader
            .read(&mut chunk)
            .is_ok_and(|count| count > 0 && sender.send(chunk[..count].to_vec()).is_ok())
        {}
    });
    let [rows, columns] = [SIZE.rows, SIZE.cols].map(NonZeroU16::try_from);
    let mut parser = vt100::Parser::new(rows?, columns?, 0);
    for typed in ["", keys] {
        writer.write_all(typed.as_bytes())?;
        while let Ok(chunk) = chunks.recv_timeout(QUIET) {
            parser.process(&chunk);
        }
    }
    console.kill()?;
    Ok(parser)
}

/// From xterm's cube of colours and its greys.
fn color_of(cell: &Cell) -> String {
    let channels = match cell.fgcolor() {
        Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Idx(cube @ 16..) => [36, 6, 1]
            .map(|place| (cube - 16) / place % 6)
            .map(|it| 40 * it + 55 * it.min(1)),
        _ => return INK.into(),
    };
    format!("#{:02x}{:02x}{:02x}", channels[0], channels[1], channels[2])
}

/// Lines, blocks and dots as rectangles within the cell, since fonts leave gaps between them.
fn shapes(letter: char) -> Vec<[f64; 4]> {
    let [left, right, up, down] = [
        [0.0, 0.47, 0.56, 0.06],
        [0.44, 0.47, 0.56, 0.06],
        [0.44, 0.0, 0.12, 0.53],
        [0.44, 0.47, 0.12, 0.53],
    ];
    match letter {
        '─' => vec![[0.0, 0.47, 1.0, 0.06]],
        '│' => vec![[0.44, 0.0, 0.12, 1.0]],
        '╭' => vec![right, down],
        '╮' => vec![left, down],
        '╰' | '└' => vec![right, up],
        '╯' => vec![left, up],
        '▐' => vec![[0.5, 0.1, 0.5, 0.8]],
        '█'..='▏' => vec![[0.0, 0.1, f64::from('▐' as u32 - letter as u32) / 8.0, 0.8]],
        '\u{2800}'..='\u{28ff}' => {
            let dots = [
                (0, 0),
                (0, 1),
                (0, 2),
                (1, 0),
                (1, 1),
                (1, 2),
                (0, 3),
                (1, 3),
            ]
            .into_iter()
            .enumerate();
            let raised = dots.filter(|(bit, _)| letter as u32 >> bit & 1 == 1);
            raised
                .map(|(_, (x, y))| {
                    [
                        0.1 + 0.5 * f64::from(x),
                        0.06 + 0.25 * f64::from(y),
                        0.25,
                        0.12,
                    ]
                })
                .collect()
        }
        _ => Vec::new(),
    }
}

fn svg(screen: &Screen) -> Result<String, std::fmt::Error> {
    let (width, height) = (
        CELL.0 * f64::from(SIZE.cols + 2),
        CELL.1 * f64::from(SIZE.rows + 1),
    );
    let (mut fills, mut letters) = (
        std::collections::BTreeMap::<_, String>::new(),
        String::new(),
    );
    for (row, column) in
        (0..SIZE.rows).flat_map(|row| (0..SIZE.cols).map(move |column| (row, column)))
    {
        let Some(cell) = screen.cell(row, column) else {
            continue;
        };
        let (x, y) = (
            CELL.0 * f64::from(column + 1),
            CELL.1 * (f64::from(row) + 0.5),
        );
        let letter = cell.contents().chars().next().unwrap_or(' ');
        let boxes = if cell.inverse() {
            vec![[0.0, 0.0, 1.0, 1.0]]
        } else {
            shapes(letter)
        };
        for [left, top, across, down] in &boxes {
            let (across, down) = (across * CELL.0, down * CELL.1);
            let path = fills.entry(color_of(cell)).or_default();
            write!(
                path,
                "M{:.1} {:.1}h{across:.1}v{down:.1}h-{across:.1}z",
                x + left * CELL.0,
                y + top * CELL.1
            )?;
        }
        if letter != ' ' && (boxes.is_empty() || cell.inverse()) {
            let color = if cell.inverse() {
                PAPER.into()
            } else {
                color_of(cell)
            };
            let (weight, text) = (
                if cell.bold() {
                    r#" font-weight="700""#
                } else {
                    ""
                },
                cell.contents(),
            );
            let text = text.replace('&', "&amp;").replace('<', "&lt;");
            write!(
                letters,
                r#"<text x="{x}" y="{}" fill="{color}"{weight}>{text}</text>"#,
                y + 13.0
            )?;
        }
    }
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" "#
    );
    svg += r#"font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13.3">"#;
    writeln!(
        svg,
        r#"<rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>"#
    )?;
    fills
        .iter()
        .try_for_each(|(color, path)| writeln!(svg, r#"<path fill="{color}" d="{path}"/>"#))?;
    Ok(svg + &letters + "</svg>")
}

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "{}",
        svg(capture(&std::env::args().nth(1).unwrap_or_default())?.screen())?
    );
    Ok(())
}
