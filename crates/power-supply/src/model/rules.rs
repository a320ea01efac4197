//! The rules that a supply's data file must keep.

use super::{Family, Model};
use crate::Accuracy;
use crate::dialect::{Flag, Form, Template};

/// Collects the broken rules of one file.
#[derive(Default)]
struct Rules(Vec<String>);

impl Rules {
    fn need(&mut self, holds: bool, place: &str, remedy: &str) {
        if !holds {
            self.0.push(format!("{place}: {remedy}"));
        }
    }
}

impl Family {
    /// Every rule that the file breaks, each with its place and remedy.
    pub(crate) fn problems(&self) -> Vec<String> {
        let mut rules = Rules::default();
        rules.need(self.format == 1, "format", "this version reads format 1");
        rules.need(!self.models.is_empty(), "model", "add a [[model]]");
        self.check_link(&mut rules);
        self.check_commands(&mut rules);
        for model in &self.models {
            self.check_model(model, &mut rules);
        }
        rules.0
    }

    fn check_link(&self, rules: &mut Rules) {
        let link = &self.link;
        for end in [&link.terminator]
            .into_iter()
            .chain(&link.serial_terminator)
        {
            let known = ["", "\n", "\r", "\r\n"].contains(&end.as_str());
            rules.need(
                known,
                "link.terminator",
                r#"write "\n", "\r\n", "\r" or """#,
            );
        }
        rules.need(
            link.number_length != Some(0),
            "link.number_length",
            "write 1 or more",
        );
        rules.need(link.port != Some(0), "link.port", "write 1 or more");
        rules.need(
            link.baud.is_none_or(|baud| baud >= 50),
            "link.baud",
            "write 50 or more",
        );
        rules.need(
            link.timeout.is_none_or(|time| !time.0.is_zero()),
            "link.timeout",
            "write a time above zero",
        );
    }

    fn check_commands(&self, rules: &mut Rules) {
        let Self {
            output,
            measure,
            protection,
            ..
        } = self;
        let mut plain = vec![("output.on", &output.on), ("output.off", &output.off)];
        for (place, level) in [
            ("volts", Some(&self.volts)),
            ("amps", Some(&self.amps)),
            ("protection.level", protection.level.as_ref()),
        ] {
            let Some(level) = level else { continue };
            rules.need(level.set.takes_value(), place, "put {value} in set");
            rules.need(
                self.reaches_one_channel(&level.set),
                place,
                "put {n} in set, or add [select]",
            );
            rules.need(
                level.decimals <= 6 && level.width <= 16,
                place,
                "keep decimals to 6 and width to 16",
            );
            let sound = (0.0..1e3).contains(&level.min)
                && level.step.is_none_or(|step| step > 0.0 && step <= 1.0);
            rules.need(
                sound,
                place,
                "keep min at 0 or more, and step above 0 and at most 1",
            );
            plain.push((place, &level.get));
        }
        for (place, command) in [
            ("measure.both", &measure.both),
            ("measure.volts", &measure.volts),
            ("measure.amps", &measure.amps),
            ("output.disarm", &output.disarm),
            ("protection.arm", &protection.arm),
        ] {
            plain.extend(command.iter().map(|command| (place, command)));
        }
        for (place, command) in plain {
            rules.need(!command.takes_value(), place, "remove {value}");
            rules.need(
                self.reaches_one_channel(command),
                place,
                "put {n} in the command, or add [select]",
            );
        }
        let selects = self
            .select
            .as_ref()
            .is_none_or(|select| select.set.takes_value() && select.decimals == 0);
        rules.need(
            selects,
            "select",
            "put {value} in set, and write decimals = 0",
        );
        let measures =
            measure.both.is_some() || (measure.volts.is_some() && measure.amps.is_some());
        rules.need(measures, "measure", "give both, or volts and amps");
        rules.need(
            protection.arm.is_some() == protection.is_armed.is_some(),
            "protection",
            "give arm and is_armed together",
        );
        for (place, flag) in [
            ("output.is_on", Some(&output.is_on)),
            ("output.constant_voltage", output.constant_voltage.as_ref()),
            ("output.constant_current", output.constant_current.as_ref()),
            ("protection.is_armed", protection.is_armed.as_ref()),
            ("protection.over_voltage", protection.over_voltage.as_ref()),
            ("protection.over_current", protection.over_current.as_ref()),
        ] {
            let Some(flag) = flag else { continue };
            check_flag(place, flag, rules);
            let told_apart =
                self.reaches_one_channel(&flag.get) || flag.mask.len() >= self.most_channels();
            rules.need(
                told_apart,
                place,
                "put {n} in get, give a mask for each channel, or add [select]",
            );
        }
        for requirement in &self.require {
            check_flag("require", &requirement.that, rules);
        }
    }

