//! Graphviz's DOT language, by the grammar at <https://graphviz.org/doc/info/lang.html>.
//!
//! This file parses statements by recursive descent, on the tokens of `lexer`. An edge statement is a chain of groups
//! of nodes, and joins each node of a group to each node of the next:
//!
//! ```text
//! a -> {b c} -> d [weight=2]        a→b  a→c  b→d  c→d, each of weight 2
//! ```
//!
//! Edges wait until the end, since a later statement of a `strict` graph can change an earlier edge.

mod lexer;
mod nodes;
mod subgraphs;

use std::rc::Rc;

use betwixt_engine::{Error, Result};
use foldhash::HashMap;

use super::collector::{Collector, Way};
use super::declared::second_graph;
use super::head::Head;
use super::limits;
use super::pending::PendingEdges;
use super::remarks::counted;
use super::text::Text;
use lexer::{Id, Keyword, Lexer, Token};
use nodes::last_value;
use subgraphs::{Arrows, Settings, SubgraphId, Subgraphs};

/// A default label is copied to every node, so it is cut to this many bytes. A round choice.
const MAX_DEFAULT_LABEL: usize = 256;

/// What comes before the graph's opening brace.
struct Header {
    strict: bool,
    directed: bool,
}

/// One link of an edge statement's chain.
enum Group {
    Nodes(Vec<u32>),
    Subgraph(SubgraphId),
}

struct Reader<'a, 'o> {
    lexer: Lexer<'a>,
    collector: &'a mut Collector<'o>,
    header: Header,
    subgraphs: Subgraphs,
    node_count: u32,
    /// Each as it is written, whatever its `dir`.
    edges: PendingEdges<'o>,
    /// By edge: its `dir`.
    arrows: Vec<Option<Arrows>>,
    /// In a strict graph: the edge between each pair of nodes.
    edge_between: HashMap<[u32; 2], usize>,
    /// How many more edges and members the groups may expand to. Each mention of a node adds to it.
    allowance: u64,
}

pub(super) fn has_signature(head: &Head) -> bool {
    let mut text = Text::of_str(head.text);
    Lexer::new(&mut text).is_ok_and(|mut lexer| Header::read(&mut lexer).is_ok())
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let mut lexer = Lexer::new(text)?;
    let header = Header::read(&mut lexer)?;
    lexer.take()?;
    let mut reader = Reader {
        lexer,
        edges: PendingEdges::new(collector.options, &["weight"]),
        collector,
        header,
        subgraphs: Subgraphs::new(),
        node_count: 0,
        arrows: Vec::new(),
        edge_between: HashMap::default(),
        allowance: limits::IMPLIED_EDGES,
    };
    reader.statements().map_err(|error| error.at_line(reader.lexer.line()))?;
    reader.finish()
}

impl Header {
    /// Stops before the opening brace.
    fn read(lexer: &mut Lexer) -> Result<Self> {
        let strict = lexer.accept(Token::Keyword(Keyword::Strict))?;
        let directed = lexer.accept(Token::Keyword(Keyword::Digraph))?;
        if !directed && !lexer.accept(Token::Keyword(Keyword::Graph))? {
            return Err(lexer.unexpected("graph or digraph"));
        }
        lexer.accept_id()?;
        if *lexer.peek() != Token::Mark(b'{') {
            return Err(lexer.unexpected("an opening brace"));
        }
        Ok(Self { strict, directed })
    }

    /// What an edge with no `dir` has.
    fn arrows(&self) -> Arrows {
        if self.directed { Arrows::Forward } else { Arrows::Symmetric }
    }
}

impl Reader<'_, '_> {
    /// Reads up to and with the closing brace.
    fn statements(&mut self) -> Result<()> {
        while !self.lexer.accept(Token::Mark(b'}'))? {
            match *self.lexer.peek() {
                Token::Mark(b';') => _ = self.lexer.take()?,
                Token::Keyword(owner @ (Keyword::Graph | Keyword::Node | Keyword::Edge)) => self.defaults(owner)?,
                _ => self.nodes_or_edges()?,
            }
        }
        Ok(())
    }

