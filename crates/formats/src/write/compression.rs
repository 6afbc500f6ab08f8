//! Compression, chosen by a file's last extension.

use std::io::{self, BufWriter, Write};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    Gzip,
    Zstd,
}

impl Compression {
    /// Also returns the extension that says what is inside, in lower case: `csv` for `a.CSV.gz`.
    pub fn of(path: &Path) -> (Self, String) {
        let extension = |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension(path).as_str() {
            "gz" => (Self::Gzip, extension(&path.with_extension(""))),
            "zst" => (Self::Zstd, extension(&path.with_extension(""))),
            plain => (Self::None, plain.into()),
        }
    }

    /// Compresses what `content` writes. No time or name goes into a header: the same content gives the same bytes.
    pub fn apply(
        self,
        out: &mut (dyn Write + Send),
        content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> io::Result<()> {
        match self {
            Self::None => content(out),
            Self::Gzip => {
                let mut encoder = BufWriter::new(flate2::write::GzEncoder::new(out, flate2::Compression::new(3)));
                content(&mut encoder)?;
                encoder.into_inner()?.finish().map(drop)
            }
            Self::Zstd => {
                let mut encoder = BufWriter::new(zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?);
                encoder.get_mut().include_checksum(true)?;
                content(&mut encoder)?;
                encoder.into_inner()?.finish().map(drop)
            }
        }
    }
}
