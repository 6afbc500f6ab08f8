//! Opens a file or standard input, unwraps any compression, and says what kind of content is inside.
//!
//! Each layer is known by its first bytes, never by a name, and is taken off as it is read:
//!
//! ```text
//! edges.zip ─► zip ─► "edges.csv.gz" ─► gzip ─► text
//! ```
//!
//! At every layer the bytes that come out are held against those taken from the outermost file, so that a small file
//! cannot unpack without end.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use betwixt_engine::{Error, Result};

use super::options::Format;
use super::remarks::listed;
use super::{detect, limits};
use crate::remote::copy::absent;
use crate::remote::{check_input, is_url, objects, without_secrets};

/// Enough for every signature; tar's is the last, at 257.
const HEAD_BYTES: u64 = 512;
/// A member of a zip archive waits in memory up to this size, and in a temporary file past it. A round choice.
const MAX_SPOOLED_BYTES: usize = 32 << 20;
/// The memory that an xz file may ask for. `xz -9` needs 65 MiB.
const MAX_XZ_KIB: u32 = 1 << 20;
/// How an Arrow IPC file starts and ends.
pub(super) const ARROW_FILE: &[u8] = b"ARROW1";

/// What is inside all the wrappers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Text,
    Parquet,
    Arrow,
    Workbook,
    /// OpenStreetMap's binary format.
    Pbf,
    /// Or any other SQLite database.
    GeoPackage,
    /// The `.shp` file.
    Shapefile,
    /// An archive with one or more of them, which is left whole.
    ZippedShapefile,
}

/// What the first bytes say that a layer is.
enum Layer {
    Compressed(Codec),
    Zip,
    Innermost(Content),
}

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

/// The bytes taken from the outermost file so far, which every layer can see.
type PackedBytes = Rc<Cell<u64>>;

/// A file with its wrappers taken off, at its first byte.
pub(super) struct Source {
    /// The innermost file's name in lower case, without the extensions of its wrappers.
    pub name: String,
    pub content: Content,
    /// From the outside in.
    pub wrappers: Vec<String>,
    reader: Box<dyn Read>,
    /// The same bytes as `reader`, where they can be had in any order.
    file: Option<File>,
    /// That of the outermost file, if it is one on this machine.
    #[cfg_attr(not(feature = "maps"), expect(dead_code))]
    path: Option<PathBuf>,
}

