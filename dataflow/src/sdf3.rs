//! Reads the XML of the SDF3 tool set. Nothing that a file names, such as its schema, is ever fetched.

use std::collections::HashMap;

use roxmltree::{Node, ParsingOptions};

use crate::{Channel, Graph};

/// The deepest nesting of elements. The format itself goes seven deep.
const MAX_DEPTH: usize = 64;

/// A graph as read from a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Document {
    /// The graph.
    pub graph: Graph,
    /// The line of each channel, from 1.
    pub channel_lines: Vec<usize>,
}

/// Why a file is not an SDF graph.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
#[non_exhaustive]
pub struct ParseError {
    /// The line at fault, from 1.
    pub line: usize,
    /// The cause.
    pub message: String,
}

/// Reads a graph. An actor's time is that of its last default processor, or of its first if none is the default.
pub fn parse(text: &str) -> Result<Document, ParseError> {
    // XML allows nothing before its declaration, but a pasted file often starts with an empty line.
    let body = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let reader = Reader {
        skipped_lines: text[..text.len() - body.len()].matches('\n').count(),
        line_ends: body.match_indices('\n').map(|(offset, _)| offset).collect(),
    };
    reader.check_depth(body)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let xml = roxmltree::Document::parse_with_options(body, options).map_err(|error| {
        use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
        let line = match error {
            UnclosedRootNode | UnexpectedEndOfStream => reader.line(body.trim_end().len()),
            _ => reader.skipped_lines + error.pos().row as usize,
        };
        let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
        ParseError { line, message: format!("this is not well-formed XML: {cause}") }
    })?;
    reader.document(xml.root_element())
}

struct Port {
    direction: String,
    rate: u64,
}

