//! The last pass over a frame: nothing that steers a terminal, and only ASCII where that is asked.

use ratatui::buffer::Buffer;
use unicode_normalization::UnicodeNormalization;

use crate::model::text::steers_terminal;

fn in_ascii(symbol: &str) -> char {
    let letter = symbol.chars().next().unwrap_or(' ');
    match letter {
        '─' | '−' | '–' => '-',
        '│' => '|',
        '╭' | '╮' | '╰' | '╯' | '┌' | '┐' | '└' | '┘' | '┼' => '+',
        '▶' | '▸' | '›' | '→' => '>',
        '◀' | '‹' => '<',
        '▷' => ')',
        '◁' => '(',
        '▲' => '^',
        '▼' => 'v',
        '■' | '█' | '▉' | '▊' | '▋' | '▆' | '▇' => '#',
        '▌' | '▐' | '▄' | '▅' => '=',
        '░' | '▍' | '▎' | '▃' => ':',
        '▏' | '·' | '\u{2801}'..='\u{28ff}' => '.',
        '▁' | '▂' => '_',
        '●' | '•' | '◆' => '*',
        '○' => 'o',
        '×' => 'x',
        '…' => '~',
        '\u{2800}' => ' ',
        _ => letter.nfd().next().filter(char::is_ascii).unwrap_or('?'),
    }
}

pub fn make_safe(buffer: &mut Buffer, ascii: bool) {
    for cell in &mut buffer.content {
        if cell.symbol().chars().any(steers_terminal) {
            let kept: String = cell
                .symbol()
                .chars()
                .filter(|&letter| !steers_terminal(letter))
                .collect();
            cell.set_symbol(if kept.is_empty() { "\u{fffd}" } else { &kept });
        }
        if ascii && !cell.symbol().is_ascii() {
            cell.set_char(in_ascii(cell.symbol()));
        }
    }
}