impl Source {
    /// `-` is standard input. A URL is fetched.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::unwrap(String::new(), Box::new(io::stdin()), None);
        }
        check_input(path)?;
        let file =
            if is_url(path) { objects::open(path)?.ok_or_else(absent)? } else { File::open(path).map_err(unopened)? };
        let is_seekable = file.metadata().is_ok_and(|about| about.is_file());
        let seekable = if is_seekable { file.try_clone().ok() } else { None };
        let name = Path::new(&without_secrets(path)).file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let path = (is_seekable && !is_url(path)).then(|| path.to_owned());
        Ok(Self { path, ..Self::unwrap(name, Box::new(file), seekable)? })
    }

    /// A file that is known to be Parquet.
    pub fn of_parquet(file: File) -> Self {
        Self::whole(String::new(), Content::Parquet, Vec::new(), file)
    }

    fn whole(name: String, content: Content, wrappers: Vec<String>, file: File) -> Self {
        Self { name, content, wrappers, reader: Box::new(io::empty()), file: Some(file), path: None }
    }

    /// For a library that opens files itself, or a format that has files beside it. None if there are wrappers.
    #[cfg(feature = "maps")]
    pub fn plain_path(&self) -> Option<&Path> {
        self.path.as_deref().filter(|_| self.wrappers.is_empty())
    }

    fn unwrap(name: String, reader: Box<dyn Read>, file: Option<File>) -> Result<Self> {
        let packed = PackedBytes::default();
        let reader = Box::new(Counted { reader, count: packed.clone() });
        let mut source = Self { name, content: Content::Text, wrappers: Vec::new(), reader, file, path: None };
        while source.wrappers.len() <= limits::LAYERS {
            let mut head = Vec::new();
            source.reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
            let layer = Layer::of(&head)?;
            source.reader = Box::new(Cursor::new(head).chain(source.reader));
            source = match layer {
                Layer::Compressed(codec) => source.decompress(codec, &packed)?,
                Layer::Zip => source.unzip(&packed)?,
                Layer::Innermost(content) => return Ok(Self { content, ..source }),
            };
            if matches!(source.content, Content::Workbook | Content::ZippedShapefile) {
                return Ok(source);
            }
        }
        Err(Error::invalid(format!("it is compressed more than {} times over, past the limit", limits::LAYERS))
            .hint("unpack it first"))
    }

    /// Every codec reads on through streams that have been put end to end.
    fn decompress(mut self, codec: Codec, packed: &PackedBytes) -> Result<Self> {
        let (wrapper, reader): (&str, Box<dyn Read>) = match codec {
            Codec::Gzip => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(self.reader))),
            Codec::Zstd => ("zstd", Box::new(zstd::Decoder::new(self.reader).map_err(unreadable)?)),
            Codec::Bzip2 => ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(self.reader))),
            Codec::Xz => {
                ("xz", Box::new(lzma_rust2::XzReader::new_mem_limit(BufReader::new(self.reader), true, MAX_XZ_KIB)))
            }
        };
        self.reader = Box::new(Limited { reader, unpacked: 0, packed: packed.clone() });
        self.file = None;
        self.wrappers.push(wrapper.into());
        if let Some((stem, "gz" | "gzip" | "zst" | "zstd" | "bz2" | "xz")) = self.name.rsplit_once('.') {
            self.name = stem.into();
        }
        Ok(self)
    }

    /// Takes the graph out of an archive, or finds that the archive is a workbook.
    fn unzip(mut self, packed: &PackedBytes) -> Result<Self> {
        let name = std::mem::take(&mut self.name);
        let mut wrappers = std::mem::take(&mut self.wrappers);
        let mut file = self.into_file()?;
        if wrappers.is_empty() {
            packed.set(file.metadata().map_err(unreadable)?.len());
        }
        let mut archive = zip::ZipArchive::new(&file).map_err(damaged_zip)?;
        let names: Vec<String> = archive.file_names().map(|name| name.unwrap_or_default().into_owned()).collect();
        if names.iter().any(|name| name == "xl/workbook.xml") {
            // The workbook's reader has no limit of its own, and declared sizes can be wrong.
            let mut unpacked = 0;
            for index in 0..names.len() {
                let reader = archive.by_index(index).map_err(damaged_zip)?;
                let mut limited = Limited { reader, unpacked, packed: packed.clone() };
                unpacked += io::copy(&mut limited, &mut io::sink()).map_err(unreadable)?;
            }
            file.rewind().map_err(unreadable)?;
            return Ok(Self::whole(name, Content::Workbook, wrappers, file));
        }
        refuse_other_workbook(&names)?;
        let member = choose_member(&names);
        if names.iter().any(|name| is_shapefile(name)) && !member.as_ref().is_ok_and(|&at| !is_shapefile(&names[at])) {
            wrappers.push("zip".into());
            return Ok(Self::whole(name, Content::ZippedShapefile, wrappers, file));
        }
        let member = member?;
        let reader = archive.by_index(member).map_err(damaged_zip)?;
        let mut spool = tempfile::spooled_tempfile(MAX_SPOOLED_BYTES);
        io::copy(&mut Limited { reader, unpacked: 0, packed: packed.clone() }, &mut spool).map_err(unreadable)?;
        spool.rewind().map_err(unreadable)?;
        wrappers.push(format!("zip, member {:?}", names[member]));
        let name = names[member].to_lowercase();
        Ok(Self { name, content: Content::Text, wrappers, reader: Box::new(spool), file: None, path: None })
    }

    pub fn into_reader(self) -> Box<dyn Read> {
        self.reader
    }

    /// For formats that keep their index at the end.
    pub fn into_file(mut self) -> Result<File> {
        self.share_file()
    }

    /// Likewise, so that the file can be had again. All its handles have one position.
    pub fn share_file(&mut self) -> Result<File> {
        let mut file = match self.file.take() {
            Some(file) => file,
            None => {
                let mut spool = tempfile::tempfile().map_err(no_temporary_file)?;
                io::copy(&mut self.reader, &mut spool).map_err(unreadable)?;
                spool
            }
        };
        self.file = Some(file.try_clone().map_err(unreadable)?);
        file.rewind().map_err(unreadable)?;
        Ok(file)
    }
}

