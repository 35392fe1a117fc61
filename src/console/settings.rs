//! Personal settings, from the user's own file and environment.

use std::env;
use std::path::PathBuf;

use super::keys::{self, Keys};
use super::theme::Palette;
use crate::formats::Diagnostic;
use crate::formats::decode::Text;
use crate::formats::toml_table::{self, Table, Value};
use crate::workspace::disk;

const MOST_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub palette: Palette,
    pub ascii: bool,
    pub mouse: bool,
    pub keys: Keys,
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

pub fn has_utf8() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(variable);
    locale.is_some_and(|locale| locale.to_lowercase().replace('-', "").contains("utf8"))
}

/// Terminals that understand the 256-colour codes, also where their name does not say so.
#[rustfmt::skip]
const COLOR_TERMINALS: [&str; 18] = [
    "alacritty", "contour", "foot", "ghostty", "gnome", "iterm2", "kitty", "konsole", "linux",
    "mintty", "putty", "rio", "rxvt", "screen", "st", "tmux", "wezterm", "xterm",
];

/// By the parts of its name: terminfo's own entries for `xterm` and `screen` claim 8 colours.
fn is_color_terminal(name: &str) -> bool {
    let has = |wanted: &[&str]| name.split(['-', '.']).any(|part| wanted.contains(&part));
    let has_few = has(&[
        "m", "mono", "basic", "color", "8color", "16color", "r5", "r6", "vt220",
    ]);
    !has_few && (has(&COLOR_TERMINALS) || has(&["256color", "direct", "truecolor"]))
}

pub fn has_color() -> bool {
    variable("NO_COLOR").is_none() && variable("TERM").is_some_and(|it| is_color_terminal(&it))
}

fn read_keys(table: &Table, keys: &mut Keys) {
    table.allow_only(
        &keys::bindings()
            .map(|binding| binding.name)
            .collect::<Vec<_>>(),
    );
    let key = |value: Value| {
        let key = value.text()?;
        keys::parse_key(&key)
            .map(|_| key)
            .or_else(|| value.expected("a key such as \"x\", \"Ctrl-X\", \"F5\" or \"PgDn\""))
    };
    let own: Vec<_> = keys::bindings()
        .filter_map(|binding| Some((binding, table.get(binding.name)?)))
        .collect();
    for (binding, value) in &own {
        keys.rebind(binding.action, value.items().filter_map(key).collect());
    }
    for (binding, value) in &own {
        if let Some((other, key)) = keys.clash(binding) {
            value.report(Diagnostic::new(
                format!("{key} is the key of `{}` too", other.name),
                "give one of them another key",
            ));
        }
    }
}

impl Settings {
    fn read(file: &str, text: &Text) -> Result<Self, Vec<Diagnostic>> {
        let (settings, diagnostics) = toml_table::read(file, text, |root| {
            root.allow_only(&["theme", "ascii", "mouse", "keys"]);
            let mut settings = Self::default();
            root.update("theme", &mut settings.palette, Value::word);
            root.update("ascii", &mut settings.ascii, Value::flag);
            root.update("mouse", &mut settings.mouse, Value::flag);
            root.get("keys")
                .and_then(|keys| keys.table())
                .inspect(|table| read_keys(table, &mut settings.keys));
            Some(settings)
        });
        settings.ok_or(diagnostics)
    }

    pub fn load() -> Result<Self, Vec<Diagnostic>> {
        let folder = variable("XDG_CONFIG_HOME")
            .map(PathBuf::from)
            .or_else(|| Some(env::home_dir()?.join(".config")));
        let mut settings = match folder
            .map(|it| it.join("contraflow/settings.toml"))
            .filter(|path| path.exists())
        {
            None => Self::default(),
            Some(path) => {
                let name = path.display().to_string();
                let text =
                    disk::read(&path, &name, MOST_BYTES).and_then(|bytes| Text::decode(&bytes));
                Self::read(
                    &name,
                    &text.map_err(|diagnostic| vec![diagnostic.in_file(&name)])?,
                )?
            }
        };
        settings.ascii |= !has_utf8();
        if !has_color() {
            settings.palette = Palette::None;
        }
        Ok(settings)
    }
}

#[cfg(test)]
mod tests {
    use super::keys::Action;
    use super::*;

    fn read(text: &str) -> Result<Settings, String> {
        Settings::read("settings.toml", &Text::new(text.into()))
            .map_err(|diagnostics| diagnostics[0].to_string())
    }

    #[test]
    fn only_terminals_with_256_colours_get_any() {
        for name in [
            "xterm",
            "screen.xterm-256color",
            "xterm-kitty",
            "foot",
            "new-direct",
        ] {
            assert!(is_color_terminal(name), "{name}");
        }
        for name in [
            "vt100",
            "vt220",
            "ansi",
            "xterm-mono",
            "linux-m",
            "xterm-color",
            "sun",
        ] {
            assert!(!is_color_terminal(name), "{name}");
        }
    }

    #[test]
    fn the_sample_holds_the_defaults_and_every_binding() {
        let sample = include_str!("../../config/settings.toml");
        assert_eq!(read(sample), Ok(Settings::default()));
        assert!(keys::bindings().all(|binding| sample.contains(&format!("\n{} = ", binding.name))));
    }

    #[test]
    fn own_keys_replace_the_defaults_unless_they_clash() {
        assert_eq!(
            read("[keys]\nadd = ['n', 'F2']")
                .unwrap()
                .keys
                .of(Action::Add),
            ["n", "F2"]
        );
        assert_eq!(
            read("[keys]\nadd = 'q'").unwrap_err(),
            "settings.toml:2:7: q is the key of `quit` too"
        );
        assert_eq!(
            read("[keys]\nadd = 'Hyper'").unwrap_err(),
            "settings.toml:2:7: `add` cannot be 'Hyper'"
        );
        assert_eq!(
            read("them = 'light'").unwrap_err(),
            "settings.toml:1:1: unknown key \"them\""
        );
    }
}
