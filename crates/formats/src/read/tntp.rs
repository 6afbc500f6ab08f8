//! TNTP transport networks: `<METADATA>`, a `~` line that names the columns, then one link a line.

use betwixt_engine::{Error, Result};

use super::collector::{Collector, Edge, Numbering, Way, check_count, no_edges, whole};
use super::head::{Head, starts_with_any_case};
use super::limits;
use super::remarks::{listed, shown};
use super::table::names;
use super::text::Text;

/// The format's own order, for a file that does not name its columns.
const STANDARD: [&str; 10] =
    ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];

#[derive(Default)]
struct Metadata {
    nodes: Option<u64>,
    links: Option<u64>,
    /// Where `links` is declared.
    links_line: u64,
    /// Of the columns.
    names: Vec<String>,
}

struct Columns {
    names: Vec<String>,
    ends: [usize; 2],
    weight: Option<usize>,
}

pub(super) fn has_signature(head: &Head) -> bool {
    ["<NUMBER OF ", "<FIRST THRU NODE>"].iter().any(|start| starts_with_any_case(head.first_line(), start))
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let mut metadata = Metadata::default();
    // A network that does not say has no zones that paths must avoid.
    collector.first_thru_node = Some(1);
    // Chosen at the first link, when all the metadata is known.
    let mut columns = None;
    let mut links = Vec::new();
    while let Some((line, content)) = text.next_line()? {
        let content = content.trim();
        let at_line = |error: Error| error.at_line(line);
        if content.is_empty() || content == ";" || (content.starts_with('~') && columns.is_some()) {
            continue;
        }
        if content.starts_with(['<', '~']) {
            metadata.line(line, content, collector).map_err(at_line)?;
            continue;
        }
        let columns = match &columns {
            Some(columns) => columns,
            None => columns.insert(Columns::choose(&metadata, collector).map_err(at_line)?),
        };
        links.push(columns.link(line, content).map_err(at_line)?);
    }
    if let Some(declared) = metadata.links {
        check_count(declared, links.len() as u64, "links").map_err(|error| error.at_line(metadata.links_line))?;
    }
    if let Some(first) = collector.first_thru_node.filter(|&first| first > 1 && !collector.options.has_closed_nodes) {
        collector.remarks.warn(format!(
            "FIRST THRU NODE is {first}, but paths may pass the zones below it as ordinary nodes; to forbid that, pass \
             `no-through=zones`"
        ));
    }
    settle_nodes(metadata.nodes, &mut links, collector)?;
    links.into_iter().try_for_each(|link| collector.edge(link))
}

/// Most networks number their nodes from 1 to the declared count. Some leave gaps, and declare how many are used.
fn settle_nodes(declared: Option<u64>, links: &mut [Edge], collector: &mut Collector) -> Result<()> {
    let highest = links.iter().flat_map(|link| link.ends).max().ok_or_else(no_edges)?;
    if let Some(count) = declared {
        if count > highest.into() {
            return collector.declare_nodes(count).map(|_| ());
        }
        collector
            .remarks
            .note(format!("node numbers pass the declared {count}, so the nodes are those that links use"));
    }
    for link in links {
        link.ends = link.ends.map(|end| collector.numbered_node(end + 1));
    }
    Ok(())
}

/// An empty cell between tabs keeps its place.
fn fields(content: &str) -> Vec<&str> {
    let content = content.split(';').next().unwrap_or_default().trim();
    let by_tabs: Vec<&str> = content.split('\t').map(str::trim).collect();
    let aligned = by_tabs.len() < 2 || by_tabs[1].is_empty() || by_tabs.iter().any(|field| field.contains(' '));
    if aligned { content.split_whitespace().collect() } else { by_tabs }
}

impl Metadata {
    /// Takes the names of the columns from a comment, if that is what it holds.
    fn comment(&mut self, comment: &str) {
        let comment = comment.trim().trim_end_matches(';');
        let tabs = comment.contains('\t');
        let cells = comment.split(if tabs { '\t' } else { ' ' }).map(str::trim).filter(|name| !name.is_empty());
        let names: Vec<String> = cells.take(limits::COLUMNS).map(String::from).collect();
        let first = names.first().map(|name| names::key(name)).unwrap_or_default();
        let is_first_end = ["init", "tail", "from", "anode"].iter().any(|start| first.starts_with(start));
        // Without tabs, `Init node` would pass for two names.
        if names.len() > 2 && is_first_end && (tabs || !names[1].eq_ignore_ascii_case("node")) {
            self.names = names;
        }
    }

    fn line(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<()> {
        if let Some(comment) = content.strip_prefix('~') {
            self.comment(comment);
            return Ok(());
        }
        let (tag, value) = content[1..].split_once('>').unwrap_or((content, ""));
        let number = || whole(value.split_whitespace().next(), &format!("the value of {}", shown(tag)));
        match tag.to_uppercase().as_str() {
            "NUMBER OF NODES" => self.nodes = Some(number()?),
            "NUMBER OF LINKS" => {
                self.links = Some(number()?);
                self.links_line = line;
            }
            "FIRST THRU NODE" => collector.first_thru_node = Some(number().unwrap_or(1)),
            "TOTAL OD FLOW" => {
                return Err(Error::invalid("this is a table of trips, not a network")
                    .hint("name the _net.tntp file, and this one as `demand=FILE`"));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Columns {
    fn choose(metadata: &Metadata, collector: &mut Collector) -> Result<Self> {
        if metadata.nodes.is_none() && metadata.links.is_none() {
            return Err(Error::invalid(
                "the file has no <NUMBER OF NODES> or <NUMBER OF LINKS>, as a TNTP network does",
            )
            .hint("name the _net.tntp file, or pass `format=edges`"));
        }
        let options = collector.options;
        let names = if metadata.names.is_empty() { STANDARD.map(String::from).into() } else { metadata.names.clone() };
        let resolve = |wanted: &str, flag| {
            // The first five columns are the same in every network, whatever it calls them.
            let standard = STANDARD[..5].iter().position(|name| names::key(name) == names::key(wanted));
            names::resolve(&names, names.len(), wanted, flag).or_else(|error| standard.ok_or(error))
        };
        let ends = match &options.columns {
            Some([source, target]) => [resolve(source, "`columns`")?, resolve(target, "`columns`")?],
            None => [0, 1],
        };
        collector.remarks.decide("columns", listed(&names));
        let weight = resolve(options.weight.as_deref().unwrap_or("length"), "`weight`")?;
        let name = shown(names.get(weight).map_or("length", String::as_str));
        let weight = collector.offer_weights(&format!("column {} ({name})", weight + 1)).then_some(weight);
        Ok(Self { names, ends, weight })
    }

    /// Its ends are the file's numbers less one, until the nodes are settled.
    fn link(&self, line: u64, content: &str) -> Result<Edge> {
        let fields = fields(content);
        let mut weight = None;
        if let Some(column) = self.weight {
            let hint = || format!("to use another column, pass `weight=NAME` (this file has: {})", listed(&self.names));
            weight = Some(fields.get(column).unwrap_or(&"").parse().map_err(|error: Error| error.hint(hint()))?);
        }
        let any_number = Numbering { count: u32::MAX };
        let [source, target] = self.ends.map(|end| any_number.parse(fields.get(end).copied()));
        Ok(Edge { ends: [source?, target?], weight, way: Way::Arc, line })
    }
}
