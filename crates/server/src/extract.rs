//! Reading requests, with refusals in the API's own shape.

use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use serde::de::DeserializeOwned;

use crate::failure::Result;
use crate::wire::{Code, Error};

/// Room for the largest profile, however it is escaped in everyday JSON.
pub(crate) const LARGEST_BODY: usize = 1 << 20;
const SLOWEST_BODY: Duration = Duration::from_secs(30);
pub(crate) const SEE_DOCUMENT: &str = "See /api/v1/openapi.json for the routes and what they take";

/// A JSON body.
pub(crate) struct Body<T>(pub(crate) T);

/// The parameters in a path.
pub(crate) struct Path<T>(pub(crate) T);

/// The parameters in a query.
pub(crate) struct Query<T>(pub(crate) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Error;

    async fn from_request(request: Request, state: &S) -> Result<Self> {
        let too_large = || {
            let cause = format!("the body is larger than {LARGEST_BODY} bytes");
            Error::new(Code::TooLarge, cause, "Send less")
        };
        let length = request.headers().get(header::CONTENT_LENGTH);
        let length = length.and_then(|value| value.to_str().ok()?.parse::<u64>().ok());
        if length > Some(LARGEST_BODY as u64) {
            return Err(too_large());
        }
        let read = axum::Json::from_request(request, state);
        let read = tokio::time::timeout(SLOWEST_BODY, read)
            .await
            .map_err(|_| {
                let cause = format!("the body took more than {} s", SLOWEST_BODY.as_secs());
                Error::new(Code::TooSlow, cause, "Send it again")
            })?;
        read.map(|json| Self(json.0))
            .map_err(|refusal| match refusal.status() {
                StatusCode::PAYLOAD_TOO_LARGE => too_large(),
                StatusCode::UNSUPPORTED_MEDIA_TYPE => Error::new(
                    Code::NotJson,
                    "the body is not marked as JSON",
                    "Send `Content-Type: application/json`",
                ),
                _ => Error::new(Code::Malformed, refusal.body_text(), SEE_DOCUMENT),
            })
    }
}

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        match axum::extract::Path::from_request_parts(parts, state).await {
            Ok(path) => Ok(Self(path.0)),
            Err(refusal) => Err(Error::new(
                Code::Malformed,
                refusal.body_text(),
                SEE_DOCUMENT,
            )),
        }
    }
}

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        axum::extract::Query::try_from_uri(&parts.uri)
            .map(|query| Self(query.0))
            .map_err(|refusal| Error::new(Code::Malformed, refusal.body_text(), SEE_DOCUMENT))
    }
}

/// The size of a page: `usual` unless the client asks for another, up to `most`.
pub(crate) fn page_size(asked: Option<u32>, usual: u32, most: u32) -> Result<usize> {
    match asked.unwrap_or(usual) {
        size if (1..=most).contains(&size) => Ok(size as usize),
        size => Err(Error::new(
            Code::Malformed,
            format!("a limit of {size} is out of range"),
            format!("Give 1 to {most}"),
        )),
    }
}
