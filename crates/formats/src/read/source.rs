//! Opens a file, standard input or a folder of parts, and unwraps any compression.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::container::url::refuse_url;
use super::remarks::listed;
use super::{detect, limits};
use betwixt_engine::{Error, Result};

/// Enough for every signature; tar's is the last, at 257.
const HEAD: u64 = 512;
/// A member of a zip archive waits in memory up to this size, and in a temporary file past it.
const SPOOL: usize = 32 << 20;

/// What is inside all the wrappers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Text,
    Parquet,
    Workbook,
}

pub(super) struct Source {
    /// The innermost file's name in lower case, without the extensions of its wrappers.
    pub name: String,
    pub content: Content,
    /// From the outside in.
    pub wrappers: Vec<String>,
    reader: Box<dyn Read>,
    /// The same bytes as `reader`, where they can be had in any order.
    file: Option<File>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::unwrap(String::new(), Box::new(io::stdin()), None);
        }
        refuse_url(path, "fetch the file first, or pipe it in and name - as the input")?;
        let file = File::open(path).map_err(unopened)?;
        let seekable = file.metadata().is_ok_and(|about| about.is_file()).then(|| file.try_clone().ok()).flatten();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        Self::unwrap(name, Box::new(file), seekable)
    }

    fn unwrap(name: String, reader: Box<dyn Read>, file: Option<File>) -> Result<Self> {
        let packed = Rc::new(Cell::new(0));
        let reader = Box::new(Counted { reader, count: packed.clone() });
        let mut source = Self { name, content: Content::Text, wrappers: Vec::new(), reader, file };
        while source.wrappers.len() <= limits::LAYERS {
            let mut head = Vec::new();
            source.reader.by_ref().take(HEAD).read_to_end(&mut head).map_err(unreadable)?;
            source.reader = Box::new(Cursor::new(head.clone()).chain(source.reader));
            let (wrapper, reader): (&str, Box<dyn Read>) = match head[..] {
                [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(source.reader))),
                [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                    ("zstd", Box::new(zstd::Decoder::new(source.reader).map_err(unreadable)?))
                }
                [b'B', b'Z', b'h', _, 0x31, 0x41, 0x59, ..] | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => {
                    ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(source.reader)))
                }
                [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
                    source = source.unzip(&packed)?;
                    match source.content {
                        Content::Workbook => return Ok(source),
                        _ => continue,
                    }
                }
                // Text that starts with these letters goes on with a printable character or a tab.
                [b'P', b'A', b'R', b'1', next, ..] if next < b' ' && !next.is_ascii_whitespace() => {
                    return Ok(Self { content: Content::Parquet, ..source });
                }
                _ => return refuse_foreign(&head).map(|()| source),
            };
            source.reader = Box::new(Limited { reader, unpacked: 0, packed: packed.clone() });
            source.file = None;
            source.wrappers.push(wrapper.into());
            if let Some((stem, "gz" | "gzip" | "zst" | "zstd" | "bz2")) = source.name.rsplit_once('.') {
                source.name = stem.into();
            }
        }
        Err(Error::invalid(format!("it is compressed more than {} times over, past the limit", limits::LAYERS))
            .hint("unpack it first"))
    }

    /// Takes the graph out of an archive, or finds that the archive is a workbook.
    fn unzip(mut self, packed: &Rc<Cell<u64>>) -> Result<Self> {
        let damaged = |cause: zip::result::ZipError| {
            Error::invalid(format!("the zip archive is cut short or cannot be read: {cause}"))
                .hint("fetch it again, or unpack it first")
        };
        let (name, mut wrappers) = (std::mem::take(&mut self.name), std::mem::take(&mut self.wrappers));
        let mut file = self.into_file()?;
        if wrappers.is_empty() {
            packed.set(file.metadata().map_err(unreadable)?.len());
        }
        let mut archive = zip::ZipArchive::new(&file).map_err(damaged)?;
        let names: Vec<String> = archive.file_names().map(|name| name.unwrap_or_default().into_owned()).collect();
        if names.iter().any(|name| name == "xl/workbook.xml") {
            // The workbook's reader has no limit of its own, and declared sizes can be wrong.
            let mut unpacked = 0;
            for index in 0..names.len() {
                let reader = archive.by_index(index).map_err(damaged)?;
                let mut limited = Limited { reader, unpacked, packed: packed.clone() };
                unpacked += io::copy(&mut limited, &mut io::sink()).map_err(unreadable)?;
            }
            file.rewind().map_err(unreadable)?;
            let reader = Box::new(io::empty());
            return Ok(Self { name, content: Content::Workbook, wrappers, reader, file: Some(file) });
        }
        let member = choose_member(&names)?;
        let reader = archive.by_index(member).map_err(damaged)?;
        let mut spool = tempfile::spooled_tempfile(SPOOL);
        io::copy(&mut Limited { reader, unpacked: 0, packed: packed.clone() }, &mut spool).map_err(unreadable)?;
        spool.rewind().map_err(unreadable)?;
        wrappers.push(format!("zip, member {:?}", names[member]));
        let name = names[member].to_lowercase();
        Ok(Self { name, content: Content::Text, wrappers, reader: Box::new(spool), file: None })
    }

    pub fn into_reader(self) -> Box<dyn Read> {
        self.reader
    }

    /// For formats that keep their index at the end.
    pub fn into_file(mut self) -> Result<File> {
        let mut file = match self.file {
            Some(file) => file,
            None => {
                let mut spool = tempfile::tempfile().map_err(|cause| {
                    Error::failed(format!("no temporary file can be made to hold it: {cause}"))
                        .hint("set TMPDIR to a folder that can be written")
                })?;
                io::copy(&mut self.reader, &mut spool).map_err(unreadable)?;
                spool
            }
        };
        file.rewind().map_err(unreadable)?;
        Ok(file)
    }
}

