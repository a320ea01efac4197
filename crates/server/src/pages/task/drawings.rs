//! Where to aim, and which way up.

use dwell_engine::Shot;
use dwell_profile::Module;
use maud::{Markup, html};

const BEZEL: f64 = 16.0;

/// The module from the front, with the point of `shot`.
pub(super) fn module(module: &Module, shot: Option<&Shot>) -> Markup {
    let (across, down) = (
        f64::from(module.resolution.0),
        f64::from(module.resolution.1),
    );
    let scale = (320.0 / across).min(170.0 / down);
    let (x, y) = ((across * scale / 2.0).round(), (down * scale / 2.0).round());
    let name = shot
        .map(|shot| shot.point.to_lowercase())
        .unwrap_or_default();
    let on_screen = ["screen", "glass", "display"]
        .iter()
        .any(|word| name.contains(word));
    let out = if on_screen { -BEZEL } else { BEZEL / 2.0 };
    let outline = |class: &str, by: f64| {
        html! {
            rect class=(class) x=(-x - by) y=(-y - by) width=(2.0 * (x + by)) height=(2.0 * (y + by)) rx="4" {}
        }
    };
    html! { svg.drawing viewBox="-200 -120 400 240" role="img" aria-label={ "The module from the front. Aim at: " (name) } {
        (outline("bezel", BEZEL))
        (outline("screen", 0.0))
        @if let Some((right, down)) = place(&name) {
            g.target transform={ "translate(" (right * (x + out)) " " (down * (y + out)) ")" } {
                circle.halo r="18" {} circle r="11" {} path d="M-20 0H20M0 -20V20" {}
            }
        } @else if ["edge", "bezel", "frame"].iter().any(|word| name.contains(word)) {
            (outline("zone", out))
        }
    } }
}

/// Where a point's name puts it, from -1 to 1 each way; none if the name does not say.
fn place(name: &str) -> Option<(f64, f64)> {
    let has = |words: &[&str]| {
        name.split(|c: char| !c.is_alphabetic())
            .any(|word| words.contains(&word))
    };
    let way = |less: &[&str], more: &[&str]| f64::from(i8::from(has(more)) - i8::from(has(less)));
    let place = (
        way(&["left"], &["right"]),
        way(&["top", "upper"], &["bottom", "lower"]),
    );
    let behind = has(&["back", "rear"]);
    ((place != (0.0, 0.0) || has(&["centre", "center", "middle"])) && !behind).then_some(place)
}

/// The package as a step holds it: along an axis, or over the floor on a face, an edge or a corner.
pub(super) fn orientation(action: &str) -> Markup {
    const HALF: [f64; 3] = [70.0, 35.0, 50.0];
    let axis = ["along X", "along Z", "along Y"]
        .iter()
        .position(|words| action.contains(words));
    let drop = ["on face", "on edge", "on corner"]
        .iter()
        .position(|words| action.contains(words));
    if axis.or(drop).is_none() {
        return html! { div {} };
    }
    let (roll, pitch) = [(0.0, 0.0), (0.7, 0.0), (0.7, 0.6)][drop.unwrap_or_default()];
    let corner = |index: usize| {
        let point =
            [0, 1, 2].map(|axis| HALF[axis] * if (index >> axis) & 1 == 0 { -1.0 } else { 1.0 });
        turn(turn(point, (0, 1), roll), (1, 2), pitch)
    };
    let floor = (0..8).map(|index| corner(index)[1]).fold(0.0, f64::max);
    let lands = |index: usize| drop.is_some() && floor - corner(index)[1] < 1.0;
    let edges = (0..8)
        .flat_map(|from| [1, 2, 4].map(|bit| (from, from | bit)))
        .filter(|(from, to)| from != to);
    html! { svg.drawing viewBox="-200 -125 400 260" role="img" aria-label=(action) {
        @for (from, to) in edges {
            path.edge.lit[lands(from) && lands(to)] d=(line(corner(from), corner(to))) {}
        }
        @for index in (0..8).filter(|index| lands(*index)) { path.tip d=(line(corner(index), corner(index))) {} }
        @if let Some(axis) = axis {
            @let end = |way: f64| [0, 1, 2].map(|it| if it == axis { way * (HALF[it] + 65.0) } else { 0.0 });
            path.edge.lit d=(line(end(-1.0), end(1.0))) {}
            @for way in [-1.0, 1.0] { path.tip d=(line(end(way), end(way))) {} }
            text x="-195" y="128" { "The screen lies face up. X is its width, and Y its height." }
        } @else {
            path.edge d="M-150 128H150" {}
        }
    } }
}

fn turn(mut point: [f64; 3], (a, b): (usize, usize), angle: f64) -> [f64; 3] {
    let (sin, cos) = angle.sin_cos();
    (point[a], point[b]) = (
        point[a] * cos - point[b] * sin,
        point[a] * sin + point[b] * cos,
    );
    point
}

/// Seen from a little above, and from one side.
fn line(from: [f64; 3], to: [f64; 3]) -> String {
    let [from, to] = [from, to].map(|point| turn(turn(point, (0, 2), 0.5), (1, 2), 0.3));
    format!("M{:.0} {:.0}L{:.0} {:.0}", from[0], from[1], to[0], to[1])
}

#[cfg(test)]
mod tests {
    use super::place;

    #[test]
    fn a_point_is_drawn_only_where_its_name_puts_it() {
        assert_eq!(place("top of the bezel"), Some((0.0, -1.0)));
        assert_eq!(place("lower-right corner"), Some((1.0, 1.0)));
        assert_eq!(place("centre of the screen"), Some((0.0, 0.0)));
        assert_eq!(place("screen's edge by the driver chip"), None);
        assert_eq!(place("centre of the back"), None);
        assert_eq!(place("laptop hinge"), None);
    }
}
