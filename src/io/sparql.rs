//! What spargebra's parser needs around it, for queries and rules alike: a check that the text will
//! neither overflow the stack nor take for ever, and the places of its errors.

use std::sync::LazyLock;

use regex::bytes::Regex;
use spargebra::SparqlSyntaxError;

use crate::limits::{MAX_QUERY_PARTS, MAX_QUERY_REREADINGS, MAX_RULE_NESTING, too_deep};

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    super::regex(
        r#"(?sx-u)
        """(\\.|[^\\])*?""" | '''(\\.|[^\\])*?''' | "(\\.|[^"\\])*" | '(\\.|[^'\\])*'
        | <[^<>"{}|^`\x00-\x20]*> | \#[^\r\n]* | [?$][\w\x80-\xff]+ | @[\w-]+
        | ([A-Za-z_\x80-\xff][\w.\x80-\xff-]*)?:([\w.:%\x80-\xff-]|\\.)* | \w+
        | \^\^ | << | >> | [-+*/|&!^~;(){}\[\]]"#,
    )
});

/// Each token that is not a comment, with its offset.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (usize, &[u8])> {
    let all = TOKEN.find_iter(text.as_bytes()).map(|token| (token.start(), token.as_bytes()));
    all.filter(|(_, token)| token[0] != b'#')
}

/// The inside of a pair of brackets.
#[derive(Default)]
struct Level {
    /// Data and templates are lists, which may have any length.
    is_flat: bool,
    is_round: bool,
    /// How many of the brackets so far are ones whose content the parser reads twice.
    rereadings: usize,
    /// Each may make the tree a level deeper.
    parts: usize,
    deepest_child: usize,
}

/// The fault and its offset, if there is one.
pub(crate) fn check(text: &str) -> Result<(), (usize, String)> {
    let (mut outer, mut level) = (Vec::<Level>::new(), Level::default());
    let (mut previous, mut previous_end, mut awaits_values): (&[u8], _, _) = (&[], 0, false);
    for (offset, token) in tokens(text) {
        let follows =
            |words: &[&str]| words.iter().any(|it| it.as_bytes().eq_ignore_ascii_case(previous));
        awaits_values |= follows(&["VALUES"]);
        let mut parts = 1;
        match token {
            b"(" | b"{" | b"[" | b"<<" => {
                let is_list = token == b"{"
                    && (std::mem::take(&mut awaits_values)
                        || follows(&["DATA", "INSERT", "DELETE", "CONSTRUCT"]));
                let rereadings = level.rereadings
                    + usize::from(follows(&["!", "REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT"]));
                let inner = Level {
                    is_flat: level.is_flat || is_list,
                    is_round: token == b"(",
                    rereadings,
                    ..Level::default()
                };
                outer.push(std::mem::replace(&mut level, inner));
            }
            b")" | b"}" | b"]" | b">>" => {
                let inner = std::mem::replace(&mut level, outer.pop().unwrap_or_default());
                level.deepest_child = level.deepest_child.max(inner.parts + inner.deepest_child);
            }
            b";" if outer.is_empty() => level = Level::default(),
            // `1<2+3>0` looks like an IRI.
            [b'<', ..] if level.is_round && !token.windows(3).any(|it| it == b"://") => {
                parts = token.iter().filter(|it| b"(+-*/!&".contains(it)).count();
            }
            // The members of `IN ( )` and the arguments of a function are flat too.
            _ if level.is_round && text.as_bytes()[previous_end..offset].contains(&b',') => {
                parts = 0
            }
            _ => parts = usize::from(!outer.is_empty() && token != b"^^" && previous != b"^^"),
        }
        level.parts += if level.is_flat { 0 } else { parts };
        if outer.len() > MAX_RULE_NESTING {
            return Err((offset, too_deep(MAX_RULE_NESTING)));
        } else if level.rereadings > MAX_QUERY_REREADINGS {
            let message = format!(
                "REPLACE, SUBSTR, REGEX and ! are nested more than {MAX_QUERY_REREADINGS} deep, which is the limit; split the expression with BIND"
            );
            return Err((offset, message));
        } else if level.parts + level.deepest_child > MAX_QUERY_PARTS {
            let message = format!(
                "a pattern or expression has more than {MAX_QUERY_PARTS} parts, which is the limit; VALUES has none"
            );
            return Err((offset, message));
        }
        (previous, previous_end) = (token, offset + token.len());
    }
    Ok(())
}

/// The error's offset in `text`, and its message.
pub(crate) fn place_of_error(text: &str, error: &SparqlSyntaxError) -> (usize, String) {
    let message = error.to_string();
    let (offset, cause) = place_in(text, &message).unwrap_or((0, &message));
    // The full list of what could have come next helps nobody.
    let cause = if cause.len() > 100 { "something else was expected here" } else { cause };
    (offset, format!("invalid SPARQL: {cause}"))
}

/// Reads "error at LINE:COLUMN: CAUSE".
fn place_in<'a>(text: &str, message: &'a str) -> Option<(usize, &'a str)> {
    let (place, cause) = message.strip_prefix("error at ")?.split_once(": ")?;
    let (line, column) = place.split_once(':')?;
    let line_start: usize =
        text.split_inclusive('\n').take(line.parse::<usize>().ok()? - 1).map(str::len).sum();
    let within = text[line_start..].char_indices().nth(column.parse::<usize>().ok()? - 1);
    Some((within.map_or(text.len(), |(at, _)| line_start + at), cause))
}
