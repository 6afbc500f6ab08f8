//! A temporary folder to run the binary in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// `a - b - c - d`: b and c each lie between two pairs.
pub const PATH: &str = "a b\nb c\nc d\n";
pub const PATH_SCORES: &str = "node,betweenness\nb,2\nc,2\na,0\nd,0\n";

pub struct Sandbox(TempDir);

impl Sandbox {
    /// A folder that holds these files, by name and content.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| sandbox.write(name, content));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Copies a folder of the project.
    pub fn copy_in(&self, from: impl AsRef<Path>, to: &str) {
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(from)).unwrap().map(Result::unwrap) {
            let to = format!("{to}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                self.copy_in(entry.path(), &to)
            } else {
                self.write(&to, fs::read(entry.path()).unwrap())
            }
        }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The sorted names in one of its folders.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The binary, in this folder, with the words of `line` as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_betwixt"));
        command.args(line.split_whitespace()).current_dir(&self.0);
        // Some tests name a bucket that must be refused. Should that fail, no request is to leave this machine.
        command.env("AWS_ENDPOINT_URL", "http://127.0.0.1:1").env("AWS_SKIP_SIGNATURE", "true");
        command
    }

    /// Runs a command that must end with this status, and returns its standard output and standard error.
    #[track_caller]
    pub fn expect(&self, status: i32, line: &str) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "betwixt {line}: {said}");
        (String::from_utf8(output.stdout).unwrap(), said)
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.expect(0, line).0
    }

    /// Runs a command that must exit with 2, write no result, and say all of `words`.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let (written, said) = self.expect(2, line);
        assert_eq!(written, "", "betwixt {line}");
        for word in words {
            assert!(said.contains(word), "betwixt {line} should say {word:?}: {said}");
        }
    }
}
