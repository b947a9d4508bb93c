//! The benchmark's inputs. Each is made of real records, of which none is repeated.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::samples::{BNF, CATALOGUE, Samples, records, subfields};
use crate::shell::{attempt, filter};

const EUROPEAN: &str = "canadian czech polish";
const LATIN: &str = "government canadian czech polish";
const SCRIPTS: &str = "arabic hebrew greek japanese korean";

/// Writes each input to a file in `dir`, the first time that it is asked for.
pub struct Workloads<'a> {
    pub samples: &'a Samples,
    pub dir: &'a Path,
}

impl Workloads<'_> {
    pub fn path(&self, name: &str) -> Result<PathBuf> {
        let path = self.dir.join(name);
        if !path.exists() {
            fs::write(&path, self.make(name)?)?;
        }
        Ok(path)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        Ok(fs::read(self.path(name)?)?)
    }

    fn make(&self, name: &str) -> Result<Vec<u8>> {
        let converted = |flags: &str, name: &str| {
            filter(&format!("bibcodec convert {flags}"), &self.read(name)?)
        };
        match name {
            "english" => self.in_marc8("government"),
            "european" => self.in_marc8(EUROPEAN),
            "vietnamese" | "arabic" => self.in_marc8(name),
            "both" => Ok([self.read("english")?, self.read("european")?].concat()),
            "all" => self.in_marc8(&format!("{LATIN} vietnamese {SCRIPTS}")),
            "virginia" => self.samples.read(CATALOGUE),
            "unimarc" => self.samples.read(BNF),
            "utf8" => self.in_utf8("government canadian arabic"),
            "nfd" => converted("--normalize nfd", "european"),
            "marcxml" => converted("--as marcxml", "european"),
            "code-page" => filter(
                "bibcodec convert --normalize nfc | yaz-marcdump -f utf8 -t cp1252 -l 9=32 -o marc /dev/stdin",
                &self.in_utf8("canadian")?,
            ),
            "iso5426" | "ansel" => self.text(LATIN, name),
            "vietnamese-text" => self.text("vietnamese", "ansel"),
            "scripts" => self.text(SCRIPTS, "marc8"),
            "ansel-nfd" => converted("-f ansel --normalize nfd", "ansel"),
            "scripts-nfd" => converted("-f marc8 --normalize nfd", "scripts"),
            _ => anyhow::bail!("there is no input called {name}"),
        }
    }

    fn in_utf8(&self, catalogues: &str) -> Result<Vec<u8>> {
        let read = |name| {
            self.samples
                .read(&format!("../trial/records/{name}.mrc.gz"))
        };
        let packed: Result<Vec<_>> = catalogues.split(' ').map(read).collect();
        filter("gzip --decompress", &packed?.concat())
    }

    /// Those of the records that MARC-8 can hold.
    fn in_marc8(&self, catalogues: &str) -> Result<Vec<u8>> {
        let output = attempt("bibcodec convert -t marc8", &self.in_utf8(catalogues)?)?.stdout;
        let converted = records(&output).filter(|record| record.get(9) == Some(&b' '));
        Ok(converted.flatten().copied().collect())
    }

    /// The text of their subfields, without what `set` lacks.
    fn text(&self, catalogues: &str, set: &str) -> Result<Vec<u8>> {
        filter(
            &format!("bibcodec convert --format text -f utf-8 -t {set} --no-ncr -c"),
            &subfields(&self.in_utf8(catalogues)?)?,
        )
    }
}
