//! Sparse output.

use std::os::unix::fs::MetadataExt;

use crate::common::assert_same;
use crate::sandbox::{Sandbox, text};

#[test]
fn only_a_file_that_it_creates_gets_holes() {
    let zeros = vec![0; 2_000_001];
    for original in [
        [&zeros[..], &text(), &zeros, b"x", &zeros[..5000], b"y"].concat(),
        [&text()[..], &zeros].concat(),
        zeros.clone(),
    ] {
        let sandbox = Sandbox::new();
        // Blocks that end inside pages.
        let options = gz_like::Options::new().level(1).block_size(100_001);
        sandbox.write("f.gzl", gz_like::compress(&original, &options).unwrap());
        let script = "gz-like -dk f.gzl; gz-like -d --no-sparse -o full f.gzl
            gz-like -dc f.gzl > redirected; gzip < f | gz-like -d -o gunzipped
            cp --sparse=always f thinnest; cp --sparse=never f thickest; sync *";
        sandbox.shell(script).succeeds();
        let room = |name| sandbox.metadata(name).blocks();
        for (name, like) in [
            ("f", "thinnest"),
            ("gunzipped", "thinnest"),
            ("full", "thickest"),
            ("redirected", "thickest"),
        ] {
            assert_same(&sandbox.read(name), &original, name);
            assert!(room(name).abs_diff(room(like)) < 200, "{name}");
        }
    }
}
