//! The built-in profiles.

use axum::Json;
use dwell_profile::{Profile, suggest};

use crate::extract::Path;
use crate::failure::Result;
use crate::wire::{self, Code, Error};

/// List the built-in profiles.
#[utoipa::path(get, path = "/api/v1/profiles", tag = "profiles", security(("token" = ["viewer"])),
    responses((status = OK, body = wire::Profiles, description = "The profiles.")))]
pub(crate) async fn list_profiles() -> Json<wire::Profiles> {
    let profiles = Profile::builtins().iter().map(wire::Profile::of).collect();
    Json(wire::Profiles { profiles })
}

/// Get a built-in profile, with its text.
#[utoipa::path(get, path = "/api/v1/profiles/{profile}", tag = "profiles",
    security(("token" = ["viewer"])),
    params(("profile" = String, Path, description = "Its id.", example = "pv035hv")),
    responses((status = OK, body = wire::Profile, description = "The profile.")))]
pub(crate) async fn profile(Path(id): Path<String>) -> Result<Json<wire::Profile>> {
    let profile = builtin(&id, Code::NotFound)?;
    let mut answer = wire::Profile::of(&profile);
    answer.text = Some(profile.text);
    Ok(Json(answer))
}

pub(crate) fn builtin(id: &str, otherwise: Code) -> Result<Profile> {
    Profile::builtin(id.trim()).ok_or_else(|| {
        let cause = format!("there is no built-in profile {id:?}");
        Error::new(
            otherwise,
            cause,
            suggest(id, Profile::builtin_ids().map(|id| -> &str { id })),
        )
    })
}
