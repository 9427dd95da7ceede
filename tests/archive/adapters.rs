//! `Encoder` and `Decoder`.

use std::io::{self, ErrorKind, Read, Write};

use gz_like::{Decoder, Encoder, Error};

use crate::common::data::{noise, prose};
use crate::common::layout::with_block_spoilt;
use crate::common::testing::Random;
use crate::common::{BLOCK, archive_of, assert_same, small_blocks};
use crate::pipeline::Dribble;

#[test]
fn the_adapters_agree_with_the_pipeline() {
    for len in [0, 1, BLOCK, 3 * BLOCK + 17] {
        let original = [prose(1, len), noise(1, len)].concat();
        let mut encoder = Encoder::new(Vec::new(), &small_blocks()).unwrap();
        io::copy(&mut Dribble(&original, Random(1)), &mut encoder).unwrap();
        let archive = encoder.finish().unwrap();
        assert_same(&archive, &archive_of(&original), "the archive");

        let (twice, mut restored) = (archive.repeat(2), Vec::new());
        let mut decoder = Decoder::new(Dribble(&twice, Random(2)));
        decoder.read_to_end(&mut restored).unwrap();
        assert_same(&restored, &original.repeat(2), "the original");
        assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
    }
}

#[test]
fn a_flush_makes_data_readable_but_only_finish_completes_it() {
    let mut archive = Vec::new();
    let mut encoder = Encoder::new(&mut archive, &small_blocks()).unwrap();
    encoder.write_all(b"so far").unwrap();
    encoder.flush().unwrap();
    drop(encoder);
    let mut restored = Vec::new();
    let error = Decoder::new(&archive[..])
        .read_to_end(&mut restored)
        .unwrap_err();
    assert_eq!(
        (&restored[..], error.kind()),
        (&b"so far"[..], ErrorKind::UnexpectedEof)
    );
}

#[test]
fn a_decoder_does_not_go_on_behind_a_bad_block() {
    let original = prose(2, 3 * BLOCK);
    let damaged = with_block_spoilt(&archive_of(&original), 1);
    let (mut decoder, mut restored) = (Decoder::new(&damaged[..]), Vec::new());
    let error = decoder.read_to_end(&mut restored).unwrap_err();
    assert!(matches!(error.downcast(), Ok(Error::Damaged { .. })));
    assert!(decoder.read_to_end(&mut restored).is_err());
    assert_eq!(restored, original[..BLOCK]);
}

#[test]
fn an_encoder_does_not_finish_after_a_failed_write() {
    struct FailsOnce(bool);
    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            match std::mem::replace(&mut self.0, true) {
                true => Ok(bytes.len()),
                false => Err(ErrorKind::StorageFull.into()),
            }
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut encoder = Encoder::new(FailsOnce(false), &small_blocks()).unwrap();
    let error = encoder.write_all(&prose(3, BLOCK)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);
    assert!(encoder.write_all(b"more").is_err());
    assert!(encoder.finish().is_err());
}