    /// `edge [weight=2]`
    fn defaults(&mut self, owner: Keyword) -> Result<()> {
        self.lexer.take()?;
        if *self.lexer.peek() != Token::Mark(b'[') {
            return Err(self.lexer.unexpected("the attributes that follow graph, node or edge"));
        }
        let attributes = self.attributes()?;
        let mut settings = Settings::default();
        if owner == Keyword::Edge {
            settings = self.edge_settings(&attributes);
        } else if let Some(label) = last_value(&attributes, "label").filter(|_| owner == Keyword::Node) {
            let text = label.text[..label.text.floor_char_boundary(MAX_DEFAULT_LABEL)].into();
            settings.node_label = Some(Rc::new(Id { text, is_html: label.is_html }));
        }
        self.subgraphs.set_defaults(&settings);
        Ok(())
    }

    /// `a [label=A]`, `a -> b -> c`, a subgraph, or an attribute of the graph such as `rankdir=LR`.
    fn nodes_or_edges(&mut self) -> Result<()> {
        let line = self.lexer.line();
        let first_id = self.lexer.accept_id()?;
        if first_id.is_some() && self.lexer.accept(Token::Mark(b'='))? {
            return self.lexer.expect_id("a value").map(|_| ());
        }
        let mut chain = vec![self.group(first_id)?];
        while let Token::Link { directed } = *self.lexer.peek() {
            if directed != self.header.directed {
                let (link, kind) = if directed { ("->", "graph") } else { ("--", "digraph") };
                return Err(Error::invalid(format!("{link} cannot join the nodes of a {kind}"))
                    .hint("a graph has -- and a digraph has ->"));
            }
            self.lexer.take()?;
            let id = self.lexer.accept_id()?;
            chain.push(self.group(id)?);
        }
        let attributes = self.attributes()?;
        match &chain[..] {
            [Group::Subgraph(_)] => Ok(()),
            [Group::Nodes(nodes)] => {
                // Each node after the first gets a copy of the attributes, which costs about an edge a byte.
                let bytes: usize = attributes.iter().map(|(key, value)| key.len() + value.text.len()).sum();
                self.spend((nodes.len() as u64 - 1) * bytes as u64)?;
                for &node in nodes {
                    nodes::set_attributes(node, &attributes, self.collector);
                }
                Ok(())
            }
            _ => self.join(chain, &attributes, line).map_err(|error| error.at_line(line)),
        }
    }

    /// Nodes with commas between them, given the first; or else a subgraph.
    fn group(&mut self, first_id: Option<Id>) -> Result<Group> {
        let Some(first_id) = first_id else { return self.subgraph().map(Group::Subgraph) };
        let mut nodes = vec![self.node(&first_id)?];
        while self.lexer.accept(Token::Mark(b','))? {
            let id = self.lexer.expect_id("a node")?;
            nodes.push(self.node(&id)?);
        }
        Ok(Group::Nodes(nodes))
    }

    /// Also passes the node's port, which only says where on its shape an edge is drawn.
    fn node(&mut self, id: &Id) -> Result<u32> {
        while self.lexer.accept(Token::Mark(b':'))? {
            self.lexer.expect_id("a port")?;
        }
        let node = self.collector.node(&id.text);
        if node == self.node_count {
            self.node_count += 1;
            if let Some(label) = &self.subgraphs.defaults().node_label {
                nodes::set_label(node, label, self.collector);
            }
        }
        self.subgraphs.mention(node);
        self.allowance += limits::IMPLIED_EDGES_A_MENTION;
        Ok(node)
    }

    fn subgraph(&mut self) -> Result<SubgraphId> {
        let has_keyword = self.lexer.accept(Token::Keyword(Keyword::Subgraph))?;
        let name = if has_keyword { self.lexer.accept_id()? } else { None };
        let has_body = self.lexer.accept(Token::Mark(b'{'))?;
        // Old files refer to a subgraph by its name alone.
        if !has_body && name.is_none() {
            return Err(self.lexer.unexpected("a node or a subgraph"));
        }
        let id = self.subgraphs.open(name.map(|name| name.text))?;
        if has_body {
            self.statements()?;
        }
        self.subgraphs.close();
        Ok(id)
    }

    /// Any number of lists such as `[a=1, b=2]`.
    fn attributes(&mut self) -> Result<Vec<(String, Id)>> {
        let mut attributes = Vec::new();
        while self.lexer.accept(Token::Mark(b'['))? {
            while !self.lexer.accept(Token::Mark(b']'))? {
                if attributes.len() == limits::FIELDS {
                    return Err(Error::invalid(format!("the attributes pass the limit of {}", limits::FIELDS)));
                }
                let key = self.lexer.expect_id("an attribute's name")?;
                if self.lexer.accept(Token::Mark(b'='))? {
                    attributes.push((key.text, self.lexer.expect_id("a value")?));
                }
                if matches!(self.lexer.peek(), Token::Mark(b',' | b';')) {
                    self.lexer.take()?;
                }
            }
        }
        Ok(attributes)
    }

