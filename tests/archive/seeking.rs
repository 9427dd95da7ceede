//! `Decoder` as `Seek`.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use gz_like::{Decoder, Error};

use crate::common::data::{noise, prose};
use crate::common::layout::{Layout, with_block_spoilt};
use crate::common::testing::Random;
use crate::common::{BLOCK, archive_of, assert_same};

pub struct Watched<'a> {
    archive: Cursor<&'a [u8]>,
    read: usize,
    can_seek: bool,
}

pub fn watched(archive: &[u8], can_seek: bool) -> Decoder<Watched<'_>> {
    Decoder::new(Watched {
        archive: Cursor::new(archive),
        read: 0,
        can_seek,
    })
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.archive.read(buffer).inspect(|len| self.read += len)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        match self.can_seek {
            true => self.archive.seek(target),
            false => Err(ErrorKind::NotSeekable.into()),
        }
    }
}

fn take(reader: &mut impl Read, len: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.take(len as u64).read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn it_moves_as_a_cursor_over_the_joined_originals() {
    let parts = [
        noise(1, 5 * BLOCK + 1),
        Vec::new(),
        prose(1, 300),
        noise(2, 1),
        prose(2, 9 * BLOCK),
    ];
    let archives = parts.each_ref().map(|part| archive_of(part));
    let file = [&b"before"[..], &archives.join(&[0; 300][..]), &[0; 9]].concat();
    let len = parts.concat().len();
    for seed in 0..10 {
        let (mut random, mut input) = (Random(seed), Cursor::new(&file));
        input.set_position(6);
        let (mut decoder, mut plain) = (Decoder::new(input), Cursor::new(parts.concat()));
        for _ in 0..60 {
            let wanted = random.skewed(3 * BLOCK);
            let found = take(&mut decoder, wanted);
            assert_same(&found, &take(&mut plain, wanted), "what was read");
            let distance = random.skewed(2 * len) as i64 * [1, -1][random.below(2)];
            let target = match random.below(4) {
                0 => SeekFrom::Start(random.below(len + 100) as u64),
                1 => SeekFrom::Start((random.below(7) * BLOCK) as u64),
                2 => SeekFrom::Current(distance),
                _ => SeekFrom::End(distance),
            };
            let [found, wanted] = [decoder.seek(target), plain.seek(target)];
            assert_eq!(found.map_err(|e| e.kind()), wanted.map_err(|e| e.kind()));
            assert_eq!(decoder.stream_position().unwrap(), plain.position());
        }
    }
}

#[test]
fn it_reads_each_header_once_and_only_the_payloads_that_it_needs() {
    let original = noise(3, 100 * BLOCK);
    let archive = archive_of(&original);
    let mut decoder = watched(&archive, true);
    let mut cost = |target| {
        let position = decoder.seek(target).unwrap() as usize;
        assert_eq!(take(&mut decoder, 10), original[position..][..10]);
        std::mem::take(&mut decoder.get_mut().read)
    };
    assert!(cost(SeekFrom::End(-10)) < BLOCK + 102 * 128);
    assert_eq!(cost(SeekFrom::Current(-100)), 0);
    for block in [3, 70, 0, 98] {
        assert!(cost(SeekFrom::Start(block * BLOCK as u64)) < BLOCK + 256);
    }
}

#[test]
fn damage_in_other_payloads_goes_unseen_but_not_a_missing_block_or_end() {
    let original = prose(4, 3 * BLOCK);
    let archive = archive_of(&original);
    let mut decoder = Decoder::new(Cursor::new(with_block_spoilt(&archive, 0)));
    decoder.seek(SeekFrom::Start(BLOCK as u64)).unwrap();
    assert_eq!(take(&mut decoder, 3 * BLOCK), original[BLOCK..]);
    decoder.rewind().unwrap();
    assert!(decoder.read(&mut [0]).is_err());

    let end_of = |archive: &[u8]| {
        let error = watched(archive, true).seek(SeekFrom::End(0)).unwrap_err();
        error.downcast::<Error>().unwrap()
    };
    let without_middle = Layout::of(&archive).rearranged(&archive, &[0, 2]);
    assert!(matches!(end_of(&without_middle), Error::Damaged { .. }));
    assert!(matches!(end_of(&archive[..1000]), Error::Truncated));
}

#[test]
fn on_a_pipe_it_moves_forward_and_survives_the_other_moves() {
    let original = noise(5, 20 * BLOCK);
    let archive = archive_of(&original);
    let mut decoder = watched(&archive, false);
    decoder.seek(SeekFrom::Start(9 * BLOCK as u64)).unwrap();
    assert_eq!(take(&mut decoder, 5), original[9 * BLOCK..][..5]);
    for target in [SeekFrom::Start(0), SeekFrom::End(0)] {
        let error = decoder.seek(target).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotSeekable);
    }
    assert_eq!(take(&mut decoder, usize::MAX), original[9 * BLOCK + 5..]);
}