impl Layer {
    fn of(head: &[u8]) -> Result<Self> {
        // Text that starts with the letters of a signature goes on with a printable character or a blank.
        let is_binary = |next: u8| next < b' ' && !next.is_ascii_whitespace();
        Ok(match *head {
            [0x1f, 0x8b, ..] => Self::Compressed(Codec::Gzip),
            // A frame, or a skippable frame.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Compressed(Codec::Zstd),
            // A block, or the end of an empty stream.
            [b'B', b'Z', b'h', _, 0x31, 0x41, 0x59, ..] | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => {
                Self::Compressed(Codec::Bzip2)
            }
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Self::Compressed(Codec::Xz),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [b'P', b'A', b'R', b'1', next, ..] if is_binary(next) => Self::Innermost(Content::Parquet),
            // A file, or the mark before the first message of a stream.
            [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] | [0xff, 0xff, 0xff, 0xff, _, _, _, 0, ..] => {
                Self::Innermost(Content::Arrow)
            }
            _ if head.starts_with(b"SQLite format 3\0") => Self::Innermost(Content::GeoPackage),
            // The number 9994.
            [0, 0, 0x27, 0x0a, ..] => Self::Innermost(Content::Shapefile),
            _ if is_pbf(head) => Self::Innermost(Content::Pbf),
            _ => {
                refuse_foreign(head)?;
                Self::Innermost(Content::Text)
            }
        })
    }
}

/// The size of the first block's header, in four bytes, and then its type. A file that is cut inside these passes too,
/// and so does one that is damaged there and shows the type of its second block.
fn is_pbf(head: &[u8]) -> bool {
    const TYPE: &[u8] = b"\x0a\x09OSMHeader";
    match head {
        _ if head.contains(&0) && memchr::memmem::find(head, b"\x0a\x07OSMData\x18").is_some() => true,
        [0, 0, _, _, rest @ ..] => rest.starts_with(TYPE) || TYPE.starts_with(rest),
        _ => matches!(head, [0] | [0, 0] | [0, 0, 0]),
    }
}

/// Whether a member of an archive is a `.shp` file, and not the `._` file that macOS adds for it.
pub(super) fn is_shapefile(name: &str) -> bool {
    let base = name.rsplit('/').next().unwrap_or_default();
    base.to_ascii_lowercase().ends_with(".shp") && !base.starts_with('.')
}

/// Workbooks of other kinds are zip archives too.
fn refuse_other_workbook(names: &[String]) -> Result<()> {
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    let what = if has("xl/workbook.bin") {
        "a binary Excel workbook"
    } else if has("mimetype") && has("content.xml") {
        "in the OpenDocument format"
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("the file is {what}, which is not read")).hint("save it as .xlsx or CSV"))
}

/// The member that holds the graph: the only one, the only one in a graph format, or the only edge list.
fn choose_member(names: &[String]) -> Result<usize> {
    const NO_GRAPHS: [&str; 6] = ["readme", "licen", "copying", "citation", ".", "_"];
    let base = |index: usize| names[index].rsplit('/').next().unwrap_or_default().to_lowercase();
    let files: Vec<usize> = (0..names.len())
        .filter(|&index| !base(index).is_empty() && !NO_GRAPHS.iter().any(|start| base(index).starts_with(start)))
        .collect();
    let tests: [fn(&str) -> bool; 5] = [
        |_| true,
        // JSON and DOT come last: beside an edge list, they are as often its metadata or a drawing.
        |name| detect::by_extension(name).is_some_and(|format| !matches!(format, Format::Json | Format::Dot)),
        |name| name.contains("edge") || name.contains("link") || name.starts_with("out."),
        |name| detect::by_extension(name) == Some(Format::Dot),
        |name| name.ends_with(".gpkg"),
    ];
    for test in tests {
        let passing: Vec<usize> = files.iter().copied().filter(|&index| test(&base(index))).collect();
        if let [only] = passing[..] {
            return Ok(only);
        }
    }
    Err(match files.len() {
        0 => Error::invalid("the zip archive is empty").hint("it should hold one graph file"),
        count => Error::invalid(format!(
            "the zip archive holds {count} files, and the graph could be any of them: {}",
            listed(files.iter().map(|&index| &names[index]))
        ))
        .hint("unpack it and name the file that you mean"),
    })
}

