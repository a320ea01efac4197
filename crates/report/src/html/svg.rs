//! Charts as inline SVG. The style sheet gives them their colours.

use std::collections::HashSet;
use std::fmt::Write;

use dwell_engine::InterruptionKind;
use maud::{Markup, html};

use crate::chart::{Axis, Chart, Limit, Pen, Series, Shade};

/// The width of the page's text, which charts side by side share.
const PAGE: f64 = 840.0;
const LEFT: f64 = 44.0;
const RIGHT: f64 = 12.0;
const BOTTOM: f64 = 36.0;

/// About how wide a letter of a label is.
const LETTER: f64 = 6.2;

/// How many sample colours the style sheet has.
const COLOURS: usize = 10;

pub(super) fn figure(charts: &[Chart], across: u8, simulated: bool) -> Markup {
    html! {
        figure.{ "across-" (across) } {
            div { @for chart in charts { (Frame::new(chart, across).draw(simulated)) } }
            (legend(charts))
        }
    }
}

fn legend(charts: &[Chart]) -> Markup {
    let series = charts.iter().flat_map(|chart| &chart.series);
    let mut keys: Vec<_> = series.map(|s| (pen_class(s.pen), &*s.name)).collect();
    for chart in charts {
        keys.extend(chart.bands.iter().map(|b| ("band".into(), &*b.name)));
        let limits = chart.limits.iter();
        keys.extend(limits.map(|limit| (limit_class(limit).into(), &*limit.name)));
        let shades = chart.shades.iter().map(shade_key);
        keys.extend(shades.map(|(class, name)| (class.into(), name)));
    }
    let mut seen = HashSet::new();
    keys.retain(|key| seen.insert(key.clone()));
    html! { figcaption { @for (class, name) in keys { span { i class=(class) {} (name) } " " } } }
}

/// A chart's place on its canvas.
struct Frame<'a> {
    chart: &'a Chart,
    width: f64,
    height: f64,
    top: f64,
    bottom: f64,
}

impl<'a> Frame<'a> {
    fn new(chart: &'a Chart, across: u8) -> Self {
        let height = if across == 1 { 250.0 } else { 172.0 };
        Self {
            chart,
            width: (PAGE / f64::from(across.max(1))).round(),
            height,
            top: if chart.phases.is_empty() { 26.0 } else { 38.0 },
            bottom: height - BOTTOM,
        }
    }

    fn draw(&self, simulated: bool) -> Markup {
        let chart = self.chart;
        let (right, middle) = (self.width - RIGHT, (LEFT + self.width - RIGHT) / 2.0);
        let mark = if simulated { " (simulated)" } else { "" };
        html! {
            svg viewBox={ "0 0 " (self.width) " " (self.height) } role="img"
                aria-label={ (chart.title) " in " (chart.y.label) (mark) } {
                text.title x=(LEFT) y="14" { (chart.title) tspan.unit { " (" (chart.y.label) ")" } }
                @for (value, label) in &chart.y.ticks {
                    @let y = self.y(*value);
                    path.grid d={ "M" (LEFT) " " (y) "H" (right) } {}
                    text.end x=(LEFT - 6.0) y=(tenth(y + 3.5)) { (label) }
                }
                @for (value, label) in &chart.x.ticks {
                    @let x = self.x(*value);
                    path.axis d={ "M" (x) " " (self.bottom) "v4" } {}
                    text.middle x=(x) y=(self.bottom + 16.0) { (label) }
                }
                text.middle x=(middle) y=(self.bottom + 30.0) { (chart.x.label) }
                @if simulated {
                    text.middle.stamp x=(middle) y=((self.top + self.bottom) / 2.0 + 8.0) {
                        "SIMULATED"
                    }
                }
                (self.backdrop())
                path.axis d={ "M" (LEFT) " " (self.top) "V" (self.bottom) "H" (right) } {}
                // The first series is the one that counts most, so it lies on top.
                @for series in chart.series.iter().rev() { (self.series(series)) }
            }
        }
    }