/// An actor's index and its ports, by its name.
type Actors<'a> = HashMap<&'a str, (usize, HashMap<&'a str, Port>)>;

struct Reader {
    skipped_lines: usize,
    line_ends: Vec<usize>,
}

fn children<'a, 'i>(node: Node<'a, 'i>, names: &'static [&str]) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(|child| names.contains(&child.tag_name().name()))
}

impl Reader {
    fn line(&self, offset: usize) -> usize {
        1 + self.skipped_lines + self.line_ends.partition_point(|&end| end < offset)
    }

    fn error(&self, node: Node, message: String) -> ParseError {
        ParseError { line: self.line(node.range().start), message }
    }

    /// The XML parser recurses, so depth is limited before it runs.
    fn check_depth(&self, text: &str) -> Result<(), ParseError> {
        let (mut depth, mut resume) = (0usize, 0);
        for (offset, _) in text.match_indices('<') {
            if offset < resume {
                continue;
            }
            let rest = &text[offset + 1..];
            let tag = rest.split('<').next().unwrap_or(rest);
            if rest.starts_with("!--") {
                resume = rest.find("-->").map_or(text.len(), |end| offset + end);
            } else if tag.starts_with('/') {
                depth = depth.saturating_sub(1);
            } else if !tag.starts_with(['?', '!']) && !tag.contains("/>") {
                depth += 1;
            }
            if depth > MAX_DEPTH {
                let message = format!("elements are nested deeper than the limit of {MAX_DEPTH}; is a `/>` missing?");
                return Err(ParseError { line: self.line(offset), message });
            }
        }
        Ok(())
    }

    fn document(&self, root: Node) -> Result<Document, ParseError> {
        let application = self.only_child(root, &["applicationGraph"])?;
        let sdf = self.only_child(application, &["sdf", "csdf"])?;
        let known = |node: &Node| !node.is_element() || ["actor", "channel"].contains(&node.tag_name().name());
        if let Some(node) = sdf.children().find(|node| !known(node)) {
            return Err(self.error(node, format!("expected <actor> or <channel>, not <{}>", node.tag_name().name())));
        }
        let mut graph = Graph::default();
        let mut actors = Actors::new();
        for node in children(sdf, &["actor"]) {
            let name = self.attribute(node, "name")?;
            if actors.insert(name, (graph.add_actor(name, None), self.ports(node)?)).is_some() {
                return Err(self.error(node, format!("there are two actors named `{name}`")));
            }
        }
        if actors.is_empty() {
            return Err(self.error(sdf, "the graph has no <actor>".into()));
        }
        let mut channel_lines = Vec::new();
        for node in children(sdf, &["channel"]) {
            graph.add_channel(self.channel(node, &actors)?);
            channel_lines.push(self.line(node.range().start));
        }
        let sections = children(application, &["sdfProperties", "csdfProperties"]);
        for node in sections.flat_map(|section| children(section, &["actorProperties"])) {
            let actor = &mut graph.actors[self.actor(node, "actor", &actors)?.0];
            actor.time = self.time(node)?.or(actor.time);
        }
        Ok(Document { graph, channel_lines })
    }

    fn only_child<'a, 'i>(&self, node: Node<'a, 'i>, names: &'static [&str]) -> Result<Node<'a, 'i>, ParseError> {
        let (parent, name) = (node.tag_name().name(), names[0]);
        let mut found = children(node, names);
        match (found.next(), found.next()) {
            (Some(child), None) => Ok(child),
            (_, Some(second)) => Err(self.error(second, format!("a second <{name}>: keep one graph in each file"))),
            (None, _) => Err(self.error(node, format!("this is not an SDF3 graph: <{parent}> holds no <{name}>"))),
        }
    }

    fn ports<'a>(&self, actor: Node<'a, '_>) -> Result<HashMap<&'a str, Port>, ParseError> {
        let mut ports = HashMap::new();
        for node in children(actor, &["port"]) {
            let name = self.attribute(node, "name")?;
            let port =
                Port { direction: self.attribute(node, "type")?.to_lowercase(), rate: self.number(node, "rate")? };
            if ports.insert(name, port).is_some() {
                return Err(self.error(node, format!("this actor has two ports named `{name}`")));
            }
        }
        Ok(ports)
    }

    fn channel(&self, node: Node, actors: &Actors) -> Result<Channel, ParseError> {
        let end = |actor_key, port_key, direction| {
            let (index, ports) = self.actor(node, actor_key, actors)?;
            let (actor, name) = (self.attribute(node, actor_key)?, self.attribute(node, port_key)?);
            match ports.get(name) {
                Some(port) if port.direction == direction => Ok((*index, port.rate)),
                Some(_) => Err(self.error(node, format!("port `{name}` of `{actor}` must have type=\"{direction}\""))),
                None => Err(self.error(node, format!("`{actor}` has no port named `{name}`"))),
            }
        };
        let ((from, produce), (to, consume)) = (end("srcActor", "srcPort", "out")?, end("dstActor", "dstPort", "in")?);
        // The attribute is optional, so a misspelling of it would otherwise be read as no tokens.
        let misspelt = |name: &&str| *name != "initialTokens" && name.to_lowercase().starts_with("init");
        if let Some(name) = node.attributes().map(|attribute| attribute.name()).find(misspelt) {
            return Err(self.error(node, format!("unknown attribute `{name}`: did you mean `initialTokens`?")));
        }
        let tokens = if node.has_attribute("initialTokens") { self.number(node, "initialTokens")? } else { 0 };
        Ok(Channel { from, to, produce, consume, tokens })
    }

    fn time(&self, properties: Node) -> Result<Option<u64>, ParseError> {
        let processors = || children(properties, &["processor"]);
        let is_default = |node: &Node| {
            node.attribute("default").is_some_and(|value| matches!(&*value.trim().to_lowercase(), "true" | "1"))
        };
        let processor = processors().filter(is_default).last().or_else(|| processors().next());
        let time = processor.and_then(|processor| children(processor, &["executionTime"]).next());
        time.map(|node| self.number(node, "time")).transpose()
    }

    fn actor<'m, T>(&self, node: Node, key: &str, actors: &'m HashMap<&str, T>) -> Result<&'m T, ParseError> {
        let name = self.attribute(node, key)?;
        actors.get(name).ok_or_else(|| self.error(node, format!("there is no actor named `{name}`")))
    }

    fn attribute<'a>(&self, node: Node<'a, '_>, key: &str) -> Result<&'a str, ParseError> {
        let missing = || self.error(node, format!("<{}> needs the attribute `{key}`", node.tag_name().name()));
        node.attribute(key).map(str::trim).ok_or_else(missing)
    }

    fn number(&self, node: Node, key: &str) -> Result<u64, ParseError> {
        let text = self.attribute(node, key)?;
        // `12.0` is whole, but `12.000` may be twelve thousand.
        let digits = text.strip_suffix(".0").or(text.strip_suffix(".00")).unwrap_or(text);
        digits.parse().map_err(|_| {
            let cause = if text.contains([',', '*']) {
                "is a list, as in a cyclo-static graph; only synchronous dataflow is supported, so give one whole number"
            } else {
                "must be a whole number of up to 19 digits, with no sign or separators"
            };
            self.error(node, format!("{key}=\"{text}\" {cause}"))
        })
    }
}
