//! A baseline: findings that are known, and no longer reported.
//!
//! It holds no line numbers. A finding is known by its file, its function, its rule and the code
//! that it points at, so it stays known when lines move or are indented anew.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Error;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::{Analysis, Outline};
use crate::files;
use crate::report::to_json;

const VERSION: u32 = 1;

/// How many characters of a finding's code, and of its line, tell it from others.
const MAX_CODE_LENGTH: usize = 160;

pub struct Baseline {
    file: PathBuf,
    /// The folder that the paths in it are relative to: the top of its repository, or its own.
    root: PathBuf,
    findings: Findings,
}

/// The lines on which each finding stands, once for each time.
#[derive(Default)]
pub struct Findings(BTreeMap<Identity, Vec<String>>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Identity {
    path: String,
    function: String,
    rule: String,
    code: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    identity: Identity,
    /// Tells apart the findings that have one identity.
    line: String,
}

#[derive(Deserialize)]
struct Document {
    #[serde(rename = "impcheck-baseline")]
    version: u32,
    findings: Vec<Entry>,
}

impl Baseline {
    /// An empty one that will be saved as `file`. That must not be a file of another kind.
    pub fn create(file: &Path) -> Result<Baseline, Error> {
        if file.metadata().is_ok_and(|old| old.len() > 0) && Baseline::load(file).is_err() {
            let name = file.display();
            return Err(Error::usage(format!("{name} is no baseline, so it is not replaced")));
        }
        Ok(Baseline::empty(file))
    }

    pub fn load(file: &Path) -> Result<Baseline, Error> {
        let faulty = |cause| files::file_error(file, format!("is no baseline: {cause}"));
        let document: Document = serde_json::from_str(files::read_source(file)?.main().text())
            .map_err(|error| faulty(error.to_string()))?;
        if document.version != VERSION {
            return Err(faulty("a later version of impcheck wrote it".to_owned()).into());
        }
        let mut baseline = Baseline::empty(file);
        for Entry { identity, line } in document.findings {
            baseline.findings.0.entry(identity).or_default().push(line);
        }
        Ok(baseline)
    }

    fn empty(file: &Path) -> Baseline {
        let root = files::project_root(&file.with_file_name(""));
        Baseline { file: file.to_owned(), root, findings: Findings::default() }
    }

    /// By diagnostic of `analysis`, whether it is a known finding. Each entry excuses one.
    pub fn known(&self, analysis: &Analysis<'_>) -> Vec<bool> {
        self.known_by(&self.findings, analysis)
    }

    /// The same, if this baseline held `findings`.
    pub fn known_by(&self, findings: &Findings, analysis: &Analysis<'_>) -> Vec<bool> {
        let (entries, mut unused) = (self.entries(analysis), BTreeMap::new());
        let mut is_known = vec![false; analysis.diagnostics().len()];
        // Those whose whole line is unchanged have the first claim.
        for is_exact in [true, false] {
            for (index, Entry { identity, line }) in &entries {
                let lines = unused.entry(identity).or_insert_with(|| {
                    Vec::from_iter(findings.0.get(identity).into_iter().flatten())
                });
                let claimed = lines.iter().position(|&old| !is_exact || old == line);
                if let Some(position) = claimed.filter(|_| !is_known[*index]) {
                    lines.swap_remove(position);
                    is_known[*index] = true;
                }
            }
        }
        is_known
    }

    /// The findings of `analysis`, as this baseline would hold them.
    pub fn findings_of(&self, analysis: &Analysis<'_>) -> Findings {
        let mut findings = Findings::default();
        for (_, Entry { identity, line }) in self.entries(analysis) {
            findings.0.entry(identity).or_default().push(line);
        }
        findings
    }

    /// Saves `findings` as this baseline, one on each line.
    pub fn save(&self, findings: Findings) -> Result<(), Error> {
        let mut rows = vec![];
        for (identity, mut lines) in findings.0 {
            lines.sort_unstable();
            for line in lines {
                rows.push(format!("\n  {}", to_json(&Entry { identity: identity.clone(), line })?));
            }
        }
        let rows = rows.join(",");
        let text = format!("{{\"impcheck-baseline\":{VERSION},\"findings\":[{rows}\n]}}\n");
        files::write_atomically(&self.file, text.as_bytes())
            .map_err(|error| Error::usage(files::write_failure(&self.file, &error)))
    }

    /// The findings that a baseline can hold, with their positions among the diagnostics.
    fn entries(&self, analysis: &Analysis<'_>) -> Vec<(usize, Entry)> {
        let (source, outline) = (analysis.program().source(), Outline::new(analysis.program()));
        let mut paths = BTreeMap::new();
        let mut entry = |Diagnostic { rule, span, .. }: &Diagnostic| {
            let file = source.file_at(span.start);
            let function = outline.position_of(span.start).map(|at| outline.functions[at].1);
            let identity = Identity {
                path: paths.entry(file.start()).or_insert_with(|| self.name(file.path())).clone(),
                function: function.unwrap_or_default().to_owned(),
                rule: (*rule).to_owned(),
                code: squeezed(source.text(*span)),
            };
            let line = &file.text()[file.line_range(source.line(span.start))];
            Entry { identity, line: squeezed(line) }
        };
        let all = analysis.diagnostics().iter().enumerate();
        let findings =
            all.filter(|(_, it)| it.severity > Severity::Note && !it.is_internal_error());
        findings.map(|(index, finding)| (index, entry(finding))).collect()
    }

    fn name(&self, path: &Path) -> String {
        let real = files::resolved(path);
        let path =
            real.strip_prefix(&self.root).map_or_else(|_| files::nearby(path), Path::to_owned);
        path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }
}

impl Findings {
    /// Those in a header come with each file that includes it, and count once.
    pub fn add(&mut self, other: Findings) {
        for (identity, lines) in other.0 {
            let known = self.0.entry(identity).or_default();
            if lines.len() > known.len() {
                *known = lines;
            }
        }
    }
}

/// The start of the first line of `code`, with no spaces.
fn squeezed(code: &str) -> String {
    let line = code.chars().take_while(|each| !matches!(each, '\n' | '\r'));
    line.filter(|each| !each.is_whitespace()).take(MAX_CODE_LENGTH).collect()
}