    fn backdrop(&self) -> Markup {
        let chart = self.chart;
        let ends = chart.phases.iter().skip(1).map(|(x, _)| *x);
        let phases = chart.phases.iter().zip(ends.chain([chart.x.max]));
        html! {
            @for ((from, name), to) in phases {
                @let (from, to) = (self.x(*from), self.x(to));
                @if to - from > 3.0 {
                    path.phase d={ "M" (from) " " (self.top - 14.0) "V" (self.bottom) } {}
                }
                @if to - from > LETTER * name.len() as f64 {
                    text x=(tenth(from + 3.0)) y=(self.top - 4.0) { (name) }
                }
            }
            @for band in &chart.bands {
                (self.area("band", band.x, [self.y(band.y[1]), self.y(band.y[0])]))
            }
            @for shade in &chart.shades {
                (self.area(shade_key(shade).0, shade.x, [self.top, self.bottom]))
            }
            @for limit in &chart.limits {
                path class=(limit_class(limit))
                    d={ "M" (self.x(limit.x[0])) " " (self.y(limit.y)) "H" (self.x(limit.x[1])) } {}
            }
        }
    }

    /// A rectangle that stays visible however short its time.
    fn area(&self, class: &str, x: [f64; 2], [top, bottom]: [f64; 2]) -> Markup {
        let (from, to) = (self.x(x[0]), self.x(x[1]));
        let width = (to - from).max(3.0);
        html! {
            rect class=(class) x=(tenth((from + to - width) / 2.0)) y=(top)
                width=(tenth(width)) height=(tenth(bottom - top)) {}
        }
    }

    fn series(&self, series: &Series) -> Markup {
        let class = pen_class(series.pen);
        html! {
            @if matches!(series.pen, Pen::Before | Pen::After) {
                @for [x, y, _] in series.stretches.iter().flatten() {
                    circle class=(class) cx=(self.x(*x)) cy=(self.y(*y)) r="3" {}
                }
            } @else {
                path class=(class) d=(self.outline(series)) { title { (series.name) } }
            }
        }
    }

    /// Out along the highest readings and back along the lowest. A set point is one dashed line.
    fn outline(&self, series: &Series) -> String {
        let mut path = String::new();
        for stretch in &series.stretches {
            let out = stretch.iter().map(|p| (self.x(p[0]), self.y(p[2])));
            let back = stretch.iter().rev().map(|p| (self.x(p[0]), self.y(p[1])));
            let closed = series.pen != Pen::SetPoint;
            let points: Vec<_> = out.chain(back.filter(|_| closed)).collect();
            let mut command = 'M';
            for level in points.chunk_by(|a, b| a.1 == b.1) {
                let (Some((from, y)), Some((to, _))) = (level.first(), level.last()) else {
                    continue;
                };
                let _ = write!(path, "{command}{from} {y}");
                // A level stretch may hold the turn from the way out to the way back.
                let turn = level.iter().map(|point| point.0).fold(*from, f64::max);
                if turn > from.max(*to) {
                    let _ = write!(path, "H{turn}");
                }
                if level.len() > 1 {
                    let _ = write!(path, "H{to}");
                }
                command = 'L';
            }
            path.push_str(if closed { "Z" } else { "" });
        }
        path
    }

    fn x(&self, value: f64) -> f64 {
        tenth(LEFT + part(&self.chart.x, value) * (self.width - LEFT - RIGHT))
    }

    /// To half a unit, which merges the noise that no eye could see.
    fn y(&self, value: f64) -> f64 {
        let y = self.bottom - part(&self.chart.y, value) * (self.bottom - self.top);
        (y * 2.0).round() / 2.0
    }
}

/// How far along `axis` a value lies, from 0 to 1.
fn part(axis: &Axis, value: f64) -> f64 {
    let part = (value - axis.min) / (axis.max - axis.min);
    if part.is_nan() {
        0.0
    } else {
        part.clamp(0.0, 1.0)
    }
}

fn tenth(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

fn pen_class(pen: Pen) -> String {
    match pen {
        Pen::Chamber => "line air".into(),
        Pen::SetPoint => "set-point".into(),
        Pen::Sample(place) => format!("line s{}", place % COLOURS),
        Pen::Before => "dot before".into(),
        Pen::After => "dot after".into(),
    }
}

fn limit_class(limit: &Limit) -> &'static str {
    if limit.stated {
        "limit stated"
    } else {
        "limit"
    }
}

/// A shade's class, and its name in the legend.
fn shade_key(shade: &Shade) -> (&'static str, &'static str) {
    match shade.kind {
        InterruptionKind::Excursion => ("shade out", "Excursion"),
        InterruptionKind::Gap => ("shade silent", "Gap"),
    }
}
