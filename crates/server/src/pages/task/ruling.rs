//! What the datasheet's tables make of an inspection, while it is being filled in.

use dwell_engine::{Answer, Attachment, Phase};
use dwell_inspection::{Class, Mark, MarkKind, judge, picture_size};
use dwell_profile::Profile;
use maud::{Markup, html};

use crate::api::RunPath;
use crate::extract::{Body, Path};
use crate::failure::Result;
use crate::pages::frame::{Shown, Visitor};
use crate::pages::parts::{Tone, capital, notice};
use crate::pages::scene::Scene;
use crate::wire::{self, Code, Error};

/// The parts of the sheet that follow from what has been entered.
pub(super) struct Parts {
    pub(super) map: Markup,
    pub(super) photographs: Markup,
    pub(super) verdict: Markup,
}

/// Show what an inspection's answer would come to. Nothing is recorded.
#[utoipa::path(post, path = "/runs/{run}/ruling", tag = "pages", security(("token" = ["operator"])),
    params(RunPath), request_body = wire::Answer, responses(Shown))]
pub(in crate::pages) async fn ruling(
    visitor: Visitor,
    Path(path): Path<RunPath>,
    Body(answer): Body<wire::Answer>,
) -> Result<Shown> {
    let Answer::Inspected {
        defects,
        cosmetics,
        marks,
        attachments,
        ..
    } = answer.0
    else {
        return Err(Error::new(
            Code::Refused,
            "that is no inspection",
            "Send an `inspected` answer",
        ));
    };
    let scene = Scene::of(&visitor, &path.run).await?;
    let parts = Parts::new(&scene, &defects, &cosmetics, &marks, &attachments);
    Ok(html! { (parts.map) (parts.photographs) (parts.verdict) }.into())
}

impl Parts {
    pub(super) fn blank(scene: &Scene) -> Self {
        Self::new(scene, &[], &[], &[], &[])
    }

    fn new(
        scene: &Scene,
        defects: &[String],
        cosmetics: &[String],
        marks: &[Mark],
        files: &[Attachment],
    ) -> Self {
        let ruling = judge(&scene.profile, marks);
        let breaches = || ruling.iter().flat_map(|ruling| &ruling.breaches);
        let blamed: Vec<_> = breaches().flat_map(|breach| breach.marks.clone()).collect();
        let mut found: Vec<_> = defects
            .iter()
            .map(|text| (Class::Major, text.clone()))
            .collect();
        found.extend(breaches().map(|it| {
            (
                it.class,
                format!("{}. Rule: {}", capital(&it.found), it.rule),
            )
        }));
        found.extend(cosmetics.iter().map(|text| (Class::Minor, text.clone())));
        let after = scene.record.test().and_then(|test| test.phase()) > Some(Phase::Baseline);
        let remove = |list: &str, index: usize, what: &str| {
            html! {
                button.small type="button" data-remove=(list) value=(index) aria-label={ "Remove " (what) " " (index + 1) } { "Remove" }
            }
        };
        Self {
            map: html! { div.stack #marks {
                (map(&scene.profile, marks, &blamed))
                ol.marks { @for (index, mark) in marks.iter().enumerate() { li { div {
                    span { (capital(mark)) @if blamed.contains(&index) { strong { " (breaks a rule)" } } }
                    (remove("marks", index, "mark"))
                } } } }
            } },
            photographs: html! { ul.photographs #attached {
                @for (index, photograph) in photographs(scene, files).enumerate() {
                    li { (photograph) (remove("attachments", index, "photograph")) }
                }
            } },
            verdict: html! { div.alarms #ruling {
                @match &ruling {
                    Err(cause) => (notice(Tone::Caution, "It cannot be judged.", capital(cause))),
                    Ok(_) if found.is_empty() => (notice(Tone::Good, "Within the limits.", "No mark or tick breaks a rule.")),
                    Ok(_) => @for (class, text) in &found {
                        @if !after {
                            (notice(Tone::Bad, "Unfit for the test.", text))
                        } @else if *class == Class::Minor && scene.profile.criteria.cosmetics_waived {
                            (notice(Tone::Caution, "Waived after stress, and only recorded.", text))
                        } @else {
                            (notice(Tone::Bad, "Fails.", text))
                        }
                    },
                }
            } },
        }
    }
}

/// The picture, with each mark under its number. Those that break a rule are square.
pub(super) fn map(profile: &Profile, marks: &[Mark], blamed: &[usize]) -> Markup {
    let (width, height) = picture_size(&profile.module);
    let (width, height) = (width.0, height.0);
    let centre = profile
        .cosmetics
        .dots
        .as_ref()
        .and_then(|dots| dots.centre.as_ref());
    html! {
        svg.map viewBox={ "0 0 " (width) " " (height) } style={ "--shape:" (width / height) } role="img"
            aria-label={ "Map of the picture. Marks: " (marks.len()) } {
            @for line in (10..width.max(height) as u32).step_by(10) {
                path.mesh d={ "M" (line) " 0V" (height) "M0 " (line) "H" (width) } {}
            }
            @if let Some(share) = centre.map(|centre| centre.share) {
                rect.central x=(width * (1.0 - share) / 2.0) y=(height * (1.0 - share) / 2.0)
                    width=(width * share) height=(height * share) {}
            }
            @for (index, mark) in marks.iter().enumerate() {
                @match mark.kind {
                    MarkKind::DeadRow { .. } => path.dead d={ "M0 " (mark.y.0) "H" (width) } {},
                    MarkKind::DeadColumn { .. } => path.dead d={ "M" (mark.x.0) " 0V" (height) } {},
                    _ => {}
                }
                g.mark.blamed[blamed.contains(&index)]
                    transform={ "translate(" (mark.x.0) " " (mark.y.0) ") scale(" (width.max(height) / 480.0) ")" } {
                    rect x="-10" y="-10" width="20" height="20" rx=(if blamed.contains(&index) { 0 } else { 10 }) {}
                    text y="4" { (index + 1) }
                }
            }
        }
    }
}

pub(super) fn photographs<'a>(
    scene: &'a Scene,
    files: &'a [Attachment],
) -> impl Iterator<Item = Markup> + 'a {
    files.iter().map(|file| {
        let hash: String = file.sha256.chars().filter(char::is_ascii_hexdigit).collect();
        let address = scene.api(&format!("attachments/{hash}"));
        html! { a href=(address) target="_blank" { img src=(address) alt=""; span.typed { (file.name) } } }
    })
}
