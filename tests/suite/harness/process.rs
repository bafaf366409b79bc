//! The real binary.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};

use tempfile::NamedTempFile;

use super::{Client, Database};

/// The binary, set to use `database` and a free port, and deaf to the `REMIT_*` variables of whoever runs the tests.
pub fn remit(database: &Database) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_remit"));
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("REMIT_")) {
        command.env_remove(name);
    }
    command.env("REMIT_DATABASE_URL", &database.url).env("REMIT_LISTEN", "127.0.0.1:0");
    command.current_dir(database.folder()).stdin(Stdio::null());
    command
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Blocks the thread, so a test that points the command at a `TestApp` needs a multi-threaded runtime.
pub fn run(command: &mut Command) -> Finished {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

impl Finished {
    /// Asserts success, and gives what was printed.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout.trim_end().into()
    }

    /// Asserts exit code 1, with `words` in the message.
    #[track_caller]
    pub fn fails(self, words: &str) -> Self {
        assert!(self.code == Some(1) && self.stderr.contains(words), "expected {words:?} in {self:?}");
        self
    }
}

/// A running server. Dropping it sends SIGKILL.
pub struct Process {
    pub url: String,
    /// What it printed before its address.
    pub greeting: String,
    child: Child,
    log: NamedTempFile,
}

impl Process {
    /// `remit serve` without rate limits.
    pub fn serve(database: &Database) -> Self {
        Self::start(remit(database).args(["serve", "--rate-limits", "off"]))
    }

    /// Returns once the server listens.
    pub fn start(command: &mut Command) -> Self {
        Self::spawn(command).listening()
    }

    /// Returns at once, with a server that has no address yet.
    pub fn spawn(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let child = command.stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        Self { url: String::new(), greeting: String::new(), child, log }
    }

    pub fn listening(mut self) -> Self {
        for line in BufReader::new(self.child.stdout.take().unwrap()).lines().map(Result::unwrap) {
            if let Some(url) = line.strip_prefix("Listening on ") {
                self.url = url.into();
                return self;
            }
            self.greeting += &format!("{line}\n");
        }
        panic!("the server did not start: {}{}", self.greeting, self.log());
    }

    pub fn client(&self) -> Client {
        Client::new(&self.url)
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends SIGTERM.
    pub fn terminate(&self) {
        run(Command::new("sh").args(["-c", &format!("kill -TERM {}", self.id())])).ok();
    }

    pub fn wait(&mut self) -> ExitStatus {
        self.child.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}