    fn edge_settings(&mut self, attributes: &[(String, Id)]) -> Settings {
        let arrows = last_value(attributes, "dir").map(|dir| match dir.text.as_str() {
            "forward" => Arrows::Forward,
            "back" => Arrows::Back,
            "both" | "none" => Arrows::Symmetric,
            _ => self.header.arrows(),
        });
        let latest_first = attributes.iter().rev().map(|(key, value)| (key.as_str(), value.text.as_str()));
        Settings { node_label: None, weight: self.edges.weight_among(latest_first), arrows }
    }

    fn join(&mut self, chain: Vec<Group>, attributes: &[(String, Id)], line: u64) -> Result<()> {
        let own = self.edge_settings(attributes);
        let mut sources = Vec::new();
        for group in chain {
            let targets = self.members(group)?;
            self.spend(sources.len() as u64 * targets.len() as u64)?;
            for &source in &sources {
                for &target in &targets {
                    self.edge([source, target], &own, line)?;
                }
            }
            sources = targets;
        }
        Ok(())
    }

    fn members(&mut self, group: Group) -> Result<Vec<u32>> {
        match group {
            Group::Nodes(nodes) => Ok(nodes),
            Group::Subgraph(id) => {
                let mut members = self.subgraphs.mentions(id);
                self.spend(members.len() as u64)?;
                members.sort_unstable();
                members.dedup();
                Ok(members)
            }
        }
    }

    fn spend(&mut self, amount: u64) -> Result<()> {
        self.allowance = self.allowance.checked_sub(amount).ok_or_else(|| {
            Error::invalid(format!(
                "the subgraphs expand past the limit of {} edges, plus {} for each time that a node is named",
                limits::IMPLIED_EDGES,
                limits::IMPLIED_EDGES_A_MENTION
            ))
            .hint("write the edges one by one")
        })?;
        Ok(())
    }

    fn edge(&mut self, ends: [u32; 2], own: &Settings, line: u64) -> Result<()> {
        if self.header.strict {
            let [source, target] = ends;
            let pair = if self.header.directed { ends } else { [source.min(target), source.max(target)] };
            let index = *self.edge_between.entry(pair).or_insert(self.arrows.len());
            // A strict graph has one edge a pair. Naming it again changes only the attributes that are given there.
            if let Some(earlier) = self.edges.all_mut().get_mut(index) {
                if own.weight.is_some() {
                    earlier.weight.clone_from(&own.weight);
                    earlier.line = line;
                }
                self.arrows[index] = own.arrows.or(self.arrows[index]);
                return Ok(());
            }
        }
        let defaults = self.subgraphs.defaults();
        self.arrows.push(own.arrows.or(defaults.arrows));
        self.edges.push(ends, None, own.weight.as_ref().or(defaults.weight.as_ref()).cloned(), line)
    }

    fn finish(mut self) -> Result<()> {
        while self.lexer.accept(Token::Mark(b';'))? {}
        match self.lexer.peek() {
            Token::End => {}
            Token::Keyword(Keyword::Strict | Keyword::Graph | Keyword::Digraph) => {
                return Err(second_graph().at_line(self.lexer.line()));
            }
            _ => return Err(self.lexer.unexpected("nothing more, after the graph's closing brace")),
        }
        let usual = self.header.arrows();
        let mut redirected = 0;
        for (edge, arrows) in self.edges.all_mut().iter_mut().zip(self.arrows) {
            let arrows = arrows.unwrap_or(usual);
            redirected += usize::from(arrows != usual);
            edge.way = Some(arrows.way());
            if arrows == Arrows::Back {
                edge.ends.reverse();
            }
        }
        if redirected > 0 && self.collector.options.directed != Some(false) {
            self.collector.remarks.note(format!(
                "the attribute \"dir\" sets the direction of {}: paths follow the arrows as they are drawn",
                counted(redirected, "edge")
            ));
        }
        self.edges.hand_over(Way::Unstated, self.collector)
    }
}
