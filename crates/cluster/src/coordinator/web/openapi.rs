//! The OpenAPI description. `openapi.json` has the routes, and the keys that they take are added from the job's list.

use axum::response::Response;
use serde_json::{Value, json};

use super::keys::{Role, role};
use super::refusal;
use crate::coordinator::state::RELEASE;
use betwixt_job::Job;
use betwixt_job::keys::{Key, Kind};

const SUBMIT_PARAMETERS: &str = "/paths/~1api~1v1~1jobs/post/parameters";
const RESULT_PARAMETERS: &str = "/paths/~1api~1v1~1jobs~1{id}~1result/get/parameters";

pub(super) async fn serve() -> Response {
    refusal::json(&description())
}

pub(super) fn description() -> Value {
    let mut description: Value = serde_json::from_str(include_str!("openapi.json")).expect("it is JSON");
    description["info"]["version"] = RELEASE.into();
    for key in Job::KEYS {
        let help = key.help().swap_remove(0);
        match role(key) {
            Role::Refused => {}
            Role::Setting => add(&mut description, SUBMIT_PARAMETERS, key.name, &help, schema(key)),
            Role::Output => {
                add(&mut description, SUBMIT_PARAMETERS, key.name, &help, schema(key));
                add(&mut description, RESULT_PARAMETERS, key.name, &help, schema(key));
            }
            Role::Dendrogram => {
                let help = "For communities: also find every split, which the result's format dendrogram gives";
                add(&mut description, SUBMIT_PARAMETERS, key.name, help, json!({"type": "boolean"}));
            }
            Role::File => {
                let help = if key.name == "graph" { "The graph's file" } else { &help };
                let as_url = format!("{help}. In the query, a URL that the coordinator allows.");
                add(&mut description, SUBMIT_PARAMETERS, key.name, &as_url, json!({"type": "string"}));
                description["components"]["schemas"]["Form"]["properties"][key.name] =
                    json!({"type": "string", "format": "binary", "description": help});
            }
        }
    }
    for opposite in Job::OPPOSITES {
        add(&mut description, SUBMIT_PARAMETERS, opposite.name, opposite.help, json!({"type": "boolean"}));
    }
    description
}

/// Adds a parameter of the query to the list at this JSON pointer.
fn add(description: &mut Value, list: &str, name: &str, help: &str, schema: Value) {
    let list = description.pointer_mut(list).and_then(Value::as_array_mut).expect("the route has parameters");
    // Without `explode`, a list is written with commas.
    list.push(json!({"name": name, "in": "query", "description": help, "explode": false, "schema": schema}));
}

fn schema(key: &Key) -> Value {
    let one_of = |choices: Vec<(&str, &str)>| {
        let names: Vec<&str> = choices.into_iter().map(|(name, _)| name).collect();
        json!({"type": "string", "enum": names})
    };
    match key.kind {
        Kind::Switch => json!({"type": "boolean"}),
        Kind::OneOf(choices) => one_of(choices()),
        Kind::ListOf(choices) => json!({"type": "array", "items": one_of(choices())}),
        _ => json!({"type": "string"}),
    }
}