    /// The highest number of a channel that is ever commanded.
    fn most_channels(&self) -> usize {
        let last = |model: &Model| {
            model
                .channels
                .iter()
                .rposition(|channel| channel.programmable)
        };
        self.models
            .iter()
            .filter_map(last)
            .max()
            .map_or(0, |place| place + 1)
    }

    fn reaches_one_channel(&self, command: &Template) -> bool {
        command.names_channel() || self.select.is_some() || self.most_channels() <= 1
    }

    fn check_model(&self, model: &Model, rules: &mut Rules) {
        let place = format!("model {}", model.name);
        let has_word = |identity: &String| identity.contains(|c: char| c.is_ascii_alphanumeric());
        let named = !model.identities.is_empty() && model.identities.iter().all(has_word);
        rules.need(
            named,
            &place,
            "give identities, each with words from the reply to *IDN?",
        );
        rules.need(
            (1..=9).contains(&model.channels.len()),
            &place,
            "give 1 to 9 channels",
        );
        for (channel, number) in model.channels.iter().zip(1..=9u8) {
            let place = format!("{place}, channel {number}");
            let ranges = [channel.max_volts.0, channel.max_amps.0]
                .iter()
                .all(|most| *most > 0.0 && *most <= 1e3);
            rules.need(
                ranges,
                &place,
                "give max_volts and max_amps above 0 and at most 1000",
            );
            let protected = channel
                .max_overvoltage
                .is_none_or(|most| most >= channel.max_volts && self.protection.level.is_some());
            rules.need(
                protected,
                &place,
                "max_overvoltage needs protection.level, and must be at least max_volts",
            );
            let low = channel.low_range.map(|low| low.accuracy);
            let sound = [channel.volts_accuracy, channel.amps_accuracy]
                .into_iter()
                .chain(low)
                .all(is_sound);
            rules.need(
                sound,
                &place,
                "give each accuracy a resolution above 0, and a percent and offset of 0 or more",
            );
            let mutual = channel.shares_ground_with.iter().all(|&other| {
                let partner = model.channels.get(usize::from(other).wrapping_sub(1));
                other != number
                    && partner.is_some_and(|partner| partner.shares_ground_with.contains(&number))
            });
            rules.need(
                mutual,
                &place,
                "channels in shares_ground_with must exist and name each other",
            );
            rules.need(
                !channel.floats || channel.shares_ground_with.is_empty(),
                &place,
                "a channel that shares its ground cannot float; write floats = false",
            );
        }
    }
}

fn is_sound(accuracy: Accuracy) -> bool {
    let Accuracy {
        resolution,
        percent,
        offset,
    } = accuracy;
    resolution > 0.0
        && [resolution, percent, offset]
            .iter()
            .all(|part| (0.0..100.0).contains(part))
}

fn check_flag(place: &str, flag: &Flag, rules: &mut Rules) {
    let masked = !flag.mask.is_empty() && !flag.mask.contains(&0);
    rules.need(
        masked == (flag.reply != Form::Word),
        place,
        "give a mask above 0 for a decimal, hex or byte reply, and none for words",
    );
    rules.need(!flag.get.takes_value(), place, "remove {value}");
}
