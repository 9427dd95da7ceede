//! Completion, by pressing Tab in real shells.

use crate::sandbox::Sandbox;
use crate::terminal::Terminal;

/// What is typed before Tab, and the words that the command then has.
const CASES: [(&str, &str); 14] = [
    ("decomp", "decompress"),
    ("not", "notes.txt"),
    ("-d arch", "archive.gzl"),
    ("list arch", "archive.gzl"),
    ("notes.txt arch", "notes.txt,archive.gzl"),
    ("-k two", "two words"),
    ("-r fol\tins", "folder/inside"),
    ("completions zs", "zsh"),
    ("-d --sal", "--salvage"),
    ("--method hu", "huffman"),
    ("--alphabet=wo", "--alphabet=words"),
    ("-o not", "notes.txt"),
    ("-T not", "not"),
    ("--grep -i word arch", "archive.gzl"),
];

fn completes_in(shell: &str, setup: &str) {
    let sandbox = Sandbox::with(&["archive.gzl", "folder/inside", "notes.txt", "two words"]);
    // In place of the program, a function shows the words. The prompt counts the commands.
    let show = r#"n=0; PS1='ready$n>'; gz-like() { local IFS=,; echo "<$*>"; n=$((n + 1)); }"#;
    sandbox.write(".zshrc", format!("{setup}\n{show}\n"));
    let script = format!("export HOME=$PWD ZDOTDIR=$PWD TERM=xterm; exec setsid -cw {shell}");
    let mut terminal = Terminal::shell(&sandbox, &script);
    terminal.wait_for("ready0>");
    for (done, (typed, last_words)) in (1..).zip(CASES) {
        let before = terminal.shown().len();
        terminal.press(&format!("gz-like {typed}\t\n"));
        terminal.wait_for(&format!("ready{done}>"));
        let shown = &terminal.shown()[before..];
        assert!(
            shown.contains(&format!("{last_words}>")),
            "{typed}: {shown:?}"
        );
    }
}

#[test]
#[ignore = "needs setsid"]
fn bash_completes_commands_flags_values_and_files() {
    completes_in(
        "bash --rcfile .zshrc -i",
        crate::documents::recipe("completions bash"),
    );
}

#[test]
#[ignore = "needs zsh"]
fn zsh_completes_commands_flags_values_and_files() {
    let setup = "gz-like completions zsh > _gz-like; fpath=($PWD $fpath)
        setopt prompt_subst; autoload -U compinit; compinit -u -D";
    completes_in("zsh -d -i", setup);
}
