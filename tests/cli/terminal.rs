//! The program on a terminal of the test's own.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::sandbox::{Running, Sandbox, text, wait_until};

/// All three streams are on the terminal, unless the arguments redirect them.
pub struct Terminal {
    running: Running,
    keyboard: File,
    screen: Arc<Mutex<Vec<u8>>>,
    watcher: std::thread::JoinHandle<()>,
}

impl Terminal {
    pub fn run(sandbox: &Sandbox, arguments: &str) -> Self {
        Self::shell(sandbox, &format!("exec gz-like {arguments}"))
    }

    pub fn shell(sandbox: &Sandbox, script: &str) -> Self {
        let master =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap();
        let flags =
            rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
        let slave = rustix::fs::open(name, flags, rustix::fs::Mode::empty()).unwrap();
        let stream = || Stdio::from(slave.try_clone().unwrap());
        let mut command = sandbox.command(script);
        command.stdin(stream()).stdout(stream()).stderr(stream());

        let (keyboard, screen) = (File::from(master), Arc::new(Mutex::new(Vec::new())));
        let (mut display, shown) = (keyboard.try_clone().unwrap(), Arc::clone(&screen));
        let watcher = std::thread::spawn(move || {
            let mut piece = [0; 4096];
            while let Ok(len @ 1..) = display.read(&mut piece) {
                shown.lock().unwrap().extend(&piece[..len]);
            }
        });
        Self {
            running: Running(command.spawn().unwrap()),
            keyboard,
            screen,
            watcher,
        }
    }

    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        wait_until(|| self.shown().contains(text));
    }

    pub fn shown(&self) -> String {
        String::from_utf8_lossy(&self.screen.lock().unwrap()).into_owned()
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Returns all that was shown.
    #[track_caller]
    pub fn ends_with(self, code: i32, text: &str) -> String {
        let status = self.running.wait().0.status;
        self.watcher.join().unwrap();
        let screen = String::from_utf8_lossy(&self.screen.lock().unwrap()).into_owned();
        assert!(
            status.code() == Some(code) && screen.contains(text),
            "{status}: {screen}"
        );
        screen
    }
}

#[test]
fn it_asks_before_overwriting() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox.write("f.gzl", "precious");
    let answer = |keys| {
        let mut terminal = Terminal::run(&sandbox, "f");
        terminal.wait_for("f.gzl already exists; overwrite it? [y/N]");
        terminal.press(keys);
        terminal
    };
    for refusal in ["n\n", "\n", "yikes\n", "\x04"] {
        answer(refusal).ends_with(2, "f.gzl is not overwritten");
        assert_eq!(
            (sandbox.read("f"), sandbox.read("f.gzl")),
            (text(), b"precious".to_vec())
        );
    }
    answer("y\n").ends_with(0, "");
    sandbox.assert_holds(&["f.gzl"]);
}

#[test]
fn compressed_data_meets_a_terminal_only_by_force() {
    let sandbox = Sandbox::with(&["f", "g.gzl"]);
    for arguments in ["", "-c f"] {
        Terminal::run(&sandbox, arguments).ends_with(1, "compressed data to a terminal; use -f");
    }
    for arguments in ["-d", "-t", "-l"] {
        Terminal::run(&sandbox, arguments).ends_with(1, "compressed data from a terminal; use -f");
    }
    Terminal::run(&sandbox, "-cf f").ends_with(0, "GZL");
    Terminal::run(&sandbox, "-dc g.gzl").ends_with(0, str::from_utf8(&text()[..5]).unwrap());
    sandbox.assert_holds(&["f", "g.gzl"]);
}

#[test]
fn progress_shows_once_work_drags_on_and_only_on_a_terminal() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox.shell("mkfifo slow").succeeds();
    let held_open = File::options()
        .read(true)
        .write(true)
        .open(sandbox.path("slow"))
        .unwrap();
    let piped = sandbox.start("exec gz-like -o /dev/null");
    let silenced = ["-q", "--no-progress"]
        .map(|flag| Terminal::run(&sandbox, &format!("{flag} -o /dev/null slow")));
    let shown = Terminal::run(&sandbox, "-o /dev/null slow");
    shown.wait_for("B/s");
    drop(held_open);
    shown.ends_with(0, "slow");
    for terminal in silenced {
        assert_eq!(terminal.ends_with(0, ""), "");
    }
    piped.close_input_and_wait().succeeds();

    assert_eq!(Terminal::run(&sandbox, "-k f").ends_with(0, ""), "");
    let forced = sandbox.run("--progress -c f f").stderr();
    assert!(
        forced.contains("/19.53 KiB") && forced.contains("left"),
        "{forced}"
    );
}

#[test]
fn the_bar_moves_while_one_block_is_at_work() {
    let sandbox = Sandbox::new();
    sandbox.write("f", crate::common::data::noise(1, 2 << 20));
    // Nobody reads the FIFO, so the only block is never done.
    let script = "mkfifo out; exec 3<> out; exec gz-like --progress -o out f";
    let terminal = Terminal::shell(&sandbox, script);
    wait_until(|| {
        let screen = terminal.shown();
        let drawings = screen.split("/2.00 MiB");
        let mut positions: Vec<_> = drawings
            .filter_map(|text| Some(text.rsplit_once(']')?.1))
            .collect();
        positions.dedup();
        positions.len() > 5
    });
}

#[test]
fn only_a_terminal_that_knows_escape_codes_gets_them() {
    let sandbox = Sandbox::with(&["f"]);
    for (name, has_codes) in [("xterm", true), ("dumb", false)] {
        let script = format!("export TERM={name}; gz-like --progress -kfv f; gz-like --help");
        let screen = Terminal::shell(&sandbox, &script).ends_with(0, "left");
        assert_eq!(screen.contains('\x1b'), has_codes, "{screen}");
    }
}
