//! The JSON Schema of every result, from the result types.

use std::collections::BTreeMap;

use heck::ToSnakeCase;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{Schema, json_schema};
use serde_json::{Map, Value, json};

use crate::analyses::ANALYSES;
use crate::analyses::definition::Form;
use crate::load::outcome::{SCHEMA, named_schema};

pub(super) fn document() -> String {
    let mut generator = SchemaSettings::draft2020_12()
        .for_serialize()
        .with_transform(RecursiveTransform(allow_later_keys_to_be_absent))
        .with_transform(RecursiveTransform(refer_in_snake_case))
        .into_generator();
    let mut forms: BTreeMap<&str, Vec<Schema>> = BTreeMap::new();
    for definition in ANALYSES {
        for Form(name, schema) in definition.forms {
            let schema = schema(&mut generator);
            let variants = forms.entry(name).or_default();
            if !variants.contains(&schema) {
                variants.push(schema);
            }
        }
    }
    // Only a job that names its command may have another form than those of `analyze`.
    let mut of_another = any_of(forms.keys().copied());
    of_another.insert("required".into(), json!(["command"]));
    let of_one_job =
        json_schema!({"anyOf": [any_of(["analyze", "groups"].into_iter()), of_another]});
    forms.insert("batch", vec![batch(of_one_job)]);
    let all = any_of(forms.keys().copied());
    for (name, mut variants) in forms {
        let schema = if variants.len() == 1 {
            variants.remove(0)
        } else {
            json_schema!({"anyOf": variants})
        };
        generator
            .definitions_mut()
            .insert(name.into(), schema.into());
    }
    let named = generator.take_definitions(true).into_iter();
    let mut definitions: Map<String, Value> = named
        .map(|(name, schema)| (name.to_snake_case(), schema))
        .collect();
    definitions.sort_keys();
    let document = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "nearstat results",
        "description": "What nearstat prints with --format json. Later releases may add keys, and keep these. An undefined value is null.",
        "anyOf": all.get("anyOf"),
        "$defs": definitions,
    });
    format!("{document:#}\n")
}

fn any_of<'a>(names: impl Iterator<Item = &'a str>) -> Schema {
    let references: Vec<Value> = names
        .map(|name| json!({"$ref": format!("#/$defs/{name}")}))
        .collect();
    json_schema!({"anyOf": references})
}

fn batch(of_one_job: Schema) -> Schema {
    let mut job = named_schema(of_one_job);
    if let Some(Value::Object(properties)) = job.get_mut("properties") {
        let command = json!({"description": "The command of a job that is not one of analyze.", "type": "string"});
        properties.insert("command".into(), command);
    }
    json_schema!({
        "type": "object",
        "required": ["schema", "jobs"],
        "properties": {"schema": {"const": SCHEMA}, "jobs": {"type": "array", "items": job}},
    })
}

/// A key has a default if a release added it. The results that earlier ones stored lack that key,
/// and must stay valid.
fn allow_later_keys_to_be_absent(schema: &mut Schema) {
    let properties = schema.get("properties").cloned().unwrap_or_default();
    if let Some(Value::Array(required)) = schema.get_mut("required") {
        required.retain(|key| {
            properties[key.as_str().unwrap_or_default()]
                .get("default")
                .is_none()
        });
    }
}

/// A definition is named after its type, but in snake case like every key.
fn refer_in_snake_case(schema: &mut Schema) {
    if let Some(Value::String(reference)) = schema.get_mut("$ref") {
        *reference = format!(
            "#/$defs/{}",
            reference.trim_start_matches("#/$defs/").to_snake_case()
        );
    }
}
