//! Makes the man pages, the manual's table of keys and the sample settings' keys, and holds the
//! committed ones equal to them.

use std::path::Path;
use std::process::Command;

use clap_mangen::Man;

use super::args::definition;
use crate::console::keys::{Binding, TOPICS};

const FILES: &str = r#".SH FILES
.TP
\fIDIR\fR/network.toml, \fIDIR\fR/demands/, \fIDIR\fR/plan.db
The network's directory: see \fBcontraflow\fR(5).
.TP
~/.config/contraflow/settings.toml
The console's theme, ASCII, mouse and keys. Under $XDG_CONFIG_HOME where that is set.
.SH ENVIRONMENT
.TP
NO_COLOR
If set and not empty, nothing is coloured.
.TP
LC_ALL, LC_CTYPE, LANG
Unless the first of these that is set names UTF-8, the console draws in ASCII.
"#;
const SEE_ALSO: &str = ".SH \"SEE ALSO\"\n\\fBcontraflow\\fR(1), \\fBcontraflow\\fR(5)\n";

fn escaped(text: &str) -> String {
    format!("\\&{}", text.replace('\\', "\\e").replace('-', "\\-"))
}

fn keys_of(binding: &Binding) -> String {
    match binding.keys {
        "" => format!(":{}", binding.name),
        keys => keys.into(),
    }
}

/// The sample's own text, then every binding with its default keys.
fn sample_settings() -> String {
    let (own, _) = include_str!("../../config/settings.toml")
        .split_once("[keys]\n")
        .unwrap();
    let mut text = format!("{own}[keys]\n");
    for &(topic, bindings) in TOPICS {
        text += &format!("\n# {topic}\n");
        for binding in bindings {
            let keys = match binding.keys.split_whitespace().collect::<Vec<_>>()[..] {
                [key] => format!("{key:?}"),
                ref keys => format!("{keys:?}"),
            };
            text += &format!(
                "{:40}# {}\n",
                format!("{} = {keys}", binding.name),
                binding.help
            );
        }
    }
    text
}

fn keys_section() -> String {
    let mut text = ".SH KEYS\n".to_owned();
    for &(topic, bindings) in TOPICS {
        text += &format!(".SS \"{topic}\"\n");
        text.extend(
            bindings
                .iter()
                .map(|it| format!(".TP 12\n{}\n{}\n", escaped(&keys_of(it)), escaped(it.help))),
        );
    }
    text
}

/// With the examples as they are typed, where clap_mangen would fill them into a paragraph.
fn page(command: &clap::Command) -> String {
    let man = Man::new(
        command
            .clone()
            .after_help(None::<&str>)
            .version(None::<&str>)
            .disable_version_flag(true),
    );
    let mut bytes = Vec::new();
    man.source("contraflow")
        .manual("User Commands")
        .date("2026-12-21")
        .render(&mut bytes)
        .unwrap();
    let examples = command.get_after_help().unwrap().to_string();
    let examples = examples
        .lines()
        .skip(1)
        .map(|line| match line.strip_prefix("Exit status: ") {
            Some(statuses) => format!(".fi\n.SH \"EXIT STATUS\"\n{statuses}\n.nf\n"),
            None => escaped(line.trim()) + "\n",
        });
    format!(
        "{}.SH EXAMPLES\n.nf\n{}.fi\n",
        String::from_utf8(bytes).unwrap(),
        examples.collect::<String>()
    )
}

/// By path within the repository.
fn generated() -> Vec<(String, String)> {
    let mut root = definition().disable_help_subcommand(true);
    root.build();
    let mut files = vec![(
        "man/contraflow.1".into(),
        page(&root) + &keys_section() + FILES + SEE_ALSO,
    )];
    files.extend(root.get_subcommands().map(|it| {
        (
            format!("man/contraflow-{}.1", it.get_name()),
            page(it) + SEE_ALSO,
        )
    }));
    let mut table = "# Keys\n\nMade from the console's table of bindings. The last column is the action's name, both \
                     after `:` and in your [settings](console.md#settings). What is in capitals may follow it after `:`.\n"
        .to_owned();
    for &(topic, bindings) in TOPICS {
        table += &format!("\n## {topic}\n\n| Key | Does | Name |\n|---|---|---|\n");
        table.extend(bindings.iter().map(|it| {
            format!(
                "| `{}` | {} | `{}` |\n",
                keys_of(it).replace(' ', "` `"),
                it.help,
                format!("{} {}", it.name, it.argument.usage()).trim_end()
            )
        }));
    }
    files.push(("docs/keys.md".into(), table));
    files.push(("config/settings.toml".into(), sample_settings()));
    files
}

#[test]
fn the_generated_pages_are_current() {
    for (name, text) in generated() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(&name);
        if std::env::var_os("UPDATE_MANUAL").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).is_ok_and(|it| it == text),
            "{name} is stale: UPDATE_MANUAL=1 cargo test manual"
        );
    }
}

#[test]
#[ignore = "needs groff"]
fn groff_formats_every_page_without_a_warning() {
    for page in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/man"))
        .unwrap()
        .map(|it| it.unwrap().path())
    {
        let groff = Command::new("groff")
            .args(["-man", "-ww", "-z", "-Tutf8"])
            .arg(&page)
            .output()
            .unwrap();
        assert!(
            groff.status.success() && groff.stderr.is_empty(),
            "{page:?}: {}",
            String::from_utf8_lossy(&groff.stderr)
        );
    }
}
