//! `--range` and `--salvage`.

use crate::common::layout::with_block_spoilt;
use crate::common::{BLOCK, archive_of};
use crate::sandbox::{Sandbox, text};

#[test]
fn a_range_comes_from_a_file_or_a_pipe_and_the_archive_stays() {
    let sandbox = Sandbox::with(&["f.gzl"]);
    assert_eq!(
        sandbox.run("-dc --range 4000:200 f.gzl").succeeds(),
        text()[4000..4200]
    );
    assert_eq!(
        sandbox.run("-d --range 8K: < <(cat f.gzl)").succeeds(),
        text()[8192..]
    );
    sandbox
        .run("-d --range 1M:1 f.gzl")
        .fails("behind the end*10000 bytes");
    sandbox.assert_holds(&["f.gzl"]);
    sandbox.run("-d --rm --range 1:2 f.gzl").succeeds();
    assert_eq!(sandbox.names(), ["f", "f.gzl"]);
    assert_eq!(sandbox.read("f"), text()[1..3]);
}

#[test]
fn salvage_keeps_what_it_finds_and_reports_the_rest() {
    let sandbox = Sandbox::new();
    let damaged = with_block_spoilt(&archive_of(&text()), 1);
    sandbox.write("f.gzl", &damaged[..damaged.len() - 1]);
    let losses = [
        "f.gzl: damaged at byte *: lost 4096 bytes, 4096 to 8191",
        "followed the first 10000 bytes",
    ];
    sandbox.run("-t --salvage f.gzl").says(1, &losses);
    sandbox.run("-d --rm --salvage f.gzl").says(1, &losses);
    assert_eq!(sandbox.names(), ["f", "f.gzl"]);
    assert_eq!(
        sandbox.read("f"),
        [&text()[..BLOCK], &text()[2 * BLOCK..]].concat()
    );
}

#[test]
fn salvage_of_an_intact_archive_succeeds_and_keeps_it() {
    let sandbox = Sandbox::with(&["f.gzl"]);
    sandbox.run("-d --salvage f.gzl").succeeds();
    sandbox.assert_holds(&["f", "f.gzl"]);
}

#[test]
fn a_partial_rescue_does_not_replace_a_file_even_by_force() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox.write("f.gzl", with_block_spoilt(&archive_of(&text()), 1));
    sandbox
        .run("-df --salvage f.gzl")
        .says(1, &["lost 4096 bytes", "f already exists*-o"]);
    assert_eq!(sandbox.names(), ["f", "f.gzl"]);
    assert_eq!(sandbox.read("f"), text());
}
