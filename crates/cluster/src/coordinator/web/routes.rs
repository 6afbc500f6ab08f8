//! Every route, and what all responses have in common. `openapi.json` and `docs/api.md` describe them.

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::handler::Handler;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::{Next, from_fn, from_fn_with_state};
use axum::response::Response;
use axum::routing::{MethodRouter, on};

use super::access::{self, Right};
use super::context::Context;
use super::proxy::header;
use super::refusal::{self, Refusal};
use super::{jobs, openapi, result, status, submit};

const JAVASCRIPT: &str = "text/javascript; charset=utf-8";
/// The path, type and content of each of the page's files.
const PAGE_FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/page.html")),
    ("/page.css", "text/css; charset=utf-8", include_str!("page/page.css")),
    ("/page.js", JAVASCRIPT, include_str!("page/page.js")),
    ("/text.js", JAVASCRIPT, include_str!("page/text.js")),
    ("/requests.js", JAVASCRIPT, include_str!("page/requests.js")),
    ("/jobs.js", JAVASCRIPT, include_str!("page/jobs.js")),
    ("/schedules.js", JAVASCRIPT, include_str!("page/schedules.js")),
];
const COMMON_HEADERS: [(&str, &str); 4] = [
    ("cache-control", "no-store"),
    ("x-content-type-options", "nosniff"),
    ("content-security-policy", "default-src 'self'; img-src data:; frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
];

struct Route {
    method: Method,
    path: &'static str,
    right: Right,
    handler: MethodRouter<Arc<Context>>,
}

/// All but the page's files. A route of GET also answers HEAD.
fn api() -> Vec<Route> {
    vec![
        route(Method::GET, "/health", Right::None, status::health),
        route(Method::GET, "/healthz", Right::None, status::health),
        route(Method::GET, "/livez", Right::None, status::liveness),
        route(Method::GET, "/metrics", Right::Status, status::metrics),
        route(Method::GET, "/api/v1/openapi.json", Right::Status, openapi::serve),
        route(Method::GET, "/api/v1/status", Right::Status, status::cluster),
        route(Method::GET, "/api/v1/schedules/{name}", Right::Status, status::schedule),
        route(Method::GET, "/api/v1/schedules/{name}/scores", Right::Status, status::scores),
        route(Method::GET, "/api/v1/jobs", Right::Status, jobs::list),
        route(Method::POST, "/api/v1/jobs", Right::Write, submit::submit),
        route(Method::GET, "/api/v1/jobs/{id}", Right::Status, jobs::follow),
        route(Method::DELETE, "/api/v1/jobs/{id}", Right::Write, jobs::cancel_or_delete),
        route(Method::POST, "/api/v1/jobs/{id}/cancel", Right::Write, jobs::cancel),
        route(Method::GET, "/api/v1/jobs/{id}/result", Right::Results, result::fetch),
    ]
}

fn route<T: 'static>(
    method: Method,
    path: &'static str,
    right: Right,
    handler: impl Handler<T, Arc<Context>>,
) -> Route {
    let filter = method.clone().try_into().expect("it is a usual method");
    Route { method, path, right, handler: on(filter, handler) }
}

pub(super) fn router(context: &Arc<Context>) -> Router {
    let page = PAGE_FILES.iter().map(|&(path, content_type, content)| {
        route(Method::GET, path, Right::Status, move || async move { ([(CONTENT_TYPE, content_type)], content) })
    });
    let guard = |right| from_fn_with_state((Arc::clone(context), right), access::guard);
    let mut router = Router::new();
    for Route { method, path, right, handler } in page.chain(api()) {
        assert!(method.is_safe() || right == Right::Write, "{method} {path} must need the right to write");
        router = router.route(path, handler.route_layer(guard(right)));
    }
    let not_found = async || Refusal::not_found();
    let wrong_method = async || Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take that method");
    router
        .fallback(not_found.layer(guard(Right::Status)))
        .method_not_allowed_fallback(wrong_method)
        .layer(from_fn(finish))
        .with_state(Arc::clone(context))
}

async fn finish(request: Request, next: Next) -> Response {
    let wants_json = header(&request, "accept").is_some_and(|types| types.contains("application/json"));
    let mut response = next.run(request).await;
    if wants_json {
        response = refusal::as_json(response);
    }
    for (name, value) in COMMON_HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn the_description_has_every_route_with_its_right_and_no_other() {
        let description = openapi::description();
        let mut described = BTreeSet::new();
        for (path, methods) in description["paths"].as_object().unwrap() {
            for (method, operation) in methods.as_object().unwrap() {
                let security = operation.get("security").unwrap_or(&description["security"]);
                described.insert(format!("{} {path} {security}", method.to_uppercase()));
            }
        }
        let security = |right| -> Value {
            match right {
                Right::None => json!([]),
                Right::Status | Right::Results => json!([{"key": []}, {"password": []}]),
                Right::Write => json!([{"key": []}]),
            }
        };
        let served = api().into_iter().map(|it| format!("{} {} {}", it.method, it.path, security(it.right)));
        assert_eq!(described, served.collect());
    }
}
