//! A workbook as the zip file that it is.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{BufReader, Read};

use anyhow::{Context, Result, ensure};
use quick_xml::events::{BytesStart, Event};

use super::ranges::Ranges;
use crate::read::xml::attribute;

const PACKED_LIMIT: u64 = 128 << 20;
const UNPACKED_LIMIT: u64 = 512 << 20;
const WAY_OUT: &str = "save it as CSV";
/// A sheet with none of these has no formula and no merged cell, with or without a prefix on its tags.
const MARKS: [&[u8]; 5] = [b"<f", b":f>", b":f ", b":f/", b"mergeCell "];
const LONGEST_MARK: usize = 10;

pub struct Package {
    archive: zip::ZipArchive<BufReader<File>>,
    /// The parts that have one of the marks, in lower case.
    marked: HashSet<String>,
}

/// Unpacks a part to its end. Gives its size, and whether it has one of the marks.
fn survey(mut part: impl Read) -> Result<(u64, bool)> {
    let finders = MARKS.map(memchr::memmem::Finder::new);
    let (mut bytes, mut size, mut is_marked) = (vec![0; 64 << 10], 0, false);
    loop {
        let count = part.read(&mut bytes[LONGEST_MARK..])?;
        if count == 0 {
            return Ok((size, is_marked));
        }
        let seen = &bytes[..LONGEST_MARK + count];
        is_marked = is_marked || finders.iter().any(|mark| mark.find(seen).is_some());
        bytes.copy_within(count..LONGEST_MARK + count, 0);
        size += count as u64;
    }
}

impl Package {
    /// A zip file can lie about its sizes, so this unpacks it once to count. That tests its checksums too.
    pub fn open(file: File) -> Result<Self> {
        ensure!(
            file.metadata()?.len() <= PACKED_LIMIT,
            "the workbook is larger than the limit of 128 MiB; {WAY_OUT}"
        );
        let mut archive =
            zip::ZipArchive::new(BufReader::new(file)).context("the workbook is damaged")?;
        ensure!(
            !archive.has_duplicate_names(),
            "the workbook is damaged: two of its parts have one name"
        );
        let too_large = || format!("it unpacks to more than the limit of 512 MiB; {WAY_OUT}");
        let (mut room, mut marked) = (UNPACKED_LIMIT, HashSet::new());
        for position in 0..archive.len() {
            let part = archive.by_index(position)?;
            let name = part_name(&String::from_utf8_lossy(part.name_raw()));
            ensure!(part.size() <= room, too_large());
            let (size, is_marked) =
                survey(part.take(room + 1)).context("the workbook is damaged")?;
            room = room.checked_sub(size).with_context(too_large)?;
            marked.extend(is_marked.then_some(name));
        }
        Ok(Self { archive, marked })
    }

    fn part(&mut self, name: &str) -> Result<BufReader<impl Read>> {
        let is_named = |raw: &[u8]| part_name(&String::from_utf8_lossy(raw)) == name;
        let position = self.archive.file_names_raw().position(is_named);
        let position = position.with_context(|| {
            format!("this is no xlsx workbook, as it lacks {name}; save it as .xlsx or CSV")
        })?;
        Ok(BufReader::new(self.archive.by_index(position)?))
    }

    fn visit_tags(&mut self, name: &str, mut visit: impl FnMut(&BytesStart<'_>)) -> Result<()> {
        let (mut reader, mut buffer) =
            (quick_xml::Reader::from_reader(self.part(name)?), Vec::new());
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer)? {
                Event::Start(tag) | Event::Empty(tag) => visit(&tag),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    /// The parts that a part of `folder` names: each one's id, kind and name.
    fn relations(&mut self, folder: &str, file: &str) -> Result<Vec<[String; 3]>> {
        let mut found = Vec::new();
        self.visit_tags(&format!("{folder}_rels/{file}.rels"), |tag| {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|key| attribute(tag, key));
            if let (Some(id), Some(kind), Some(target)) = (id, kind, target) {
                let base = if target.starts_with('/') { "" } else { folder };
                found.push([
                    id.into(),
                    kind.into(),
                    part_name(&format!("{base}{target}")),
                ]);
            }
        })?;
        Ok(found)
    }

    /// The ranges of each sheet that has any, by the sheet's name.
    pub fn ranges(&mut self) -> Result<HashMap<String, Result<Ranges>>> {
        let roots = self.relations("", "").unwrap_or_default();
        let main = roots
            .iter()
            .find(|[_, kind, _]| kind.ends_with("/officeDocument"));
        let main = main.map_or("xl/workbook.xml", |[_, _, name]| name);
        let (mut sheets, mut asks_to_be_calculated) = (Vec::new(), false);
        self.visit_tags(main, |tag| match tag.local_name().as_ref() {
            "sheet" => {
                let [name, id] = ["name", "id"].map(|key| attribute(tag, key).map(String::from));
                sheets.extend(name.zip(id));
            }
            // The program that wrote it calculates nothing, and asks the spreadsheet to.
            "calcPr" => {
                let flag = attribute(tag, "fullCalcOnLoad");
                asks_to_be_calculated = flag.is_some_and(|flag| flag == "1" || flag == "true");
            }
            _ => {}
        })?;
        let (folder, file) = main.split_at(main.rfind('/').map_or(0, |slash| slash + 1));
        let parts = self.relations(folder, file)?;
        let mut ranges = HashMap::new();
        for (sheet, id) in sheets {
            let part = parts.iter().find(|[known, ..]| *known == id);
            if let Some([_, _, part]) = part.filter(|[_, _, part]| self.marked.contains(part)) {
                let read = self
                    .part(part)
                    .and_then(|xml| Ranges::read(xml, asks_to_be_calculated));
                ranges.insert(sheet, read);
            }
        }
        Ok(ranges)
    }
}

/// Writers differ in their case and their slashes.
fn part_name(name: &str) -> String {
    name.replace('\\', "/")
        .trim_start_matches('/')
        .to_lowercase()
}
