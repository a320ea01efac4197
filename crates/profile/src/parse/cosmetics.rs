//! The `[cosmetics]` section.

use super::Notes;
use crate::{
    Aql, Centre, Cosmetics, DotCounts, Dots, Field, Flaw, FlawClass, FlawShape, Millimetres,
    Spacing, Table,
};

/// `measured` says whether the module's active area is known.
pub(super) fn read(top: &Table, measured: bool, notes: &mut Notes) -> Cosmetics {
    let Some(table) = top.get("cosmetics").and_then(|field| field.table()) else {
        return Cosmetics::default();
    };
    let mut flaws = Vec::new();
    for (key, shape) in [("spot", FlawShape::Spot), ("line", FlawShape::Line)] {
        for field in table.get(key).map(|f| f.list()).unwrap_or_default() {
            let flaw = flaw(&field, shape, &flaws);
            flaws.extend(flaw);
        }
    }
    let dots = table.get("dots").and_then(|field| dots(&field, &flaws));
    if !measured && (dots.is_some() || !flaws.is_empty()) {
        table.refuse(
            "[cosmetics] places defects in millimetres, but the size of the picture is not given",
            "Add its width and height to [module], as active_area = [\"154.2 mm\", \"85.9 mm\"]",
        );
    }
    Cosmetics {
        dots,
        flaws,
        aql: table.get("aql").and_then(|field| aql(&field)),
        source: notes.read(&table),
    }
}

fn size(field: &Field) -> Option<Millimetres> {
    field.quantity(Millimetres(0.0)..=Millimetres(1000.0))
}

fn spacing(table: &Table, key: &'static str) -> Option<Spacing> {
    let field = table.get(key)?;
    let exclusive = field.is_table();
    let distance = match exclusive {
        true => size(&field.table()?.need("more_than", "\"5 mm\"")?),
        false => size(&field),
    };
    Some(Spacing {
        distance: distance?,
        exclusive,
    })
}

/// The index of the spot table that `field` names.
fn spot_table(field: &Field, flaws: &[Flaw]) -> Option<usize> {
    let spots = flaws.iter().enumerate();
    let spots = spots.filter(|(_, flaw)| flaw.shape == FlawShape::Spot);
    let names: Vec<_> = spots.map(|(at, flaw)| (flaw.name.as_str(), at)).collect();
    let name = field.text()?;
    match names.iter().find(|(known, _)| *known == name) {
        Some((_, at)) => Some(*at),
        None => field.refused(
            "names no [[cosmetics.spot]]",
            crate::suggest(&name, names.iter().map(|(name, _)| *name)),
        ),
    }
}

fn counts(table: &Table) -> DotCounts {
    let count = |key| table.get(key)?.count(0..=1000);
    DotCounts {
        bright: count("bright"),
        dark: count("dark"),
        total: count("total"),
        adjacent_bright: count("adjacent_bright"),
        adjacent_dark: count("adjacent_dark"),
    }
}

fn dots(field: &Field, flaws: &[Flaw]) -> Option<Dots> {
    let table = field.table()?;
    let centre = |field: Field| {
        let table = field.table()?;
        let counts = counts(&table);
        let share = table.need("share", "0.5")?.number(0.01..=1.0)?;
        Some(Centre { share, counts })
    };
    Some(Dots {
        counts: counts(&table),
        centre: table.get("centre").and_then(centre),
        spacing: spacing(&table, "spacing"),
        dark_spacing: spacing(&table, "dark_spacing"),
        judged_as: table
            .get("judged_as")
            .and_then(|field| spot_table(&field, flaws)),
    })
}

fn flaw(field: &Field, shape: FlawShape, earlier: &[Flaw]) -> Option<Flaw> {
    let table = field.table()?;
    let name = table.need("name", "\"Bubbles\"").and_then(|field| {
        let name = field.text()?;
        if earlier.iter().any(|f| f.shape == shape && f.name == name) {
            return field.refused("is used twice", "Give each table its own name");
        }
        Some(name)
    });
    let ignore = table
        .need("ignore", "\"0.2 mm\"")
        .and_then(|field| size(&field));
    let of_line = |key| (shape == FlawShape::Line).then(|| table.get(key))?;
    let longest = of_line("longest").and_then(|field| size(&field));
    let wider_as = of_line("wider_as").and_then(|field| spot_table(&field, earlier));
    let spacing = spacing(&table, "spacing");
    let mut below = ignore.unwrap_or_default();
    let class = |field: &Field| {
        let class = class(field, shape)?;
        if class.size <= std::mem::replace(&mut below, class.size) {
            return field.refused(
                "does not rise in size",
                "List sizes above `ignore`, smallest first",
            );
        }
        Some(class)
    };
    let classes = table
        .get("allow")
        .map_or(Some(Vec::new()), |field| field.each(class));
    Some(Flaw {
        name: name?,
        shape,
        ignore: ignore?,
        longest,
        classes: classes?,
        wider_as,
        spacing,
    })
}

fn class(field: &Field, shape: FlawShape) -> Option<FlawClass> {
    let table = field.table()?;
    let of_line = |key| size(&(shape == FlawShape::Line).then(|| table.get(key))??);
    let across = match shape {
        FlawShape::Spot => table.need("diameter", "\"0.5 mm\""),
        FlawShape::Line => table.need("width", "\"0.1 mm\""),
    };
    let count = table
        .need("count", "3")
        .and_then(|count| count.count(0..=1000));
    Some(FlawClass {
        length: of_line("length"),
        ignore_length: of_line("ignore_length"),
        spacing: spacing(&table, "spacing"),
        size: size(&across?)?,
        count: count?,
    })
}

fn aql(field: &Field) -> Option<Aql> {
    let table = field.table()?;
    let level = |key| table.need(key, "0.65")?.number(0.01..=10.0);
    let (major, minor) = level("major").zip(level("minor"))?;
    Some(Aql { major, minor })
}
