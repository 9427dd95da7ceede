//! Damage gives an error or the exact original, and no wrong byte is ever written.

use gz_like::{Error, Method, Pipeline};

use crate::METHODS;
use crate::common::data::{prose, repeated};
use crate::common::layout::{HEADER_LEN, Layout, with_bit_flipped};
use crate::common::{BLOCK, archive_of, small_blocks};

/// Three blocks. They repeat themselves, which keeps the archive, and so the test, small.
fn sample(method: Method) -> (Vec<u8>, Vec<u8>) {
    let block = |seed| match method {
        Method::Plain => [prose(seed, 100), vec![b' '; BLOCK - 100]].concat(),
        _ => repeated(&prose(seed, 150), BLOCK),
    };
    let original = [block(1), block(2), block(3)[..700].to_vec()].concat();
    let archive = gz_like::compress(&original, &small_blocks().method(method)).unwrap();
    assert_eq!(Layout::of(&archive).blocks.len(), 3);
    (original, archive)
}

#[track_caller]
fn decode(archive: &[u8], original: &[u8]) -> Result<(), Error> {
    let mut output = Vec::new();
    let outcome = Pipeline::new().threads(1).decompress(archive, &mut output);
    assert!(original.starts_with(&output), "wrong bytes were written");
    assert!(outcome.is_err() || output.len() == original.len());
    outcome.map(drop)
}

#[test]
fn every_prefix_is_cut_short() {
    for method in METHODS {
        let (original, archive) = sample(method);
        for len in 0..archive.len() {
            let outcome = decode(&archive[..len], &original);
            assert!(
                matches!(outcome, Err(Error::Truncated)),
                "{method:?} at {len}: {outcome:?}"
            );
            assert!(gz_like::list(std::io::Cursor::new(&archive[..len])).is_err());
        }
    }
}

#[test]
fn every_flipped_bit_is_noticed_or_harmless() {
    for method in METHODS {
        let (original, archive) = sample(method);
        let blocks = Layout::of(&archive).blocks;
        for byte in 0..archive.len() {
            // A coder's last bits may be spare. The container has none.
            let may_be_spare = blocks.iter().any(|block| block.payload.contains(&byte));
            for bit in 0..8 {
                let outcome = decode(&with_bit_flipped(&archive, byte, bit), &original);
                assert!(
                    outcome.is_err() || may_be_spare,
                    "{method:?}: bit {bit} of {byte}"
                );
            }
        }
    }
}

#[test]
fn a_dropped_repeated_or_swapped_block_is_an_error() {
    let orders: [&[usize]; 10] = [
        &[],
        &[1, 2],
        &[0, 2],
        &[0, 1],
        &[0, 0, 1, 2],
        &[0, 1, 1, 2],
        &[0, 1, 2, 2],
        &[1, 0, 2],
        &[0, 2, 1],
        &[2, 1, 0],
    ];
    for method in METHODS {
        let (original, archive) = sample(method);
        let layout = Layout::of(&archive);
        assert!(decode(&layout.rearranged(&archive, &[0, 1, 2]), &original).is_ok());
        for order in orders {
            let outcome = decode(&layout.rearranged(&archive, order), &original);
            assert!(
                matches!(outcome, Err(Error::Damaged { .. })),
                "{method:?}: {order:?}"
            );
        }
    }
}

#[test]
fn a_block_from_the_same_place_in_another_archive_is_an_error() {
    let originals = [1, 2].map(|seed| prose(seed, 3 * BLOCK));
    let [ours, theirs] = originals.each_ref().map(|original| archive_of(original));
    let (our_blocks, their_blocks) = (Layout::of(&ours).blocks, Layout::of(&theirs).blocks);
    for index in 0..3 {
        let mut mixed = ours.clone();
        let stranger = theirs[their_blocks[index].whole.clone()].iter().copied();
        mixed.splice(our_blocks[index].whole.clone(), stranger);
        // A first block has nothing before it to disagree with, so it is caught by the second.
        assert!(decode(&mixed, &originals[usize::from(index == 0)]).is_err());
    }
}

#[test]
fn a_lost_seam_between_joined_archives_is_an_error() {
    let original = prose(1, 2 * BLOCK);
    let archive = archive_of(&original);
    let without_end = &archive[..Layout::of(&archive).end];
    let without_header = &archive[HEADER_LEN..];
    for parts in [
        [without_end, &archive],
        [&archive, without_header],
        [without_end, without_header],
    ] {
        assert!(decode(&parts.concat(), &original).is_err());
    }
}
