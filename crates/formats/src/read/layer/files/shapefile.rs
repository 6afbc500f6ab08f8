//! A Shapefile is several files of one name, in a folder or a zip archive: `.shp` has the shapes, `.shx` their index,
//! `.dbf` the attributes, `.cpg` their encoding, and `.prj` the coordinate system.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use betwixt_engine::{Error, Result};
use zip::ZipArchive;

use super::{dbf, shp};
use crate::geo::PartKind;
use crate::read::layer::features::{Layer, Request};
use crate::read::limits;
use crate::read::remarks::Remarks;
use crate::read::source::{Content, Source, check_unpacked, damaged_zip, is_shapefile, unopened, unreadable};
use crate::streets::Crs;

/// Where the files are.
enum Bundle {
    /// Beside this one.
    Folder(PathBuf),
    Archive(Archive, String),
    /// A `.shp` that was piped or compressed has no others.
    Alone(Vec<u8>),
}

struct Archive {
    zip: ZipArchive<File>,
    names: Vec<String>,
    size: u64,
    unpacked: u64,
}

pub(in crate::read) fn read(source: Source, request: &Request, remarks: &mut Remarks) -> Result<Layer> {
    let mut bundle = Bundle::open(source, request, remarks)?;
    let shp = bundle.file("shp")?.ok_or_else(|| Error::invalid("the .shp file is missing").hint("name that file"))?;
    let mut shapes = shp::read(&shp, bundle.file("shx")?.as_deref())?;
    drop(shp);
    let crs = bundle.file("prj")?.and_then(|prj| Crs::parse(&String::from_utf8_lossy(&prj)));

    let Some(dbf) = bundle.file("dbf")? else {
        remarks.warn("the Shapefile has no .dbf file with it, so it has no attributes, such as oneway");
        return Ok(Layer { crs, shapes, attributes: Vec::new() });
    };
    let table = dbf::read(&dbf, bundle.file("cpg")?.as_deref(), remarks)?;
    let (features, records) = (shapes.features(), table.is_deleted.len());
    if features != records {
        return Err(Error::invalid(format!("the .shp file has {features} shapes, but the .dbf has {records} records"))
            .hint("they are of different layers, or one is damaged; export the layer again"));
    }
    // A deleted feature keeps its number, as it does in GDAL.
    shapes.parts.retain(|part| !table.is_deleted[part.feature as usize]);
    Ok(Layer { crs, shapes, attributes: table.columns.finish(features, request, remarks) })
}

impl Bundle {
    fn open(source: Source, request: &Request, remarks: &mut Remarks) -> Result<Self> {
        if source.content == Content::ZippedShapefile {
            let mut archive = Archive::open(source.into_file()?)?;
            let stem = archive.choose(request, remarks)?;
            return Ok(Self::Archive(archive, stem));
        }
        request.note_only_layer(remarks);
        let is_named = source.name.ends_with(".shp") || source.name.ends_with(".shx");
        if let Some(path) = source.plain_path().filter(|_| is_named) {
            return Ok(Self::Folder(path.into()));
        }
        let mut shp = Vec::new();
        source.into_reader().read_to_end(&mut shp).map_err(unreadable)?;
        Ok(Self::Alone(shp))
    }

    /// The file with this extension, in small letters or capitals.
    fn file(&mut self, extension: &str) -> Result<Option<Vec<u8>>> {
        match self {
            Self::Folder(path) => {
                let spellings = [extension.to_owned(), extension.to_uppercase()];
                let found =
                    spellings.map(|extension| path.with_extension(extension)).into_iter().find(|path| path.is_file());
                found
                    .map(|path| std::fs::read(&path).map_err(|cause| unopened(cause).in_file(path.display())))
                    .transpose()
            }
            Self::Archive(archive, stem) => archive.member(&format!("{stem}.{extension}"), u64::MAX),
            Self::Alone(shp) => Ok((extension == "shp").then(|| std::mem::take(shp))),
        }
    }
}

impl Archive {
    fn open(file: File) -> Result<Self> {
        let size = file.metadata().map_err(unreadable)?.len();
        let zip = ZipArchive::new(file).map_err(damaged_zip)?;
        let names = zip.file_names().map(|name| name.unwrap_or_default().into_owned()).collect();
        Ok(Self { zip, names, size, unpacked: 0 })
    }

    /// The path of the layer's files in the archive, without an extension.
    fn choose(&mut self, request: &Request, remarks: &mut Remarks) -> Result<String> {
        let shapefiles = self.names.iter().filter(|name| is_shapefile(name)).take(limits::LAYERS_IN_A_FILE);
        let stems: Vec<String> = shapefiles.map(|name| name[..name.len() - ".shp".len()].into()).collect();
        // A layer goes by its file's name, with its folder only where that tells two apart.
        let base = |stem: &String| stem.rsplit('/').next().unwrap_or_default().to_owned();
        let bases: Vec<String> = stems.iter().map(base).collect();
        let is_repeated = (0..bases.len()).any(|at| bases[..at].contains(&bases[at]));
        let holds = |at: usize, kind: PartKind| {
            let header = self.member(&format!("{}.shp", stems[at]), 100)?.unwrap_or_default();
            Ok(shp::declared_kind(&header) == Some(kind))
        };
        let chosen = request.choose(if is_repeated { &stems } else { &bases }, holds, remarks)?;
        Ok(stems[chosen].clone())
    }

    /// At most so many bytes of the member of this name, in any case.
    fn member(&mut self, name: &str, most: u64) -> Result<Option<Vec<u8>>> {
        const STEP: u64 = 1 << 20;
        let Some(index) = self.names.iter().position(|other| other.eq_ignore_ascii_case(name)) else { return Ok(None) };
        let mut member = self.zip.by_index(index).map_err(damaged_zip)?.take(most);
        let mut bytes = Vec::new();
        loop {
            let read = io::copy(&mut member.by_ref().take(STEP), &mut bytes).map_err(unreadable)?;
            self.unpacked += read;
            check_unpacked(self.unpacked, self.size)?;
            if read < STEP {
                return Ok(Some(bytes));
            }
        }
    }
}
