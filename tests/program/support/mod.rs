pub mod terminal;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_contraflow");
/// Only so that a broken test ends. Nothing is timed.
const TIMEOUT: Duration = Duration::from_secs(60);

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool, otherwise: impl Fn() -> String) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < TIMEOUT, "{}", otherwise());
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target)
        } else {
            _ = fs::copy(entry.path(), target).unwrap()
        }
    }
}

/// A scratch directory, in which the commands run.
pub struct Net(TempDir);

impl Net {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Of a directory in the repository.
    pub fn copy_of(name: &str) -> Self {
        let net = Self::empty();
        copy(&repository().join(name), net.0.path());
        net
    }

    /// The bundled n6s8, without its traffic.
    pub fn small() -> Self {
        let net = Self::copy_of("networks/n6s8");
        fs::remove_file(net.path("demands/base.csv")).unwrap();
        net
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The arguments are parted by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    /// Standard output, then standard error.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> (String, String) {
        let Output {
            status: found,
            stdout,
            stderr,
        } = self.command(arguments).output().unwrap();
        let [out, errors] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(found.code(), Some(status), "{arguments}\n{errors}");
        (out, errors)
    }

    #[track_caller]
    pub fn json(&self, arguments: &str, status: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"), status).0).unwrap()
    }

    /// Each stored lightpath's id and place, once the plan has passed the audit.
    #[track_caller]
    pub fn places(&self) -> Vec<Value> {
        assert!(self.run("check", 0).0.contains("passes the audit"));
        places(
            &serde_json::from_slice(&self.command("status --json").output().unwrap().stdout)
                .unwrap(),
        )
    }
}

pub fn places(plan: &Value) -> Vec<Value> {
    let place = |path: &Value| {
        ["id", "first_slot", "slots", "hops"]
            .map(|key| path[key].clone())
            .into_iter()
            .collect()
    };
    plan["lightpaths"]
        .as_array()
        .unwrap()
        .iter()
        .map(place)
        .collect()
}

/// Keys may have been added since, but each released key must keep its value.
#[track_caller]
pub fn assert_keeps(now: &Value, released: &Value) {
    match (now, released) {
        (Value::Object(now), Value::Object(released)) => {
            for (key, value) in released {
                assert_keeps(now.get(key).unwrap_or_else(|| panic!("no {key}")), value);
            }
        }
        (Value::Array(now), Value::Array(released)) if now.len() == released.len() => {
            for (now, released) in now.iter().zip(released) {
                assert_keeps(now, released);
            }
        }
        _ => assert_eq!(now, released),
    }
}