/// The member that holds the graph: the only one, the only one in a graph format, or the only edge list.
fn choose_member(names: &[String]) -> Result<usize> {
    let base = |index: usize| names[index].rsplit('/').next().unwrap_or_default().to_lowercase();
    let aside = ["readme", "licen", "copying", "citation", ".", "_"];
    let files: Vec<usize> = (0..names.len())
        .filter(|&index| !base(index).is_empty() && !aside.iter().any(|start| base(index).starts_with(start)))
        .collect();
    let tests: [fn(&str) -> bool; 3] = [
        |_| true,
        |name| detect::by_extension(name).is_some(),
        |name| name.contains("edge") || name.contains("link") || name.starts_with("out."),
    ];
    for test in tests {
        match files.iter().copied().filter(|&index| test(&base(index))).collect::<Vec<_>>()[..] {
            [only] => return Ok(only),
            _ => continue,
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
    let (unpack, export) = ("unpack it first; gzip, zstd, bzip2 and zip are read", "export the edges as CSV");
    let (what, hint) = match head {
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("compressed with xz", unpack),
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

/// The `part-*` files of a folder, in order.
pub(super) fn parts(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut parts = Vec::new();
    for entry in folder.read_dir().map_err(unopened)? {
        let path = entry.map_err(unopened)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name == "_temporary" && !folder.join("_SUCCESS").exists() {
            return Err(Error::invalid("the job that writes this folder has not finished: it still holds _temporary")
                .hint("wait for the job, or run it again"));
        } else if name.contains('=') && path.is_dir() {
            return Err(Error::invalid(format!("the folder is partitioned by a column, as in {name:?}"))
                .hint("name one partition's folder, or write the edges without partitionBy"));
        } else if name.starts_with("part-") && !name.ends_with(".crc") {
            parts.push(path);
        }
    }
    if parts.is_empty() {
        return Err(Error::invalid("this is a folder with no part-* files").hint("name the graph's file"));
    }
    parts.sort();
    Ok(parts)
}

fn unopened(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::NotFound => Error::invalid("there is no such file").hint("check its name and folder"),
        _ => Error::invalid(format!("the file cannot be opened: {cause}")).hint("check its path and permissions"),
    }
}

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

struct Counted {
    reader: Box<dyn Read>,
    count: Rc<Cell<u64>>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&read| self.count.set(self.count.get() + read as u64))
    }
}

struct Limited<R> {
    reader: R,
    unpacked: u64,
    packed: Rc<Cell<u64>>,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(buffer)?;
        self.unpacked += read as u64;
        check_unpacked(self.unpacked, self.packed.get()).map_err(io::Error::other)?;
        Ok(read)
    }
}
