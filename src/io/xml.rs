//! Prepares XML for oxrdfxml, which takes only UTF-8 and double-quoted entities, and expands those
//! without limit.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};
use regex::bytes::Captures;

use super::decode::{Input, invalid, peek, transcoded};
use super::regex;
use crate::limits::MAX_ENTITY_BYTES;

/// The length of each entity, once expanded.
pub(super) type Entities = HashMap<Vec<u8>, usize>;

/// Rewrites the prolog in place, keeping its lines.
pub(super) fn prepared(reader: Input<'_>) -> io::Result<(Input<'_>, Entities)> {
    const PROLOG_BYTES: u64 = 1 << 20;
    let declaration = regex(r#"(?-u)\A(\s*<\?xml[^>]*?)\s+encoding\s*=\s*["']([^"']*)["']"#);
    let (start, reader) = peek(reader, 256)?;
    let mut reader: Input<'_> = Box::new(reader);
    if let Some(label) = declaration.captures(&start).map(|it| it[2].to_vec()) {
        let unknown = || {
            invalid(format!(
                "the declared encoding {} is unknown; convert the file to UTF-8",
                label.escape_ascii()
            ))
        };
        // UTF-16 has been decoded by now, or the declaration could not have been read.
        let encoding = Encoding::for_label(&label).ok_or_else(unknown)?.output_encoding();
        if encoding != UTF_8 {
            reader = transcoded(reader, encoding);
        }
    }
    let mut prolog = Vec::new();
    reader.by_ref().take(PROLOG_BYTES).read_to_end(&mut prolog)?;
    let mut prolog = declaration.replace(&prolog, &b"$1"[..]).into_owned();
    let mut entities = Entities::new();
    let doctype = regex(
        r#"(?s-u)\A(\s|<\?.*?\?>|<!--.*?-->)*<!DOCTYPE[^\[>]*\[((<!--.*?-->|"[^"]*"|'[^']*'|[^\]"'])*)(\])?"#,
    );
    if let Some(found) = doctype.captures(&prolog) {
        let too_long = || {
            invalid(format!(
                "the DOCTYPE does not end within {PROLOG_BYTES} bytes, which is the limit"
            ))
        };
        let range = found.get(2).filter(|_| found.get(4).is_some()).ok_or_else(too_long)?.range();
        let subset = rewrite_entities(&prolog[range.clone()], &mut entities)?;
        prolog.splice(range, subset);
    }
    Ok((Box::new(Cursor::new(prolog).chain(reader)), entities))
}

fn rewrite_entities(subset: &[u8], entities: &mut Entities) -> io::Result<Vec<u8>> {
    let declaration =
        regex(r#"(?s-u)<!--.*?-->|<!ENTITY\s+(%\s+)?(\S+)\s+(?:"([^"]*)"|'([^']*)'|[^>]*)\s*>"#);
    let (reference, mut fault) = (regex(r"(?-u)&([^;&]+);"), None);
    let rewritten = declaration.replace_all(subset, |found: &Captures<'_>| {
        let mut text: Vec<u8> = found[0].iter().copied().filter(|&byte| byte == b'\n').collect();
        let Some(name) = found.get(2).map(|it| it.as_bytes()) else { return text };
        let Some(value) = found.get(3).or(found.get(4)).map(|it| it.as_bytes()) else {
            fault.get_or_insert(format!(
                "the entity {} is external, and nothing is fetched; put its text in the file",
                name.escape_ascii()
            ));
            return text;
        };
        let length = value.len()
            + reference.captures_iter(value).filter_map(|it| entities.get(&it[1])).sum::<usize>();
        if length > MAX_ENTITY_BYTES {
            fault.get_or_insert(format!(
                "the entity {} expands to more than {MAX_ENTITY_BYTES} bytes, which is the limit",
                name.escape_ascii()
            ));
        } else if !entities.contains_key(name) {
            entities.insert(name.to_vec(), length);
            let value = value.split(|&byte| byte == b'"').collect::<Vec<_>>().join(&b"&quot;"[..]);
            text.extend([b"<!ENTITY ", name, b" \"", &value, b"\">"].concat());
        }
        text
    });
    if entities.values().sum::<usize>() > crate::limits::MAX_TERM_BYTES {
        fault.get_or_insert(format!(
            "the entities expand to more than {} bytes in all, which is the limit",
            crate::limits::MAX_TERM_BYTES
        ));
    }
    fault.map_or(Ok(rewritten.into_owned()), |fault| Err(invalid(fault)))
}
