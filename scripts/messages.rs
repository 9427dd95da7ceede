//! Times the library on messages of 1 KiB with a prepared dictionary, as `zstd -b3 -B1K -D` does.
//!
//! Usage: cargo bench --bench messages -- DICTIONARY FILE...

mod timing;

use std::error::Error;
use std::{env, fs};

use gz_like::{Dictionary, Options, Pipeline};
use timing::fastest;

const MESSAGE: usize = 1 << 10;

fn main() -> Result<(), Box<dyn Error>> {
    let paths = env::args().skip(1).filter(|word| word != "--bench");
    let files = paths.map(fs::read).collect::<Result<Vec<_>, _>>()?;
    // `cargo bench` runs every benchmark, with no files.
    let Some((dictionary, files)) = files.split_first() else {
        println!("give a dictionary and some files");
        return Ok(());
    };
    let dictionary = Dictionary::new(dictionary)?;
    let messages: Vec<&[u8]> = files.iter().flat_map(|file| file.chunks(MESSAGE)).collect();
    let original = messages.concat();
    let pipeline = Pipeline::new().dictionary(&dictionary);
    for level in [1, 6, 9] {
        let options = Options::new().level(level).dictionary(&dictionary);
        let (mut archives, mut restored) = (vec![Vec::new(); messages.len()], Vec::new());
        let compressing = fastest::<gz_like::Error>(|| {
            for (message, archive) in messages.iter().zip(&mut archives) {
                *archive = gz_like::compress(message, &options)?;
            }
            Ok(())
        })?;
        let decompressing = fastest(|| {
            restored.clear();
            archives
                .iter()
                .try_for_each(|archive| pipeline.decompress(&archive[..], &mut restored).map(drop))
        })?;
        assert!(restored == original, "the messages came back changed");
        let megabytes = original.len() as f64 / 1e6;
        println!(
            "-{level}: {} bytes in {}, {:.1} MB/s to compress, {:.1} MB/s to decompress",
            original.len(),
            archives.concat().len(),
            megabytes / compressing,
            megabytes / decompressing,
        );
    }
    Ok(())
}
