//! Where `--reproducers` puts a C file for each violated check.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::Error;
use super::out_dir::OutDir;
use crate::facade::Analysis;
use crate::files::{self, resolved, write_failure};
use crate::options::Language;
use crate::report::{name_of, reproducer};
use crate::source::SourceFile;

pub struct Reproducers(PathBuf);

impl Reproducers {
    /// Makes the folder. A new one is marked, so that a later search for programs passes over it.
    pub fn prepare(folder: &Path) -> Result<Reproducers, Error> {
        let is_new = !folder.exists();
        fs::create_dir_all(folder)
            .and_then(|()| if is_new { OutDir::put_marker(folder) } else { Ok(()) })
            .map_err(|error| Error::usage(write_failure(folder, &error)))?;
        Ok(Reproducers(folder.to_owned()))
    }

    /// Writes the files, and gives each check the path of its own.
    pub fn write(&self, analysis: &mut Analysis<'_>) -> Result<(), String> {
        let program = analysis.program();
        if program.language() != Language::C {
            return Ok(());
        }
        let source = program.source();
        let inclusions: String = source.units().iter().map(|unit| self.inclusion(unit)).collect();
        let mut taken = vec![];
        for (check, run) in analysis.violations_mut() {
            let (file, at) = (source.file_at(check.span.start), source.position(check.span.start));
            let mut stem = flattened(source.main().path());
            if file.start() > 0 {
                stem += &format!(
                    "-{}",
                    flattened(file.path().file_name().unwrap_or_default().as_ref())
                );
            }
            stem += &format!("-{}-{}", at.line, name_of(check.kind));
            let earlier = taken.iter().filter(|it| **it == stem).count();
            let number = if earlier > 0 { format!("-{}", earlier + 1) } else { String::new() };
            let path = self.0.join(format!("{stem}{number}.c"));
            taken.push(stem);
            if fs::read(&path).is_ok_and(|old| !old.starts_with(reproducer::FIRST_WORDS.as_bytes()))
            {
                return Err(format!("`{}` is no reproducer, and was not replaced", path.display()));
            }
            let text = reproducer::reproducer(program, check, run, &inclusions);
            files::write_atomically(&path, text.as_bytes())
                .map_err(|error| write_failure(&path, &error))?;
            check.reproducer = Some(path);
        }
        Ok(())
    }

    /// An `#include` that leads from the folder to `unit`, or else its text.
    fn inclusion(&self, unit: &SourceFile) -> String {
        let (from, to) = (resolved(&self.0), resolved(unit.path()));
        let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
        let up = from.components().skip(shared).map(|_| Component::ParentDir);
        let path: PathBuf =
            if shared > 1 { up.chain(to.components().skip(shared)).collect() } else { to.clone() };
        match path.to_str().filter(|name| to.is_file() && !name.contains(['"', '\n', '\r'])) {
            Some(name) => format!("#include \"{name}\"\n"),
            None => format!("#line 1\n{}\n", unit.text()),
        }
    }
}

/// A path as one name that needs no quoting, such as `src_ring_c`.
fn flattened(path: &Path) -> String {
    let path = path.to_string_lossy();
    let words =
        path.split(|it: char| !it.is_alphanumeric() && it != '-').filter(|it| !it.is_empty());
    let name = words.collect::<Vec<_>>().join("_");
    name[name.ceil_char_boundary(name.len().saturating_sub(100))..]
        .trim_start_matches('-')
        .to_owned()
}
