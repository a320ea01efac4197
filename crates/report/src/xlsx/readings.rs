//! The sheet of readings: every one, or the extremes of each stretch if there are too many.

use dwell_engine::Moment;
use dwell_store::Stamped;
use jiff::Timestamp;
use rust_xlsxwriter::Format;

use super::Result;
use super::sheet::{SOFT, Sheet};
use crate::ahead::ahead;
use crate::ends::Ends;
use crate::log::Log;
use crate::words::grouped;

pub(super) const SHEET: &str = "Readings";

/// With at least four cells to a row, this keeps far within a sheet's 1,048,576 rows. It also
/// keeps the file quick to make and to open.
const MOST_CELLS: u64 = 500_000;
/// A sheet has 16,384 columns.
const MOST_CHANNELS: usize = 8_000;

/// The columns before the channels'.
const LEAD: [(&str, u32); 3] = [("utc", 20), ("elapsed_s", 12), ("test", 18)];
/// The spreadsheet's day number of 1970-01-01.
const UNIX_DAY: f64 = 25_569.0;

pub(super) fn write(sheet: Sheet, log: &Log) -> Result<Sheet> {
    let mut writer = Writer {
        sheet,
        log,
        date: Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"),
    };
    let rows = log.run.status.position.rows;
    let cells = |columns: usize| rows.saturating_mul((LEAD.len() + 1 + columns) as u64);
    if cells(log.columns.len()) <= MOST_CELLS && log.columns.len() <= MOST_CHANNELS {
        writer.every_row()?;
    } else {
        let measured = log.columns.iter().filter(|column| !column.is_pattern);
        writer.extremes(cells(2 * measured.count()).div_ceil(MOST_CELLS))?;
    }
    Ok(writer.sheet)
}

struct Writer<'a> {
    sheet: Sheet,
    log: &'a Log,
    date: Format,
}

/// Some rows, of one test, by their first's time.
struct Stretch<'a> {
    utc: Timestamp,
    at: Moment,
    test: &'a str,
    rows: u64,
    /// One for each channel.
    ends: Vec<Ends>,
}

impl<'a> Writer<'a> {
    fn every_row(&mut self) -> Result<()> {
        let columns = &self.log.columns;
        let headings = columns.iter().map(|column| column.heading.clone());
        self.begin("Every reading, as it is stored.", headings)?;
        for row in self.log.rows() {
            let Stamped { utc, item } = row?;
            self.lead(utc, item.at, self.log.test_at(item.at))?;
            for (place, (column, value)) in
                (LEAD.len() as u16..).zip(columns.iter().zip(item.values))
            {
                match value.map(|value| (value, column.pattern(value))) {
                    Some((_, Some(pattern))) => self.word(place, pattern)?,
                    Some((value, None)) => self.sheet.number(place, value)?,
                    None => {}
                }
            }
            self.sheet.row += 1;
        }
        Ok(())
    }

    /// A row for every `length` rows, so that a spike of one reading still shows.
    fn extremes(&mut self, length: u64) -> Result<()> {
        let log = self.log;
        let channels = (0..log.columns.len()).filter(|n| !log.columns[*n].is_pattern);
        let channels: Vec<_> = channels.take(MOST_CHANNELS).collect();
        let headings = channels.iter().map(|n| &log.columns[*n].heading);
        let headings =
            headings.flat_map(|name| [format!("{name} lowest"), format!("{name} highest")]);
        let about = format!(
            "The run has {} rows of readings. Each row here gives the lowest and the highest of up \
             to {} of them, from its time on. `dwell export` writes every one.",
            grouped(log.run.status.position.rows),
            grouped(length),
        );
        self.begin(&about, ["rows".into()].into_iter().chain(headings))?;

        let mut open: Option<Stretch<'a>> = None;
        for rows in ahead(log.rows())? {
            let rows = rows?;
            let mut next = 0;
            while let (Some(&at), Some(&utc)) = (rows.at().get(next), rows.utc().get(next)) {
                let test = log.test_at(at);
                if let Some(full) = open.take_if(|open| open.rows == length || open.test != test) {
                    self.stretch(&full)?;
                }
                let stretch = open.get_or_insert_with(|| Stretch {
                    utc,
                    at,
                    test,
                    rows: 0,
                    ends: vec![Ends::NONE; channels.len()],
                });
                let times = rows.at()[next..]
                    .iter()
                    .take((length - stretch.rows) as usize);
                let count = times.take_while(|at| log.test_at(**at) == test).count();
                for (ends, channel) in stretch.ends.iter_mut().zip(&channels) {
                    let values = rows.channel(*channel).get(next..next + count);
                    ends.take_finite(values.unwrap_or_default());
                }
                stretch.rows += count as u64;
                next += count;
            }
        }
        open.map_or(Ok(()), |last| self.stretch(&last))
    }

    fn stretch(&mut self, stretch: &Stretch<'_>) -> Result<()> {
        self.lead(stretch.utc, stretch.at, stretch.test)?;
        let values = stretch.ends.iter().flat_map(|ends| [ends.low, ends.high]);
        let values = [stretch.rows as f64].into_iter().chain(values);
        for (place, value) in (LEAD.len() as u16..).zip(values) {
            self.sheet.number(place, value)?;
        }
        self.sheet.row += 1;
        Ok(())
    }

    fn begin(&mut self, about: &str, headings: impl Iterator<Item = String>) -> Result<()> {
        let style = Format::new().set_font_color(SOFT);
        self.sheet.text(0, about, &style)?;
        self.sheet.row += 1;
        let headings: Vec<_> = headings.collect();
        let headings = headings.iter().map(|name| (name.as_str(), 24));
        self.sheet.headings(LEAD.into_iter().chain(headings))
    }

    fn lead(&mut self, utc: Timestamp, at: Moment, test: &str) -> Result<()> {
        let day = UNIX_DAY + utc.as_millisecond() as f64 / 86_400_000.0;
        let (row, cells) = (self.sheet.row, &mut self.sheet.cells);
        cells.write_number_with_format(row, 0, day, &self.date)?;
        self.sheet.number(1, at.0 as f64 / 1000.0)?;
        self.word(2, test)
    }

    fn word(&mut self, column: u16, word: &str) -> Result<()> {
        self.sheet
            .cells
            .write_string(self.sheet.row, column, word)?;
        Ok(())
    }
}
