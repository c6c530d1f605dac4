//! Lossless recordings of real desktops: the corpus's, and any in the folder `RDPGFX_SCENES`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::inputs::{Corpus, read_records};
use crate::sequence::Sequence;

const VARIABLE: &str = "RDPGFX_SCENES";

/// What a scene shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Scroll,
    Terminal,
    Grid,
    Typing,
    Switch,
    Drag,
    Fade,
    Video,
}

impl Kind {
    /// The corpus has one scene of each.
    pub(crate) const ALL: [Self; 8] = [
        Self::Scroll,
        Self::Terminal,
        Self::Grid,
        Self::Typing,
        Self::Switch,
        Self::Drag,
        Self::Fade,
        Self::Video,
    ];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

pub(crate) struct Scene {
    pub(crate) name: String,
    /// From the start of the file's name.
    pub(crate) kind: Option<Kind>,
    pub(crate) is_in_corpus: bool,
    path: PathBuf,
}

impl Scene {
    pub(crate) fn of(corpus: &Corpus, kind: Kind) -> Self {
        let name = kind.name();
        let path = corpus.path(&format!("scenes/{name}.gfx"));
        Self { name, kind: Some(kind), is_in_corpus: true, path }
    }

    /// The corpus's scenes, and then the further ones.
    pub(crate) fn all(corpus: &Corpus) -> Result<Vec<Self>> {
        let mut scenes = Vec::from(Kind::ALL.map(|kind| Self::of(corpus, kind)));
        if let Some(folder) = std::env::var_os(VARIABLE).filter(|folder| !folder.is_empty()) {
            let context = || format!("listing {VARIABLE}, {}", folder.display());
            scenes.extend(Self::further(Path::new(&folder)).with_context(context)?);
        }
        Ok(scenes)
    }

    fn further(folder: &Path) -> Result<Vec<Self>> {
        let mut scenes = Vec::new();
        for entry in folder.read_dir()? {
            let entry = entry?;
            if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(".gfx") {
                let kind = Kind::ALL.into_iter().find(|kind| name.starts_with(&kind.name()));
                let name = format!("further/{name}");
                scenes.push(Self { name, kind, is_in_corpus: false, path: entry.path() });
            }
        }
        ensure!(!scenes.is_empty(), "it has no .gfx file");
        scenes.sort_by(|first, second| first.name.cmp(&second.name));
        Ok(scenes)
    }

    /// At least one picture, and all of one size.
    pub(crate) fn load(&self) -> Result<Sequence> {
        let sequence = read_records(&self.path).and_then(|messages| Sequence::decode(&messages));
        let sequence = sequence.with_context(|| format!("reading {}", self.path.display()))?;
        let size = sequence.pictures.first().context("the scene has no picture")?.size();
        ensure!(sequence.pictures.iter().all(|it| it.size() == size), "the scene changes size");
        Ok(sequence)
    }
}