/// Names the files that people mistake for ones that can be read.
fn refuse_foreign(head: &[u8]) -> Result<()> {
    let unpack = "unpack it first; gzip, zstd, bzip2, xz and zip are read";
    let export = "export the edges as CSV or Parquet";
    let (what, hint) = match head {
        [0x04, 0x22, 0x4d, 0x18, ..] => ("compressed with LZ4", unpack),
        [b'F', b'E', b'A', b'1', ..] if head.contains(&0) => ("in Feather version 1", "write it again as version 2"),
        [b'P', b'A', b'R', b'E', ..] if head.iter().any(|&byte| byte < b'\t') && str::from_utf8(head).is_err() => {
            ("encrypted Parquet", "write it again with no encryption")
        }
        [b'O', b'R', b'C', ..] if head.contains(&0) => ("in the ORC format", export),
        [0xff, 0xe0, 0x04, b'o', b'5', ..] => ("in OpenStreetMap's o5m format", "convert it to PBF with osmium cat"),
        [b'f', b'g', b'b', 3, b'f', b'g', b'b', ..] => ("in the FlatGeobuf format", "save the layer as a GeoPackage"),
        [b'O', b'b', b'j', 1, ..] => ("in the Avro format", export),
        [b'7', b'z', 0xbc, 0xaf, ..] => ("a 7-Zip archive", unpack),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => ("a RAR archive", unpack),
        _ if head.get(257..262) == Some(b"ustar") && head.contains(&0) => ("a tar archive", unpack),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an old or encrypted Office file", "save it as .xlsx with no password"),
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => ("a picture, not a graph", export),
        [b'%', b'P', b'D', b'F', b'-', ..] => ("a PDF document, not a graph", export),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("text in UTF-32", "save it as UTF-8"),
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("the file is {what}")).hint(hint))
}

pub(super) fn damaged_zip(cause: zip::result::ZipError) -> Error {
    Error::invalid(format!("the zip archive is cut short or cannot be read: {cause}"))
        .hint("fetch it again, or unpack it first")
}

pub(super) fn no_temporary_file(cause: io::Error) -> Error {
    Error::failed(format!("no temporary file can be made to hold it: {cause}"))
        .hint("set TMPDIR to a folder that can be written")
}

pub(super) fn unopened(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::NotFound => Error::invalid("there is no such file").hint("check its name and folder"),
        _ => Error::invalid(format!("the file cannot be opened: {cause}")).hint("check its path and permissions"),
    }
}

/// Also takes out an error of ours that has passed through a [`Read`].
pub(super) fn unreadable(cause: io::Error) -> Error {
    match cause.downcast::<Error>() {
        Ok(ours) => ours,
        Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
            Error::invalid("the file is cut short: its compressed data ends early").hint("fetch or write it again")
        }
        Err(cause) if cause.raw_os_error().is_some() => Error::invalid(format!("the file cannot be read: {cause}")),
        Err(cause) => Error::invalid(format!("the file is damaged: {cause}")).hint("fetch or write it again"),
    }
}

/// Refuses `unpacked` bytes that came of too few `packed` ones.
pub(super) fn check_unpacked(unpacked: u64, packed: u64) -> Result<()> {
    if unpacked <= limits::UNPACKED.saturating_add(packed.saturating_mul(limits::UNPACKED_RATIO)) {
        return Ok(());
    }
    let (base, ratio) = (limits::UNPACKED >> 20, limits::UNPACKED_RATIO);
    Err(Error::invalid(format!("the file unpacks past the limit of {base} MiB plus {ratio} times its size"))
        .hint("if it really is a graph, unpack it first"))
}

/// Counts the bytes that are taken from the outermost file.
struct Counted {
    reader: Box<dyn Read>,
    count: PackedBytes,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&read| self.count.set(self.count.get() + read as u64))
    }
}

/// Fails once a wrapper has given more than [`check_unpacked`] allows.
struct Limited<R> {
    reader: R,
    unpacked: u64,
    packed: PackedBytes,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(buffer)?;
        self.unpacked += read as u64;
        check_unpacked(self.unpacked, self.packed.get()).map_err(io::Error::other)?;
        Ok(read)
    }
}
