//! `rdf:XMLLiteral`, whose value is a tree of nodes.

use roxmltree::{Document, NodeType};

/// The parser recurses, so deeper content is compared as text, unchecked.
const MAX_DEPTH: usize = 200;

/// A text that equal trees share, or nothing if `content` is not well formed.
pub(super) fn canonical(content: &str) -> Option<String> {
    if may_be_too_deep(content) {
        return Some(content.to_owned());
    }
    let wrapped = format!("<root>{content}</root>");
    let document = Document::parse(&wrapped).ok()?;
    // Closing the wrapper early is well formed only for the whole.
    if document.root_element().range() != (0..wrapped.len()) {
        return None;
    }
    let nodes = document.descendants().map(|node| {
        let content = match node.node_type() {
            NodeType::Element => {
                let attributes =
                    node.attributes().map(|it| (it.namespace(), it.name(), it.value()));
                let mut attributes: Vec<_> = attributes.collect();
                attributes.sort_unstable();
                format!("{:?}{attributes:?}", node.tag_name())
            }
            kind => {
                format!("{kind:?}{:?}{:?}", node.text(), node.pi().map(|it| (it.target, it.value)))
            }
        };
        format!("{}{content}", node.ancestors().count())
    });
    Some(nodes.collect())
}

/// Counts on the safe side: markup inside a comment or a quoted value only ever adds depth.
fn may_be_too_deep(content: &str) -> bool {
    let hides_markup = content.contains("<!") || content.contains("<?");
    let mut depth = 0_usize;
    content.split('<').skip(1).any(|tag| {
        let is_empty_element = tag.matches('>').count() == 1 && tag.trim_end().ends_with("/>");
        if tag.starts_with('/') {
            depth -= usize::from(depth > 0 && !hides_markup);
        } else if !is_empty_element {
            depth += 1;
        }
        depth > MAX_DEPTH
    })
}
