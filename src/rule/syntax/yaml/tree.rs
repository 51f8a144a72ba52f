//! YAML as a tree that remembers where each node stands.

use std::collections::HashMap;
use std::rc::Rc;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::{Marker, TScalarStyle};

use crate::limits::{MAX_RULE_NESTING, too_deep};

/// Aliases share nodes, so that a small file cannot become a large tree.
pub(super) struct Node {
    pub value: Value,
    pub at: Marker,
}

pub(super) enum Value {
    Scalar { text: String, is_quoted: bool },
    List(Vec<Rc<Node>>),
    Map(Vec<(String, Rc<Node>)>),
}

pub(super) type Fault = (Marker, String);

impl Node {
    pub fn text(&self) -> Option<&str> {
        if let Value::Scalar { text, .. } = &self.value { Some(text) } else { None }
    }

    pub fn entries(&self) -> &[(String, Rc<Self>)] {
        if let Value::Map(entries) = &self.value { entries } else { &[] }
    }

    /// YAML-LD writes JSON-LD's `@` as `$`, which needs no quotes.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries()
            .iter()
            .find(|(name, _)| name.replace('@', "$") == key)
            .map(|(_, node)| &**node)
    }

    /// The items of a list, or else the node itself.
    pub fn items(&self) -> Vec<&Self> {
        if let Value::List(items) = &self.value {
            items.iter().map(|it| &**it).collect()
        } else {
            vec![self]
        }
    }
}

/// One node for each document.
pub(super) fn parse(text: &str) -> Result<Vec<Rc<Node>>, Fault> {
    let mut parser = Parser::new_from_str(text);
    let mut anchors: HashMap<usize, Rc<Node>> = HashMap::new();
    // The open collections: whether each is a map, its anchor, its place, and its parent's children.
    let mut open: Vec<(bool, usize, Marker, Vec<Rc<Node>>)> = Vec::new();
    let mut children = Vec::new();
    loop {
        let (event, at) = parser
            .next_token()
            .map_err(|error| (*error.marker(), format!("invalid YAML: {}", error.info())))?;
        let (anchor, node) = match event {
            Event::StreamEnd => return Ok(children),
            Event::Scalar(text, style, anchor, _) => (
                anchor,
                Node { value: Value::Scalar { text, is_quoted: style != TScalarStyle::Plain }, at },
            ),
            Event::SequenceStart(..) | Event::MappingStart(..)
                if open.len() == MAX_RULE_NESTING =>
            {
                return Err((at, too_deep(MAX_RULE_NESTING)));
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push((
                    matches!(event, Event::MappingStart(..)),
                    anchor,
                    at,
                    std::mem::take(&mut children),
                ));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd
                if let Some((is_map, anchor, at, siblings)) = open.pop() =>
            {
                let items = std::mem::replace(&mut children, siblings);
                let at = items.first().filter(|_| is_map).map_or(at, |key| key.at);
                (anchor, Node { value: if is_map { map(&items)? } else { Value::List(items) }, at })
            }
            Event::Alias(anchor) => {
                children.push(
                    anchors
                        .get(&anchor)
                        .cloned()
                        .ok_or((at, "an alias cannot stand inside its own anchor".to_owned()))?,
                );
                continue;
            }
            _ => continue,
        };
        let node = Rc::new(node);
        anchors.insert(anchor, Rc::clone(&node));
        children.push(node);
    }
}

fn map(items: &[Rc<Node>]) -> Result<Value, Fault> {
    let mut seen = std::collections::HashSet::new();
    let entries = items.chunks_exact(2).map(|pair| match pair[0].text() {
        Some(key) if seen.insert(key) => Ok((key.to_owned(), Rc::clone(&pair[1]))),
        Some(key) => Err((pair[0].at, format!("the key '{key}' comes twice"))),
        None => Err((pair[0].at, "a key must be text".to_owned())),
    });
    entries.collect::<Result<_, _>>().map(Value::Map)
}
